//! The part of a record that only a soak has: its totals, and the module before and after.

use lcdhil_base::Time;
use lcdhil_record::soak::{Comparison, Soak};
use lcdhil_record::{Check, Record};
use lcdhil_spec::{CheckId, ExecutionCheck, Parameter, Verdict};

use super::History;
use super::checks::{error_rate_bound, measured_value};

impl History {
    pub(super) fn summary(&self) -> Soak {
        let schedule = &self.schedule;
        let thermal_cycles = schedule.cycling.map(|cycling| {
            let done = self.stages_done / cycling.stages_per_cycle.max(1);
            (done, cycling.cycles)
        });
        let confirmations = self
            .answers
            .iter()
            .map(|answer| answer.confirmation.clone())
            .collect();
        let comparison = match &self.qualifications[..] {
            [before, after] => compare(before, after),
            _ => Vec::new(),
        };
        Soak {
            test: schedule.name.clone(),
            title: schedule.title.clone(),
            conditions: schedule.conditions.clone(),
            required_s: whole_seconds(schedule.required_time()),
            datasheet_s: whole_seconds(schedule.datasheet_time),
            credited_s: whole_seconds(self.counted_time()),
            elapsed_s: self.last_entry.elapsed_s.ceil() as u64,
            datasheet_condition_met: self.meets_datasheet_condition(),
            cycles: self.cycles,
            errors: self.errors,
            error_rate_bound: self.error_rate_bound(),
            thermal_cycles,
            error_list: self.error_list.clone(),
            gaps: self.gaps.clone(),
            confirmations,
            comparison,
        }
    }

    fn meets_datasheet_condition(&self) -> bool {
        let stress_was_as_asked = self
            .answers
            .iter()
            .all(|answer| answer.verdict != Verdict::Inconclusive);
        stress_was_as_asked
            && self.final_qualification().is_some()
            && self.counted_time() >= self.schedule.datasheet_time
    }

    /// There is a bound only if cycles ran, and none of them read back wrong.
    fn error_rate_bound(&self) -> Option<f64> {
        if self.cycles == 0 || self.errors > 0 || self.unverified_error.is_some() {
            return None;
        }
        Some(error_rate_bound(self.cycles))
    }
}

fn whole_seconds(time: Time) -> u64 {
    time.as_seconds() as u64
}

/// The module's own values, and any check whose verdict changed.
fn compare(before: &Record, after: &Record) -> Vec<Comparison> {
    let mut rows = Vec::new();
    for old in &before.checks {
        let Some(new) = after.check(old.id) else {
            continue;
        };
        let has_module_value = measures_the_module(old.id) && measured_value(old).is_some();
        if has_module_value || new.verdict != old.verdict {
            rows.push(Comparison {
                check: old.id,
                title: old.title.clone(),
                before: old.verdict,
                after: new.verdict,
                before_value: old.value_text(),
                after_value: new.value_text(),
                change_percent: change_percent(old, new),
            });
        }
    }
    rows
}

/// Whether the check's value is a property of the module, and not of what the bench drove.
fn measures_the_module(id: CheckId) -> bool {
    matches!(
        id,
        CheckId::Capture(Parameter::ReadDelay)
            | CheckId::Execution(
                ExecutionCheck::Clear | ExecutionCheck::Write | ExecutionCheck::Oscillator
            )
            | CheckId::Margin(_)
            | CheckId::Electrical(_)
            | CheckId::Camera(_)
    )
}

fn change_percent(old: &Check, new: &Check) -> Option<f64> {
    let old = measured_value(old)?;
    let new = measured_value(new)?;
    if old == 0.0 {
        return None;
    }
    Some((new / old - 1.0) * 100.0)
}
