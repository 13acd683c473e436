//! The V4L2 code, unchanged, over a stand-in for the kernel's driver.

use lcdhil_standin::{WebcamFormat, WebcamTrouble};
use rstest::rstest;

use super::{BENCH, Lab};
use crate::record::{assert_no_check_fails, check};
use crate::text::assert_contains;

const RUN: &str = "run --plan look";

fn lab_with_webcam(settings: &str, faults: &[&str]) -> Lab {
    let config = format!(
        "{BENCH}[plans]\nlook = ['camera']\n[bench.main.camera]\ndevice = 'video0'\n{settings}"
    );
    let mut lab = Lab::new(&config, faults);
    let variable = lab
        .devices
        .plug_in_webcam(&lab.desk.path("video0"))
        .unwrap();
    lab.desk.environment.push(variable);
    lab
}

#[rstest]
fn a_good_display_passes_and_the_webcam_is_left_as_it_was(
    #[values(WebcamFormat::MotionJpeg, WebcamFormat::Yuyv)] format: WebcamFormat,
) {
    let lab = lab_with_webcam("", &[]);
    lab.devices.with_webcam(|webcam| webcam.format = format);
    let record = lab.desk.run(&format!("{RUN} --json")).json();
    assert_no_check_fails(&record);
    for id in [
        "camera.dots-on",
        "camera.dots-off",
        "camera.shift",
        "camera.cursor",
    ] {
        assert_eq!(
            check(&record, id)["verdict"],
            "pass",
            "{}",
            record["reasons"]
        );
    }
    assert_eq!(record["simulated"], true);
    assert_contains(&record["trace"]["devices"].to_string(), "Stand-in webcam");
    lab.devices
        .with_webcam(|webcam| assert!(webcam.is_idle_and_automatic()));
}

#[test]
fn a_dead_dot_is_found() {
    let lab = lab_with_webcam("", &["dead-dot"]);
    let record = lab.desk.json(RUN, 1);
    assert_eq!(record["dots"]["wrong"].as_array().unwrap().len(), 1);
}

#[rstest]
#[case(WebcamTrouble::MetadataNode, "gives no pictures")]
#[case(WebcamTrouble::Busy, "another program")]
#[case(WebcamTrouble::Unplugged(10), "not plugged in")]
#[case(WebcamTrouble::FallsSilent(10), "no frame for 500 ms")]
fn a_webcam_in_trouble_is_a_bench_fault(#[case] trouble: WebcamTrouble, #[case] cause: &str) {
    let lab = lab_with_webcam("timeout = '500 ms'", &[]);
    lab.devices
        .with_webcam(|webcam| webcam.trouble = Some(trouble));
    let record = lab.desk.json(RUN, 2);
    assert_no_check_fails(&record);
    assert_contains(&record["error"].to_string(), "video0");
    assert_contains(&record["error"].to_string(), cause);
    lab.assert_left_safe();
}

#[rstest]
#[case("size = '1920x1080'", WebcamFormat::Yuyv, "The nearest is 480x160")]
#[case("exposure = '1 s'", WebcamFormat::Yuyv, "from 300 µs to 204.7 ms")]
#[case("focus = 30", WebcamFormat::Yuyv, "Remove `focus`")]
#[case("", WebcamFormat::H264, "H264")]
fn what_the_webcam_cannot_do_is_named(
    #[case] settings: &str,
    #[case] format: WebcamFormat,
    #[case] words: &str,
) {
    let lab = lab_with_webcam(settings, &[]);
    lab.devices.with_webcam(|webcam| webcam.format = format);
    assert_contains(&lab.desk.json(RUN, 2)["error"].to_string(), words);
}
