use rstest::rstest;
use serde_json::{Value, json};

use super::{BENCH, Lab};
use crate::desk::{Desk, check, ids_with, wait_until};

#[test]
fn a_full_run_passes_and_agrees_with_the_virtual_bench() {
    let lab = Lab::new(BENCH, &[]);
    let real = lab.desk.json("run --out run", 0);
    lab.assert_left_safe();
    assert_eq!(real["simulated"], true);
    assert!(real["trace"]["devices"].to_string().contains("STANDIN1"));

    let twin = Desk::with_config(&format!(
        "{BENCH}[bench.main.simulation]\ninstruments = false\n"
    ))
    .json("run --bench main", 0);
    assert_eq!(ids_with(&real, "pass"), ids_with(&twin, "pass"));
    assert_eq!(
        (&real["display"], &real["capture"]["strobes"]),
        (&twin["display"], &twin["capture"]["strobes"])
    );
    for id in [
        "write.tPW",
        "write.tDSW",
        "write.tC",
        "read.tDDR",
        "read.tH",
    ] {
        let worst = |record: &Value| check(record, id)["worst_ns"].as_f64().unwrap();
        assert!(
            (worst(&real) - worst(&twin)).abs() <= 20.1,
            "{id} differs by more than a sample"
        );
    }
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
    assert_eq!(
        (
            &check(&record, "read.tDDR")["verdict"],
            &check(&record, "write.tPW")["verdict"]
        ),
        (&json!("not-measured"), &json!("pass"))
    );
}

#[test]
fn a_faulty_module_is_named() {
    let record = Lab::new(BENCH, &["db3-stuck-low"])
        .desk
        .json("run --plan quick", 1);
    let diagnosis = record["diagnosis"][0].as_str().unwrap();
    assert!(diagnosis.contains("DB3 is stuck low"), "{diagnosis}");
    assert!(diagnosis.contains("pin 10"), "{diagnosis}");
}

/// Reads the bytes by the opcode table of FTDI's AN_108, with no help from the virtual chip.
#[test]
fn the_bridge_gets_only_documented_commands() {
    let lab = Lab::new(BENCH, &[]);
    lab.desk.json("run --plan quick", 0);
    let state = lab.devices.state();
    // Set bit mode is request 0x0B, and MPSSE is mode 2.
    assert!(state.requests.contains(&(0x0B, 0x0200)));
    let (mut bytes, mut low, mut high, mut written) =
        (&state.commands[..], [0u8; 2], [0u8; 2], Vec::new());
    while let Some((&opcode, rest)) = bytes.split_first() {
        let operands = match opcode {
            0x80 | 0x82 | 0x86 | 0x8F => 2,
            0x8E => 1,
            0x81 | 0x83 | 0x85 | 0x87 | 0x8A | 0x8D | 0x97 => 0,
            // Deliberately bad: the chip echoes them, which AN_135 uses to get in step.
            0xAA | 0xAB => 0,
            other => panic!("{other:#04x} is not expected"),
        };
        let (e, rs, rw) = (1 << 3, 1 << 6, 1 << 7);
        if opcode == 0x80 && low[0] & e != 0 && rest[0] & e == 0 && low[0] & (rs | rw) == rs {
            written.push(high[0]);
        }
        match opcode {
            0x80 => low = [rest[0], rest[1]],
            0x82 => high = [rest[0], rest[1]],
            _ => {}
        }
        assert!(
            low[0] & (e | rw) != e | rw || high[1] == 0,
            "DB is an output during a read"
        );
        bytes = &rest[operands..];
    }
    assert!(written.windows(7).any(|text| text == b"WH1602B"));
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
    assert_eq!(
        (&record["completed"], &record["verdict"]),
        (&json!(false), &json!("inconclusive"))
    );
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
    assert!(error.contains("in use"), "{error}");
    assert!(error.contains(&holder.child().id().to_string()), "{error}");
    let waiting = lab.desk.start("run --plan quick --wait 2min");
    drop(holder);
    waiting.finish().exits(0);
}

#[test]
fn the_analysers_process_dies_with_its_parent() {
    let lab = Lab::troubled(
        &format!("{BENCH}timeout = '2 min'"),
        lcdhil_standin::Trouble::AnalyserFallsSilent,
    );
    let mut run = lab.desk.start("run");
    wait_until(|| lab.devices.state().captures >= 1);
    let id = run.child().id();
    let child = std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap();
    let is_alive = || {
        std::fs::read_to_string(format!("/proc/{}/stat", child.trim()))
            .is_ok_and(|stat| !stat.contains(") Z"))
    };
    assert!(!child.is_empty(), "the run has no child process");
    assert!(is_alive(), "the child process ended before its parent");
    drop(run);
    wait_until(|| !is_alive());
}

#[test]
fn doctor_finds_swapped_probes_and_prints_the_true_map() {
    let channels =
        "channels = { db0=0, db1=1, db2=3, db3=2, db4=4, db5=5, db6=6, db7=7, rs=8, rw=9, e=10 }\n";
    let findings = Lab::new(&format!("{BENCH}{channels}"), &[])
        .desk
        .json("doctor", 2);
    assert!(
        findings["problems"].to_string().contains("DB2"),
        "{findings}"
    );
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
    let lab = Lab::troubled(BENCH, lcdhil_standin::Trouble::NoDevice);
    lab.desk
        .run(&format!(
            "init --config new.toml --analyser {analyser} --module {module}"
        ))
        .exits(0);
    let findings = lab.desk.json("doctor --config new.toml", 2);
    assert!(
        findings["problems"][0].as_str().unwrap().contains("FTDI"),
        "{findings}"
    );
    let delay = findings["limits"]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["id"] == "read.tDDR")
        .unwrap();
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
    assert_eq!(
        (&info["duration_ns"], &info["simulated"]),
        (&json!(1e8), &json!(true))
    );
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
    assert_eq!(ids_with(&record, "fail"), [""; 0]);
}
