//! The verdict of a record, and its reasons.

use lcdhil_spec::Verdict::{Error, Fail, Inconclusive, NotMeasured, Pass};
use lcdhil_spec::{CheckId, FunctionCheck};
use rstest::rstest;

use super::*;
use crate::RunMetadata;
use crate::inspection::InspectedItem;

fn check(id: &str, verdict: Verdict) -> Check {
    let mut check = Check::new(id.parse::<CheckId>().unwrap());
    check.verdict = verdict;
    check
}

/// A completed run with one check for each verdict.
fn finished(verdicts: &[Verdict]) -> Record {
    let profile = lcdhil_spec::load_profile("WH1602B").unwrap();
    let mut record = Record::begin(Kind::Run, &profile, RunMetadata::default());
    for &verdict in verdicts {
        record.checks.push(check("write.tC", verdict));
    }
    record.completed = true;
    record.capture.strobes = 1;
    record
}

fn require_every_check(record: &mut Record) {
    for check in &mut record.checks {
        check.required = true;
    }
}

fn verdict_of(mut record: Record) -> Verdict {
    record.conclude();
    assert!(!record.reasons.is_empty());
    record.verdict
}

#[rstest]
#[case(&[Pass, NotMeasured], Pass)]
#[case(&[Pass, Inconclusive], Inconclusive)]
#[case(&[Inconclusive, Fail, Pass], Fail)]
#[case(&[Fail, Error], Error)]
#[case(&[NotMeasured], Inconclusive)]
#[case(&[], Inconclusive)]
fn the_worst_check_decides(#[case] checks: &[Verdict], #[case] expected: Verdict) {
    assert_eq!(verdict_of(finished(checks)), expected);
}

#[rstest]
fn required_checks_that_were_not_measured_block_a_pass(#[values(1, 2, 3)] missing: usize) {
    let mut verdicts = vec![Pass];
    verdicts.extend(vec![NotMeasured; missing]);
    let mut record = finished(&verdicts);
    require_every_check(&mut record);
    assert_eq!(verdict_of(record), Inconclusive);
}

#[rstest]
#[case(Pass, Inconclusive)]
#[case(Fail, Fail)]
fn an_unfinished_run_can_fail_but_cannot_pass(#[case] so_far: Verdict, #[case] expected: Verdict) {
    let mut record = finished(&[so_far]);
    record.completed = false;
    assert_eq!(verdict_of(record), expected);
}

#[test]
fn a_run_with_no_strobe_cannot_pass() {
    let mut record = finished(&[Pass]);
    record.capture.strobes = 0;
    assert_eq!(verdict_of(record), Inconclusive);
}

#[test]
fn a_bench_fault_is_never_the_modules_failure() {
    let mut record = finished(&[Fail]);
    record.error = Some("unplugged".into());
    assert_eq!(verdict_of(record), Error);
}

#[rstest]
#[case(Fail, Pass)]
#[case(Error, Error)]
fn a_waiver_is_printed_and_does_not_cover_a_bench_fault(
    #[case] waived: Verdict,
    #[case] expected: Verdict,
) {
    let mut record = finished(&[Pass, waived]);
    record.checks[1].waived = Some("agreed with the supplier".into());
    record.conclude();
    assert_eq!(record.verdict, expected);
    let last = record.reasons.last().unwrap();
    assert!(
        last.ends_with("is waived: agreed with the supplier"),
        "{last}"
    );
}

#[test]
fn reasons_join_only_neighbours_of_one_group_and_verdict() {
    let mut record = finished(&[]);
    record.checks = vec![
        check("function.lines", Fail),
        check("function.home", Fail),
        check("module.clear", Fail),
        check("module.home", Inconclusive),
        check("write.tC", Fail),
        check("write.tPW", Fail),
        check("read.tC", NotMeasured),
    ];
    require_every_check(&mut record);
    record.conclude();
    assert_eq!(
        record.reasons,
        [
            "Walking ones and zeros: FAIL. Same result: Return home.",
            "Execution time of clear display: FAIL.",
            "Enable cycle time (write tC): FAIL.",
            "Enable pulse width (write tPW): FAIL.",
            "Execution time of return home: INCONCLUSIVE.",
            "Enable cycle time (read tC): Not measured.",
        ]
    );
}

#[test]
fn a_long_list_of_alike_failures_ends_in_a_count() {
    let mut record = finished(&[]);
    for &id in &FunctionCheck::ALL[..10] {
        record.checks.push(check(CheckId::from(id).name(), Fail));
    }
    record.conclude();
    assert_eq!(record.reasons.len(), 1);
    // One is explained and three are named.
    let reason = &record.reasons[0];
    assert!(reason.ends_with("; and 6 more checks."), "{reason}");
}

#[rstest]
#[case(&["edge.tR"], "Enable rise time")]
#[case(
    &["read.tC", "read.tPW", "edge.tR", "read.tAS", "read.tAH"],
    "4 read timing checks; Enable rise time"
)]
fn a_passed_capture_says_what_it_leaves_out(#[case] not_measured: &[&str], #[case] list: &str) {
    let mut record = finished(&[Pass]);
    record.kind = Kind::Check;
    for id in not_measured {
        record.checks.push(check(id, NotMeasured));
    }
    record.conclude();
    assert_eq!(
        record.reasons,
        [
            "1 check passed, including measurement uncertainty.",
            &format!("Not judged, so not covered by this pass: {list}."),
        ]
    );
}

fn item(verdict: Verdict) -> InspectedItem {
    InspectedItem {
        id: "1".into(),
        group: String::new(),
        text: "No scratch".into(),
        class: None,
        aql: None,
        verdict,
        finding: String::new(),
        from_run: false,
        ..InspectedItem::default()
    }
}

#[rstest]
#[case(item(Pass), &[])]
#[case(item(NotMeasured), &[])]
#[case(item(Inconclusive), &[Inconclusive])]
#[case(item(Fail), &[Fail])]
#[case::its_check_is_a_reason_already(InspectedItem { from_run: true, ..item(Fail) }, &[])]
fn failed_and_open_items_block_a_pass(#[case] item: InspectedItem, #[case] expected: &[Verdict]) {
    let reasons = blocking_items(&Inspection {
        items: vec![item],
        ..Inspection::default()
    });
    let verdicts: Vec<Verdict> = reasons.iter().map(|reason| reason.verdict).collect();
    assert_eq!(verdicts, expected);
}
