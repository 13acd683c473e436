//! The module at the limits of its timing tables: a pass needs proof, and so does a failure.

use lcdhil_base::Time;
use lcdhil_record::{Record, ShmooPoint};
use lcdhil_spec::{MarginCheck, Parameter, Verdict, load_profile};
use rstest::rstest;

use crate::setup::*;

/// The keys of `needs`, with the limit in the write table and the excess that has to fail.
const NEEDS: [(&str, Parameter, Time); 6] = [
    ("tPW", Parameter::WritePulse, Time::ns(40)),
    ("tC", Parameter::WriteCycle, Time::ns(200)),
    ("tAS", Parameter::WriteAddressSetup, Time::ns(70)),
    ("tAH", Parameter::WriteAddressHold, Time::ns(70)),
    ("tDSW", Parameter::WriteDataSetup, Time::ns(70)),
    ("tH", Parameter::WriteDataHold, Time::ns(70)),
];
/// One period of the bridge's 30 MHz clock.
const STEP_NS: f64 = 1e3 / 30.0;

/// The wiring from before there was a latch.
const NO_LATCH: &str = "@.bridge.pins = { e = 'AD3', rs = 'AD6', rw = 'AD7', dir = 'AD5', \
    oe = 'AD4', power = 'AD1', db = ['AC0', 'AC1', 'AC2', 'AC3', 'AC4', 'AC5', 'AC6', 'AC7'] }\n";
const E_ON_AD7: &str = "@.bridge.level_shifter = true\n@.bridge.pins = { e = 'AD7', rs = 'AC0', \
    rw = 'AC1', db = ['AC7', 'AD1', 'AC2', 'AD4'] }\n";

fn limit(module: &str, parameter: Parameter) -> Time {
    let profile = load_profile(module).unwrap();
    profile.limit(parameter).unwrap().value
}

fn needing(key: &str, need: Time) -> String {
    format!("@.simulation.needs.{key} = '{} ns'\n", need.as_ns())
}

fn bridge(command_ns: u32, overhead_ns: u32) -> String {
    format!(
        "@.simulation.command_time = '{command_ns} ns'\n\
         @.simulation.clocked_overhead = '{overhead_ns} ns'\n"
    )
}

fn sweep(module: &str, bus: u8, settings: &str) -> Record {
    let record = Setup::new(module, bus, &(only_step("margins") + settings), "").run();
    assert_eq!(record.error, None, "{module}, {bus} bits: {settings}");
    record
}

fn margin(record: &Record, key: &str) -> Verdict {
    check_of(record, &format!("margin.{key}")).verdict
}

fn codes(record: &Record) -> Vec<String> {
    let codes = record.diagnosis_codes.iter();
    codes.map(|code| code.to_string()).collect()
}

#[rstest]
fn a_module_well_outside_a_limit_fails_and_the_diagnosis_names_it(
    #[values(0, 1, 2, 3, 4)] module: usize,
    #[values(4, 8)] bus: u8,
) {
    let module = MODULES[module];
    for (key, parameter, excess) in NEEDS {
        for seed in 0..3 {
            let need = needing(key, limit(module, parameter) + excess);
            let settings = format!("{need}@.simulation.seed = {seed}");
            let record = Setup::new(module, bus, &settings, "").run();
            let code = format!("needs-{}", key.to_lowercase());
            assert_eq!(record.verdict, Verdict::Fail, "{settings}");
            assert_eq!(margin(&record, key), Verdict::Fail, "{settings}");
            assert!(codes(&record).contains(&code), "{settings}: {record:?}");
        }
    }
}

/// Such a module fails the other steps too, where it looks like one with a faulty line.
#[rstest]
fn a_module_far_outside_a_limit_is_not_taken_for_a_faulty_line(
    #[values("WH1602B", "RC1604A")] module: &str,
    #[values(4, 8)] bus: u8,
) {
    for (key, parameter, _) in NEEDS {
        let settings = needing(key, limit(module, parameter) + Time::ns(1500));
        let record = Setup::new(module, bus, &settings, "").run();
        let codes = codes(&record);
        assert_verdict(&record, Verdict::Fail);
        assert_eq!(margin(&record, key), Verdict::Fail, "{key}: {codes:?}");
        assert!(codes.contains(&format!("needs-{}", key.to_lowercase())));
        for code in &codes {
            assert!(code.starts_with("needs-"), "{key}: {codes:?}");
        }
    }
}

#[test]
fn a_plan_with_no_sweep_still_says_that_the_module_is_slow() {
    let settings = "plan = 'quick'\n".to_owned() + &needing("tAS", Time::ns(300));
    let record = Setup::new("WH1602B", 8, &settings, "").run();
    assert_verdict(&record, Verdict::Fail);
    assert_mentions(&record.diagnosis.concat(), "much slower");
}

#[rstest]
fn no_module_outside_a_limit_passes_that_check(
    #[values(0, 1, 2, 3, 4)] module: usize,
    #[values(4, 8)] bus: u8,
) {
    let module = MODULES[module];
    for (key, parameter, _) in NEEDS {
        for (seed, excess_ns) in [1, 4, 9, 15, 22, 35].into_iter().enumerate() {
            let need = needing(key, limit(module, parameter) + Time::ns(excess_ns));
            let settings = format!("{need}@.simulation.seed = {seed}");
            let record = sweep(module, bus, &settings);
            assert_ne!(margin(&record, key), Verdict::Pass, "{settings}");
        }
    }
}

#[rstest]
#[case("read-tPW", "tPW", Parameter::ReadPulse, 40)]
#[case("read-tAS", "tAS", Parameter::ReadAddressSetup, 70)]
#[case("read-tAH", "tAH", Parameter::ReadAddressHold, 70)]
fn the_read_table_is_tried_too(
    #[case] check: &str,
    #[case] key: &str,
    #[case] parameter: Parameter,
    #[case] excess_ns: i64,
    #[values(4, 8)] bus: u8,
) {
    for module in MODULES {
        let limit = limit(module, parameter);
        let well_outside = sweep(module, bus, &needing(key, limit + Time::ns(excess_ns)));
        assert_eq!(margin(&well_outside, check), Verdict::Fail, "{module}");
        let just_outside = sweep(module, bus, &needing(key, limit + Time::ns(1)));
        assert_ne!(margin(&just_outside, check), Verdict::Pass, "{module}");
    }
}

#[rstest]
fn a_module_that_needs_exactly_its_limits_never_fails(#[values(4, 8)] bus: u8) {
    for module in MODULES {
        let mut settings = String::new();
        for (key, parameter, _) in NEEDS {
            settings += &needing(key, limit(module, parameter));
        }
        for seed in 0..4 {
            let record = sweep(
                module,
                bus,
                &format!("{settings}@.simulation.seed = {seed}"),
            );
            assert_verdict(&record, Verdict::Pass);
        }
    }
}

#[rstest]
fn the_default_bench_proves_the_long_limits_and_comes_within_a_step_of_the_rest(
    #[values(4, 8)] bus: u8,
) {
    for module in MODULES {
        let record = Setup::new(module, bus, "", "").run();
        for key in ["tPW", "tC", "tDSW", "read-tPW", "wait"] {
            let check = check_of(&record, &format!("margin.{key}"));
            let at_most = check.worst_ns.unwrap() + check.uncertainty_ns.unwrap();
            assert_eq!(check.verdict, Verdict::Pass, "{module} {key}");
            assert!(at_most <= check.limit_ns.unwrap(), "{module} {key}");
        }
        assert_eq!(margin(&record, "together"), Verdict::Pass);
        for key in ["tAS", "tAH", "tH", "read-tAS", "read-tAH"] {
            let check = check_of(&record, &format!("margin.{key}"));
            let at_most = check.worst_ns.unwrap() + check.uncertainty_ns.unwrap();
            assert_eq!(check.verdict, Verdict::NotMeasured, "{module} {key}");
            assert!(
                at_most <= check.limit_ns.unwrap() + STEP_NS,
                "{module} {key}"
            );
        }
    }
}

#[rstest]
fn verdicts_do_not_depend_on_how_long_a_command_takes(
    #[values(50, 117, 333, 500)] command_ns: u32,
    #[values(false, true)] has_overhead: bool,
) {
    let overhead_ns = if has_overhead { command_ns } else { 0 };
    let bridge = bridge(command_ns, overhead_ns);
    for (module, bus) in [("WH1602B", 8), ("RC1604A", 4)] {
        let good = Setup::new(module, bus, &bridge, "").run();
        assert_verdict(&good, Verdict::Pass);
        assert_eq!(margin(&good, "tPW"), Verdict::Pass);
        assert_eq!(margin(&good, "tDSW"), Verdict::Pass);

        let mut at_limits = bridge.clone();
        for (key, parameter, excess) in NEEDS {
            let limit = limit(module, parameter);
            at_limits += &needing(key, limit);
            let just_outside = bridge.clone() + &needing(key, limit + Time::ns(1));
            let verdict = margin(&sweep(module, bus, &just_outside), key);
            assert_ne!(verdict, Verdict::Pass, "{module} {key}");

            // Slow commands can make the shortest cycle longer than the one that would fail.
            if key != "tC" || margin(&good, key) == Verdict::Pass {
                let well_outside = bridge.clone() + &needing(key, limit + excess);
                let verdict = margin(&sweep(module, bus, &well_outside), key);
                assert_eq!(verdict, Verdict::Fail, "{module} {key}");
            }
        }
        assert_verdict(&sweep(module, bus, &at_limits), Verdict::Pass);
    }
}

/// The capture shows the skew, so it moves the evidence and never the verdict's truth.
#[rstest]
fn a_skewed_latch_gives_no_wrong_verdict(#[values(-8, -3, 3, 8)] skew_ns: i32) {
    let skew = format!("@.simulation.latch_skew = '{skew_ns} ns'\n");
    for (key, parameter, _) in NEEDS {
        let limit = limit("WH1602B", parameter);
        let at_limit = sweep("WH1602B", 8, &(skew.clone() + &needing(key, limit)));
        assert_verdict(&at_limit, Verdict::Pass);
        let outside = skew.clone() + &needing(key, limit + Time::ns(1));
        assert_ne!(margin(&sweep("WH1602B", 8, &outside), key), Verdict::Pass);
    }
}

#[rstest]
#[case::no_latch(NO_LATCH, 8, &["tPW", "tC", "read-tPW", "wait"], "tDSW", "latch")]
#[case::e_on_another_pin(E_ON_AD7, 4, &["tC", "wait"], "tPW", "AD3")]
fn other_wirings_prove_what_they_can_reach(
    #[case] wiring: &str,
    #[case] bus: u8,
    #[case] proved: &[&str],
    #[case] gap: &str,
    #[case] cure: &str,
) {
    let record = sweep("WH1602B", bus, &(bridge(100, 50) + wiring));
    assert_verdict(&record, Verdict::Pass);
    for &id in MarginCheck::ALL {
        let check = record.check(id).unwrap();
        let is_proved = proved.contains(&check.id.name().trim_start_matches("margin."));
        assert_eq!(check.verdict == Verdict::Pass, is_proved, "{}", check.id);
    }
    let gap = check_of(&record, &format!("margin.{gap}"));
    assert_mentions(gap.detail.as_deref().unwrap(), "Works at");
    assert_mentions(gap.hint.as_deref().unwrap(), cure);
}

#[test]
fn with_no_latch_five_times_the_set_up_time_is_no_pass_and_ten_times_fails() {
    let settings = NO_LATCH.to_owned() + &bridge(200, 200);
    let five_times = settings.clone() + &needing("tDSW", Time::ns(200));
    let ten_times = settings + &needing("tDSW", Time::ns(400));
    let verdict = |settings: &str| margin(&sweep("WH1602B", 8, settings), "tDSW");
    assert_ne!(verdict(&five_times), Verdict::Pass);
    assert_eq!(verdict(&ten_times), Verdict::Fail);
}

#[rstest]
fn a_slow_analyser_blames_nobody_and_proves_nothing_false(
    #[values("12 MHz", "24 MHz", "50 MHz")] rate: &str,
    #[values("WH1602B", "RC1604A")] module: &str,
) {
    let analyser = format!("@.analyser.sample_rate = '{rate}'\n");
    for (key, parameter, _) in NEEDS {
        let limit = limit(module, parameter);
        let at_limit = sweep(module, 8, &(analyser.clone() + &needing(key, limit)));
        assert_eq!(with_verdict(&at_limit, Verdict::Fail), [""; 0], "{key}");
        let outside = analyser.clone() + &needing(key, limit + Time::ns(1));
        assert_ne!(margin(&sweep(module, 8, &outside), key), Verdict::Pass);
    }
}

/// One sample at 24 MHz is longer than the limit of 40 ns.
#[test]
fn the_mean_of_many_cycles_proves_what_one_cycle_cannot() {
    let record = sweep("WH1602B", 8, "@.analyser.sample_rate = '24 MHz'");
    let check = check_of(&record, "margin.tDSW");
    assert_eq!(check.verdict, Verdict::Pass);
    assert_mentions(check.detail.as_deref().unwrap(), "the mean of many cycles");
    let error_ns = (check.worst_ns.unwrap() - STEP_NS).abs();
    assert!(error_ns <= check.uncertainty_ns.unwrap(), "{check:?}");
}

#[test]
fn a_module_that_fails_only_with_two_limits_at_once_is_found() {
    let record = Setup::new("WH1602B", 8, &only_step("margins"), "slow-together").run();
    assert_eq!(with_verdict(&record, Verdict::Fail), ["margin.together"]);
}

#[test]
fn a_module_that_fails_only_at_the_low_end_of_its_supply_is_found() {
    let record = Setup::new("WH1602B", 8, &only_step("margins"), "slow-at-low-supply").run();
    let check = check_of(&record, "margin.tPW");
    assert_eq!(check.verdict, Verdict::Fail);
    assert!(check.detail.as_ref().unwrap().ends_with("Supply: 4.5 V."));
}

fn points_at_5_v(record: &Record, check: MarginCheck) -> &[ShmooPoint] {
    let mut shmoos = record.plots.shmoos.iter();
    let shmoo = shmoos.find(|shmoo| shmoo.check == check.into()).unwrap();
    let row = shmoo.rows.iter().find(|row| row.supply_v == Some(5.0));
    &row.unwrap().points
}

/// A typical virtual module needs 60 % of each limit, and its oscillator is 3 % fast.
#[rstest]
fn the_sweep_finds_where_the_module_stops_working(#[values(4, 8)] bus: u8) {
    let record = sweep("WH1602B", bus, "");
    assert_verdict(&record, Verdict::Pass);
    assert_eq!(check_of(&record, "write.tPW").failed, 0);
    for (check, truth) in [
        (MarginCheck::Pulse, 0.6 * 140.0),
        (MarginCheck::Cycle, 0.6 * 1200.0),
        (MarginCheck::DataSetup, 0.6 * 40.0),
        (MarginCheck::Wait, 43e3 / 1.03),
    ] {
        let points = points_at_5_v(&record, check);
        for point in points {
            assert_eq!(point.works, point.interval_ns > truth, "{point:?}");
        }
        assert!(points.iter().any(|point| point.works), "{check:?}");
        assert!(points.iter().any(|point| !point.works), "{check:?}");
    }
}

/// Hitachi prints its table for 2.7 V to 4.5 V, and Winstar for 5.0 V ± 0.5 V.
#[rstest]
#[case("HD44780U-3V", "Supply: 2.7 V, 3.3 V, 4.5 V.")]
#[case("WH1602B", "Supply: 4.5 V, 5 V, 5.5 V.")]
fn limits_are_judged_at_both_ends_of_the_tables_supply_range(
    #[case] module: &str,
    #[case] supplies: &str,
) {
    let record = sweep(module, 8, "");
    let check = check_of(&record, "margin.tPW");
    assert_eq!(check.verdict, Verdict::Pass);
    assert_mentions(check.detail.as_deref().unwrap(), supplies);
}
