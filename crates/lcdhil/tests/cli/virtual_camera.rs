//! The built-in bench `virtual-camera`, from the command line.

use rstest::rstest;
use serde_json::json;

use crate::desk::Desk;
use crate::record::{check, ids_with};
use crate::text::assert_contains;

const BENCH: &str = "--bench virtual-camera --module ELC1602Q8";
const ONLY_CAMERA: &str = "plan = 'look'\nplans.look = ['camera']\n";

#[test]
fn a_dead_dot_is_named_and_marked_and_its_picture_is_hashed() {
    let desk = Desk::new();
    let record = desk.json(
        &format!("run {BENCH} --plan quick --fault dead-dot --out run"),
        1,
    );
    assert_eq!(ids_with(&record, "fail"), ["camera.dots-on"]);
    assert_eq!(
        record["dots"],
        json!({
            "compared": 1280,
            "undecided": 0,
            "wrong": [{ "row": 0, "column": 9, "x": 1, "y": 2, "expected": "on" }],
        })
    );
    assert_eq!(record["camera"]["all_on"], "pictures/all-on.jpg");
    assert_eq!(record["camera"]["all_off"], "pictures/all-off.jpg");
    let marks = &record["plots"]["pictures"][0]["marks"];
    assert_eq!(marks.as_array().unwrap().len(), 1);
    assert_contains(
        &desk.read("run/report.html"),
        "A dot stays off: row 1, character 10",
    );

    desk.run("verify run").exits(0);
    desk.write("run/pictures/all-on.jpg", "another picture");
    assert_contains(&desk.run("verify run").exits(1).out, "pictures/all-on.jpg");
}

#[rstest]
#[case("no-backlight", "camera.backlight")]
#[case("low-contrast", "camera.contrast")]
#[case("uneven-backlight", "camera.evenness")]
fn the_built_in_bench_has_the_settings_that_these_faults_need(
    #[case] fault: &str,
    #[case] id: &str,
) {
    let desk = Desk::with_config(ONLY_CAMERA);
    let record = desk.json(&format!("run {BENCH} --fault {fault}"), 1);
    assert_eq!(check(&record, id)["verdict"], "fail");
}

#[test]
fn doctor_saves_a_picture_and_says_how_good_it_is() {
    let desk = Desk::new();
    let found = desk.json(&format!("doctor {BENCH}"), 0);
    assert_eq!(found["camera"]["picture"], "reports/camera.jpg");
    assert!(desk.path("reports/camera.jpg").is_file());
    // The camera with no seed has 6 pixels a dot in its middle, and sees the display at a slant.
    let pixels = found["camera"]["display"]["pixels_per_dot"]
        .as_f64()
        .unwrap();
    assert!((5.4..=6.0).contains(&pixels), "{pixels}");

    let blurred = desk.run(&format!(
        "doctor {BENCH} --fault camera-out-of-focus --out blurred"
    ));
    assert_contains(&blurred.exits(2).out, "Focus the camera");
    assert!(desk.path("blurred/camera.jpg").is_file());
}

#[rstest]
#[case("", "either `device` or `command`")]
#[case(
    "device = '/dev/video0', command = ['shoot', '{file}']",
    "either `device` or `command`"
)]
#[case("command = ['shoot -o {file}']", "one word for each argument")]
#[case(
    "command = ['shoot', '{file}'], exposure = '10 ms'",
    "no effect on a `command`"
)]
#[case(
    "device = '/dev/video0', min_contrast = 30",
    "`min_contrast` is out of range"
)]
#[case("device = '/dev/video0', size = '720p'", "width x height")]
fn a_wrong_camera_setting_is_explained(#[case] camera: &str, #[case] words: &str) {
    let analyser = "analyser = { driver = 'demo', sample_rate = '24 MHz' }";
    let desk = Desk::with_config(&format!(
        "[bench.main]\n{analyser}\ncamera = {{ {camera} }}"
    ));
    desk.refuses(&format!("run {BENCH}"), &[words]);
}
