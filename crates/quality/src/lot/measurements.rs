//! Which units of a lot were measured, and whether they are enough.

use std::collections::{BTreeSet, HashSet};

use lcdhil_base::count_of;
use lcdhil_spec::RequirementId;
use lcdhil_spec::checklist::Class;
use serde::{Deserialize, Serialize};

use super::coverage::LotGap;
use super::names::first_few;
use super::units::{ClassState, Unit};
use crate::{RunSummary, label_key};

/// The units whose dimensions and optical and backlight values were entered.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LotMeasurements {
    /// Their serials, in the order of testing.
    pub units: Vec<String>,
    /// How many more the lot needs before it can be accepted.
    pub more_needed: u32,
    /// A value was outside its limits, so every unit has to be measured.
    pub has_failure: bool,
    /// The items that were answered as not measured on one or more of those units.
    pub not_measured: Vec<String>,
}

impl LotMeasurements {
    /// From the runs of one lot, the oldest first. It leaves `more_needed` at 0.
    pub fn of_runs<'a>(runs: impl Iterator<Item = &'a RunSummary>) -> Self {
        let mut found = Self::default();
        let mut keys = HashSet::new();
        let mut not_measured = BTreeSet::new();
        for run in runs {
            found.has_failure |= run.measurements.has_failure;
            // Runs with no serial could all be of one module.
            if run.can_clear_its_unit()
                && run.measurements.is_complete
                && let Some(serial) = &run.serial
            {
                not_measured.extend(&run.measurements.not_measured);
                if keys.insert(run.unit_key()) {
                    found.units.push(serial.clone());
                }
            }
        }
        found.not_measured = not_measured.into_iter().cloned().collect();
        found
    }

    /// `None` if no unit was inspected.
    pub(super) fn of_lot(runs: &[RunSummary], units: &[Unit]) -> Option<Self> {
        let mut inspected: Vec<&RunSummary> = runs.iter().filter(|run| run.inspected).collect();
        if !inspected.iter().any(|run| run.can_clear_its_unit()) {
            return None;
        }
        inspected.sort_by_key(|run| run.started);
        let mut found = Self::of_runs(inspected.iter().copied());
        let own_runs = inspected.iter().filter(|run| run.can_clear_its_unit());
        if let Some(required) = own_runs
            .filter_map(|run| run.measurements.first_units)
            .max()
        {
            // A lot may have fewer units than that.
            let unmeasured = found.unmeasured(units).len() as u32;
            found.more_needed = if found.has_failure {
                unmeasured
            } else {
                unmeasured.min(required.saturating_sub(found.units.len() as u32))
            };
        }
        Some(found)
    }

    /// The units that count as free of major defects, and were not measured.
    fn unmeasured<'a>(&self, units: &'a [Unit]) -> Vec<&'a str> {
        let measured: HashSet<String> = self.units.iter().map(|unit| label_key(unit)).collect();
        let good = units
            .iter()
            .filter(|unit| unit.state(Class::Major) == ClassState::Good);
        let mut names: Vec<&str> = good.map(Unit::name).collect();
        names.retain(|name| !measured.contains(&label_key(name)));
        names
    }

    /// Which units were measured.
    pub fn sentence(&self) -> String {
        if self.units.is_empty() {
            return "No unit was measured.".into();
        }
        let count = count_of(self.units.len(), "unit");
        format!("Measured on {count}: {}.", first_few(&self.units))
    }

    /// Why the lot has to wait, if it does.
    pub(super) fn reason(&self) -> Option<String> {
        if self.more_needed == 0 {
            return None;
        }
        let cause = if self.has_failure {
            "A measured value is outside its limits, so every unit has to be measured.".into()
        } else {
            self.sentence()
        };
        Some(format!(
            "{cause} The lot needs the dimensions and the optical and backlight values of {}. \
             Scan a unit at the station, or use `lcdhil inspect DIR --groups`.",
            count_of(self.more_needed, "more unit")
        ))
    }

    pub(super) fn gap(&self, units: &[Unit]) -> Option<LotGap> {
        let unmeasured = self.unmeasured(units);
        if unmeasured.is_empty() && self.not_measured.is_empty() {
            return None;
        }
        let mut sentences = vec![self.sentence()];
        if !self.not_measured.is_empty() {
            let items = self.not_measured.join(", ");
            sentences.push(format!("Left out on one or more of them: items {items}."));
        }
        if !unmeasured.is_empty() {
            let count = count_of(unmeasured.len(), "good unit");
            sentences.push(format!("Not measured: {count}."));
        }
        let mut gap = LotGap {
            id: RequirementId::Measurements.to_string(),
            reason: sentences.join(" "),
            units: Vec::new(),
            weakened: self.more_needed > 0,
        };
        if !self.units.is_empty() {
            gap.units = unmeasured.into_iter().map(String::from).collect();
        }
        Some(gap)
    }
}
