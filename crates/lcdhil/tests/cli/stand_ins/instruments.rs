use lcdhil_devices::Role;
use lcdhil_standin::Trouble;
use rstest::rstest;
use serde_json::json;

use super::{BENCH, Lab, SUPPLY};
use crate::desk::{check, ids_with, wait_until};

const PLAN: &str = "[plans]\nshort = ['lines', 'electrical', 'supply-range']\n";

fn told_to_supply(lab: &Lab) -> Vec<String> {
    let state = lab.devices.state();
    let orders = state
        .heard
        .iter()
        .filter(|(role, line)| *role == Role::Supply && !line.contains(['?', '*']));
    orders.map(|(_, line)| line.clone()).collect()
}

fn supply_is_on(lab: &Lab) -> bool {
    let told = told_to_supply(lab);
    let last_switch = told.iter().rfind(|line| line.starts_with("OUTP "));
    last_switch.is_some_and(|line| line == "OUTP ON")
}

#[test]
fn the_supply_is_limited_first_kept_in_range_and_switched_off() {
    let meter = "[[bench.main.meter]]\naddress = 'METER'\nmeasures = ['lcd-voltage']\ncommands.lcd-voltage = 'MEAS? (@103)'\n";
    let lab = Lab::new(&format!("{BENCH}{SUPPLY}{meter}{PLAN}"), &[]);
    let record = lab.desk.json("run --plan short", 0);
    let current = check(&record, "electrical.supply-current");
    assert!(current["reading"]["value"].is_f64(), "{current}");
    assert_eq!(
        current["verdict"], "not-measured",
        "a typical figure is only shown"
    );
    assert!(
        check(&record, "electrical.lcd-voltage")["reading"]["value"]
            .as_f64()
            .unwrap()
            > 3.0
    );
    let told = told_to_supply(&lab);
    let first = |start: &str| {
        told.iter()
            .position(|line| line.starts_with(start))
            .unwrap()
    };
    assert!(first("CURR") < first("OUTP ON"), "{told:?}");
    assert!(first("VOLT") < first("OUTP ON"), "{told:?}");
    assert_eq!(told.last().unwrap(), "OUTP OFF");
    let mut volts: Vec<f64> = told
        .iter()
        .filter_map(|line| line.strip_prefix("VOLT ")?.parse().ok())
        .collect();
    volts.sort_by(f64::total_cmp);
    assert_eq!((volts[0], volts[volts.len() - 1]), (2.7, 5.5));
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
    assert!(
        record["error"].as_str().unwrap().contains(command),
        "{}",
        record["error"]
    );
    assert_eq!(ids_with(&record, "fail"), [""; 0]);
    let told = told_to_supply(&lab);
    assert_eq!(
        (
            told.contains(&"OUTP ON".into()),
            told.last().unwrap().as_str()
        ),
        (was_on, "OUTP OFF")
    );
}

const SOAK: &str = "[plans]\nshort = ['lines']\n[soak]\ncycle_every = '200 ms'\nsample_every = '1 s'\ncapture_every = '2 s'\n";

#[test]
fn a_soak_in_real_time_outlasts_an_unplugged_bridge() {
    let lab = Lab::new(
        &format!("{}{SUPPLY}{SOAK}", BENCH.replace("50 MHz", "40 MHz")),
        &[],
    );
    let soak = lab
        .desk
        .start("soak --test burn-in --duration 4s --plan short --out soak --json");
    let journal = || std::fs::read_to_string(lab.desk.path("soak/journal.log")).unwrap_or_default();
    wait_until(|| journal().contains("\"cycles\":"));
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
    assert_eq!(
        (&record["soak"]["credited_s"], &record["soak"]["errors"]),
        (&json!(4), &json!(0))
    );
    assert!(
        record["soak"]["gaps"].to_string().contains("bridge"),
        "{}",
        record["soak"]["gaps"]
    );
    assert_eq!(told_to_supply(&lab).last().unwrap(), "OUTP OFF");
    lab.assert_left_safe();
}
