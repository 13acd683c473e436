//! What is special to a BeagleLogic: units of 4 MiB, 64 MiB of memory, and a divided clock.

use lcdhil_standin::Trouble;

use super::{BENCH, Lab};
use crate::record::assert_no_check_fails;

#[test]
fn doctor_and_a_full_run_pass_on_the_settings_from_init() {
    let lab = Lab::new(BENCH, &[]);
    lab.init(&format!("--analyser {}", lab.devices.analyser().unwrap()));
    lab.desk.json("doctor", 0);
    lab.desk.json("run", 0);
    lab.assert_left_safe();
}

/// At 1 MHz the first unit comes after 2.1 s, when each capture is long over.
#[test]
fn a_slow_capture_does_not_wait_for_its_first_samples() {
    let lab = Lab::new(&BENCH.replace("50 MHz", "1 MHz"), &[]);
    let record = lab.desk.json("run --plan quick", 3);
    assert_eq!(record["completed"], true);
    assert_no_check_fails(&record);
}

#[test]
fn samples_that_come_after_the_end_of_a_capture_stay_out_of_the_next() {
    let usual = Lab::new(BENCH, &[]);
    let expected = usual.desk.json("run --plan quick", 0);
    let late = Lab::troubled(BENCH, Trouble::AnalyserSendsLate);
    let record = late.desk.json("run --plan quick", 0);
    assert_eq!(record["capture"]["strobes"], expected["capture"]["strobes"]);
    // A capture that had to be made again would show here.
    assert_eq!(
        late.devices.state().captures,
        usual.devices.state().captures
    );
}

/// Asked for 40 MHz, the device divides its 100 MHz by 2, and the driver still reports 40 MHz.
#[test]
fn a_rate_that_its_clock_cannot_make_is_corrected() {
    let lab = Lab::new(BENCH, &[]);
    let driver = lab.devices.analyser().unwrap();
    lab.devices.state().free_running = true;
    let command =
        format!("capture --driver {driver} --sample-rate 40MHz --samples 1M --out bus.sr");
    assert_eq!(lab.desk.json(&command, 0)["sample_rate_hz"], 50e6);
    assert_eq!(lab.desk.json("info bus.sr", 0)["duration_ns"], 20e6);
}
