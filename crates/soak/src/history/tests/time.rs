//! Which time counts, and when a test is over.

use lcdhil_spec::Verdict::{Inconclusive, Pass};
use rstest::rstest;

use super::*;
use crate::entry::HaltReason;
use crate::schedule::ThermalCycling;

#[track_caller]
fn assert_unfinished(soak: &ScriptedSoak) {
    let record = soak.record();
    assert_eq!(record.verdict, Inconclusive);
    assert!(!record.completed);
    assert_eq!(record.metadata.finished, None);
    assert!(!record.warnings.is_empty());
    assert!(!soak.summary().datasheet_condition_met);
}

/// Each gap, from its start to its end.
fn gaps(soak: &ScriptedSoak) -> Vec<std::ops::Range<f64>> {
    let gaps = soak.summary().gaps;
    gaps.iter()
        .map(|gap| gap.elapsed_s..gap.elapsed_s + gap.length_s.unwrap())
        .collect()
}

#[test]
fn a_test_passes_only_after_its_whole_stress_its_recovery_and_the_second_qualification() {
    let soak = ScriptedSoak::begun(schedule(&[stress(100), recovery(20)]));
    let soak = soak.dwell(60).dwell(39);
    assert_unfinished(&soak);
    assert_eq!(soak.check("soak.duration").verdict, Inconclusive);
    assert_eq!(soak.summary().credited_s, 99);

    let soak = soak.dwell(5).dwell(19);
    assert_unfinished(&soak);
    assert_eq!(soak.check("soak.duration").verdict, Pass);
    assert_eq!(soak.summary().credited_s, 100);
    assert!(soak.history.current_dwell().unwrap().recovery);

    let soak = soak.dwell(1).qualify();
    let record = soak.record();
    assert_eq!(record.verdict, Pass);
    assert!(record.completed);
    assert!(record.metadata.finished.is_some());
    assert!(record.warnings.is_empty(), "{:?}", record.warnings);
    assert_eq!(soak.check("soak.duration").verdict, Pass);
    let summary = soak.summary();
    assert!(summary.datasheet_condition_met);
    assert_eq!(summary.credited_s, 100);
    assert_eq!(summary.required_s, 100);
    assert_eq!(summary.elapsed_s, 124);
    let ids: Vec<&str> = record.checks.iter().map(|check| check.id.name()).collect();
    assert_eq!(ids[..3], ["soak.baseline", "soak.duration", "write.tPW"]);
}

#[rstest]
#[case(99, true)]
#[case(100, false)]
#[case(101, false)]
fn a_shortened_test_is_marginal_and_does_not_meet_the_datasheet(
    #[case] seconds: i64,
    #[case] is_short: bool,
) {
    let soak = ScriptedSoak::begun(schedule(&[stress(seconds)]));
    assert!(!soak.check("soak.duration").marginal);

    let soak = soak.dwell(seconds).qualify();
    let check = soak.check("soak.duration");
    assert_eq!(soak.verdict(), Pass);
    assert_eq!(check.marginal, is_short);
    assert_eq!(check.detail.is_some(), is_short);
    assert_eq!(soak.summary().datasheet_condition_met, !is_short);
}

#[test]
fn a_stress_that_takes_no_time_counts_only_once_the_test_is_over() {
    let soak = ScriptedSoak::begun(Schedule {
        datasheet_time: Time::ZERO,
        ..schedule(&[SoakPhase::Confirm(String::new())])
    });
    assert_eq!(soak.check("soak.duration").verdict, Inconclusive);
    assert_eq!(soak.answer(true).qualify().verdict(), Pass);
}

#[test]
fn time_out_of_tolerance_is_a_gap_but_the_way_there_is_not() {
    let soak = ScriptedSoak::begun(storage())
        .out_of_tolerance(10)
        .out_of_tolerance(10)
        .dwell(0)
        .dwell(30)
        .out_of_tolerance(5)
        .out_of_tolerance(7)
        .dwell(30)
        .out_of_tolerance(2);
    assert_eq!(soak.summary().credited_s, 60);
    assert_eq!(gaps(&soak), [50.0..62.0, 92.0..94.0]);

    let killed = SoakEvent::Gap {
        length_s: Some(40.0),
        reason: "killed".into(),
    };
    let soak = soak.after(40, killed).out_of_tolerance(9);
    assert_eq!(soak.summary().credited_s, 60);
    assert_eq!(gaps(&soak), [50.0..62.0, 92.0..94.0, 94.0..134.0]);
}

#[test]
fn a_dwell_of_no_length_still_waits_for_its_climate() {
    let soak = ScriptedSoak::begun(schedule(&[recovery(0)])).out_of_tolerance(10);
    assert!(soak.history.current_dwell().is_some());
    assert!(soak.dwell(0).history.current_dwell().is_none());
}

#[track_caller]
fn assert_progress(soak: &ScriptedSoak, counted_s: u64, cycles_done: u32) {
    let summary = soak.summary();
    assert_eq!(summary.credited_s, counted_s);
    assert_eq!(summary.thermal_cycles, Some((cycles_done, 2)));
}

#[test]
fn a_gap_restarts_a_thermal_stage_but_not_the_recovery() {
    let soak = ScriptedSoak::begun(Schedule {
        cycling: Some(ThermalCycling {
            stages_per_cycle: 2,
            cycles: 2,
        }),
        ..schedule(&[stress(25), stress(25), stress(25), stress(25), recovery(20)])
    });
    let soak = soak.dwell(25).dwell(24);
    assert_progress(&soak, 49, 0);
    let soak = soak.out_of_tolerance(1).dwell(24);
    assert_progress(&soak, 49, 0);
    let soak = soak.dwell(1).dwell(25);
    assert_progress(&soak, 75, 1);
    let soak = soak.dwell(25).dwell(15).out_of_tolerance(1).dwell(5);
    let soak = soak.qualify();
    assert_progress(&soak, 100, 2);
    assert_eq!(soak.verdict(), Pass);
}

#[rstest]
#[case(HaltReason::Requested, Inconclusive)]
#[case(HaltReason::Error("unplugged".into()), Verdict::Error)]
fn a_halt_stands_until_the_test_is_resumed(#[case] reason: HaltReason, #[case] verdict: Verdict) {
    let soak = ScriptedSoak::begun(storage())
        .dwell(50)
        .after(0, SoakEvent::Halted(reason));
    assert_eq!(soak.verdict(), verdict);
    assert!(soak.record().metadata.finished.is_some());
    assert_eq!(soak.dwell(50).qualify().verdict(), Pass);
}
