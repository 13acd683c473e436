//! Warnings about the runs that a lot leaves out, and the units that were not fully tested.

use std::collections::BTreeMap;

use lcdhil_base::count_of;
use lcdhil_record::{FULL_PLAN, Kind};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Class;

use super::names::first_few;
use super::units::{ClassState, Unit};
use crate::RunSummary;
use crate::runs::twin_key;

pub(super) fn about_counting(runs: &[RunSummary], units: &[Unit]) -> Vec<String> {
    let mut without_serial = 0_u32;
    let mut open_soaks = 0_u32;
    for run in runs.iter().filter(|run| run.in_lot && !run.has_failure()) {
        if run.kind == Kind::Run {
            if run.serial.is_none() {
                without_serial += 1;
            }
        } else if run.verdict != Verdict::Pass {
            open_soaks += 1;
        }
    }
    let open_units = units
        .iter()
        .filter(|unit| unit.verdict == Verdict::Inconclusive)
        .count();
    let retested = units.iter().filter(|unit| unit.runs.len() > 1).count();

    let mut warnings = Vec::new();
    if without_serial > 0 {
        let runs = count_of(without_serial, "run");
        warnings.push(format!("Not counted, because there is no serial: {runs}."));
    }
    if open_units > 0 {
        warnings.push(format!(
            "Not decided yet: {}. The cause is a bench fault, an inconclusive run or an \
             unfinished inspection.",
            count_of(open_units, "unit")
        ));
    }
    if open_soaks > 0 {
        let soaks = count_of(open_soaks, "soak");
        warnings.push(format!(
            "Running, stopped or undecided, and so not counted: {soaks}."
        ));
    }
    if retested > 0 {
        warnings.push(format!(
            "Tested more than once: {}. Each unit counts once. A later pass does not remove a \
             failure.",
            count_of(retested, "unit")
        ));
    }
    warnings
}

/// The short plans and the waivers of the units that count as free of major defects.
pub(super) fn about_coverage(units: &[Unit]) -> Vec<String> {
    let mut short_plans: BTreeMap<&str, u32> = BTreeMap::new();
    let mut waivers: BTreeMap<&str, u32> = BTreeMap::new();
    for unit in units {
        if unit.state(Class::Major) != ClassState::Good {
            continue;
        }
        if !unit.plans.iter().any(|plan| plan == FULL_PLAN) {
            for plan in &unit.plans {
                *short_plans.entry(plan).or_default() += 1;
            }
        }
        for waiver in &unit.waived {
            *waivers.entry(waiver).or_default() += 1;
        }
    }
    let mut warnings = Vec::new();
    for (plan, count) in short_plans {
        warnings.push(format!(
            "Tested with the plan \"{plan}\", not \"{FULL_PLAN}\": {}. The verdict covers only \
             the steps of that plan.",
            count_of(count, "unit")
        ));
    }
    for (waiver, count) in waivers {
        let units = count_of(count, "unit");
        warnings.push(format!("Waived, not passed, in {units}: {waiver}."));
    }
    warnings
}

/// Serials that may be one unit, typed in two ways.
pub(super) fn about_twins(units: &[Unit]) -> Option<String> {
    let mut serials_by_key: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for serial in units.iter().filter_map(|unit| unit.serial.as_deref()) {
        serials_by_key
            .entry(twin_key(serial))
            .or_default()
            .push(serial);
    }
    let mut groups = Vec::new();
    for serials in serials_by_key.values() {
        if serials.len() > 1 {
            groups.push(format!("\"{}\"", serials.join("\" and \"")));
        }
    }
    if groups.is_empty() {
        return None;
    }
    Some(format!(
        "These serials are nearly the same, but count as different units: {}. Check that they \
         are not one module.",
        first_few(&groups)
    ))
}

/// An answer can be corrected, and so an NG can become a pass.
pub(super) fn about_changed_answers(runs: &[RunSummary]) -> Option<String> {
    let mut changes = Vec::new();
    for run in runs {
        for change in &run.changed_answers {
            changes.push(format!("{}, {change}", run.unit_name()));
        }
    }
    if changes.is_empty() {
        return None;
    }
    Some(format!(
        "Answers were changed, and the last one counts: {}.",
        first_few(&changes)
    ))
}
