//! A supply on USB, behind a stand-in for the kernel's driver.

use rstest::rstest;

use super::doctor::{lab_without_bridge, reading};
use crate::text::assert_contains;

const DRIVER: &str = include_str!("usbtmc_driver.c");
const SUPPLY: &str = "[bench.main.supply]\naddress = 'usbtmc:usbtmc0'\ntimeout = 'TIMEOUT'\n";

#[rstest]
#[case("Maker,Supply,0,1", "10 s", 10_000, "<clear>\n")]
#[case::it_would_hang_if_cleared("RIGOL TECHNOLOGIES,DP832,0,1", "2 min", 60_000, "")]
fn an_answer_is_read_to_the_end_of_its_message_and_a_missing_one_is_cleared(
    #[case] identity: &str,
    #[case] timeout: &str,
    #[case] drivers_timeout_ms: u32,
    #[case] after_the_silence: &str,
) {
    let mut lab = lab_without_bridge(&SUPPLY.replace("TIMEOUT", timeout));
    let desk = &mut lab.desk;
    desk.write("usbtmc0", "");
    desk.write("driver.c", DRIVER);
    desk.shell("env -u LD_PRELOAD cc -shared -fPIC -Wall -o driver.so driver.c -ldl")
        .exits(0);
    let mut preloaded = desk.path("driver.so").into_os_string();
    for (name, library) in &desk.environment {
        if *name == "LD_PRELOAD" {
            preloaded.push(":");
            preloaded.push(library);
        }
    }
    desk.environment.push(("LD_PRELOAD", preloaded));
    desk.environment.push(("LCDHIL_IDENTITY", identity.into()));

    let supply = &desk.json("doctor", 2)["instruments"][0];
    assert_contains(supply["name"].as_str().unwrap(), identity);
    assert_eq!(reading(supply, "supply-voltage"), Some(0.4987));
    assert_eq!(reading(supply, "supply-current"), None);
    assert_contains(supply["problem"].as_str().unwrap(), "no answer within");
    assert_eq!(
        desk.read("usbtmc0"),
        format!(
            "<timeout {drivers_timeout_ms}>\n<auto-abort 1>\n*CLS\nSYST:ERR?\n*IDN?\n\
             MEAS:VOLT?\nSYST:ERR?\nMEAS:CURR?\n{after_the_silence}"
        )
    );
}
