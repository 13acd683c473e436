//! The summary of one run that lots and histories need, with its defects sorted by class.

mod scan;
#[cfg(test)]
mod tests;

use std::path::Path;

use jiff::Timestamp;
use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Check, Kind, Record};
use lcdhil_spec::checklist::Class;
use lcdhil_spec::{CheckId, ExecutionCheck, Parameter, Verdict};
use serde::Serialize;

pub use scan::scan_runs;

#[derive(Clone, Debug, Serialize)]
pub struct RunSummary {
    pub folder: String,
    pub kind: Kind,
    pub verdict: Verdict,
    pub completed: bool,
    pub simulated: bool,
    pub module: String,
    pub serial: Option<String>,
    pub lot: Option<String>,
    pub operator: Option<String>,
    pub bench: Option<String>,
    pub plan: Option<String>,
    pub started: Timestamp,
    pub test: Option<String>,
    #[serde(skip)]
    pub datasheet_condition_met: bool,
    pub inspected: bool,
    /// Failed checks and checklist items. A bench fault is not a defect.
    #[serde(skip)]
    pub major_defects: Vec<String>,
    #[serde(skip)]
    pub minor_defects: Vec<String>,
    /// Checks that did not pass, and are waived: "Title (reason)".
    #[serde(skip)]
    pub waived: Vec<String>,
    /// Nothing in that class is left open.
    #[serde(skip)]
    pub major_complete: bool,
    #[serde(skip)]
    pub minor_complete: bool,
    #[serde(skip)]
    pub data_delay_ns: Option<f64>,
    #[serde(skip)]
    pub clear_ns: Option<f64>,
    #[serde(skip)]
    pub oscillator_khz: Option<f64>,
}

impl RunSummary {
    pub fn of(record: &Record, folder: &Path) -> Self {
        let inspected = record.inspection.is_some();
        let mut major_defects = failed_checks(record);
        major_defects.extend(failed_items(record, Class::Major));
        Self {
            folder: folder.display().to_string(),
            kind: record.kind,
            verdict: record.verdict,
            completed: record.completed,
            simulated: record.simulated,
            module: record.module.clone(),
            serial: record.metadata.serial.clone(),
            lot: record.metadata.lot.clone(),
            operator: record.metadata.operator.clone(),
            bench: record.metadata.bench.clone(),
            plan: record.metadata.plan.clone(),
            started: record.metadata.started,
            test: record.soak.as_ref().map(|soak| soak.test.clone()),
            datasheet_condition_met: record
                .soak
                .as_ref()
                .is_some_and(|soak| soak.datasheet_condition_met),
            inspected,
            major_defects,
            minor_defects: failed_items(record, Class::Minor),
            waived: waivers(record),
            major_complete: passed_every_check(record) && !has_open_item(record, Class::Major),
            minor_complete: inspected && !has_open_item(record, Class::Minor),
            data_delay_ns: worst_ns(record, Parameter::ReadDelay.into()),
            clear_ns: worst_ns(record, ExecutionCheck::Clear.into()),
            oscillator_khz: reading(record, ExecutionCheck::Oscillator.into()),
        }
    }

    /// The serial, or the folder where there is none.
    pub(crate) fn unit_name(&self) -> &str {
        self.serial.as_ref().unwrap_or(&self.folder)
    }
}

fn passed_every_check(record: &Record) -> bool {
    record.completed
        && record.capture.strobes > 0
        && record
            .checks
            .iter()
            .all(|check| check.effective_verdict() <= Verdict::Pass)
}

/// The major defects that the bench found.
fn failed_checks(record: &Record) -> Vec<String> {
    let failed: Vec<&Check> = record
        .checks
        .iter()
        .filter(|check| check.effective_verdict() == Verdict::Fail)
        .collect();
    if failed.is_empty() || record.error.is_some() {
        return Vec::new();
    }
    // One fault fails many checks, so the diagnosis names it better than they do.
    if let Some(code) = record.diagnosis_codes.first() {
        return vec![code.title()];
    }
    // A record from an earlier release has the diagnosis without its code.
    if let Some(diagnosis) = record.diagnosis.first() {
        return vec![diagnosis.clone()];
    }
    failed.into_iter().map(title_of).collect()
}

fn waivers(record: &Record) -> Vec<String> {
    let mut waivers = Vec::new();
    for check in &record.checks {
        if let Some(reason) = &check.waived
            && check.verdict != Verdict::Pass
        {
            waivers.push(format!("{} ({reason})", title_of(check)));
        }
    }
    waivers
}

fn title_of(check: &Check) -> String {
    match check.id {
        // Only the record knows the title of a check from a later release.
        CheckId::Unknown(_) => check.title.clone(),
        id => id.full_title(),
    }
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
fn failed_items(record: &Record, class: Class) -> Vec<String> {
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

fn has_open_item(record: &Record, class: Class) -> bool {
    items_of(record)
        .iter()
        .any(|item| item.is_open() && class_of(item) == Some(class))
}

fn worst_ns(record: &Record, id: CheckId) -> Option<f64> {
    record.check(id)?.worst_ns
}

fn reading(record: &Record, id: CheckId) -> Option<f64> {
    record.check(id)?.reading.as_ref()?.value
}
