//! What a record holds against its unit: defects, failures in doubt, and waivers.

use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Check, Kind, Record};
use lcdhil_spec::checklist::Class;
use lcdhil_spec::{CheckGroup, SoakCheck, Verdict};

/// The major defects that were found while the bench was sound.
pub(super) fn proved_failures(record: &Record) -> Vec<String> {
    match &record.soak {
        // A journal takes a failure only from a sound bench, so it stays however the soak ends.
        Some(soak) if record.checks.iter().any(has_failed) => vec![format!("Failed {}", soak.test)],
        _ if record.error.is_some() => Vec::new(),
        _ => name_failures(
            record,
            record.checks.iter().filter(|check| has_failed(check)),
        ),
    }
}

/// The failures that either the module or a bench fault may have caused.
pub(super) fn failures_in_doubt(record: &Record) -> Vec<String> {
    if let Some(soak) = &record.soak {
        let has_unverified_error = record
            .check(SoakCheck::Errors)
            .is_some_and(|check| check.verdict == Verdict::Inconclusive && check.waived.is_none());
        if has_unverified_error {
            return vec![format!("Wrong read-back in {}", soak.test)];
        }
        let interrupted = record
            .checks
            .iter()
            .filter(|check| failed_before_a_bench_fault(check) && !judges_the_host(check));
        return name_failures(record, interrupted);
    }
    if record.error.is_none() {
        return Vec::new();
    }
    let failed = record
        .checks
        .iter()
        .filter(|check| has_failed(check) && !judges_the_host(check));
    name_failures(record, failed)
}

fn has_failed(check: &Check) -> bool {
    check.effective_verdict() == Verdict::Fail
}

/// A soak keeps such a check of its qualification as inconclusive, with its count of failures.
fn failed_before_a_bench_fault(check: &Check) -> bool {
    check.verdict == Verdict::Inconclusive && check.failed > 0 && check.waived.is_none()
}

/// On a bench the host is the bench itself, so such a check says nothing about the module.
fn judges_the_host(check: &Check) -> bool {
    let parameter = check.id.parameter();
    check.reading.is_none() && parameter.is_some_and(|parameter| !parameter.tests_the_module())
}

fn name_failures<'a>(record: &Record, failed: impl Iterator<Item = &'a Check>) -> Vec<String> {
    let titles: Vec<String> = failed.map(Check::full_title).collect();
    if titles.is_empty() {
        return titles;
    }
    // One fault fails many checks, so the diagnosis names it better than they do.
    if let Some(code) = record.diagnosis_codes.first() {
        return vec![code.title()];
    }
    // A record from an earlier release has the diagnosis without its code.
    if let Some(diagnosis) = record.diagnosis.first() {
        return vec![diagnosis.clone()];
    }
    titles
}

pub(super) fn waivers(record: &Record) -> Vec<String> {
    let mut waivers = Vec::new();
    for check in &record.checks {
        if let Some(reason) = &check.waived
            && check.verdict != Verdict::Pass
        {
            waivers.push(format!("{} ({reason})", check.full_title()));
        }
    }
    waivers
}

/// Whether a soak applied the whole stress, with no waiver of a failure or of the stress itself.
pub(super) fn is_whole_reliability_test(record: &Record) -> bool {
    let is_whole = record.kind == Kind::Soak
        && record
            .soak
            .as_ref()
            .is_some_and(|soak| soak.datasheet_condition_met);
    is_whole && !record.checks.iter().any(waiver_spoils_a_soak)
}

fn waiver_spoils_a_soak(check: &Check) -> bool {
    let is_of_the_stress = check.id.group() == CheckGroup::Soak;
    check.waived.is_some()
        && (check.verdict == Verdict::Fail || (is_of_the_stress && check.verdict != Verdict::Pass))
}

fn items_of(record: &Record) -> &[InspectedItem] {
    match &record.inspection {
        Some(inspection) => &inspection.items,
        None => &[],
    }
}

/// `None` on the sample approval sheet.
fn class_of(item: &InspectedItem) -> Option<Class> {
    item.class.as_deref()?.parse().ok()
}

/// The items that the operator failed. An item that the run failed counts as its check.
pub(super) fn failed_items(record: &Record, class: Class) -> Vec<String> {
    let mut defects = Vec::new();
    for item in items_of(record) {
        // A failure on the sample approval sheet is a major defect.
        let item_class = class_of(item).unwrap_or(Class::Major);
        if item_class == class && item.verdict == Verdict::Fail && !item.from_run {
            defects.push(format!("Item {}: {}", item.id, item.text));
        }
    }
    defects
}

pub(super) fn has_open_item(record: &Record, class: Class) -> bool {
    items_of(record)
        .iter()
        .any(|item| item.is_open() && class_of(item) == Some(class))
}

/// The answers that were changed, and do not fail. The earlier answer may have been an NG.
pub(super) fn changed_answers(record: &Record) -> Vec<String> {
    let mut changes = Vec::new();
    for item in items_of(record) {
        let Some(last) = item.answers.last() else {
            continue;
        };
        let earlier = item.answers.iter().find(|answer| answer.text != last.text);
        if let Some(earlier) = earlier
            && item.verdict != Verdict::Fail
        {
            changes.push(format!(
                "item {} from \"{}\" to \"{}\", by {}",
                item.id, earlier.text, last.text, last.by
            ));
        }
    }
    changes
}
