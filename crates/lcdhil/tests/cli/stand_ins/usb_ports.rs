//! Two analysers at once, each of which gets a new address when its firmware is loaded.

use lcdhil_standin::{Trouble, UsbModel};
use rstest::rstest;

use super::{Lab, PORT, fx2_bench};
use crate::record::assert_no_check_fails;
use crate::text::assert_contains;

/// Its probes are on nothing.
const OTHER_PORT: u8 = 2;

/// The analyser on the module is plugged in first, and so has the address 1.3.
fn two_analysers(config: &str) -> Lab {
    let lab = Lab::with_usb(config, UsbModel::Fx2With8Channels);
    let other = UsbModel::Fx2With16Channels;
    lab.devices.usb_analysers().plug(OTHER_PORT, other, false);
    lab
}

#[rstest]
#[case::port("fx2lafw:port=1-4", 0)]
#[case::address("fx2lafw:conn=1.3", 0)]
#[case::usb_id("fx2lafw:conn=0925.3881", 0)]
#[case::serial("fx2lafw:serial=Saleae Logic", 1)]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn the_chosen_one_is_found_again_after_its_firmware_is_loaded(
    #[case] driver: &str,
    #[case] loads_of_other: u64,
) {
    let lab = two_analysers(&(fx2_bench(driver) + "timeout = '2 s'"));
    // After this the analyser has to be looked for again.
    lab.trouble_once(Trouble::AnalyserFallsSilent, 2);
    let record = lab.desk.json("run --plan quick", 3);
    assert_eq!(record["completed"], true);
    assert_no_check_fails(&record);
    let analysers = lab.devices.usb_analysers();
    assert_ne!(analysers.at_port(PORT).unwrap().address, 3);
    let other = analysers.at_port(OTHER_PORT).unwrap();
    assert_eq!(other.log.loads, loads_of_other);
}

#[rstest]
#[case("fx2lafw", &["2 devices", "fx2lafw:port=1-4 (Logic", "fx2lafw:port=1-2 (FX2"])]
#[case("fx2lafw:serial=X", &["no device", "port=1-2 (FX2, serial Cypress FX2)"])]
#[case("fx2lafw:conn=1.9", &["no device", "address changes"])]
#[case("fx2lafw:port=1-7", &["no device", "USB port 1-7"])]
#[case("fx2lafw:port=1-1", &["no device", "USB port 1-1"])]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn a_choice_that_is_not_of_one_analyser_says_how_to_choose(
    #[case] driver: &str,
    #[case] words: &[&str],
) {
    let record = two_analysers(&fx2_bench(driver)).desk.json("run", 2);
    for word in words {
        assert_contains(record["error"].as_str().unwrap(), word);
    }
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-firmware-fx2lafw")]
fn the_analyser_of_another_bench_does_not_pass_a_module() {
    let lab = two_analysers(&fx2_bench("fx2lafw:port=1-2"));
    assert_no_check_fails(&lab.desk.json("run --plan quick", 2));
}
