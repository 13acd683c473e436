//! JUnit XML in which only a pass is green.

use std::time::Duration;

use lcdhil_base::text::printable;
use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Check, Record, Requirement, RunMetadata};
use lcdhil_spec::{RequirementId, Verdict};
use quick_junit::{NonSuccessKind, Property, Report, TestCase, TestCaseStatus, TestSuite};

/// One test case for the verdict, and one for each check, other gap and inspected item.
pub fn junit(record: &Record) -> String {
    let mut suite = TestSuite::new(printable(&suite_name(record)));
    suite.add_properties(properties(record));
    suite.set_time(duration(&record.metadata));

    let mut cases = vec![verdict_case(record)];
    cases.extend(check_and_gap_cases(record));
    if let Some(inspection) = &record.inspection {
        cases.extend(inspection.items.iter().map(item_case));
    }
    let class = class_name(record);
    for mut case in cases {
        case.set_classname(printable(&class));
        suite.add_test_case(case);
    }

    let mut report = Report::new("lcdhil");
    report.add_test_suite(suite);
    report
        .to_string()
        .expect("XML is written to memory, from valid text")
}

fn suite_name(record: &Record) -> String {
    let mut words = vec![record.module.as_str()];
    if let Some(serial) = &record.metadata.serial {
        words.push(serial);
    }
    if record.simulated {
        words.push("(simulated)");
    }
    words.join(" ")
}

fn class_name(record: &Record) -> String {
    if record.simulated {
        format!("lcdhil.simulated.{}", record.module)
    } else {
        format!("lcdhil.{}", record.module)
    }
}

fn properties(record: &Record) -> Vec<Property> {
    let metadata = &record.metadata;
    let mut properties = vec![Property::new("simulated", record.simulated.to_string())];
    for (name, value) in [
        ("serial", &metadata.serial),
        ("lot", &metadata.lot),
        ("operator", &metadata.operator),
        ("bench", &metadata.bench),
    ] {
        if let Some(value) = value {
            properties.push(Property::new(name, printable(value)));
        }
    }
    properties
}

/// Zero if the run has not finished, or if the clock was set back.
fn duration(metadata: &RunMetadata) -> Duration {
    let Some(finished) = metadata.finished else {
        return Duration::ZERO;
    };
    Duration::try_from(finished.duration_since(metadata.started)).unwrap_or_default()
}

fn verdict_case(record: &Record) -> TestCase {
    let mut lines = record.reasons.clone();
    lines.extend_from_slice(&record.diagnosis);
    test_case("verdict", record.verdict, &lines.join("\n"))
}

fn check_and_gap_cases(record: &Record) -> Vec<TestCase> {
    let coverage = record.coverage();
    let mut cases = Vec::new();
    for check in &record.checks {
        let verdict = check.effective_verdict();
        match coverage.gaps().find(|gap| gap.id == check.id.into()) {
            Some(gap) if verdict == Verdict::Pass => cases.push(gap_case(gap)),
            Some(gap) if verdict == Verdict::NotMeasured && gap.blocks_a_pass => {
                cases.push(gap_case(gap));
            }
            _ => cases.push(check_case(check)),
        }
    }
    for gap in coverage.gaps() {
        let has_case = match gap.id {
            RequirementId::Check(id) => record.check(id).is_some(),
            _ => false,
        };
        if !has_case {
            cases.push(gap_case(gap));
        }
    }
    cases
}

/// Skipped, or an error if `hil.toml` requires it.
fn gap_case(gap: &Requirement) -> TestCase {
    let verdict = if gap.blocks_a_pass {
        Verdict::Inconclusive
    } else {
        Verdict::NotMeasured
    };
    let hint = gap.hint.as_deref().unwrap_or_default();
    let title = gap.id.title();
    let message = format!("{title}: {}. {} {hint}", gap.outcome.words(), gap.reason);
    test_case(&gap.id.to_string(), verdict, message.trim_end())
}

fn check_case(check: &Check) -> TestCase {
    test_case(
        check.id.name(),
        check.effective_verdict(),
        &check_message(check),
    )
}

fn check_message(check: &Check) -> String {
    if let Some(reason) = &check.waived {
        return format!("Waived ({}): {reason}", check.verdict);
    }
    if check.detail.is_some() || check.verdict == Verdict::NotMeasured {
        return check.explanation();
    }
    let value = check.value_text();
    let limit = check.limit_text();
    let mut sentences = Vec::new();
    if !value.is_empty() {
        sentences.push(format!("Measured: {value}."));
    }
    if !limit.is_empty() {
        sentences.push(format!("Expected: {limit}."));
    }
    sentences.join(" ")
}

fn item_case(item: &InspectedItem) -> TestCase {
    let message = format!("{}: {} {}", item.label(), item.text, item.finding);
    test_case(
        &format!("inspection.{}", item.id),
        item.verdict,
        message.trim(),
    )
}

fn test_case(name: &str, verdict: Verdict, message: &str) -> TestCase {
    let mut status = status_of(verdict);
    status.set_message(printable(message));
    if verdict > Verdict::Pass {
        status.set_type(verdict.name());
        status.set_description(printable(message));
    }
    let mut case = TestCase::new(printable(name), status);
    // A success has no message of its own.
    if verdict == Verdict::Pass && !message.is_empty() {
        case.set_system_out(printable(message));
    }
    case
}

/// Jenkins and GitLab have no "inconclusive", so it is an error with that type.
fn status_of(verdict: Verdict) -> TestCaseStatus {
    match verdict {
        Verdict::Pass => TestCaseStatus::success(),
        Verdict::NotMeasured => TestCaseStatus::skipped(),
        Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Verdict::Inconclusive | Verdict::Error => {
            TestCaseStatus::non_success(NonSuccessKind::Error)
        }
    }
}
