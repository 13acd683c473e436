//! A good module is never blamed, on any bench that the settings can describe.

use lcdhil_base::Time;
use lcdhil_spec::{Verdict, built_in_profiles};
use rstest::rstest;

use crate::setup::*;

#[rstest]
fn every_profile_passes_with_no_contention_in_under_30_s_of_bus_time(#[values(4, 8)] bus: u8) {
    for profile in built_in_profiles().unwrap() {
        let (record, rig) = Setup::new(&profile.id, bus, "", "").run_with(&mut Operator::default());
        assert_eq!(
            (record.verdict, record.simulated, record.capture.bus_width),
            (Verdict::Pass, true, bus),
            "{}: {:?}",
            profile.id,
            record.reasons
        );
        assert!(
            record.checks.iter().all(|check| !check.marginal) && record.warnings.is_empty(),
            "{}: {:?} {:?}",
            profile.id,
            record.reasons,
            record.warnings
        );
        assert_eq!(rig.world().contentions(), 0);
        assert!(record.bus_time() < Time::seconds(30));
        assert!(record.display.unwrap().rows[0].starts_with("lcdhil "));
    }
}

#[rstest]
fn two_hundred_modules_from_within_the_tolerances_do_not_fail(#[values(0, 1, 2, 3)] quarter: u64) {
    for seed in quarter * 50..quarter * 50 + 50 {
        let setup = Setup::new(
            MODULES[seed as usize % 5],
            [4, 8][seed as usize % 2],
            &format!("@.simulation.seed = {seed}"),
            "",
        );
        let oscillator = setup.rig(None).world().oscillator_as_made();
        let record = setup.run();
        // Within 2 % of the slowest good part, the status reads are too far apart to be sure.
        let worst = if oscillator.0 < 190e3 * 1.02 {
            Verdict::Inconclusive
        } else {
            Verdict::Pass
        };
        assert!(
            record.verdict <= worst,
            "seed {seed}, {oscillator}: {:?}",
            record.reasons
        );
    }
}

#[rstest]
#[case(350, Verdict::Pass, false)]
#[case(260, Verdict::Pass, true)]
#[case(195, Verdict::Pass, true)]
#[case(190, Verdict::Inconclusive, false)]
#[case(188, Verdict::Fail, false)]
fn the_ends_of_the_oscillators_range(
    #[case] khz: u32,
    #[case] verdict: Verdict,
    #[case] marginal: bool,
) {
    let record = Setup::new(
        "WH1602B",
        8,
        &format!("@.simulation.oscillator = '{khz} kHz'"),
        "",
    )
    .run();
    assert_eq!(
        (
            record.verdict,
            record
                .check("module.clear".parse::<lcdhil_spec::CheckId>().unwrap())
                .unwrap()
                .marginal
        ),
        (verdict, marginal),
        "{:?}",
        record.reasons
    );
}

#[rstest]
fn a_12_mhz_analyser_leaves_only_the_data_delay_undecided(
    #[values(0, 1, 2, 3, 4)] module: usize,
    #[values(4, 8)] bus: u8,
) {
    let record = Setup::new(
        MODULES[module],
        bus,
        "@.analyser.sample_rate = '12 MHz'",
        "",
    )
    .run();
    assert_eq!(
        (record.verdict, with_verdict(&record, Verdict::Inconclusive)),
        (Verdict::Inconclusive, vec!["read.tDDR"])
    );
    let rate = record
        .check("read.tDDR".parse::<lcdhil_spec::CheckId>().unwrap())
        .unwrap()
        .settling_rate_hz
        .unwrap();
    assert_eq!(
        Setup::new(
            MODULES[module],
            bus,
            &format!("@.analyser.sample_rate = {rate}"),
            ""
        )
        .run()
        .verdict,
        Verdict::Pass
    );
}

#[rstest]
#[case::buffered("@.analyser = { mode = 'buffered', memory = 16_000_000 }")]
#[case::triggered("@.analyser = { mode = 'triggered', memory = 1_600_000 }")]
#[case::skewed("@.analyser.skew = '5 ns'")]
#[case::bare("@.simulation.instruments = false")]
#[case::one_port(
    "@.bridge = { level_shifter = true, pins = { e = 'AD3', rs = 'AD1', rw = 'AD2', db = ['AD4', 'AD5', 'AD6', 'AD7'] } }"
)]
#[case::split_ports(
    "@.bridge = { level_shifter = true, pins = { e = 'AD7', rs = 'AC0', rw = 'AC1', db = ['AC7', 'AD1', 'AC2', 'AD4'] } }"
)]
fn other_benches_pass_too(#[case] settings: &str) {
    let (record, rig) = Setup::new("ELC1602Q8", 4, settings, "").run_with(&mut Operator::default());
    assert_eq!(
        (record.verdict, rig.world().contentions()),
        (Verdict::Pass, 0),
        "{:?}",
        record.reasons
    );
}

#[test]
fn an_analyser_with_too_little_memory_is_a_bench_fault() {
    let record = Setup::new(
        "WH1602B",
        8,
        "@.analyser = { mode = 'buffered', memory = 24_000 }",
        "",
    )
    .run();
    assert!(record.error.unwrap().contains("holds 24000 samples"));
}

const RW_LOW: &str = "@.bridge = { level_shifter = true, pins = { e = 'AD3', rs = 'AD1', rw = 'gnd', db = ['AD4', 'AD5', 'AD6', 'AD7'] } }\n\
    @.analyser.channels = { db4 = 0, db5 = 1, db6 = 2, db7 = 3, rs = 4, e = 6 }\n";

#[test]
fn with_rw_tied_low_reads_are_not_measured_and_only_a_waiver_gives_a_pass() {
    let record = Setup::new("WH1602B", 4, RW_LOW, "").run();
    assert_eq!(
        (
            record.verdict,
            record
                .check("write.tPW".parse::<lcdhil_spec::CheckId>().unwrap())
                .unwrap()
                .verdict
        ),
        (Verdict::Inconclusive, Verdict::Pass)
    );
    assert!(
        record
            .checks
            .iter()
            .filter(|check| check.id.name().starts_with("read.")
                || check.id.name().starts_with("function."))
            .all(|check| check.verdict == Verdict::NotMeasured)
    );
    assert!(
        record
            .check("function.lines".parse::<lcdhil_spec::CheckId>().unwrap())
            .unwrap()
            .explanation()
            .contains("Wire RW")
    );
    let waived = Setup::new(
        "WH1602B",
        4,
        &format!("{RW_LOW}waive.'function.lines' = 'judged by eye'"),
        "",
    )
    .run();
    assert_eq!(waived.verdict, Verdict::Pass, "{:?}", waived.reasons);
}

#[test]
fn a_5_v_module_with_no_level_shifter_gets_a_warning() {
    let direct =
        "@.bridge.pins = { e = 'AD3', rs = 'AD1', rw = 'AD2', db = ['AD4', 'AD5', 'AD6', 'AD7'] }";
    assert!(Setup::new("WH2004A", 4, direct, "").run().warnings[0].contains("needs 3.5 V"));
    assert!(
        Setup::new("ELC1602Q8", 4, direct, "")
            .run()
            .warnings
            .is_empty()
    );
}

#[test]
fn a_plan_runs_only_its_steps() {
    let record = Setup::new(
        "WH1602B",
        8,
        "plan = 'mine'\nplans.mine = ['pattern', 'read-timing']",
        "",
    )
    .run();
    assert_eq!(
        record
            .steps
            .iter()
            .map(|step| step.name.as_str())
            .collect::<Vec<_>>(),
        ["lines", "read-timing", "pattern"]
    );
    assert_eq!(
        (
            record.verdict,
            record.check("function.ddram".parse::<lcdhil_spec::CheckId>().unwrap())
        ),
        (Verdict::Pass, None)
    );
}

#[test]
fn a_stop_leaves_a_partial_record_that_is_no_pass() {
    let setup = Setup::new("WH1602B", 8, "", "");
    let (record, _) = setup.run_with(&mut Operator {
        stop_at: Some((5, setup.stop.clone())),
        ..Operator::default()
    });
    assert_eq!(
        (
            record.verdict,
            record.completed,
            record
                .check("function.ddram".parse::<lcdhil_spec::CheckId>().unwrap())
                .unwrap()
                .verdict
        ),
        (Verdict::Inconclusive, false, Verdict::Pass)
    );
}
