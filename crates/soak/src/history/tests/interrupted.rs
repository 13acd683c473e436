//! A failure stays in the record, however its qualification ended.

use lcdhil_record::Check;
use lcdhil_spec::Verdict::{self, Fail, Inconclusive, Pass};
use rstest::rstest;

use super::{ScriptedSoak, id, operation, qualified, storage};
use crate::entry::{BenchState, HaltReason, SoakEvent};

fn failing_ddram() -> SoakEvent {
    SoakEvent::Failing(vec![Check {
        verdict: Fail,
        ..Check::new(id("function.ddram"))
    }])
}

fn resumed() -> SoakEvent {
    SoakEvent::Gap {
        length_s: None,
        reason: "lcdhil was not running.".into(),
    }
}

#[rstest]
#[case::killed(resumed(), Fail)]
#[case::stopped(SoakEvent::Interrupted { bench: BenchState::Sound }, Fail)]
#[case::bench_fault(SoakEvent::Interrupted { bench: BenchState::Faulty }, Inconclusive)]
fn a_second_attempt_that_passes_does_not_clear_the_first(
    #[case] end: SoakEvent,
    #[case] verdict: Verdict,
) {
    let stressed = ScriptedSoak::begun(storage()).dwell(100);
    let after = stressed.after(1, failing_ddram()).after(1, end.clone());
    assert_eq!(after.history.failed_attempts(), 1);
    let after = after.qualify();
    assert_eq!(after.check("function.ddram").verdict, verdict);
    assert_eq!(after.verdict(), verdict);

    let before = ScriptedSoak::new(storage()).after(1, failing_ddram());
    let before = before.after(1, end).qualify().dwell(100).qualify();
    assert_eq!(before.verdict(), verdict);
}

#[test]
fn a_soak_that_is_killed_in_a_failing_qualification_has_failed() {
    let soak = ScriptedSoak::new(storage()).after(1, failing_ddram());
    assert!(soak.history.has_failure());
    assert_eq!(soak.verdict(), Fail);
}

#[rstest]
fn a_qualification_that_reaches_its_end_speaks_for_itself(#[values(Pass, Fail)] verdict: Verdict) {
    let stressed = ScriptedSoak::begun(storage()).dwell(100);
    let soak = stressed
        .after(1, failing_ddram())
        .after(1, qualified(verdict, None));
    assert_eq!(soak.check("function.ddram").detail, None);
    assert_eq!(soak.verdict(), verdict);
}

#[test]
fn an_error_stays_in_a_soak_that_a_bench_fault_ends() {
    let soak = ScriptedSoak::begun(operation()).dwell(10);
    assert!(!soak.history.has_failure());
    let halt = SoakEvent::Halted(HaltReason::Error("the log has stopped".into()));
    let soak = soak.error().after(1, halt);
    assert!(soak.history.has_failure());
    assert_eq!(soak.check("soak.errors").verdict, Fail);
}
