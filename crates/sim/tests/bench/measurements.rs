//! What the bench measures, against the virtual module's true values.

use lcdhil_base::{Time, Volts};
use lcdhil_instruments::Readings;

use lcdhil_spec::Verdict;
use rstest::rstest;

use crate::setup::*;

#[rstest]
fn execution_times_bracket_the_truth(
    #[values(200.0, 270.0, 340.0)] khz: f64,
    #[values(4, 8)] bus: u8,
) {
    let settings = only_step("execution-time") + &format!("@.simulation.oscillator = '{khz} kHz'");
    let record = Setup::new("WH1602B", bus, &settings, "").run();
    for (id, us_at_270_khz) in [
        ("module.clear", 1530.0),
        ("module.home", 1530.0),
        ("module.shift", 39.0),
        ("module.write", 43.0),
        ("module.read", 43.0),
    ] {
        let check = check_of(&record, id);
        let truth = us_at_270_khz * 1e3 * 270.0 / khz;
        let error = (check.worst_ns.unwrap() - truth).abs();
        let uncertainty = check.uncertainty_ns.unwrap();
        assert!(error <= uncertainty + truth * 1e-4, "{check:?}");
        assert!(uncertainty < truth * 0.05, "{check:?}");
    }
    let reading = check_of(&record, "module.oscillator").reading.as_ref();
    let oscillator = reading.unwrap().value.unwrap();
    assert!((oscillator / khz - 1.0).abs() < 0.005, "{oscillator}");
}

fn averaging_at_12_mhz(more_settings: &str) -> String {
    only_step("averaging") + "@.analyser.sample_rate = '12 MHz'\n" + more_settings
}

#[test]
fn averaging_at_12_mhz_is_within_3_ns_over_60_seeds() {
    let mut estimates = 0;
    for seed in 0..60 {
        let settings = averaging_at_12_mhz(&format!("@.simulation.seed = {seed}"));
        let setup = Setup::new(MODULES[seed % 5], [4, 8][seed % 2], &settings, "");
        let truth = setup.rig(None).circuit().read_delay_as_made().as_ns();
        if let Some(mean) = setup.run().estimates[0].mean_ns {
            assert!(
                (mean - truth).abs() < 3.0,
                "seed {seed}: {mean} for {truth}"
            );
            estimates += 1;
        }
    }
    assert!(estimates >= 57, "{estimates}");
}

#[test]
fn locked_clocks_give_no_estimate_and_decide_nothing() {
    let settings = averaging_at_12_mhz("accept_averaging = true\n@.simulation.clock_ppm = 0.0");
    let record = Setup::new("WH1602B", 8, &settings, "").run();
    assert_eq!(record.estimates[0].mean_ns, None);
    assert_verdict(&record, Verdict::Inconclusive);
}

#[rstest]
#[case(false, "", Verdict::Inconclusive)]
#[case(true, "", Verdict::Pass)]
#[case(true, "slow-read", Verdict::Fail)]
fn the_average_decides_a_check_only_where_that_is_allowed(
    #[case] allowed: bool,
    #[case] fault: &str,
    #[case] verdict: Verdict,
) {
    let settings = averaging_at_12_mhz(&format!("accept_averaging = {allowed}"));
    let record = Setup::new("WH1602B", 8, &settings, fault).run();
    assert_verdict(&record, verdict);
    assert_eq!(record.estimates[0].settled, allowed);
    assert_mentions(
        &record.reasons.concat(),
        "a typical value and not a worst case",
    );
}

#[rstest]
#[case("", Verdict::NotMeasured)]
#[case("limits.supply-current = { max = '1.2 mA' }", Verdict::Pass)]
#[case("limits.supply-current = { max = '1.19 mA' }", Verdict::Fail)]
fn a_typical_figure_is_shown_and_judged_only_against_the_users_limit(
    #[case] limit: &str,
    #[case] verdict: Verdict,
) {
    let record = Setup::new("WH1602B", 8, &(only_step("electrical") + limit), "").run();
    let check = check_of(&record, "electrical.supply-current");
    assert_eq!(check.verdict, verdict);
    assert_eq!(check.value_text(), "1.2 mA");
}

#[rstest]
#[case("supply-current,1.49 mA", "electrical.supply-current", Verdict::Pass)]
#[case("supply-current,1491 uA", "electrical.supply-current", Verdict::Fail)]
#[case("Supply Current,1.01mA", "electrical.supply-current", Verdict::Fail)]
#[case("e-rise,25 ns", "edge.tR", Verdict::Pass)]
#[case("e-fall,26 ns", "edge.tF", Verdict::Fail)]
#[case("e-fall,0 ns", "edge.tF", Verdict::Inconclusive)]
#[case("supply-voltage,5.6 V", "electrical.supply-voltage", Verdict::Error)]
fn a_readings_file_is_judged(#[case] row: &str, #[case] id: &str, #[case] verdict: Verdict) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("quantity,value\n{row}\n")).unwrap();
    let mut setup = Setup::new("WH2004A", 8, &only_step("electrical"), "");
    setup.readings = Readings::load(file.path()).unwrap();
    let record = setup.run();
    assert_eq!(check_of(&record, id).verdict, verdict);
    assert_verdict(&record, verdict);
    let rows = record.checks.iter().filter(|check| check.id.name() == id);
    assert_eq!(rows.count(), 1);
}

#[test]
fn the_operator_is_asked_again_after_a_wrong_unit_and_silence_is_no_pass() {
    let settings = only_step("electrical") + "@.ask = ['voh']";
    let setup = Setup::new("WH2004A", 8, &settings, "");
    let mut operator = Operator {
        answers: vec!["4.2 mA", "3,8 V"],
        ..Operator::default()
    };
    let (record, _) = setup.run_with(&mut operator);
    assert_eq!(with_verdict(&record, Verdict::Fail), ["electrical.voh"]);
    assert_mentions(&operator.heard[0], "module pin 14");
    assert_mentions(&operator.heard[1], "it in V");
    assert_verdict(&setup.run(), Verdict::Inconclusive);
}

/// The virtual module stops at 2 V.
#[test]
fn a_module_that_needs_more_supply_than_its_datasheet_promises_fails_there() {
    let mut setup = Setup::new("WH1602B", 8, &only_step("supply-range"), "");
    setup.profile.inputs.supply_min = Volts(1.8);
    let (record, rig) = setup.run_with(&mut Operator::default());
    assert_eq!(
        with_verdict(&record, Verdict::Fail),
        ["function.supply-min"]
    );
    assert_mentions(&record.diagnosis.concat(), "not at 1.8 V");
    // The supply has 300 ms to settle: when it comes on, at either end, and back at nominal.
    assert!(rig.circuit().now() > Time::ms(4 * 300));
}
