//! The failures that a lot waits for a ruling on, and the rulings that it was judged with.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::{Ruling, RulingDecision, RunSummary};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunInDoubt {
    pub serial: Option<String>,
    pub folder: String,
    pub failures: Vec<String>,
    /// Why the failures may not be the unit's.
    pub cause: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AppliedRuling {
    pub serial: Option<String>,
    pub folder: String,
    #[serde(flatten)]
    pub ruling: Ruling,
}

impl RunInDoubt {
    pub fn sentence(&self) -> String {
        format!(
            "In doubt: {}, in {}: {}. {}",
            unit_text(self.serial.as_deref()),
            self.folder,
            self.failures.join("; "),
            self.cause
        )
    }
}

impl AppliedRuling {
    pub fn sentence(&self) -> String {
        let statement = &self.ruling.statement;
        format!(
            "Ruling by {} on {} ({}): {}. Reason: {}",
            statement.by,
            unit_text(self.serial.as_deref()),
            self.ruling.failures.join("; "),
            statement.decision.meaning(),
            statement.reason
        )
    }
}

fn unit_text(serial: Option<&str>) -> String {
    match serial {
        Some(serial) => format!("serial {serial}"),
        None => "a unit with no serial".into(),
    }
}

impl RulingDecision {
    /// For people.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Defect => "a defect of the module",
            Self::NoDefect => "not a defect of the module",
            Self::OtherUnit => "a module that is not in this lot",
        }
    }
}

/// A unit that has a major defect anyway needs no ruling.
pub(super) fn in_doubt(runs: &[RunSummary]) -> Vec<RunInDoubt> {
    let defective: HashSet<String> = runs
        .iter()
        .filter(|run| !run.major_defects.is_empty())
        .map(RunSummary::unit_key)
        .collect();
    let mut in_doubt = Vec::new();
    for run in runs {
        if !run.doubts.is_empty() && !defective.contains(&run.unit_key()) {
            in_doubt.push(RunInDoubt {
                serial: run.serial.clone(),
                folder: run.folder.clone(),
                failures: run.doubts.clone(),
                cause: run.cause_of_doubt.clone(),
            });
        }
    }
    in_doubt
}

/// The oldest first. A ruling that a later one replaced is listed too.
pub(super) fn applied(runs: &[RunSummary]) -> Vec<AppliedRuling> {
    let mut applied = Vec::new();
    for run in runs {
        for ruling in &run.rulings {
            applied.push(AppliedRuling {
                serial: run.serial.clone(),
                folder: run.folder.clone(),
                ruling: ruling.clone(),
            });
        }
    }
    applied.sort_by_key(|each| each.ruling.at);
    applied
}
