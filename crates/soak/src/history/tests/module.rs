//! How what was found of the module decides the verdict.

use lcdhil_spec::Verdict::{Fail, Inconclusive, NotMeasured, Pass};
use rstest::rstest;

use super::*;

#[rstest]
#[case(Pass, Pass, Pass)]
#[case(Pass, Fail, Fail)]
#[case(Pass, Inconclusive, Inconclusive)]
#[case(Inconclusive, Pass, Inconclusive)]
fn both_qualifications_count(
    #[case] before: Verdict,
    #[case] after: Verdict,
    #[case] expected: Verdict,
) {
    let soak = ScriptedSoak::new(storage())
        .after(0, qualified(before, None))
        .dwell(100)
        .after(0, qualified(after, None));
    assert_eq!(soak.verdict(), expected);
    assert_eq!(soak.record().warnings, Vec::<String>::new());

    let detail = soak.check("soak.baseline").detail.unwrap();
    let names_ddram = format!("did not pass: {}.", id("function.ddram").title());
    assert_eq!(detail.ends_with(&names_ddram), before != Pass, "{detail}");

    let changes = soak.summary().comparison;
    if before == after {
        assert_eq!(changes, []);
    } else {
        assert_eq!(changes.len(), 1);
        assert_eq!(changes[0].before, before);
        assert_eq!(changes[0].after, after);
    }
}

#[test]
fn a_module_that_fails_beforehand_gets_no_stress() {
    let soak = ScriptedSoak::new(storage()).after(0, qualified(Fail, None));
    assert!(soak.history.is_finished());
    assert_eq!(soak.verdict(), Fail);
    assert!(!soak.summary().datasheet_condition_met);
}

#[test]
fn an_operating_test_needs_cycles_and_a_timing_check() {
    let idle = SoakEvent::Sample(SoakSample {
        counted_ms: 100_000,
        in_tolerance: true,
        ..SoakSample::default()
    });
    let without_cycles = ScriptedSoak::begun(operation())
        .timing(Pass)
        .after(100, idle)
        .qualify();
    assert_eq!(without_cycles.verdict(), Inconclusive);
    assert_eq!(without_cycles.summary().error_rate_bound, None);

    let without_timing = ScriptedSoak::begun(operation()).dwell(100).qualify();
    assert_eq!(without_timing.verdict(), Inconclusive);

    let whole = ScriptedSoak::begun(operation())
        .timing(Pass)
        .dwell(40)
        .dwell(60)
        .qualify();
    assert_eq!(whole.verdict(), Pass);
    let errors = whole.check("soak.errors");
    assert_eq!(errors.count, 100);
    // 0.9705 to the power of 100 is 0.05, and 1 / 0.0295 is 33.9.
    assert!((whole.summary().error_rate_bound.unwrap() - 0.0295).abs() < 1e-4);
    let detail = errors.detail.unwrap();
    assert!(
        detail.ends_with("less than 1 error in 33 cycles."),
        "{detail}"
    );
}

#[test]
fn every_error_is_counted_and_one_fails_the_test() {
    let soak = ScriptedSoak::begun(operation())
        .timing(Pass)
        .error()
        .dwell(100)
        .qualify();
    assert_eq!(soak.verdict(), Fail);
    assert_eq!(soak.summary().error_rate_bound, None);

    let mut soak = ScriptedSoak::begun(operation());
    for _ in 0..300 {
        soak = soak.error();
    }
    let unlisted = SoakSample {
        cycles: 9,
        errors: 7,
        ..SoakSample::default()
    };
    let soak = soak.after(1, SoakEvent::Sample(unlisted));
    let check = soak.check("soak.errors");
    assert_eq!(check.count, 309);
    assert_eq!(check.failed, 307);
    assert_eq!(soak.summary().error_list.len(), 200);
}

#[test]
fn a_wrong_read_during_a_bench_fault_makes_the_test_inconclusive() {
    let soak = ScriptedSoak::begun(operation())
        .timing(Pass)
        .after(0, SoakEvent::UnverifiedError("unplugged".into()))
        .dwell(100)
        .qualify();
    assert_eq!(soak.verdict(), Inconclusive);
    assert_eq!(soak.summary().error_rate_bound, None);
}

#[test]
fn the_first_of_the_worst_timing_checks_decides() {
    let mut soak = ScriptedSoak::begun(operation());
    for verdict in [Inconclusive, Fail, Fail, Pass] {
        soak = soak.timing(verdict).dwell(25);
    }
    let soak = soak.qualify();
    let check = soak.check("soak.timing");
    assert_eq!(soak.verdict(), Fail);
    assert_eq!(check.count, 4);
    assert_eq!(check.failed, 2);
    assert!(check.detail.unwrap().ends_with("at 25 s"));
}

#[rstest]
#[case(Some(1.0), Some(2.0), [1.0, 2.0], Pass, 2.0)]
#[case(Some(1.0), Some(2.0), [0.9, 1.5], Fail, 0.9)]
#[case(Some(1.0), Some(2.0), [2.1, 1.5], Fail, 2.1)]
#[case(None, Some(2.0), [0.1, 1.5], Pass, 1.5)]
#[case(None, None, [0.1, 9.0], NotMeasured, 9.0)]
fn the_current_under_stress_is_judged_at_its_extremes(
    #[case] min: Option<f64>,
    #[case] max: Option<f64>,
    #[case] readings: [f64; 2],
    #[case] verdict: Verdict,
    #[case] shown: f64,
) {
    let declared = Check {
        reading: Some(Reading {
            min,
            max,
            ..Reading::default()
        }),
        ..Check::new(id("soak.current"))
    };
    let mut soak = ScriptedSoak::declaring(operation(), vec![declared]).qualify();
    for current_ma in readings {
        soak = soak.current(current_ma);
    }
    let check = soak.check("soak.current");
    assert_eq!(check.verdict, verdict);
    assert_eq!(check.reading.unwrap().value, Some(shown));
}

#[rstest]
#[case(Some(1.5), Some(2.99), Pass)]
#[case(Some(1.5), Some(3.0), Fail)]
#[case(Some(1.5), Some(0.0), Inconclusive)]
#[case(Some(1.5), None, Inconclusive)]
#[case(None, Some(1.5), Inconclusive)]
fn the_current_must_stay_under_twice_its_first_value(
    #[case] before: Option<f64>,
    #[case] after: Option<f64>,
    #[case] verdict: Verdict,
) {
    let schedule = Schedule {
        current_ratio: Some(2.0),
        ..storage()
    };
    let soak = ScriptedSoak::new(schedule)
        .after(0, qualified(Pass, before))
        .dwell(100)
        .after(0, qualified(Pass, after));
    assert_eq!(soak.verdict(), verdict);
    if verdict == Fail {
        let check = soak.check("soak.current-ratio");
        assert_eq!(check.value_text(), "2 ×");
        assert_eq!(check.limit_text(), "≤ 2 ×");
        let changes = soak.summary().comparison;
        assert_eq!(changes.len(), 1);
        assert_eq!(changes[0].change_percent, Some(100.0));
    }
}

#[rstest]
#[case(true, true, Pass, true)]
#[case::the_stress_was_not_as_asked(false, true, Inconclusive, false)]
#[case::the_module_is_damaged(true, false, Fail, true)]
fn the_operators_answers_count(
    #[case] was_done: bool,
    #[case] is_undamaged: bool,
    #[case] verdict: Verdict,
    #[case] condition_met: bool,
) {
    let phases = [
        stress(100),
        SoakPhase::Confirm(String::new()),
        SoakPhase::Question(String::new()),
    ];
    let soak = ScriptedSoak::begun(schedule(&phases))
        .dwell(100)
        .answer(was_done);
    let so_far = if was_done { NotMeasured } else { Inconclusive };
    assert_eq!(soak.check("soak.conditions").verdict, so_far);

    let soak = soak.answer(is_undamaged).qualify();
    assert_eq!(soak.verdict(), verdict);
    assert_eq!(soak.summary().datasheet_condition_met, condition_met);
    let detail = soak.check("soak.conditions").detail;
    assert_eq!(detail.is_some(), verdict != Pass);
}

#[test]
fn a_waiver_that_the_test_began_with_holds() {
    let waiver = Check {
        waived: Some("known".into()),
        ..Check::new(id("soak.errors"))
    };
    let soak = ScriptedSoak::declaring(operation(), vec![waiver])
        .qualify()
        .timing(Pass)
        .error()
        .dwell(100)
        .qualify();
    assert_eq!(soak.verdict(), Pass);
    assert_eq!(soak.check("soak.errors").verdict, Fail);
}

#[rstest]
fn a_test_is_simulated_if_any_part_was(
    #[values(false, true)] opening: bool,
    #[values(false, true)] baseline: bool,
) {
    let mut soak = ScriptedSoak::begun(storage()).dwell(100).qualify();
    soak.history.opening.simulated = opening;
    soak.history.qualifications[0].simulated = baseline;
    assert_eq!(soak.record().simulated, opening || baseline);
}
