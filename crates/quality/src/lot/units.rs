//! From runs to units: a retested serial counts once, and keeps every defect it ever showed.

use std::collections::HashMap;
use std::slice;

use jiff::Timestamp;
use lcdhil_record::Kind;
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Class;
use serde::{Deserialize, Serialize};

use crate::RunSummary;

/// What a unit must have been through before it counts as good.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    ElectricalOnly,
    WithInspection,
}

impl Scope {
    /// If one unit of a lot was inspected, all have to be.
    pub(super) fn of(runs: &[RunSummary]) -> Self {
        if runs
            .iter()
            .any(|run| run.kind == Kind::Run && run.inspected)
        {
            Self::WithInspection
        } else {
            Self::ElectricalOnly
        }
    }
}

/// What is known of a unit in one class of defect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ClassState {
    Good,
    Defective,
    Open,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unit {
    pub serial: Option<String>,
    /// `inconclusive` until a run has decided it.
    pub verdict: Verdict,
    /// When its first run began.
    pub tested: Timestamp,
    pub major: Vec<String>,
    pub minor: Vec<String>,
    /// Some run left nothing open in that class.
    pub major_complete: bool,
    pub minor_complete: bool,
    pub data_delay_ns: Option<f64>,
    pub clear_ns: Option<f64>,
    pub oscillator_khz: Option<f64>,
    /// Its run folders, the oldest first.
    pub runs: Vec<String>,
    /// The plans of the runs that decided it.
    #[serde(default)]
    pub plans: Vec<String>,
    /// Checks that it did not pass, and that were waived: "Title (reason)".
    #[serde(default)]
    pub waived: Vec<String>,
}

impl Unit {
    pub(super) fn state(&self, class: Class) -> ClassState {
        let (defects, is_complete) = match class {
            Class::Major => (&self.major, self.major_complete),
            Class::Minor => (&self.minor, self.minor_complete),
        };
        if !defects.is_empty() {
            ClassState::Defective
        } else if is_complete {
            ClassState::Good
        } else {
            ClassState::Open
        }
    }

    /// A soak's timings and inspection are those of a stressed module, so only its failure counts.
    fn add_failed_soak(&mut self, soak: &RunSummary) {
        let defect = format!("Failed {}", soak.test.as_deref().unwrap_or("a soak"));
        merge(&mut self.major, &[defect]);
        self.runs.push(soak.folder.clone());
        self.verdict = Verdict::Fail;
    }

    fn add_run(&mut self, run: &RunSummary, scope: Scope) {
        merge(&mut self.major, &run.major_defects);
        merge(&mut self.minor, &run.minor_defects);
        merge(&mut self.waived, &run.waived);
        let decides_unit = run.major_complete || !run.major_defects.is_empty();
        if decides_unit && let Some(plan) = &run.plan {
            merge(&mut self.plans, slice::from_ref(plan));
        }
        let needs_no_inspection = scope == Scope::ElectricalOnly;
        self.major_complete |= run.major_complete && (run.inspected || needs_no_inspection);
        self.minor_complete |= run.minor_complete;
        self.data_delay_ns = self.data_delay_ns.or(run.data_delay_ns);
        self.clear_ns = self.clear_ns.or(run.clear_ns);
        self.oscillator_khz = self.oscillator_khz.or(run.oscillator_khz);
        self.runs.push(run.folder.clone());
        self.verdict = if !self.major.is_empty() || !self.minor.is_empty() {
            Verdict::Fail
        } else if self.major_complete && (self.minor_complete || needs_no_inspection) {
            Verdict::Pass
        } else {
            Verdict::Inconclusive
        };
    }
}

/// Keeps `list` sorted, with each entry once.
fn merge(list: &mut Vec<String>, more: &[String]) {
    list.extend_from_slice(more);
    list.sort();
    list.dedup();
}

/// A failure always counts. A soak cannot show that a unit is good, and other runs with no
/// serial could all be of one module.
fn counts_for_a_unit(run: &RunSummary) -> bool {
    run.verdict == Verdict::Fail || (run.kind == Kind::Run && run.serial.is_some())
}

/// The units, in the order in which they were first tested.
pub(super) fn gather(runs: &[RunSummary], scope: Scope) -> Vec<Unit> {
    let mut runs: Vec<&RunSummary> = runs.iter().filter(|run| counts_for_a_unit(run)).collect();
    runs.sort_by_key(|run| (run.started, &run.folder));
    let mut units = Vec::new();
    let mut index_by_name = HashMap::new();
    for run in runs {
        let name = run.unit_name().to_uppercase();
        let index = *index_by_name.entry(name).or_insert(units.len());
        if index == units.len() {
            units.push(Unit {
                serial: run.serial.clone(),
                tested: run.started,
                ..Unit::default()
            });
        }
        match run.kind {
            Kind::Soak => units[index].add_failed_soak(run),
            _ => units[index].add_run(run, scope),
        }
    }
    units
}
