//! JUnit XML in which only a pass is green.

use std::time::Duration;

use lcdhil_base::text::printable;
use lcdhil_record::Record;
use lcdhil_spec::Verdict;
use quick_junit::{NonSuccessKind, Property, Report, TestCase, TestCaseStatus, TestSuite};

/// Jenkins and GitLab know no "inconclusive", so it is an error with that type.
fn case(class: &str, name: &str, verdict: Verdict, message: &str) -> TestCase {
    let mut status = match verdict {
        Verdict::Pass => TestCaseStatus::success(),
        Verdict::NotMeasured => TestCaseStatus::skipped(),
        Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Verdict::Inconclusive | Verdict::Error => {
            TestCaseStatus::non_success(NonSuccessKind::Error)
        }
    };
    status.set_message(printable(message));
    if verdict > Verdict::Pass {
        status
            .set_type(verdict.name())
            .set_description(printable(message));
    }
    let mut case = TestCase::new(printable(name), status);
    case.set_classname(printable(class));
    if verdict == Verdict::Pass && !message.is_empty() {
        case.set_system_out(printable(message));
    }
    case
}

pub fn junit(record: &Record) -> String {
    let mark = if record.simulated { "simulated." } else { "" };
    let class = format!("lcdhil.{mark}{}", record.module);
    let title = [
        Some(record.module.as_str()),
        record.metadata.serial.as_deref(),
        record.simulated.then_some("(simulated)"),
    ];
    let mut suite = TestSuite::new(printable(
        &title.into_iter().flatten().collect::<Vec<_>>().join(" "),
    ));
    let trace = &record.metadata;
    let simulated = Some(record.simulated.to_string());
    let properties = [
        ("simulated", &simulated),
        ("serial", &trace.serial),
        ("lot", &trace.lot),
        ("operator", &trace.operator),
        ("bench", &trace.bench),
    ];
    suite.add_properties(
        properties
            .into_iter()
            .filter_map(|(name, value)| Some(Property::new(name, printable(value.as_ref()?)))),
    );
    let took = trace
        .finished
        .and_then(|finished| Duration::try_from(finished.duration_since(trace.started)).ok());
    suite.set_time(took.unwrap_or_default());

    suite.add_test_case(case(
        &class,
        "verdict",
        record.verdict,
        &[&record.reasons[..], &record.diagnosis].concat().join("\n"),
    ));
    for check in &record.checks {
        let message = match (&check.waived, &check.detail) {
            (Some(reason), _) => format!("Waived ({}): {reason}", check.verdict),
            (None, Some(_)) => check.explanation(),
            (None, None) if check.verdict == Verdict::NotMeasured => check.explanation(),
            (None, None) => format!("{} {}", check.value_text(), check.limit_text())
                .trim()
                .into(),
        };
        suite.add_test_case(case(
            &class,
            check.id.name(),
            check.effective_verdict(),
            &message,
        ));
    }
    for item in record
        .inspection
        .iter()
        .flat_map(|inspection| &inspection.items)
    {
        let message = format!("{}: {} {}", item.label(), item.text, item.finding);
        suite.add_test_case(case(
            &class,
            &format!("inspection.{}", item.id),
            item.verdict,
            message.trim(),
        ));
    }
    let mut report = Report::new("lcdhil");
    report.add_test_suite(suite);
    report
        .to_string()
        .expect("XML is written to memory, from valid text")
}
