//! A bridge or an analyser that fails gives an ERROR, and never fails the module.

use lcdhil_standin::Trouble;
use rstest::rstest;

use super::{BENCH, Lab};
use crate::record::assert_no_check_fails;
use crate::text::assert_contains;

/// Runs into the trouble. The error must hold all of `words`, and no check may fail.
#[track_caller]
fn assert_bench_is_blamed(lab: &Lab, words: &[&str]) {
    let record = lab.desk.json("run --plan quick --out run", 2);
    let error = record["error"].as_str().unwrap();
    for word in words {
        assert_contains(error, word);
    }
    assert_eq!(record["verdict"], "error");
    assert_eq!(record["completed"], false);
    assert_no_check_fails(&record);
    assert_eq!(lab.desk.record("run"), record);
    assert_contains(&lab.desk.read("run/junit.xml"), "<error");
}

#[rstest]
#[case(Trouble::NoDevice, &["no usable FTDI bridge"])]
#[case(Trouble::PermissionDenied, &["udev"])]
#[case(Trouble::Busy, &["busy"])]
#[case(Trouble::OtherChip { product_id: 0x6001, release: 0x0600 }, &["FT232R"])]
#[case(Trouble::OtherChip { product_id: 0x6010, release: 0x0500 }, &["FT2232C/D"])]
#[case(Trouble::OtherChip { product_id: 0x6011, release: 0x0800 }, &["FT4232H"])]
#[case(Trouble::Unplugged(3000), &["bridge was lost"])]
#[case(Trouble::BridgeFallsSilent, &["bridge sent 0 of", "USB cable"])]
fn the_bridge_is_blamed_and_not_the_module(#[case] trouble: Trouble, #[case] words: &[&str]) {
    let lab = Lab::troubled(&format!("{BENCH}timeout = '2 s'"), trouble);
    assert_bench_is_blamed(&lab, words);
}

#[rstest]
#[case(Trouble::AnalyserEndsEarly, &["analyser stopped after", "memory"])]
#[case(Trouble::AnalyserDropsSamples, &["an interval of", "analyser lost samples"])]
#[case(Trouble::AnalyserFallsSilent, &["analyser", "stopped sending samples", "`timeout`"])]
#[case(Trouble::AnalyserHangsUp, &["analyser stopped after", "cable"])]
#[case(Trouble::AnalyserLosesAByte, &["pulses of E", "analyser lost samples"])]
fn the_analyser_is_blamed_and_not_the_module(#[case] trouble: Trouble, #[case] words: &[&str]) {
    let lab = Lab::troubled(&format!("{BENCH}timeout = '2 s'"), trouble);
    assert_bench_is_blamed(&lab, words);
    lab.assert_left_safe();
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
        &format!("capture --driver {driver} --sample-rate 10MHz --samples 3M --out bus.sr"),
        code,
    );
    assert_eq!(lab.desk.path("bus.sr").exists(), code == 0);
}
