//! What a run was judged against, and what it left unproved. Runs that are alike share one copy.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use lcdhil_record::Record;
use lcdhil_spec::{CheckId, RequirementId};

/// Something that a run does not prove.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    pub id: String,
    pub reason: String,
}

#[derive(Debug, PartialEq)]
pub struct Basis {
    pub(crate) profile_sha256: String,
    /// All that the record says something about. An early record knows less than its datasheet.
    pub(crate) requirements: BTreeSet<RequirementId>,
    pub(crate) limits: Vec<UsedLimit>,
}

/// The limits that a reading was given, which `hil.toml` may have changed.
#[derive(Debug, PartialEq)]
pub(crate) struct UsedLimit {
    pub(crate) check: CheckId,
    pub(crate) min: Option<f64>,
    pub(crate) max: Option<f64>,
}

/// Each distinct gap is kept once, for the life of the process.
pub(super) fn gaps_of(record: &Record) -> Vec<Arc<Gap>> {
    static GAPS: Mutex<BTreeSet<Arc<Gap>>> = Mutex::new(BTreeSet::new());

    let mut own_gaps = Vec::new();
    for gap in &record.not_covered {
        // A lot needs only a few units for each of these, and counts them itself.
        if !matches!(
            gap.id,
            RequirementId::Reliability(_) | RequirementId::Measurements
        ) {
            own_gaps.push(Gap {
                id: gap.id.to_string(),
                reason: gap.reason.clone(),
            });
        }
    }
    let mut kept = GAPS.lock().unwrap_or_else(PoisonError::into_inner);
    let mut shared = Vec::with_capacity(own_gaps.len());
    for gap in own_gaps {
        let gap = kept.get(&gap).cloned().unwrap_or_else(|| Arc::new(gap));
        if Arc::strong_count(&gap) == 1 {
            kept.insert(gap.clone());
        }
        shared.push(gap);
    }
    shared
}

impl Basis {
    /// Each distinct basis is kept once, for the life of the process. There are only a few.
    pub(super) fn of(record: &Record) -> Arc<Self> {
        static BASES: Mutex<Vec<Arc<Basis>>> = Mutex::new(Vec::new());

        let basis = Self {
            profile_sha256: record.profile.sha256.clone(),
            requirements: known_requirements(record),
            limits: used_limits(record),
        };
        let mut kept = BASES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(same) = kept.iter().find(|other| ***other == basis) {
            return same.clone();
        }
        let basis = Arc::new(basis);
        kept.push(basis.clone());
        basis
    }
}

fn known_requirements(record: &Record) -> BTreeSet<RequirementId> {
    let mut ids: BTreeSet<RequirementId> = record.requirements.keys().cloned().collect();
    if !record.lists_requirements() {
        let coverage = record.coverage();
        ids.extend(coverage.requirements().map(|each| each.id.clone()));
    }
    ids
}

fn used_limits(record: &Record) -> Vec<UsedLimit> {
    let mut limits = Vec::new();
    for check in &record.checks {
        if let Some(reading) = &check.reading {
            limits.push(UsedLimit {
                check: check.id,
                min: reading.min,
                max: reading.max,
            });
        }
    }
    limits
}
