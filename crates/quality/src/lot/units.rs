//! From runs to units: a retested serial counts once, and keeps every defect it ever showed.

use std::collections::{HashMap, HashSet};
use std::slice;

use jiff::Timestamp;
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
            .any(|run| run.can_clear_its_unit() && run.inspected)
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
    /// Its failures that wait for a ruling.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub in_doubt: Vec<String>,
}

impl Unit {
    pub(super) fn state(&self, class: Class) -> ClassState {
        let (defects, is_complete) = match class {
            Class::Major => (&self.major, self.major_complete),
            Class::Minor => (&self.minor, self.minor_complete),
        };
        let is_held = class == Class::Major && !self.in_doubt.is_empty();
        if !defects.is_empty() {
            ClassState::Defective
        } else if is_complete && !is_held {
            ClassState::Good
        } else {
            ClassState::Open
        }
    }

    /// The serial, or the folder where there is none.
    pub(super) fn name(&self) -> &str {
        match (&self.serial, self.runs.first()) {
            (Some(name), _) | (None, Some(name)) => name,
            (None, None) => "",
        }
    }

    fn add(&mut self, run: &RunSummary, scope: Scope) {
        merge(&mut self.major, &run.major_defects);
        merge(&mut self.minor, &run.minor_defects);
        merge(&mut self.in_doubt, &run.doubts);
        self.runs.push(run.folder.clone());
        if run.can_clear_its_unit() {
            self.add_results(run, scope);
        }
        let minor_is_done = self.minor_complete || scope == Scope::ElectricalOnly;
        self.verdict = if !self.major.is_empty() || !self.minor.is_empty() {
            Verdict::Fail
        } else if self.state(Class::Major) == ClassState::Good && minor_is_done {
            Verdict::Pass
        } else {
            Verdict::Inconclusive
        };
    }

    fn add_results(&mut self, run: &RunSummary, scope: Scope) {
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
    }
}

/// Keeps `list` sorted, with each entry once.
fn merge(list: &mut Vec<String>, more: &[String]) {
    list.reserve_exact(more.len());
    list.extend_from_slice(more);
    list.sort();
    list.dedup();
}

/// A failure always makes a unit. Other runs with no serial could all be of one module.
fn makes_a_unit(run: &RunSummary) -> bool {
    run.has_failure() || (run.can_clear_its_unit() && run.serial.is_some())
}

/// The units, in the order in which they were first tested.
pub(super) fn gather(runs: &[RunSummary], scope: Scope) -> Vec<Unit> {
    let failed: HashSet<String> = runs
        .iter()
        .filter(|run| run.has_failure())
        .map(RunSummary::unit_key)
        .collect();
    // Every run of a unit that failed counts for its place, so that no filter can move the unit
    // out of the sample.
    let mut counted: Vec<&RunSummary> = runs
        .iter()
        .filter(|run| makes_a_unit(run) || failed.contains(&run.unit_key()))
        .collect();
    counted.sort_by_key(|run| (run.started, &run.folder));

    let mut units = Vec::with_capacity(counted.len());
    let mut index_by_key = HashMap::new();
    for run in counted {
        let index = *index_by_key.entry(run.unit_key()).or_insert(units.len());
        if index == units.len() {
            units.push(Unit {
                serial: run.serial.clone(),
                tested: run.started,
                ..Unit::default()
            });
        }
        units[index].add(run, scope);
    }
    // A soak that passed is no run of the sample, but the waivers that it needed are shown.
    for run in runs.iter().filter(|run| !run.waived.is_empty()) {
        if let Some(&index) = index_by_key.get(&run.unit_key()) {
            merge(&mut units[index].waived, &run.waived);
        }
    }
    units
}
