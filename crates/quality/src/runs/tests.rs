//! How a record is summarised, and how run folders are found.

use std::fs;

use super::*;
use Verdict::*;
use lcdhil_record::inspection::{InspectedItem, Inspection};
use lcdhil_record::{Check, RunMetadata};
use rstest::rstest;

fn item(class: Option<&str>, verdict: Verdict, from_run: bool) -> InspectedItem {
    InspectedItem {
        id: "1".into(),
        group: String::new(),
        text: class.unwrap_or("sheet").into(),
        class: class.map(String::from),
        aql: None,
        verdict,
        finding: String::new(),
        from_run,
        ..InspectedItem::default()
    }
}

fn record_of(checks: &[Verdict]) -> Record {
    let mut record = Record::begin(
        Kind::Run,
        &lcdhil_spec::load_profile("WH1602B").unwrap(),
        RunMetadata::default(),
    );
    for (&parameter, &verdict) in Parameter::ALL.iter().zip(checks) {
        record.checks.push(Check {
            verdict,
            ..Check::new(parameter)
        });
    }
    record.completed = true;
    record.capture.strobes = 1;
    record
}

fn summary(record: &Record) -> RunSummary {
    RunSummary::of(record, Path::new("run"))
}

fn inspected(items: &[(Option<&str>, Verdict, bool)]) -> RunSummary {
    let items = items
        .iter()
        .map(|&(class, verdict, from_run)| item(class, verdict, from_run))
        .collect();
    let inspection = Some(Inspection {
        items,
        ..Inspection::default()
    });
    summary(&Record {
        inspection,
        ..record_of(&[Pass])
    })
}

#[test]
fn only_a_whole_run_with_nothing_in_doubt_clears_a_unit() {
    let good = record_of(&[Pass, NotMeasured]);
    assert!(summary(&good).major_complete);
    assert!(!summary(&good).minor_complete);
    let stopped = Record {
        completed: false,
        ..good.clone()
    };
    let silent = Record {
        capture: Default::default(),
        ..good
    };
    for record in [
        stopped,
        silent,
        record_of(&[Pass, Inconclusive]),
        record_of(&[Fail]),
    ] {
        assert!(!summary(&record).major_complete);
    }
}

#[test]
fn failed_checks_are_one_defect_if_diagnosed_and_none_after_a_bench_fault() {
    let failed = record_of(&[Fail, Pass, Fail]);
    assert_eq!(
        summary(&failed).major_defects,
        [
            "Enable cycle time (write tC)",
            "Address set-up time (write tAS)"
        ]
    );
    let diagnosed = Record {
        diagnosis: vec!["DB3 is open: check pin 10".into()],
        diagnosis_codes: vec![lcdhil_record::DiagnosisCode::Open(lcdhil_spec::Line::Db3)],
        ..failed.clone()
    };
    assert_eq!(summary(&diagnosed).major_defects, ["DB3 is open"]);
    assert!(
        summary(&Record {
            error: Some("unplugged".into()),
            ..failed
        })
        .major_defects
        .is_empty()
    );
}

#[test]
fn a_bench_fault_leaves_only_the_modules_own_failures_in_doubt() {
    let mut record = record_of(&[Fail]);
    record.error = Some("unplugged".into());
    assert!(summary(&record).doubts.is_empty());
    record.checks.push(Check {
        verdict: Fail,
        ..Check::new(Parameter::ReadDelay)
    });
    assert_eq!(summary(&record).doubts.len(), 1);
    assert_eq!(summary(&record).cause_of_doubt, "Bench fault: unplugged");
}

#[test]
fn runs_that_are_alike_share_their_gaps_and_their_basis() {
    let mut record = record_of(&[Pass]);
    record.conclude();
    let one = summary(&record);
    let other = summary(&record);
    assert!(Arc::ptr_eq(&one.basis, &other.basis));
    assert!(Arc::ptr_eq(&one.gaps[0], &other.gaps[0]));
}

#[test]
fn a_diagnosis_without_a_code_is_one_defect() {
    let record = Record {
        diagnosis: vec!["DB3 is open: check pin 10".into(), "E is slow".into()],
        ..record_of(&[Fail, Pass, Fail])
    };
    assert_eq!(
        summary(&record).major_defects,
        ["DB3 is open: check pin 10"]
    );
}

#[test]
fn a_waiver_is_listed_only_where_it_was_needed() {
    let mut record = record_of(&[Pass, Fail, Pass]);
    for check in &mut record.checks[..2] {
        check.waived = Some("agreed".into());
    }
    let summary = summary(&record);
    assert!(summary.major_complete);
    assert!(summary.major_defects.is_empty());
    assert_eq!(summary.waived, ["Enable pulse width (write tPW) (agreed)"]);
}

#[test]
fn failed_items_are_defects_of_their_class_unless_a_check_already_is() {
    let major = Some("major");
    let minor = Some("minor");
    let summary = inspected(&[
        (major, Fail, false),
        (major, Fail, true),
        (major, Pass, false),
        (minor, Fail, false),
        (None, Fail, false),
    ]);
    assert_eq!(summary.major_defects, ["Item 1: major", "Item 1: sheet"]);
    assert_eq!(summary.minor_defects, ["Item 1: minor"]);
}

#[rstest]
#[case(Some("major"), false, true)]
#[case(Some("minor"), true, false)]
#[case(None, true, true)]
fn an_open_item_keeps_its_own_class_open(
    #[case] class: Option<&str>,
    #[case] major_complete: bool,
    #[case] minor_complete: bool,
) {
    let summary = inspected(&[(Some("major"), Pass, false), (class, Inconclusive, false)]);
    assert_eq!(summary.major_complete, major_complete);
    assert_eq!(summary.minor_complete, minor_complete);
}

#[test]
fn every_run_is_found_once_however_it_is_nested_or_linked() {
    let top = tempfile::tempdir().unwrap();
    let top = top.path();
    let runs = ["a", "a/again", "b/1/2/3/4/5/6/7/8/9/deep"];
    for run in runs {
        fs::create_dir_all(top.join("reports").join(run)).unwrap();
        fs::write(
            top.join("reports").join(run).join("record.json"),
            record_of(&[Pass]).to_json(),
        )
        .unwrap();
    }
    fs::create_dir(top.join("elsewhere")).unwrap();
    fs::write(top.join("elsewhere/record.json"), "{").unwrap();
    for (target, link) in [
        ("reports", "loop"),
        ("elsewhere", "linked"),
        ("elsewhere/record.json", "file"),
    ] {
        std::os::unix::fs::symlink(top.join(target), top.join("reports").join(link)).unwrap();
    }
    let mut scanner = RunScanner::new(|_| Err(lcdhil_base::Error::internal("there is no soak")));
    let found = scanner
        .scan(&[top.join("reports"), top.join("reports/a")])
        .unwrap();
    assert_eq!(
        found.iter().map(Result::is_ok).collect::<Vec<_>>(),
        [true, true, true, false]
    );
}
