//! How each requirement of the datasheet ended: what a verdict proves, and what it does not.

mod of_check;
mod of_others;

use std::collections::{BTreeMap, BTreeSet};

use lcdhil_spec::{CameraCheck, ElectricalCheck, RequirementId, Topic};

use crate::{NotCovered, Outcome, Record};

/// In a row of the coverage table, a longer list of IDs is replaced by their number.
const MAX_LIST_CHARS: usize = 84;
/// What the datasheets of modules give a figure for.
const USUAL_READINGS: [ElectricalCheck; 4] = [
    ElectricalCheck::SupplyCurrent,
    ElectricalCheck::LcdVoltage,
    ElectricalCheck::OutputHigh,
    ElectricalCheck::OutputLow,
];

/// One requirement, and how it ended.
#[derive(Clone, Debug, PartialEq)]
pub struct Requirement {
    pub id: RequirementId,
    pub outcome: Outcome,
    /// Why it is a gap. Empty if it was proved or failed.
    pub reason: String,
    /// What would cover it.
    pub hint: Option<String>,
    /// It is a gap that `require` in `hil.toml` does not allow.
    pub blocks_a_pass: bool,
}

impl Requirement {
    fn ended_like(&self, other: &Self) -> bool {
        self.outcome == other.outcome && self.reason == other.reason && self.hint == other.hint
    }
}

/// How a requirement ended, and why.
struct Ending {
    outcome: Outcome,
    reason: String,
    hint: Option<String>,
}

impl Ending {
    fn of(outcome: Outcome) -> Self {
        Self {
            outcome,
            reason: String::new(),
            hint: None,
        }
    }

    fn gap(outcome: Outcome, reason: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            outcome,
            reason: reason.into(),
            hint: Some(hint.into()),
        }
    }

    fn not_covered(reason: impl Into<String>, hint: impl Into<String>) -> Self {
        Self::gap(Outcome::NotCovered, reason, hint)
    }
}

/// The requirements of one topic.
#[derive(Clone, Debug, PartialEq)]
pub struct CoverageRow {
    pub topic: Topic,
    pub requirements: Vec<Requirement>,
}

impl CoverageRow {
    pub fn with_outcome(&self, outcome: Outcome) -> Vec<&Requirement> {
        let all = self.requirements.iter();
        all.filter(|each| each.outcome == outcome).collect()
    }

    pub fn worst(&self) -> Outcome {
        let outcomes = self.requirements.iter().map(|each| each.outcome);
        outcomes.max().unwrap_or(Outcome::NotCovered)
    }

    /// "8 of 14".
    pub fn proved_text(&self) -> String {
        let proved = self.with_outcome(Outcome::Proved).len();
        format!("{proved} of {}", self.requirements.len())
    }

    /// What was not proved: "failed: margin.tC; 7 not covered".
    pub fn rest_text(&self) -> String {
        let mut parts = Vec::new();
        for outcome in Outcome::WORST_FIRST {
            let members = self.with_outcome(outcome);
            let list = id_list(&members);
            if members.len() > 1 && list.len() > MAX_LIST_CHARS {
                parts.push(format!("{} {}", members.len(), outcome.words()));
            } else if !members.is_empty() {
                parts.push(format!("{}: {list}", outcome.words()));
            }
        }
        parts.join("; ")
    }
}

/// "margin.tAH, margin.tH".
pub(crate) fn id_list(requirements: &[&Requirement]) -> String {
    let ids = requirements.iter().map(|each| each.id.to_string());
    ids.collect::<Vec<_>>().join(", ")
}

/// Every requirement of a run or a soak, by topic. Empty for the check of a capture.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coverage {
    pub rows: Vec<CoverageRow>,
}

impl Coverage {
    pub fn requirements(&self) -> impl Iterator<Item = &Requirement> {
        self.rows.iter().flat_map(|row| &row.requirements)
    }

    /// All that is neither proved nor failed.
    pub fn gaps(&self) -> impl Iterator<Item = &Requirement> {
        self.requirements().filter(|each| each.outcome.is_gap())
    }

    /// The gaps, with those that have the same outcome, reason and hint together.
    pub fn gaps_by_reason(&self) -> Vec<Vec<&Requirement>> {
        let mut groups: Vec<Vec<&Requirement>> = Vec::new();
        for gap in self.gaps() {
            match groups.iter_mut().find(|group| group[0].ended_like(gap)) {
                Some(group) => group.push(gap),
                None => groups.push(vec![gap]),
            }
        }
        groups
    }

    pub fn not_covered(&self) -> Vec<NotCovered> {
        let mut list = Vec::new();
        for gap in self.gaps() {
            list.push(NotCovered {
                id: gap.id.clone(),
                reason: gap.reason.clone(),
                hint: gap.hint.clone(),
            });
        }
        list
    }
}

impl Record {
    /// Worked out from the rest of the record, so it holds for an early record too.
    pub fn coverage(&self) -> Coverage {
        if !self.kind.is_on_a_bench() {
            return Coverage::default();
        }
        let mut by_topic: BTreeMap<Topic, Vec<Requirement>> = BTreeMap::new();
        for id in self.requirement_ids() {
            let topic = id.topic();
            let requirement = self.requirement(id);
            by_topic.entry(topic).or_default().push(requirement);
        }
        let mut rows = Vec::new();
        for (topic, requirements) in by_topic {
            rows.push(CoverageRow {
                topic,
                requirements,
            });
        }
        Coverage { rows }
    }

    /// An early record does not list what its datasheet requires.
    pub fn lists_requirements(&self) -> bool {
        !self.requirements.is_empty()
    }

    pub(crate) fn store_coverage(&mut self, coverage: &Coverage) {
        self.not_covered = coverage.not_covered();
        for requirement in coverage.requirements() {
            if let Some(outcome) = self.requirements.get_mut(&requirement.id) {
                *outcome = requirement.outcome;
            }
        }
    }

    fn requirement_ids(&self) -> BTreeSet<RequirementId> {
        let mut ids = if self.lists_requirements() {
            self.requirements.keys().cloned().collect()
        } else {
            self.usual_requirements()
        };
        ids.extend(self.checks.iter().map(|check| check.id.into()));
        if of_others::measurements(self).outcome.is_gap() {
            ids.insert(RequirementId::Measurements);
        }
        // No datasheet asks for a camera, but `require` can.
        if self.check(CameraCheck::View).is_none() {
            let of_camera = CameraCheck::of_a_bench()
                .into_iter()
                .map(RequirementId::from);
            ids.extend(of_camera.filter(|id| self.require.iter().any(|each| each.matches(id))));
        }
        ids
    }

    /// Stands in for the list that an early record does not have.
    fn usual_requirements(&self) -> BTreeSet<RequirementId> {
        let mut ids = RequirementId::common();
        ids.insert(RequirementId::Inspection);
        if let Some(soak) = &self.soak {
            ids.insert(RequirementId::Reliability(soak.test.clone()));
        }
        // A plan that takes readings has a check for each, and always one for the supply voltage.
        if self.check(ElectricalCheck::SupplyVoltage).is_none() {
            ids.extend(USUAL_READINGS.map(RequirementId::from));
        }
        ids
    }

    fn requirement(&self, id: RequirementId) -> Requirement {
        let ending = match &id {
            RequirementId::Check(check) => of_check::ending(self, *check),
            RequirementId::LowDataLines => of_others::low_data_lines(self),
            RequirementId::Inspection => of_others::inspection(self),
            RequirementId::Measurements => of_others::measurements(self),
            RequirementId::Reliability(name) => of_others::reliability(self, name),
        };
        let is_open = matches!(ending.outcome, Outcome::NotCovered | Outcome::Undecided);
        Requirement {
            blocks_a_pass: is_open && self.require.iter().any(|pattern| pattern.matches(&id)),
            id,
            outcome: ending.outcome,
            reason: ending.reason,
            hint: ending.hint,
        }
    }
}

#[cfg(test)]
mod tests;
