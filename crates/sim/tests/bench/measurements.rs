//! What the bench measures, against the virtual module's true values.

use lcdhil_base::Volts;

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

#[test]
fn a_module_that_needs_more_supply_than_its_datasheet_promises_fails_there() {
    let mut setup = Setup::new("WH1602B", 8, &only_step("supply-range"), "");
    setup.profile.inputs.supply_min = Volts(1.8);
    let record = setup.run();
    assert_eq!(
        with_verdict(&record, Verdict::Fail),
        ["function.supply-min"]
    );
    assert_mentions(&record.diagnosis.concat(), "not at 1.8 V");
}
