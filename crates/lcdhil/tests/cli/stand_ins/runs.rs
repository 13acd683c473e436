//! `run`, `doctor`, `init` and `capture` with a bridge and an analyser.

use lcdhil_standin::Trouble;
use rstest::rstest;

use super::{BENCH, Lab, reference_bench};
use crate::desk::{Desk, wait_until};
use crate::record::{assert_no_check_fails, check, find_by, ids_with, worst_ns};
use crate::text::assert_contains;

#[test]
fn a_full_run_passes_and_agrees_with_the_virtual_bench() {
    let bench = reference_bench();
    let lab = Lab::new(&bench, &[]);
    let real = lab.desk.json("run --out run", 0);
    lab.assert_left_safe();
    assert_eq!(real["simulated"], true);
    assert_contains(&real["trace"]["devices"].to_string(), "STANDIN1");

    let twin = Desk::with_config(&format!(
        "{bench}[bench.main.simulation]\ninstruments = false\n"
    ))
    .json("run --bench main", 0);
    assert_eq!(ids_with(&real, "pass"), ids_with(&twin, "pass"));
    for id in ["margin.tPW", "margin.tC", "margin.tDSW"] {
        assert_eq!(check(&real, id)["verdict"], "pass", "{id}");
    }
    assert_eq!(real["display"], twin["display"]);
    assert_eq!(real["capture"]["strobes"], twin["capture"]["strobes"]);
    for id in [
        "write.tPW",
        "write.tDSW",
        "write.tC",
        "read.tDDR",
        "read.tH",
        "margin.tPW",
        "margin.tDSW",
        "margin.tH",
    ] {
        let difference_ns = worst_ns(&real, id) - worst_ns(&twin, id);
        assert!(
            difference_ns.abs() <= 20.1,
            "{id} differs by more than a sample"
        );
    }
}

#[test]
fn doctor_finds_a_latch_that_is_not_there() {
    let lab = Lab::new(&reference_bench(), &["no-latch"]);
    let output = lab.desk.run("doctor").exits(2);
    assert_contains(&(output.out + &output.err), "the latch does not hold");
    lab.assert_left_safe();
}

#[rstest]
#[case::four_lines("'AC0', 'AC1', 'AC2', 'AC3', ", "")]
#[case::no_shifter("dir = 'AD5'\noe = 'AD4'\n", "")]
#[case::buffered(
    "slack = '20 ms'",
    "slack = '5 ms'\nmode = 'buffered'\narm_delay = '5 ms'\nmemory = 4000000"
)]
#[case::triggered(
    "slack = '20 ms'",
    "slack = '5 ms'\nmode = 'triggered'\narm_delay = '5 ms'\nmemory = 4000000"
)]
fn other_wirings_pass(#[case] old: &str, #[case] new: &str) {
    let lab = Lab::new(&BENCH.replace(old, new), &[]);
    lab.desk.json("run --plan quick", 0);
    lab.assert_left_safe();
}

#[rstest]
#[case::vih_is_2_2_volts("WH1602B", false, 0)]
#[case::vih_is_0_7_of_vdd("WH2004A", true, 0)]
fn a_missing_level_shifter_is_warned_of(
    #[case] module: &str,
    #[case] warned: bool,
    #[case] code: i32,
) {
    let lab = Lab::new(&BENCH.replace("dir = 'AD5'\noe = 'AD4'\n", ""), &[]);
    let record = lab
        .desk
        .json(&format!("run --plan quick --module {module}"), code);
    assert_eq!(
        record["warnings"].to_string().contains("level shifter"),
        warned
    );
}

#[test]
fn with_rw_tied_low_reads_are_not_measured() {
    let record = Lab::new(&BENCH.replace("'AD7'", "'gnd'"), &[])
        .desk
        .json("run --plan quick", 3);
    assert_eq!(check(&record, "read.tDDR")["verdict"], "not-measured");
    assert_eq!(check(&record, "write.tPW")["verdict"], "pass");
}

#[test]
fn a_faulty_module_is_named() {
    let record = Lab::new(BENCH, &["db3-stuck-low"])
        .desk
        .json("run --plan quick", 1);
    assert_eq!(record["diagnosis_codes"][0], "db3-stuck-low");
    let diagnosis = record["diagnosis"][0].as_str().unwrap();
    assert_contains(diagnosis, "DB3 is stuck low");
    assert_contains(diagnosis, "pin 10");
}

#[rstest]
fn a_signal_leaves_the_pins_safe_and_a_partial_record(
    #[values("INT", "TERM", "HUP")] signal: &str,
) {
    let lab = Lab::new(BENCH, &[]);
    let mut run = lab.desk.start("run --out run");
    wait_until(|| lab.devices.state().captures >= 2);
    run.signal(signal);
    run.finish().exits(130);
    let record = lab.desk.record("run");
    assert_eq!(record["completed"], false);
    assert_eq!(record["verdict"], "inconclusive");
    lab.assert_left_safe();
}

#[test]
fn a_bridge_has_one_user_until_that_one_dies() {
    let lab = Lab::new(BENCH, &[]);
    let mut holder = lab.desk.start("run");
    wait_until(|| lab.devices.state().captures >= 1);
    holder.signal("STOP");
    let refused = lab.desk.json("run --wait 200ms", 2);
    let error = refused["error"].as_str().unwrap();
    assert_contains(error, "in use");
    assert_contains(error, &holder.child().id().to_string());
    let waiting = lab.desk.start("run --plan quick --wait 2min");
    drop(holder);
    waiting.finish().exits(0);
}

/// A process that has ended, but that nobody has waited for, is still listed, in state Z.
fn is_alive(process_id: &str) -> bool {
    match std::fs::read_to_string(format!("/proc/{process_id}/stat")) {
        Ok(stat) => !stat.contains(") Z"),
        Err(_) => false,
    }
}

#[test]
fn the_analysers_process_dies_with_its_parent() {
    let lab = Lab::troubled(
        &format!("{BENCH}timeout = '2 min'"),
        Trouble::AnalyserFallsSilent,
    );
    let mut run = lab.desk.start("run");
    wait_until(|| lab.devices.state().captures >= 1);
    let id = run.child().id();
    let children = std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap();
    let child = children.trim();
    assert!(!child.is_empty(), "the run has no child process");
    assert!(is_alive(child), "the child process ended before its parent");
    drop(run);
    wait_until(|| !is_alive(child));
}

#[test]
fn doctor_finds_swapped_probes_and_prints_the_true_map() {
    let channels =
        "channels = { db0=0, db1=1, db2=3, db3=2, db4=4, db5=5, db6=6, db7=7, rs=8, rw=9, e=10 }\n";
    let findings = Lab::new(&format!("{BENCH}{channels}"), &[])
        .desk
        .json("doctor", 2);
    assert_contains(&findings["problems"].to_string(), "DB2");
    let lab = Lab::new(BENCH, &[]);
    let good = lab.desk.json("doctor", 0);
    assert_eq!(good["channel_map"], findings["channel_map"]);
    lab.assert_left_safe();
}

#[rstest]
fn init_writes_settings_that_doctor_reads(
    #[values("fx2lafw", "dslogic", "saleae-logic16")] analyser: &str,
    #[values("WH1602B", "RC1604A")] module: &str,
) {
    let lab = Lab::troubled(BENCH, Trouble::NoDevice);
    lab.desk
        .run(&format!(
            "init --config new.toml --analyser {analyser} --module {module}"
        ))
        .exits(0);
    let findings = lab.desk.json("doctor --config new.toml", 2);
    assert_contains(findings["problems"][0].as_str().unwrap(), "FTDI");
    let delay = find_by(&findings["limits"], "id", "read.tDDR");
    assert!(delay["resolves"].is_boolean());
}

#[test]
fn the_demo_driver_is_recorded_and_marked_as_simulated() {
    let desk = Desk::new();
    desk.json(
        "capture --driver demo --sample-rate 1MHz --samples 100k --out demo.sr",
        0,
    );
    let info = desk.json("info demo.sr", 0);
    assert_eq!(info["duration_ns"], 1e8);
    assert_eq!(info["simulated"], true);
    desk.refuses(
        "capture --driver fx2lafv --sample-rate 1MHz --samples 1k --out other.sr",
        &["fx2lafw"],
    );
    assert!(!desk.path("other.sr").exists());
}

#[test]
fn an_analyser_that_is_not_on_the_bus_is_blamed() {
    let config = BENCH
        .replace("ANALYSER", "demo:logic_channels=16:analog_channels=0")
        .replace("50 MHz", "1 MHz");
    let record = Lab::new(&config, &[]).desk.json("run --plan quick", 2);
    assert_no_check_fails(&record);
}
