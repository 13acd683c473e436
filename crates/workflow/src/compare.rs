//! Compares two runs of one module, and decides whether the new one is worse.

use std::path::Path;

use lcdhil_base::{Error, Result, text};
use lcdhil_quality::read_run;
use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Check, Record, RunFolder, ShmooRow};
use lcdhil_spec::{Bound, CheckGroup, CheckId, MarginCheck, Parameter, Verdict};
use serde::Serialize;

use crate::store::current_record;

/// The share of its margin that a check may lose, unless the user names another.
pub const DEFAULT_MAX_LOSS_PERCENT: f64 = 10.0;

#[derive(Serialize)]
pub struct Comparison {
    pub old_verdict: Verdict,
    pub new_verdict: Verdict,
    pub simulated: bool,
    /// The verdict, a check or an item of the checklist is worse.
    pub lost: bool,
    pub changes: Vec<CheckChange>,
    pub items: Vec<ItemChange>,
    /// Where the two runs were not judged alike.
    pub notes: Vec<String>,
}

/// An item of the checklist that is NG in only one of the runs.
#[derive(Serialize)]
pub struct ItemChange {
    pub id: String,
    pub text: String,
    pub old_verdict: Verdict,
    pub new_verdict: Verdict,
    pub lost: bool,
}

/// What makes a difference between two runs the bench's, and not the module's.
#[derive(Clone, Copy)]
struct Conditions {
    /// The bench is the host, so the host's timing is only what the bench chose to send.
    is_on_a_bench: bool,
    has_one_plan: bool,
    has_one_bus_width: bool,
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
    let conditions = Conditions::of(&old, &new);
    let mut notes = conditions.notes(&old, &new);
    let mut changes = Vec::new();
    for id in ids_in_either(&old, &new) {
        let absent = Check::new(id);
        let before = old.check(id).unwrap_or(&absent);
        let after = new.check(id).unwrap_or(&absent);
        if let Some(note) = note_on_limits(before, after) {
            notes.push(note);
        }
        let mut margin_lost = None;
        if conditions.can_compare_margin(before) {
            margin_lost = margin_lost_percent(before, after);
        }
        if margin_lost.is_some() && sweeps_agree(&old, &new, id) {
            margin_lost = Some(0.0);
        }
        let change = CheckChange::between(before, after, conditions, margin_lost, max_loss_percent);
        if change.is_worth_listing() {
            changes.push(change);
        }
    }
    let items = item_changes(&old, &new);
    Ok(Comparison {
        old_verdict: old.verdict,
        new_verdict: new.verdict,
        simulated: old.simulated || new.simulated,
        lost: new.verdict > old.verdict
            || changes.iter().any(|change| change.lost)
            || items.iter().any(|item| item.lost),
        changes,
        items,
        notes,
    })
}

fn load(path: &Path) -> Result<Record> {
    if !path.is_file() {
        read_run(path, current_record)?.require_intact()?;
        return current_record(&RunFolder::open(path)?);
    }
    Record::from_json(&text::read(path)?).map_err(|error| error.within(path.display()))
}

impl Conditions {
    fn of(old: &Record, new: &Record) -> Self {
        Self {
            is_on_a_bench: old.kind.is_on_a_bench() || new.kind.is_on_a_bench(),
            has_one_plan: old.metadata.plan == new.metadata.plan,
            has_one_bus_width: old.capture.bus_width == new.capture.bus_width,
        }
    }

    fn notes(self, old: &Record, new: &Record) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.has_one_plan {
            notes.push(format!(
                "The plans differ: {} → {}. A check that the new plan leaves out is not a loss.",
                old.metadata.plan.as_deref().unwrap_or("none"),
                new.metadata.plan.as_deref().unwrap_or("none")
            ));
        }
        if !self.has_one_bus_width {
            notes.push(format!(
                "The numbers of data lines differ: {} → {}.",
                old.capture.bus_width, new.capture.bus_width
            ));
        }
        if old.profile.sha256 != new.profile.sha256 {
            notes.push("The profiles differ, although they have the same ID.".into());
        }
        notes
    }

    /// Whether the margin of a check says something about what was tested.
    fn can_compare_margin(self, check: &Check) -> bool {
        match check.id.parameter() {
            Some(_) if !self.is_on_a_bench || check.reading.is_some() => true,
            // The next change of a data line, which ends the hold, may be the bench's.
            Some(Parameter::ReadDataHold) => self.has_one_plan && self.has_one_bus_width,
            Some(parameter) => parameter.tests_the_module(),
            None => true,
        }
    }
}

/// The stored limit of these is that of whichever instruction was the worst case.
fn limit_varies(id: CheckId) -> bool {
    matches!(
        id,
        CheckId::Capture(Parameter::Busy | Parameter::InitWait)
            | CheckId::Margin(MarginCheck::Wait)
    )
}

fn note_on_limits(before: &Check, after: &Check) -> Option<String> {
    let old = before.limit_text();
    let new = after.limit_text();
    if !limit_varies(before.id) && old != new && !old.is_empty() && !new.is_empty() {
        return Some(format!(
            "The limits of {} differ: {old} → {new}.",
            before.id
        ));
    }
    match (&before.waived, &after.waived) {
        (None, Some(_)) => Some(format!("{} is waived only in the new run.", before.id)),
        (Some(_), None) => Some(format!("{} is waived only in the old run.", before.id)),
        _ => None,
    }
}

/// An item that the run failed is listed as its check.
fn item_changes(old: &Record, new: &Record) -> Vec<ItemChange> {
    let mut changes: Vec<ItemChange> = Vec::new();
    for item in items_of(new).iter().chain(items_of(old)) {
        let old_verdict = verdict_of_item(old, &item.id);
        let new_verdict = verdict_of_item(new, &item.id);
        if item.verdict == Verdict::Fail && !item.from_run && old_verdict != new_verdict {
            changes.push(ItemChange {
                id: item.id.clone(),
                text: item.text.clone(),
                old_verdict,
                new_verdict,
                lost: new_verdict == Verdict::Fail,
            });
        }
    }
    changes
}

fn items_of(record: &Record) -> &[InspectedItem] {
    match &record.inspection {
        Some(inspection) => &inspection.items,
        None => &[],
    }
}

fn verdict_of_item(record: &Record, id: &str) -> Verdict {
    let item = items_of(record).iter().find(|item| item.id == id);
    item.map_or(Verdict::NotMeasured, |item| item.verdict)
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
    fn between(
        before: &Check,
        after: &Check,
        conditions: Conditions,
        margin_lost_percent: Option<f64>,
        max_loss_percent: f64,
    ) -> Self {
        let is_left_out =
            !conditions.has_one_plan && after.verdict == Verdict::NotMeasured && !after.required;
        let stopped_passing =
            before.verdict == Verdict::Pass && after.verdict != Verdict::Pass && !is_left_out;
        let got_worse = after.verdict > before.verdict && after.verdict > Verdict::Pass;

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

/// Two sweeps may try different intervals. The shortest that works then differs for one and the
/// same module, which is no loss unless the new sweep fails where the old one worked.
fn sweeps_agree(old: &Record, new: &Record, id: CheckId) -> bool {
    let (Some(old_rows), Some(new_rows)) = (shmoo_rows(old, id), shmoo_rows(new, id)) else {
        return false;
    };
    let tolerance_ns = old.capture.resolution_ns + new.capture.resolution_ns;
    let mut has_common_supply = false;
    for old_row in old_rows {
        let Some(new_row) = new_rows.iter().find(|row| row.supply_v == old_row.supply_v) else {
            continue;
        };
        has_common_supply = true;
        let mut shortest_ns = f64::INFINITY;
        for point in old_row.points.iter().take_while(|point| point.works) {
            shortest_ns = shortest_ns.min(point.interval_ns);
        }
        let mut failing = new_row.points.iter().filter(|point| !point.works);
        if failing.any(|point| point.interval_ns + tolerance_ns >= shortest_ns) {
            return false;
        }
    }
    has_common_supply
}

fn shmoo_rows(record: &Record, id: CheckId) -> Option<&[ShmooRow]> {
    let mut shmoos = record.plots.shmoos.iter();
    Some(&shmoos.find(|shmoo| shmoo.check == id)?.rows)
}

fn margin_lost_percent(before: &Check, after: &Check) -> Option<f64> {
    let old = margin_of(before)?;
    let new = margin_of(&with_limits_of(before, after))?;
    if old.value <= 0.0 {
        return None;
    }
    let lost = old.value - new.value - old.uncertainty - new.uncertainty;
    Some(lost.max(0.0) / old.value * 100.0)
}

/// Both margins are taken to the old limits, so that wider limits hide no loss.
fn with_limits_of(before: &Check, after: &Check) -> Check {
    let mut check = after.clone();
    if let Some(reading) = &mut check.reading
        && let Some(old) = &before.reading
    {
        reading.min = old.min;
        reading.max = old.max;
    } else if !limit_varies(check.id)
        && let Some(old_limit) = before.limit_ns
        && let Some(new_limit) = after.limit_ns
    {
        let widening = match check.bound {
            Some(Bound::Min) if check.id.group() != CheckGroup::Margin => old_limit - new_limit,
            _ => new_limit - old_limit,
        };
        check.limit_ns = Some(old_limit);
        check.margin_ns = check.margin_ns.map(|margin| margin - widening);
    }
    check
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
            uncertainty: reading.uncertainty.unwrap_or(0.0),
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
