//! `compare`, on real runs and on records with margins of known size.

use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::Desk;
use crate::text::assert_contains;

const TWO_OSCILLATORS: &str = "
[bench.fast.simulation]
oscillator = '330 kHz'
[bench.slow.simulation]
oscillator = '210 kHz'
[plans]
p = ['execution-time']
";

#[test]
fn compare_fails_only_on_lost_margin() {
    let desk = Desk::with_config(TWO_OSCILLATORS);
    for (bench, out) in [("fast", "old"), ("fast", "same"), ("slow", "new")] {
        desk.run(&format!(
            "run --module WH1602B --plan p --bench {bench} --out {out}"
        ))
        .exits(0);
    }
    desk.run("compare old same --fail-on-loss").exits(0);
    desk.run("compare new old --fail-on-loss").exits(0);
    assert_eq!(desk.json("compare old new", 0)["lost"], true);
    let outcome = desk.run("compare old new --fail-on-loss").exits(1);
    assert_contains(&outcome.out, "LOST");
}

fn with_fields(mut object: Value, fields: Value) -> Value {
    for (name, value) in fields.as_object().unwrap() {
        object[name] = value.clone();
    }
    object
}

/// A passed check with these fields.
fn check(fields: Value) -> Value {
    let mut passed = json!(lcdhil_record::Check::new(lcdhil_spec::MarginCheck::Pulse));
    passed["verdict"] = json!("pass");
    with_fields(passed, fields)
}

/// An interval with a minimum of 100 ns, sampled to within 5 ns.
fn interval(ns: f64) -> Value {
    check(json!({ "worst_ns": ns, "limit_ns": 100, "uncertainty_ns": 5, "margin_ns": ns - 105.0 }))
}

/// A reading whose limits are 10 and 50.
fn reading(value: f64) -> Value {
    check(json!({ "reading": { "value": value, "unit": "V", "min": 10, "max": 50 } }))
}

/// The least that the module needs, where the datasheet allows it 200 ns.
fn sweep(ns: f64) -> Value {
    check(json!({ "worst_ns": ns, "limit_ns": 200 }))
}

fn judged(verdict: &str) -> Value {
    check(json!({ "verdict": verdict }))
}

/// The fields of a run that has only one check, with this verdict.
fn only_check(verdict: &str) -> Value {
    json!({ "checks": [judged(verdict)] })
}

/// The exit code of `compare --fail-on-loss`.
fn exit_code(is_lost: bool) -> i32 {
    if is_lost { 1 } else { 0 }
}

/// `old.json` and `new.json`: a passed run with these fields.
fn records(old: Value, new: Value) -> Desk {
    let desk = Desk::new();
    for (name, fields) in [("old.json", old), ("new.json", new)] {
        let mut passed = desk.record("fixtures/format-1/run");
        passed["verdict"] = json!("pass");
        passed["simulated"] = json!(false);
        desk.write(name, with_fields(passed, fields).to_string());
    }
    desk
}

#[rstest]
#[case::within_the_uncertainties(interval(200.0), interval(191.0), Some(0.0), false)]
#[case::just_the_share_allowed(interval(200.0), interval(165.0), Some(25.0), false)]
#[case(interval(200.0), interval(140.0), Some(50.0), true)]
#[case::gained(interval(200.0), interval(300.0), Some(0.0), false)]
#[case::there_was_none(interval(100.0), interval(50.0), None, false)]
#[case::towards_the_minimum(reading(26.0), reading(14.0), Some(75.0), true)]
#[case::towards_the_maximum(reading(34.0), reading(42.0), Some(50.0), true)]
#[case(sweep(40.0), sweep(120.0), Some(50.0), true)]
#[case(judged("pass"), judged("inconclusive"), None, true)]
#[case(judged("pass"), judged("not-measured"), None, true)]
#[case(judged("inconclusive"), judged("fail"), None, true)]
#[case(judged("not-measured"), judged("pass"), None, false)]
#[case(judged("fail"), judged("inconclusive"), None, false)]
fn what_a_check_lost(
    #[case] old: Value,
    #[case] new: Value,
    #[case] percent: Option<f64>,
    #[case] is_lost: bool,
) {
    let desk = records(json!({ "checks": [old] }), json!({ "checks": [new] }));
    let found = desk.json(
        "compare old.json new.json --fail-on-loss=25%",
        exit_code(is_lost),
    );
    let change = &found["changes"][0];
    assert_eq!(change["margin_lost_percent"].as_f64(), percent);
    assert_eq!(change["lost"], is_lost);
}

/// Each sweep has one interval that works and one that fails.
#[rstest]
#[case::other_intervals_were_tried(20.0, false)]
#[case::it_fails_where_it_worked(80.0, true)]
fn a_sweep_loses_margin_only_where_it_fails(#[case] fails_at_ns: f64, #[case] is_lost: bool) {
    let swept = |works_ns: f64, fails_ns: f64| {
        let points = json!([
            { "interval_ns": works_ns, "works": true },
            { "interval_ns": fails_ns, "works": false },
        ]);
        let shmoo =
            json!({ "check": "margin.tPW", "limit_ns": 200, "rows": [{ "points": points }] });
        json!({ "checks": [sweep(works_ns)], "plots": { "shmoos": [shmoo] } })
    };
    records(swept(70.0, 20.0), swept(120.0, fails_at_ns))
        .run("compare old.json new.json --fail-on-loss")
        .exits(exit_code(is_lost));
}

#[rstest]
#[case::a_check_has_gone(only_check("pass"), json!({ "checks": [] }), 1, true)]
#[case::a_new_one_fails(json!({ "checks": [] }), only_check("fail"), 1, true)]
#[case::it_failed_before(only_check("fail"), only_check("fail"), 0, false)]
#[case::only_the_run_is_worse(json!({}), json!({ "verdict": "inconclusive" }), 0, true)]
#[case::the_run_is_better(json!({ "verdict": "fail" }), json!({}), 0, false)]
fn what_a_run_lost(
    #[case] old: Value,
    #[case] new: Value,
    #[case] changes: usize,
    #[case] is_lost: bool,
) {
    let found = records(old, new).json(
        "compare old.json new.json --fail-on-loss",
        exit_code(is_lost),
    );
    assert_eq!(found["changes"].as_array().unwrap().len(), changes);
}

#[rstest]
fn either_run_makes_it_simulated(
    #[values(false, true)] old: bool,
    #[values(false, true)] new: bool,
) {
    let desk = records(json!({ "simulated": old }), json!({ "simulated": new }));
    assert_eq!(
        desk.json("compare old.json new.json", 0)["simulated"],
        old || new
    );
}

#[test]
fn other_modules_and_odd_shares_are_refused() {
    records(json!({ "module": "A" }), json!({ "module": "B" }))
        .refuses("compare old.json new.json", &["one module"]);
    Desk::new().refuses("compare old new --fail-on-loss=101", &["0 to 100"]);
}
