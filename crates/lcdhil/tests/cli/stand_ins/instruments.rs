//! Runs and soaks with a supply and a meter.

mod doctor;
mod manual;
mod modbus;
mod usbtmc;

use lcdhil_devices::Role;
use lcdhil_standin::Trouble;
use rstest::rstest;

use super::{BENCH, Lab, SUPPLY};
use crate::desk::wait_until;
use crate::record::{assert_no_check_fails, check};
use crate::text::assert_contains;

const PLAN: &str = "[plans]\nshort = ['lines', 'electrical', 'supply-range']\n";

const METER: &str = "
[[bench.main.meter]]
address = 'METER'
measures = ['lcd-voltage']
commands.lcd-voltage = 'MEAS? (@103)'
";

const SOAK: &str = "
[plans]
short = ['lines']
[soak]
cycle_every = '200 ms'
sample_every = '1 s'
capture_every = '2 s'
";

/// The lines that the supply got, without queries and common commands such as `*CLS`.
fn told_to_supply(lab: &Lab) -> Vec<String> {
    let mut told = Vec::new();
    for line in &lab.devices.state().instrument_lines {
        if line.role == Role::Supply && !line.text.contains(['?', '*']) {
            told.push(line.text.clone());
        }
    }
    told
}

#[track_caller]
fn first_index(told: &[String], command: &str) -> usize {
    told.iter()
        .position(|line| line.starts_with(command))
        .expect(command)
}

/// The voltages that were set, lowest first.
fn sorted_voltages(told: &[String]) -> Vec<f64> {
    let mut voltages = Vec::new();
    for line in told {
        if let Some(volts) = line.strip_prefix("VOLT ") {
            voltages.push(volts.parse().unwrap());
        }
    }
    voltages.sort_by(f64::total_cmp);
    voltages
}

pub(super) fn supply_is_on(lab: &Lab) -> bool {
    let told = told_to_supply(lab);
    let last_switch = told.iter().rfind(|line| line.starts_with("OUTP "));
    last_switch.is_some_and(|line| line == "OUTP ON")
}

#[test]
fn the_supply_is_limited_first_kept_in_range_and_switched_off() {
    let lab = Lab::new(&format!("{BENCH}{SUPPLY}{METER}{PLAN}"), &[]);
    let record = lab.desk.json("run --plan short", 0);
    let current = check(&record, "electrical.supply-current");
    assert!(current["reading"]["value"].is_f64(), "{current}");
    assert_eq!(
        current["verdict"], "not-measured",
        "a typical figure is only shown"
    );
    let lcd_voltage = &check(&record, "electrical.lcd-voltage")["reading"]["value"];
    assert!(lcd_voltage.as_f64().unwrap() > 3.0, "{lcd_voltage}");

    let told = told_to_supply(&lab);
    let switched_on = first_index(&told, "OUTP ON");
    assert!(first_index(&told, "CURR") < switched_on, "{told:?}");
    assert!(first_index(&told, "VOLT") < switched_on, "{told:?}");
    assert_eq!(told.last().unwrap(), "OUTP OFF");
    let voltages = sorted_voltages(&told);
    assert_eq!(voltages.first(), Some(&2.7));
    assert_eq!(voltages.last(), Some(&5.5));
}

#[rstest]
#[case(Trouble::InstrumentIgnores("MEAS:CURR"), "MEAS:CURR?", true)]
#[case(Trouble::InstrumentRefuses("CURR"), "set-current-limit", false)]
fn a_failing_instrument_ends_the_run_with_the_supply_off(
    #[case] trouble: Trouble,
    #[case] command: &str,
    #[case] was_on: bool,
) {
    let lab = Lab::troubled(&format!("{BENCH}{SUPPLY}timeout = '1 s'\n{PLAN}"), trouble);
    let record = lab.desk.json("run --plan short", 2);
    assert_contains(record["error"].as_str().unwrap(), command);
    assert_no_check_fails(&record);
    let told = told_to_supply(&lab);
    assert_eq!(told.contains(&"OUTP ON".into()), was_on, "{told:?}");
    assert_eq!(told.last().unwrap(), "OUTP OFF");
}

#[test]
fn a_soak_in_real_time_outlasts_an_unplugged_bridge() {
    let lab = Lab::new(&format!("{BENCH}{SUPPLY}{SOAK}"), &[]);
    let soak = lab
        .desk
        .start("soak --test burn-in --duration 4s --plan short --out soak --json");
    wait_until(|| lab.desk.journal("soak").contains("\"cycles\":"));
    assert!(supply_is_on(&lab), "the soak runs with the supply off");
    lab.devices.state().trouble = Some(Trouble::NoDevice);
    // The soak switches the supply off when it finds that the bridge is gone.
    wait_until(|| !supply_is_on(&lab));
    // The first try to use the bridge again must fail too, so it is lost at its next command.
    let sent = lab.devices.state().commands.len();
    lab.devices.state().trouble = Some(Trouble::Unplugged(sent + 1));
    wait_until(|| lab.devices.state().commands.len() > sent);
    lab.devices.state().trouble = None;
    let record = soak.finish().exits(0).json();
    assert_eq!(record["soak"]["credited_s"], 4);
    assert_eq!(record["soak"]["errors"], 0);
    assert_contains(&record["soak"]["gaps"].to_string(), "bridge");
    assert_eq!(told_to_supply(&lab).last().unwrap(), "OUTP OFF");
    lab.assert_left_safe();
}
