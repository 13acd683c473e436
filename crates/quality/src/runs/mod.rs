//! The summary of one run that lots and histories need, with its defects sorted by class.

mod basis;
mod findings;
mod label;
mod measurements;
mod read;
mod ruling;
mod scan;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;
use lcdhil_base::{Error, Result};
use lcdhil_record::{Kind, Record};
use lcdhil_spec::checklist::Class;
use lcdhil_spec::{CheckId, ExecutionCheck, Parameter, Verdict};
use serde::Serialize;

pub(crate) use basis::{Basis, Gap, UsedLimit};
pub(crate) use label::twin_key;
pub use label::{clean_label, label_key};
use measurements::RunMeasurements;
pub use read::{JournalReader, StoredRuling, read_run, rule_on};
pub use ruling::{Ruling, RulingDecision, Statement};
pub use scan::RunScanner;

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
    pub inspected: bool,
    /// Why the record cannot be trusted.
    pub altered: Option<String>,
    /// False where a lot takes only its failures, because it is outside the lot's filters.
    #[serde(skip)]
    pub in_lot: bool,
    /// A soak applied the whole stress, and needed no waiver to pass.
    #[serde(skip)]
    pub is_whole_reliability_test: bool,
    /// Failed checks and checklist items. A bench fault is not a defect.
    #[serde(skip)]
    pub major_defects: Vec<String>,
    #[serde(skip)]
    pub minor_defects: Vec<String>,
    /// Failures that wait for a ruling.
    #[serde(skip)]
    pub doubts: Vec<String>,
    #[serde(skip)]
    pub cause_of_doubt: String,
    /// Those that hold for the record as it is, the oldest first.
    #[serde(skip)]
    pub rulings: Vec<Ruling>,
    #[serde(skip)]
    pub changed_answers: Vec<String>,
    #[serde(skip)]
    pub measurements: RunMeasurements,
    #[serde(skip)]
    pub gaps: Vec<Arc<Gap>>,
    /// Where its limits or its profile ask less than the datasheet. A lot fills this in.
    #[serde(skip)]
    pub weaknesses: Vec<Arc<Gap>>,
    #[serde(skip)]
    pub basis: Arc<Basis>,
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
    /// `record` has been concluded by this release, so that it lists what it does not cover.
    pub fn of(record: &Record, folder: &Path) -> Self {
        let inspected = record.inspection.is_some();
        let mut major_defects = findings::proved_failures(record);
        major_defects.extend(findings::failed_items(record, Class::Major));
        let doubts = findings::failures_in_doubt(record);
        Self {
            folder: folder.display().to_string(),
            kind: record.kind,
            verdict: record.verdict,
            completed: record.completed,
            simulated: record.simulated,
            module: record.module.clone(),
            serial: cleaned(record.metadata.serial.as_deref()),
            lot: cleaned(record.metadata.lot.as_deref()),
            operator: record.metadata.operator.clone(),
            bench: record.metadata.bench.clone(),
            plan: record.metadata.plan.clone(),
            started: record.metadata.started,
            test: record.soak.as_ref().map(|soak| soak.test.clone()),
            inspected,
            altered: None,
            in_lot: true,
            is_whole_reliability_test: findings::is_whole_reliability_test(record),
            major_defects,
            minor_defects: findings::failed_items(record, Class::Minor),
            cause_of_doubt: cause_of_doubt(record, &doubts),
            doubts,
            rulings: Vec::new(),
            changed_answers: findings::changed_answers(record),
            measurements: RunMeasurements::of(record),
            gaps: basis::gaps_of(record),
            weaknesses: Vec::new(),
            basis: Basis::of(record),
            waived: findings::waivers(record),
            major_complete: passed_every_check(record)
                && !findings::has_open_item(record, Class::Major),
            minor_complete: inspected && !findings::has_open_item(record, Class::Minor),
            data_delay_ns: worst_ns(record, Parameter::ReadDelay.into()),
            clear_ns: worst_ns(record, ExecutionCheck::Clear.into()),
            oscillator_khz: reading(record, ExecutionCheck::Oscillator.into()),
        }
    }

    pub fn require_intact(&self) -> Result<()> {
        match &self.altered {
            None => Ok(()),
            Some(problem) => Err(Error::damaged(
                format!("{} was altered: {problem}", self.folder),
                "Restore the folder from a backup. `lcdhil verify` lists the changed files.",
            )),
        }
    }

    /// The latest ruling on the cause of the failures counts.
    pub fn apply_rulings(&mut self, rulings: Vec<Ruling>) {
        let latest = rulings
            .iter()
            .map(|ruling| ruling.statement.decision)
            .rfind(|&decision| decision != RulingDecision::OtherUnit);
        match latest {
            Some(RulingDecision::Defect) => self.major_defects.append(&mut self.doubts),
            Some(RulingDecision::NoDefect) => self.doubts.clear(),
            Some(RulingDecision::OtherUnit) | None => {}
        }
        self.rulings = rulings;
    }

    /// A defect, or a failure that is in doubt.
    pub(crate) fn has_failure(&self) -> bool {
        !self.major_defects.is_empty() || !self.minor_defects.is_empty() || !self.doubts.is_empty()
    }

    fn failures(&self) -> Vec<String> {
        [&self.major_defects[..], &self.minor_defects, &self.doubts].concat()
    }

    /// A soak's results are those of a stressed module, so only its failures count.
    pub(crate) fn can_clear_its_unit(&self) -> bool {
        self.kind == Kind::Run && self.in_lot
    }

    /// The serial, or the folder where there is none.
    pub(crate) fn unit_name(&self) -> &str {
        self.serial.as_ref().unwrap_or(&self.folder)
    }

    /// Runs with one key are of one unit. No serial's key starts with a space.
    pub(crate) fn unit_key(&self) -> String {
        match &self.serial {
            Some(serial) => label_key(serial),
            None => format!(" {}", self.folder),
        }
    }
}

fn cleaned(label: Option<&str>) -> Option<String> {
    let label = clean_label(label?);
    if label.is_empty() {
        return None;
    }
    Some(label)
}

fn cause_of_doubt(record: &Record, doubts: &[String]) -> String {
    match &record.error {
        _ if doubts.is_empty() => String::new(),
        Some(error) if record.kind != Kind::Soak => format!("Bench fault: {error}"),
        _ => "The bench was at fault at that time.".into(),
    }
}

fn passed_every_check(record: &Record) -> bool {
    let lacks_what_is_required =
        !record.require.is_empty() && record.coverage().gaps().any(|gap| gap.blocks_a_pass);
    record.completed
        && record.error.is_none()
        && record.capture.strobes > 0
        && !lacks_what_is_required
        && record
            .checks
            .iter()
            .all(|check| check.effective_verdict() <= Verdict::Pass)
}

fn worst_ns(record: &Record, id: CheckId) -> Option<f64> {
    record.check(id)?.worst_ns
}

fn reading(record: &Record, id: CheckId) -> Option<f64> {
    record.check(id)?.reading.as_ref()?.value
}
