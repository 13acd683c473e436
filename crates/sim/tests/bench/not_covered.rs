//! What a run leaves uncovered, and that `doctor` says the same beforehand.

use std::collections::BTreeSet;

use lcdhil_base::Hertz;
use lcdhil_bench::doctor::forecast;
use lcdhil_record::{Coverage, Outcome};
use lcdhil_spec::{RequirementId, Verdict};
use lcdhil_waveform::{Basis, Resolution};
use rstest::rstest;

use crate::setup::{Setup, assert_mentions, assert_verdict};

const QUICK: &str = "plan = 'quick'\n";
const NO_INSTRUMENTS: &str = "@.simulation.instruments = false\n";
const RW_LOW: &str = "\
    @.bridge.level_shifter = true
    @.bridge.pins = { e = 'AD3', rs = 'AD1', rw = 'gnd', db = ['AD4', 'AD5', 'AD6', 'AD7'] }";

fn gaps_of_the_module(coverage: &Coverage) -> BTreeSet<String> {
    let gaps = coverage.gaps();
    gaps.filter(|gap| gap.id.topic().is_about_the_module())
        .map(|gap| gap.id.to_string())
        .collect()
}

#[rstest]
#[case("WH2004A", 8, "")]
#[case("WH1602B", 4, NO_INSTRUMENTS)]
#[case("ELC1602Q8", 8, QUICK)]
#[case("RC1604A", 4, RW_LOW)]
fn the_forecast_has_the_gaps_of_the_run(
    #[case] module: &str,
    #[case] bus: u8,
    #[case] settings: &str,
) {
    let setup = Setup::new(module, bus, settings, "");
    let record = setup.run();
    let rate = Hertz(record.capture.sample_rate_hz.unwrap());
    let expected = forecast(setup.job(None), Resolution::sampled(rate, Basis::User));

    let found = record.coverage();
    assert_eq!(gaps_of_the_module(&expected), gaps_of_the_module(&found));
    for gap in found.gaps().chain(expected.gaps()) {
        assert!(!gap.reason.is_empty(), "{} has no reason", gap.id);
        assert!(gap.hint.is_some(), "{} has no hint", gap.id);
    }
}

#[rstest]
#[case(4, "", Outcome::NotCovered, Verdict::Pass)]
#[case(
    4,
    "require = ['function.db0-3']",
    Outcome::NotCovered,
    Verdict::Inconclusive
)]
#[case(8, "require = ['function.db0-3']", Outcome::Failed, Verdict::Fail)]
fn a_4_bit_bench_says_that_it_cannot_see_an_open_db1(
    #[case] bus: u8,
    #[case] require: &str,
    #[case] outcome: Outcome,
    #[case] verdict: Verdict,
) {
    let record = Setup::new("WH1602B", bus, &format!("{QUICK}{require}"), "db1-open").run();
    assert_verdict(&record, verdict);
    assert_eq!(record.requirements[&RequirementId::LowDataLines], outcome);
}

#[test]
fn require_asks_for_a_step_that_the_plan_leaves_out_unless_it_is_waived() {
    let settings = format!("{QUICK}require = ['margin.tC']\n");
    let record = Setup::new("WH1602B", 8, &settings, "").run();
    assert_verdict(&record, Verdict::Inconclusive);
    assert_mentions(&record.reasons[0], "hil.toml requires margin.tC");

    let waived = format!("{settings}waive.'margin.tC' = 'agreed'");
    assert_verdict(&Setup::new("WH1602B", 8, &waived, "").run(), Verdict::Pass);
}
