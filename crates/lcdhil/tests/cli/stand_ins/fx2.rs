//! An FX2 analyser, through libsigrok's own `fx2lafw` driver and the firmware files of Debian.

use lcdhil_standin::{Trouble, UsbModel};
use rstest::rstest;

use super::{BENCH, Lab, PORT, fx2_bench};
use crate::desk::{Running, wait_until};
use crate::record::{assert_no_check_fails, check, worst_ns};
use crate::text::assert_contains;

const SOAK: &str = "
[plans]
short = ['lines']
[soak]
cycle_every = '100 ms'
";

fn fx2_lab(more_settings: &str) -> Lab {
    let config = fx2_bench("fx2lafw") + more_settings;
    Lab::with_usb(&config, UsbModel::Fx2With8Channels)
}

fn firmware_loads(lab: &Lab) -> u64 {
    let analysers = lab.devices.usb_analysers();
    analysers.at_port(PORT).unwrap().log.loads
}

/// Exit code 3 is for tDDR, which 24 MHz cannot decide by single strobes.
#[track_caller]
fn assert_run_completes(run: Running) {
    let record = run.finish().exits(3).json();
    assert_eq!(record["completed"], true);
    assert_eq!(check(&record, "write.tPW")["verdict"], "pass");
    assert_no_check_fails(&record);
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn doctor_and_a_full_run_with_an_overrun_pass_on_the_settings_from_init() {
    let lab = fx2_lab("");
    lab.init("--accept-averaging");
    let replug = || {
        let mut analysers = lab.devices.usb_analysers();
        analysers.plug(PORT, UsbModel::Fx2With8Channels, true);
    };

    replug();
    lab.desk.json("doctor", 0);
    assert_eq!(firmware_loads(&lab), 1);

    replug();
    lab.trouble_once(Trouble::AnalyserOverruns, 3);
    let opens = lab.opens_during(|| {
        let record = lab.desk.json("run", 0);
        assert_eq!(record["simulated"], true);
        let steps = record["steps"].as_array().unwrap().iter();
        let replays: u64 = steps.filter_map(|step| step["replays"].as_u64()).sum();
        assert_eq!(replays, 1);
    });
    assert_eq!(opens, 1);
    assert_eq!(firmware_loads(&lab), 1);
    lab.assert_left_safe();
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn sixteen_channels_are_read_at_the_rate_that_was_set() {
    let config = BENCH
        .replace("ANALYSER", "fx2lafw")
        .replace("50 MHz", "12 MHz");
    let lab = Lab::with_usb(&config, UsbModel::Fx2With16Channels);
    let record = lab.desk.json("run --plan quick", 3);
    assert_no_check_fails(&record);
    assert_eq!(record["capture"]["bus_width"], 8);
    let samples = worst_ns(&record, "write.tPW") / (1e9 / 12e6);
    assert!((samples - samples.round()).abs() < 0.01, "{samples}");
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn an_analyser_that_always_overruns_is_blamed() {
    let lab = fx2_lab("");
    lab.devices.state().trouble = Some(Trouble::AnalyserOverruns);
    let record = lab.desk.json("run --plan quick", 2);
    assert_contains(record["error"].as_str().unwrap(), "analyser stopped after");
    assert_no_check_fails(&record);
    lab.assert_left_safe();
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn a_driver_that_hangs_once_is_replaced() {
    let lab = fx2_lab("timeout = '2 s'\n");
    lab.trouble_once(Trouble::AnalyserFallsSilent, 2);
    let opens =
        lab.opens_during(|| assert_run_completes(lab.desk.start("run --plan quick --json")));
    assert_eq!(opens, 2);
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn a_child_that_dies_is_replaced() {
    let lab = fx2_lab("timeout = '2 min'\n");
    // The hang holds the run still, until the child has been killed.
    lab.trouble_once(Trouble::AnalyserFallsSilent, 2);
    let mut run = lab.desk.start("run --plan quick --json");
    wait_until(|| lab.devices.state().captures == 2);
    let id = run.child().id();
    let kill = format!("kill -KILL $(cat /proc/{id}/task/{id}/children)");
    lab.desk.shell(&kill).exits(0);
    assert_run_completes(run);
    assert_eq!(lab.devices.state().analyser_opens, 2);
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn a_soak_opens_the_analyser_again_only_after_a_device_was_unplugged() {
    let lab = fx2_lab(SOAK);
    let mut soak = lab
        .desk
        .start("soak --test burn-in --duration 1h --plan short --out soak");
    let wait_for_captures = |count: u64| {
        let target = lab.devices.state().captures + count;
        wait_until(|| lab.devices.state().captures >= target);
    };
    wait_for_captures(5);
    let opens = lab.opens_during(|| wait_for_captures(5));
    assert_eq!(opens, 0);

    let opens = lab.opens_during(|| {
        let model = UsbModel::Fx2With8Channels;
        lab.devices.usb_analysers().plug(PORT, model, true);
        wait_for_captures(5);
    });
    assert_eq!(opens, 1);

    // The child that holds the analyser must have gone before the bench is opened again.
    let opens = lab.opens_during(|| {
        lab.devices.state().trouble = Some(Trouble::NoDevice);
        wait_until(|| {
            !lab.devices
                .usb_analysers()
                .at_port(PORT)
                .unwrap()
                .is_claimed()
        });
        lab.devices.state().trouble = None;
        wait_for_captures(2);
    });
    assert_eq!(opens, 1);
    soak.signal("INT");
    soak.finish().exits(130);
    assert_eq!(lab.desk.record("soak")["soak"]["errors"], 0);
}

/// At 100 kHz the FX2 samples on for 41 ms after a capture, until its FIFO is full.
#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn a_capture_waits_until_the_fx2_has_stopped_sampling_for_the_last() {
    let config = fx2_bench("fx2lafw").replace("24 MHz", "100 kHz");
    let lab = Lab::with_usb(&config, UsbModel::Fx2With8Channels);
    lab.desk.json("run --plan quick", 3);
    assert!(lab.devices.state().captures > 1);
    let analysers = lab.devices.usb_analysers();
    assert_eq!(analysers.at_port(PORT).unwrap().log.early_starts, 0);
}

#[rstest]
#[case("--sample-rate 25MHz", &["cannot sample at 25 MHz", "12 MHz, 16 MHz, 24 MHz"])]
#[case("--sample-rate 1MHz --threshold 1.5V", &["threshold cannot be set"])]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn a_setting_that_the_driver_does_not_list_is_refused(#[case] flags: &str, #[case] words: &[&str]) {
    let command = format!("capture --driver fx2lafw {flags} --samples 1k --out bus.sr");
    fx2_lab("").desk.refuses(&command, words);
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn firmware_that_cannot_be_loaded_is_named_with_its_package() {
    let mut lab = fx2_lab("");
    // libsigrok takes the first file of this name, and cannot load one of more than 64 KiB.
    lab.desk
        .write("firmware/fx2lafw-saleae-logic.fw", vec![0; 70_000]);
    let folder = lab.desk.path("firmware").into();
    lab.desk.environment.push(("SIGROK_FIRMWARE_DIR", folder));
    lab.desk.refuses(
        "capture --driver fx2lafw --sample-rate 1MHz --samples 1k --out bus.sr",
        &["apt install sigrok-firmware-fx2lafw"],
    );
}
