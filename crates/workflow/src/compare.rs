//! Compares two runs of one module, and decides whether the new one is worse.

use std::path::Path;

use lcdhil_base::{Error, Result, text};
use lcdhil_record::{Check, Record, RunFolder};
use lcdhil_spec::{CheckGroup, CheckId, Verdict};
use serde::Serialize;

/// The share of its margin that a check may lose, unless the user names another.
pub const DEFAULT_MAX_LOSS_PERCENT: f64 = 10.0;

#[derive(Serialize)]
pub struct Comparison {
    pub old_verdict: Verdict,
    pub new_verdict: Verdict,
    pub simulated: bool,
    /// The verdict or any check is worse.
    pub lost: bool,
    pub changes: Vec<CheckChange>,
}

#[derive(Serialize)]
pub struct CheckChange {
    pub id: CheckId,
    pub old_verdict: Verdict,
    pub new_verdict: Verdict,
    pub old_value: String,
    pub new_value: String,
    /// Margin lost beyond the two runs' uncertainties, as a share of the old margin.
    pub margin_lost_percent: Option<f64>,
    /// Its verdict is worse, or it lost too much margin.
    pub lost: bool,
}

/// The distance to the nearest limit, in the check's own unit.
struct Margin {
    value: f64,
    uncertainty: f64,
}

/// Each path is a run folder or a `record.json`.
pub fn compare(old: &Path, new: &Path, max_loss_percent: f64) -> Result<Comparison> {
    let old = load(old)?;
    let new = load(new)?;
    if old.module != new.module {
        return Err(Error::input(
            format!(
                "one run is of {} and the other of {}, which have different limits",
                old.module, new.module
            ),
            "Compare runs of one module.",
        ));
    }
    let mut changes = Vec::new();
    for id in ids_in_either(&old, &new) {
        let absent = Check::new(id);
        let before = old.check(id).unwrap_or(&absent);
        let after = new.check(id).unwrap_or(&absent);
        let change = CheckChange::between(before, after, max_loss_percent);
        if change.is_worth_listing() {
            changes.push(change);
        }
    }
    Ok(Comparison {
        old_verdict: old.verdict,
        new_verdict: new.verdict,
        simulated: old.simulated || new.simulated,
        lost: new.verdict > old.verdict || changes.iter().any(|change| change.lost),
        changes,
    })
}

fn load(path: &Path) -> Result<Record> {
    if !path.is_file() {
        return RunFolder::open(path)?.record();
    }
    Record::from_json(&text::read(path)?).map_err(|error| error.within(path.display()))
}

fn ids_in_either(old: &Record, new: &Record) -> Vec<CheckId> {
    let mut ids: Vec<CheckId> = old.checks.iter().map(|check| check.id).collect();
    for check in &new.checks {
        if old.check(check.id).is_none() {
            ids.push(check.id);
        }
    }
    ids
}

impl CheckChange {
    fn between(before: &Check, after: &Check, max_loss_percent: f64) -> Self {
        let stopped_passing = before.verdict == Verdict::Pass && after.verdict != Verdict::Pass;
        let got_worse = after.verdict > before.verdict && after.verdict > Verdict::Pass;
        let margin_lost_percent = margin_lost_percent(before, after);
        let lost_too_much = margin_lost_percent.is_some_and(|lost| lost > max_loss_percent);
        Self {
            id: before.id,
            old_verdict: before.verdict,
            new_verdict: after.verdict,
            old_value: before.value_text(),
            new_value: after.value_text(),
            margin_lost_percent,
            lost: stopped_passing || got_worse || lost_too_much,
        }
    }

    fn is_worth_listing(&self) -> bool {
        self.lost || self.old_verdict != self.new_verdict || self.old_value != self.new_value
    }
}

fn margin_lost_percent(before: &Check, after: &Check) -> Option<f64> {
    let old = margin_of(before)?;
    let new = margin_of(after)?;
    if old.value <= 0.0 {
        return None;
    }
    let lost = old.value - new.value - old.uncertainty - new.uncertainty;
    Some(lost.max(0.0) / old.value * 100.0)
}

fn margin_of(check: &Check) -> Option<Margin> {
    if let Some(reading) = &check.reading {
        let measured = reading.value?;
        let value = match (reading.min, reading.max) {
            (Some(min), Some(max)) => f64::min(measured - min, max - measured),
            (Some(min), None) => measured - min,
            (None, Some(max)) => max - measured,
            (None, None) => return None,
        };
        return Some(Margin {
            value,
            uncertainty: 0.0,
        });
    }
    let uncertainty = check.uncertainty_ns.unwrap_or(0.0);
    let value = match check.margin_ns {
        // The stored margin already has the uncertainty taken off.
        Some(proved) => proved + uncertainty,
        None if check.id.group() == CheckGroup::Margin => check.limit_ns? - check.worst_ns?,
        None => return None,
    };
    Some(Margin { value, uncertainty })
}
