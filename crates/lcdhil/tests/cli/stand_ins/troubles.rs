use lcdhil_standin::Trouble;
use rstest::rstest;
use serde_json::json;

use super::{BENCH, Lab};
use crate::desk::ids_with;

#[rstest]
#[case(Trouble::NoDevice, "no usable FTDI bridge")]
#[case(Trouble::PermissionDenied, "udev")]
#[case(Trouble::Busy, "busy")]
#[case(Trouble::Chip(0x6001, 0x0600), "FT232R")]
#[case(Trouble::Chip(0x6010, 0x0500), "FT2232C/D")]
#[case(Trouble::Chip(0x6011, 0x0800), "FT4232H")]
#[case(Trouble::Unplugged(3000), "bridge was lost")]
#[case(Trouble::BridgeFallsSilent, "bridge")]
#[case(Trouble::AnalyserEndsEarly, "analyser")]
#[case(Trouble::AnalyserDropsSamples, "analyser")]
#[case(Trouble::AnalyserFallsSilent, "analyser")]
#[case(Trouble::AnalyserHangsUp, "analyser")]
#[case(Trouble::AnalyserLosesAByte, "analyser")]
fn the_bench_is_blamed_and_not_the_module(#[case] trouble: Trouble, #[case] words: &str) {
    let lab = Lab::troubled(&format!("{BENCH}timeout = '2 s'"), trouble);
    let record = lab.desk.json("run --plan quick --out run", 2);
    assert!(
        record["error"].as_str().unwrap().contains(words),
        "{}",
        record["error"]
    );
    assert_eq!(
        (&record["verdict"], &record["completed"]),
        (&json!("error"), &json!(false))
    );
    assert_eq!(ids_with(&record, "fail"), [""; 0]);
    assert_eq!(lab.desk.record("run"), record);
    assert!(lab.desk.read("run/junit.xml").contains("<error"));
    if words == "analyser" {
        lab.assert_left_safe();
    }
}

#[test]
fn packets_split_in_mid_sample_are_put_together() {
    Lab::troubled(BENCH, Trouble::AnalyserSplitsSamples)
        .desk
        .json("run --plan quick", 0);
}

#[rstest]
#[case(None, 0)]
#[case(Some(Trouble::AnalyserEndsEarly), 2)]
fn a_capture_is_kept_only_if_it_is_whole(#[case] trouble: Option<Trouble>, #[case] code: i32) {
    let lab = Lab::new(BENCH, &[]);
    let driver = lab.devices.analyser().unwrap();
    lab.devices.state().trouble = trouble;
    lab.devices.state().free_running = true;
    lab.desk.json(
        &format!("capture --driver {driver} --sample-rate 10MHz --samples 2M --out bus.sr"),
        code,
    );
    assert_eq!(lab.desk.path("bus.sr").exists(), code == 0);
}
