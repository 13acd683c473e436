//! DSLogics, through libsigrok's own driver. The firmware files are dummies that hold their names.

use lcdhil_standin::UsbModel;
use rstest::rstest;

use super::{BENCH, Lab, PORT};

const ORIGINAL: u16 = 0x0001;
const PLUS: u16 = 0x0020;
const BASIC: u16 = 0x0021;
const FIRMWARE: [&str; 7] = [
    "basic-fx2",
    "basic-fpga",
    "fx2",
    "fpga-3v3",
    "fpga-5v",
    "plus-fx2",
    "plus-fpga",
];
const CAPTURE: &str = "capture --driver dreamsourcelab-dslogic --sample-rate 10MHz --out bus.sr";

fn dslogic_lab(product_id: u16, firmware: &[&str]) -> Lab {
    let mut lab = Lab::with_usb(BENCH, UsbModel::Dslogic { product_id });
    for name in firmware {
        let path = format!("firmware/dreamsourcelab-dslogic-{name}.fw");
        lab.desk.write(&path, name);
    }
    let folder = lab.desk.path("firmware").into();
    lab.desk.environment.push(("SIGROK_FIRMWARE_DIR", folder));
    lab
}

fn capture(lab: &Lab, flags: &str) {
    lab.devices.state().free_running = true;
    lab.desk.json(&format!("{CAPTURE} {flags}"), 0);
}

/// The Logic16 lists the same two ranges.
#[rstest]
#[case("1.5V", "fpga-3v3")]
#[case("2.5V", "fpga-5v")]
fn the_original_gets_the_range_that_is_nearest(#[case] threshold: &str, #[case] bitstream: &str) {
    let lab = dslogic_lab(ORIGINAL, &FIRMWARE);
    capture(&lab, &format!("--samples 1024 --threshold {threshold}"));
    let analysers = lab.devices.usb_analysers();
    let log = &analysers.at_port(PORT).unwrap().log;
    assert_eq!(log.bitstream, bitstream.as_bytes());
}

#[test]
fn the_plus_gets_the_voltage_itself() {
    let lab = dslogic_lab(PLUS, &FIRMWARE);
    capture(&lab, "--samples 1024 --threshold 1.65V");
    let analysers = lab.devices.usb_analysers();
    // 1.65 V is 84.15 parts in 255 of 5 V.
    assert_eq!(analysers.at_port(PORT).unwrap().log.threshold, Some(84));
}

#[test]
fn a_count_that_the_device_cannot_make_is_still_kept_whole() {
    let lab = dslogic_lab(PLUS, &FIRMWARE);
    capture(&lab, "--samples 100031");
    assert_eq!(lab.desk.json("info bus.sr", 0)["duration_ns"], 10_003_100.0);
}

#[rstest]
#[case::too_new(0x0030, &FIRMWARE, "", &["no driver", "2a0e:0030", "2a0e:0020 (Plus)"])]
#[case::no_firmware(PLUS, &[], "", &["sigrok-fwextract-dreamsourcelab-dslogic"])]
#[case::no_bitstream(PLUS, &["plus-fx2"], "", &["plus-fpga.fw", "SIGROK_FIRMWARE_DIR"])]
#[case::threshold(ORIGINAL, &FIRMWARE, "--threshold 4V", &["4 V", "1.4 V to 3.6 V"])]
fn what_cannot_work_is_explained(
    #[case] product_id: u16,
    #[case] firmware: &[&str],
    #[case] flags: &str,
    #[case] words: &[&str],
) {
    let command = format!("{CAPTURE} --samples 1024 {flags}");
    dslogic_lab(product_id, firmware)
        .desk
        .refuses(&command, words);
}

/// The Basic streams at 25 MHz, which cannot decide tDDR by single strobes.
#[rstest]
#[case::buffered(ORIGINAL, 0)]
#[case::streaming(BASIC, 3)]
fn doctor_and_a_run_work_on_the_settings_from_init(#[case] product_id: u16, #[case] code: i32) {
    let lab = dslogic_lab(product_id, &FIRMWARE);
    lab.init("");
    lab.desk.json("doctor", 0);
    let opens = lab.opens_during(|| {
        assert_eq!(lab.desk.json("run --plan quick", code)["completed"], true);
    });
    assert_eq!(opens, 1);
    lab.assert_left_safe();
}

#[test]
fn captures_that_its_own_trigger_starts_are_whole() {
    let lab = dslogic_lab(PLUS, &FIRMWARE);
    let config = BENCH.replace("ANALYSER", "dreamsourcelab-dslogic");
    let mode = "mode = 'triggered'\nmemory = 4000000";
    lab.desk
        .write("hil.toml", config.replace("slack = '20 ms'", mode));
    lab.desk.json("run --plan quick", 0);
}
