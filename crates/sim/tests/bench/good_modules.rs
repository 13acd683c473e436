//! A good module is never blamed, on any bench that the settings can describe.

use lcdhil_base::Time;
use lcdhil_spec::{CheckGroup, FunctionCheck, Verdict, built_in_profiles};
use rstest::rstest;

use crate::setup::*;

const SHIFTER: &str = "@.bridge.level_shifter = true\n";
const SPLIT_PORTS: &str = "@.bridge.pins = { e = 'AD7', rs = 'AC0', rw = 'AC1', \
                           db = ['AC7', 'AD1', 'AC2', 'AD4'] }";
const RW_LOW: &str = "\
    @.bridge.level_shifter = true
    @.bridge.pins = { e = 'AD3', rs = 'AD1', rw = 'gnd', db = ['AD4', 'AD5', 'AD6', 'AD7'] }
    @.analyser.channels = { db4 = 0, db5 = 1, db6 = 2, db7 = 3, rs = 4, e = 6 }
";

#[rstest]
fn every_profile_passes_with_no_contention_in_under_10_s_of_bus_time(#[values(4, 8)] bus: u8) {
    for profile in built_in_profiles().unwrap() {
        let (record, rig) = Setup::new(&profile.id, bus, "", "").run_with(&mut Operator::default());
        assert_verdict(&record, Verdict::Pass);
        assert!(record.simulated);
        assert_eq!(record.capture.bus_width, bus);
        assert_eq!(
            record.checks.iter().find(|check| check.marginal),
            None,
            "{}",
            profile.id
        );
        assert_eq!(record.warnings, [""; 0], "{}", profile.id);
        assert_eq!(rig.circuit().contentions(), 0);
        assert!(record.bus_time() < Time::seconds(10));
        assert!(record.display.unwrap().rows[0].starts_with("lcdhil "));
    }
}

#[rstest]
fn two_hundred_modules_from_within_the_tolerances_do_not_fail(
    #[values(0, 50, 100, 150)] first_seed: usize,
) {
    for seed in first_seed..first_seed + 50 {
        let settings = format!("@.simulation.seed = {seed}");
        let setup = Setup::new(MODULES[seed % 5], [4, 8][seed % 2], &settings, "");
        let (record, rig) = setup.run_with(&mut Operator::default());
        let oscillator = rig.circuit().oscillator_as_made();
        // Within 2 % of the slowest good module, the status reads are too far apart to be sure.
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
        if rig.circuit().largest_need_as_made() < 0.8 {
            for id in ["margin.tPW", "margin.tC", "margin.tDSW"] {
                let check = check_of(&record, id);
                assert_eq!(check.verdict, Verdict::Pass, "seed {seed}: {check:?}");
            }
        }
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
    let settings = format!("@.simulation.oscillator = '{khz} kHz'");
    let record = Setup::new("WH1602B", 8, &settings, "").run();
    assert_verdict(&record, verdict);
    assert_eq!(check_of(&record, "module.clear").marginal, marginal);
}

#[rstest]
fn a_12_mhz_analyser_leaves_only_the_data_delay_undecided(
    #[values(0, 1, 2, 3, 4)] module: usize,
    #[values(4, 8)] bus: u8,
) {
    let slow = "@.analyser.sample_rate = '12 MHz'";
    let record = Setup::new(MODULES[module], bus, slow, "").run();
    assert_verdict(&record, Verdict::Inconclusive);
    assert_eq!(with_verdict(&record, Verdict::Inconclusive), ["read.tDDR"]);

    let rate = check_of(&record, "read.tDDR").settling_rate_hz.unwrap();
    let advised = format!("@.analyser.sample_rate = {rate}");
    assert_verdict(
        &Setup::new(MODULES[module], bus, &advised, "").run(),
        Verdict::Pass,
    );
}

#[rstest]
#[case::buffered(&["@.analyser = { mode = 'buffered', memory = 16_000_000 }"])]
#[case::triggered(&["@.analyser = { mode = 'triggered', memory = 1_600_000 }"])]
#[case::skewed(&["@.analyser.skew = '5 ns'"])]
#[case::bare(&["@.simulation.instruments = false"])]
#[case::one_port(&[SHIFTER, ONE_PORT])]
#[case::split_ports(&[SHIFTER, SPLIT_PORTS])]
fn other_benches_pass_too(#[case] settings: &[&str]) {
    let setup = Setup::new("ELC1602Q8", 4, &settings.concat(), "");
    let (record, rig) = setup.run_with(&mut Operator::default());
    assert_verdict(&record, Verdict::Pass);
    assert_eq!(rig.circuit().contentions(), 0);
}

#[test]
fn an_analyser_with_too_little_memory_is_a_bench_fault() {
    let settings = "@.analyser = { mode = 'buffered', memory = 24_000 }";
    let record = Setup::new("WH1602B", 8, settings, "").run();
    assert_mentions(&record.error.unwrap(), "holds 24000 samples");
}

#[test]
fn with_rw_tied_low_reads_are_not_measured_and_only_a_waiver_gives_a_pass() {
    let record = Setup::new("WH1602B", 4, RW_LOW, "").run();
    assert_verdict(&record, Verdict::Inconclusive);
    assert_eq!(check_of(&record, "write.tPW").verdict, Verdict::Pass);
    for check in &record.checks {
        if matches!(check.id.group(), CheckGroup::Read | CheckGroup::Function) {
            assert_eq!(check.verdict, Verdict::NotMeasured, "{}", check.id);
        }
    }
    assert_mentions(
        &check_of(&record, "function.lines").explanation(),
        "Wire RW",
    );

    let waived = format!("{RW_LOW}waive.'function.lines' = 'judged by eye'");
    assert_verdict(&Setup::new("WH1602B", 4, &waived, "").run(), Verdict::Pass);
}

#[test]
fn a_5_v_module_with_no_level_shifter_gets_a_warning() {
    let at_5_v = Setup::new("WH2004A", 4, ONE_PORT, "").run();
    assert_mentions(&at_5_v.warnings[0], "needs 3.5 V");
    let at_3_v = Setup::new("ELC1602Q8", 4, ONE_PORT, "").run();
    assert_eq!(at_3_v.warnings, [""; 0]);
}

#[test]
fn a_plan_runs_only_its_steps() {
    let settings = "plan = 'mine'\nplans.mine = ['pattern', 'read-timing']";
    let record = Setup::new("WH1602B", 8, settings, "").run();
    let steps: Vec<&str> = record.steps.iter().map(|step| step.name.as_str()).collect();
    assert_eq!(steps, ["lines", "read-timing", "pattern"]);
    assert_verdict(&record, Verdict::Pass);
    assert_eq!(record.check(FunctionCheck::Ddram), None);
}

#[test]
fn a_stop_leaves_a_partial_record_that_is_no_pass() {
    let setup = Setup::new("WH1602B", 8, "", "");
    let mut operator = Operator {
        stop_at: Some((5, setup.stop.clone())),
        ..Operator::default()
    };
    let (record, _) = setup.run_with(&mut operator);
    assert_verdict(&record, Verdict::Inconclusive);
    assert!(!record.completed);
    assert_eq!(check_of(&record, "function.ddram").verdict, Verdict::Pass);
}
