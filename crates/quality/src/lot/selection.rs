//! Chooses the runs of a lot. A filter can leave out a pass, but never a failure of its units.

use std::collections::{BTreeMap, HashSet};
use std::mem;

use lcdhil_base::{Error, Result, count_of};

use super::names::first_few;
use crate::runs::twin_key;
use crate::{RulingDecision, RunSummary, label_key};

#[derive(Clone, Copy, Default)]
pub struct LotFilter<'a> {
    pub lot: Option<&'a str>,
    /// The ID that records hold.
    pub module: Option<&'a str>,
    pub allow_simulated: bool,
    /// The verdict is for the whole lot, and not only for the units that were found.
    pub is_whole_lot: bool,
}

pub struct Selection {
    /// The lot's own runs, and then the other runs of its units that failed.
    pub runs: Vec<RunSummary>,
    pub(super) lot: Option<String>,
    pub(super) left_out: u32,
    pub(super) notes: Vec<String>,
}

/// What a run that is not the lot's own may have in common with it.
struct LotIdentity {
    lot_key: Option<String>,
    module_key: String,
    serial_keys: HashSet<String>,
    allow_simulated: bool,
    is_whole_lot: bool,
}

/// `named` are the runs in the folders that the user named. Only their own runs can fill the
/// sample. `elsewhere` are any others that are known.
pub fn select(
    named: Vec<RunSummary>,
    elsewhere: Vec<RunSummary>,
    filter: LotFilter,
) -> Result<Selection> {
    // The labels of an altered record cannot be trusted either, so no filter applies to it.
    for run in &named {
        run.require_intact()?;
    }
    let mut runs = named;
    runs.retain(|run| run.kind.is_on_a_bench());
    let mut others: Vec<RunSummary> = runs.extract_if(.., |run| !filter.takes(run)).collect();
    let Some(module) = common_value("module", runs.iter().map(|run| Some(run.module.as_str())))?
    else {
        return Err(Error::input(
            "no run was found",
            "Check the folders and the filters. `lcdhil history` lists runs.",
        ));
    };
    let lot = common_value("lot", runs.iter().map(|run| run.lot.as_deref()))?;
    let mut identity = LotIdentity::of(&runs, lot.as_deref(), &module, filter);
    identity.add_serials(&elsewhere);

    let filtered_count = others.len();
    let mut related: Vec<RunSummary> = others
        .extract_if(.., |run| identity.is_related(run))
        .collect();
    let related_count = related.len();
    related.extend(elsewhere.into_iter().filter(|run| identity.is_related(run)));
    for run in &mut related {
        run.require_intact()?;
        identity.adopt(run);
    }
    let counted = related[..related_count]
        .iter()
        .filter(|run| run.has_failure());
    let left_out = filtered_count - counted.count();

    let mut notes = Vec::new();
    if left_out > 0 {
        notes.push(left_out_note(left_out, &others));
    }
    notes.extend(notes_on_failures(&related, &others, &identity));
    runs.append(&mut related);
    Ok(Selection {
        runs,
        lot,
        left_out: left_out as u32,
        notes,
    })
}

impl LotFilter<'_> {
    fn takes(&self, run: &RunSummary) -> bool {
        let has_lot = self
            .lot
            .is_none_or(|lot| Some(label_key(lot)) == run.lot.as_deref().map(label_key));
        let has_module = self
            .module
            .is_none_or(|module| label_key(module) == label_key(&run.module));
        has_lot && has_module
    }
}

impl LotIdentity {
    fn of(runs: &[RunSummary], lot: Option<&str>, module: &str, filter: LotFilter) -> Self {
        let serials = runs.iter().filter_map(|run| run.serial.as_deref());
        Self {
            lot_key: lot.map(label_key),
            module_key: label_key(module),
            serial_keys: serials.map(label_key).collect(),
            allow_simulated: filter.allow_simulated,
            is_whole_lot: filter.is_whole_lot,
        }
    }

    /// A unit is in the whole lot if any run says so, even one that was not named.
    fn add_serials(&mut self, runs: &[RunSummary]) {
        for run in runs {
            if run.serial.is_some() && self.has_module_of(run) && self.is_related(run) {
                self.serial_keys.insert(run.unit_key());
            }
        }
    }

    fn is_related(&self, run: &RunSummary) -> bool {
        // A simulation says nothing about a physical module.
        if !run.kind.is_on_a_bench() || (run.simulated && !self.allow_simulated) {
            return false;
        }
        let has_serial = run.serial.is_some() && self.serial_keys.contains(&run.unit_key());
        let names_the_lot = run.lot.is_some() && run.lot.as_deref().map(label_key) == self.lot_key;
        if self.has_module_of(run) {
            has_serial || (names_the_lot && self.is_whole_lot)
        } else {
            has_serial && run.has_failure() && (names_the_lot || run.lot.is_none())
        }
    }

    fn has_module_of(&self, run: &RunSummary) -> bool {
        label_key(&run.module) == self.module_key
    }

    /// Keeps only what a related run can count for in this lot: its failures.
    fn adopt(&self, run: &mut RunSummary) {
        run.in_lot = false;
        run.waived.clear();
        run.rulings.retain(|ruling| {
            let statement = &ruling.statement;
            statement.decision != RulingDecision::OtherUnit
                || statement.lot.as_deref().map(label_key) == self.lot_key
        });
        let names_the_lot = run.lot.as_deref().map(label_key) == self.lot_key;
        let is_of_the_lot = names_the_lot && self.has_module_of(run);
        match run.rulings.last().map(|ruling| ruling.statement.decision) {
            Some(RulingDecision::OtherUnit) if !is_of_the_lot => {
                run.major_defects.clear();
                run.minor_defects.clear();
                run.doubts.clear();
            }
            Some(RulingDecision::Defect) => {}
            _ if !self.has_module_of(run) => {
                run.doubts.extend(mem::take(&mut run.major_defects));
                run.doubts.extend(mem::take(&mut run.minor_defects));
                run.cause_of_doubt = format!(
                    "The run has this serial, but was tested as {}. It may be another module.",
                    run.module
                );
            }
            _ => {}
        }
    }
}

fn left_out_note(count: usize, unrelated: &[RunSummary]) -> String {
    let mut note = format!("Left out by --lot or --module: {}.", count_of(count, "run"));
    let failed: Vec<&str> = unrelated
        .iter()
        .filter(|run| run.has_failure())
        .map(RunSummary::unit_name)
        .collect();
    if !failed.is_empty() {
        note += &format!(
            " Failed among them, but not units of this lot: {}.",
            first_few(&failed)
        );
    }
    note
}

fn notes_on_failures(
    related: &[RunSummary],
    unrelated: &[RunSummary],
    identity: &LotIdentity,
) -> Vec<String> {
    let mut notes = Vec::new();
    let counted: Vec<&str> = related
        .iter()
        .filter(|run| run.has_failure())
        .map(|run| run.folder.as_str())
        .collect();
    if !counted.is_empty() {
        notes.push(format!(
            "These runs are outside the filters or the folders, but count, because a unit of \
             this lot failed in them: {}.",
            first_few(&counted)
        ));
    }

    let twin_keys: HashSet<String> = identity
        .serial_keys
        .iter()
        .map(|key| twin_key(key))
        .collect();
    let mut twins = Vec::new();
    for run in unrelated.iter().filter(|run| run.has_failure()) {
        if let Some(serial) = &run.serial
            && twin_keys.contains(&twin_key(serial))
        {
            twins.push(format!("\"{serial}\" in {}", run.folder));
        }
    }
    if !twins.is_empty() {
        notes.push(format!(
            "These runs FAILED and are not counted, but their serial is the same as one in this \
             lot, or nearly the same: {}.",
            first_few(&twins)
        ));
    }
    notes
}

/// The module or the lot that all the runs have, in any letter case. `what` is also its flag.
fn common_value<'a>(
    what: &str,
    values: impl Iterator<Item = Option<&'a str>>,
) -> Result<Option<String>> {
    let mut distinct = BTreeMap::new();
    for value in values {
        distinct.insert(value.map(label_key), value);
    }
    if distinct.len() > 1 {
        let names: Vec<&str> = distinct
            .values()
            .map(|value| value.unwrap_or("none"))
            .collect();
        return Err(Error::input(
            format!(
                "the runs are of more than one {what}: {}",
                first_few(&names)
            ),
            format!("Choose one with --{what}."),
        ));
    }
    Ok(distinct.into_values().next().flatten().map(String::from))
}
