//! A step or a check is left out only where the bench lacks the means, as a pass goes on without it.

use lcdhil_record::{Check, Record};
use lcdhil_spec::Verdict::{self, *};
use lcdhil_spec::{CheckGroup, CheckId, ElectricalCheck, Parameter};
use rstest::rstest;

use crate::setup::*;

fn skipped(record: &Record) -> Vec<&str> {
    let steps = record.steps.iter().filter(|step| step.skipped.is_some());
    steps.map(|step| step.name.as_str()).collect()
}

/// Whether a step declares the check on every bench and module.
fn belongs_to_a_step(check: &Check) -> bool {
    matches!(
        check.id.group(),
        CheckGroup::Function | CheckGroup::Module | CheckGroup::Margin
    ) || check.id == ElectricalCheck::CurrentLimit.into()
}

/// Of the checks that steps declare, and the waits after power-on. `limits.rs` has the margins.
fn not_measured(record: &Record) -> Vec<&str> {
    let mut ids = Vec::new();
    for check in &record.checks {
        let is_power_on_wait = matches!(
            check.id,
            CheckId::Capture(Parameter::PowerOn | Parameter::QuietAtPowerOn)
        );
        let is_listed = belongs_to_a_step(check) && check.id.group() != CheckGroup::Margin;
        if check.verdict == NotMeasured && (is_listed || is_power_on_wait) {
            ids.push(check.id.name());
        }
    }
    ids
}

/// The ELC1602Q8 answers too late to beat the pull-ups.
const BOTH_WAYS: &str = "function.both-ways";

#[rstest]
#[case("ELC1602Q8", 8, "", &["averaging"], &[BOTH_WAYS])]
#[case("ELC1602Q8", 8, "@.analyser.skew = '4.9 ns'", &["averaging"], &[BOTH_WAYS])]
#[case("ELC1602Q8", 8, "@.analyser.skew = '5 ns'", &[], &[BOTH_WAYS])]
#[case("ELC1602Q8", 4, "", &["bus-widths", "averaging"], &["function.four-bit", BOTH_WAYS])]
#[case::no_instruments(
    "WH1602B", 8, "@.simulation.instruments = false",
    &["power-on", "averaging", "supply-range"],
    &[
        "protocol.power-on",
        "electrical.current-limit",
        "function.reset-state",
        "function.supply-min",
        "function.supply-max",
    ]
)]
// At 5.5 V the module's VIH is above the bridge's 3.3 V, and at 4.5 V below it. With no switch,
// the supply rises too slowly for a reset.
#[case::no_level_shifter(
    "WH2004A", 4, ONE_PORT,
    &["bus-widths", "averaging"],
    &["function.reset-state", "function.four-bit", BOTH_WAYS, "function.supply-max"]
)]
fn the_full_plan_leaves_out_only_what_it_must(
    #[case] module: &str,
    #[case] bus: u8,
    #[case] settings: &str,
    #[case] steps: &[&str],
    #[case] checks: &[&str],
) {
    let record = Setup::new(module, bus, settings, "").run();
    assert_verdict(&record, Pass);
    assert_eq!(skipped(&record), steps);
    assert_eq!(not_measured(&record), checks);
    assert!(record.simulated);
    for check in &record.checks {
        let is_timing = matches!(check.id.group(), CheckGroup::Write | CheckGroup::Read);
        if is_timing || belongs_to_a_step(check) {
            assert_eq!(check.required, check.verdict == Pass, "{check:?}");
        }
        // A check that was not made says what would cover it.
        if check.verdict == Pass {
            assert_eq!(check.hint, None, "{check:?}");
        }
    }
}

#[test]
fn the_full_plan_has_every_check_that_a_step_can_declare() {
    let record = Setup::new("WH1602B", 8, "", "").run();
    for id in CheckId::all() {
        if belongs_to_a_step(&Check::new(id)) {
            assert!(record.check(id).is_some(), "no step declares {id}");
        }
    }
}

#[rstest]
#[case("", Pass, 1.2)]
#[case("overcurrent", Fail, 50.0)]
fn the_current_is_shown_beside_the_supplys_limit(
    #[case] fault: &str,
    #[case] verdict: Verdict,
    #[case] milliamps: f64,
) {
    let supply = "@.supply = { address = 'tcp:127.0.0.1:1', current_limit = '50 mA' }";
    let record = Setup::new("WH1602B", 8, &(only_step("lines") + supply), fault).run();
    let check = check_of(&record, "electrical.current-limit");
    assert_eq!(check.verdict, verdict);
    assert_eq!(check.limit_text(), "≤ 47.5 mA");
    assert_eq!(check.reading.as_ref().unwrap().value, Some(milliamps));
}

#[test]
fn a_quantity_with_no_instrument_is_listed_with_its_limits() {
    let settings = only_step("electrical") + "@.simulation.instruments = false";
    let record = Setup::new("WH2004A", 8, &settings, "").run();
    let check = check_of(&record, "electrical.supply-current");
    assert_eq!(check.verdict, NotMeasured);
    assert_eq!(check.limit_text(), "1.02 to 1.49 mA");
    assert!(check.source.is_some());
    assert_mentions(&check.explanation(), "No instrument");
    assert_mentions(&check_of(&record, "edge.tR").explanation(), "oscilloscope");
}

#[test]
fn wrong_reads_are_all_counted_and_the_first_few_quoted() {
    let record = Setup::new("WH1602B", 8, "plan = 'quick'", "db3-stuck-low").run();
    let check = check_of(&record, "function.lines");
    assert!(check.failed > 8, "{check:?}");
    assert_eq!(check.findings.len(), 8);
    assert_mentions(
        &check_of(&record, "function.ddram").explanation(),
        "Not tried",
    );

    let good = Setup::new("WH1602B", 8, "plan = 'quick'", "").run();
    assert!(good.checks.iter().all(|check| check.findings.is_empty()));
}
