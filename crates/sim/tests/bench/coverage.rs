//! A step or a check is left out only where the bench lacks the means, since a pass goes on without it.

use lcdhil_record::Record;
use lcdhil_spec::Verdict::{self, *};
use rstest::rstest;

use crate::setup::*;

const NO_SHIFTER: &str =
    "@.bridge.pins = { e = 'AD3', rs = 'AD1', rw = 'AD2', db = ['AD4', 'AD5', 'AD6', 'AD7'] }";

fn skipped(record: &Record) -> Vec<&str> {
    record
        .steps
        .iter()
        .filter(|step| step.skipped.is_some())
        .map(|step| step.name.as_str())
        .collect()
}

/// Of the checks that steps declare, and the waits after power-on.
fn unmeasured(record: &Record) -> Vec<&str> {
    let groups = [
        "function.",
        "module.",
        "margin.",
        "electrical.current-limit",
        "protocol.power-on",
        "protocol.io-low",
    ];
    with_verdict(record, NotMeasured)
        .into_iter()
        .filter(|id| groups.iter().any(|group| id.starts_with(group)))
        .collect()
}

#[rstest]
#[case("ELC1602Q8", 8, "", &["averaging"], &[])]
#[case("ELC1602Q8", 8, "@.analyser.skew = '4.9 ns'", &["averaging"], &[])]
#[case("ELC1602Q8", 8, "@.analyser.skew = '5 ns'", &[], &[])]
#[case("ELC1602Q8", 4, "", &["bus-widths", "averaging"], &["function.four-bit"])]
#[case("WH1602B", 8, "@.simulation.instruments = false", &["power-on", "averaging", "supply-range"],
    &["protocol.power-on", "electrical.current-limit", "function.reset-state", "function.supply-min", "function.supply-max"])]
// At 5.5 V the module's VIH is above the bridge's 3.3 V, and at 4.5 V below it.
#[case("WH2004A", 4, NO_SHIFTER, &["bus-widths", "averaging"], &["function.four-bit", "function.supply-max"])]
fn the_full_plan_leaves_out_only_what_it_must(
    #[case] module: &str,
    #[case] bus: u8,
    #[case] settings: &str,
    #[case] steps: &[&str],
    #[case] checks: &[&str],
) {
    let record = Setup::new(module, bus, settings, "").run();
    assert_eq!(
        (
            record.verdict,
            &skipped(&record)[..],
            &unmeasured(&record)[..]
        ),
        (Pass, steps, checks)
    );
    assert!(record.simulated);
    for check in &record.checks {
        let is_due = [
            "write.",
            "read.",
            "function.",
            "module.",
            "margin.",
            "electrical.current-limit",
        ]
        .iter()
        .any(|group| check.id.name().starts_with(group));
        assert!(
            !is_due || check.required == (check.verdict == Pass),
            "{check:?}"
        );
        assert!(check.hint.is_none(), "{check:?}");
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
    let settings = "plan = 'p'\nplans.p = []\n@.supply = { address = 'tcp:127.0.0.1:1', current_limit = '50 mA' }";
    let record = Setup::new("WH1602B", 8, settings, fault).run();
    let check = record
        .check(
            "electrical.current-limit"
                .parse::<lcdhil_spec::CheckId>()
                .unwrap(),
        )
        .unwrap();
    assert_eq!(
        (check.verdict, check.limit_text()),
        (verdict, "≤ 47.5 mA".into())
    );
    assert_eq!(check.reading.as_ref().unwrap().value, Some(milliamps));
}

#[test]
fn a_quantity_with_no_instrument_is_listed_with_its_limits() {
    let record = Setup::new(
        "WH2004A",
        8,
        "plan = 'p'\nplans.p = ['electrical']\n@.simulation.instruments = false",
        "",
    )
    .run();
    let check = record
        .check(
            "electrical.supply-current"
                .parse::<lcdhil_spec::CheckId>()
                .unwrap(),
        )
        .unwrap();
    assert_eq!(
        (check.verdict, check.limit_text()),
        (NotMeasured, "1.02 to 1.49 mA".into())
    );
    assert!(check.source.is_some() && check.explanation().contains("No instrument"));
    assert!(
        record
            .check("edge.tR".parse::<lcdhil_spec::CheckId>().unwrap())
            .unwrap()
            .explanation()
            .contains("oscilloscope")
    );
}

#[test]
fn wrong_reads_are_all_counted_and_the_first_few_quoted() {
    let record = Setup::new("WH1602B", 8, "plan = 'quick'", "db3-stuck-low").run();
    let check = record
        .check("function.lines".parse::<lcdhil_spec::CheckId>().unwrap())
        .unwrap();
    assert!(check.failed > 8 && check.findings.len() == 8, "{check:?}");
    assert!(
        record
            .check("function.ddram".parse::<lcdhil_spec::CheckId>().unwrap())
            .unwrap()
            .explanation()
            .contains("Not tried")
    );
    assert!(
        Setup::new("WH1602B", 8, "plan = 'quick'", "")
            .run()
            .checks
            .iter()
            .all(|check| check.findings.is_empty())
    );
}
