//! Decides whether a unit is one of those that its lot needs measurements from.

use std::fs;
use std::path::PathBuf;

use lcdhil_bench::Config;
use lcdhil_quality::lot::LotMeasurements;
use lcdhil_quality::{RunScanner, RunSummary, label_key};
use lcdhil_record::{Record, RunFolder};
use lcdhil_spec::RequirementId;

use crate::history::default_folders;
use crate::store::current_record;

/// Why a unit is asked for its measurements, or is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measuring {
    /// `require` in `hil.toml` allows no unit to leave them out.
    Required,
    /// No other unit can stand for this one.
    NoLot,
    FirstUnit {
        number: u32,
        of: u32,
    },
    /// A value of another unit was outside its limits.
    AfterFailure,
    NotAsked,
}

impl Measuring {
    pub(super) fn decide(record: &Record, folder: &RunFolder, config: &Config) -> Self {
        let id = RequirementId::Measurements;
        if record.require.iter().any(|pattern| pattern.matches(&id)) {
            return Self::Required;
        }
        let own = RunSummary::of(record, folder.path());
        if own.lot.is_none() {
            return Self::NoLot;
        }
        let runs = runs_of_lot(&own, folder, config);
        let measured = LotMeasurements::of_runs(runs.iter());
        let own_key = own.serial.as_deref().map(label_key);
        let was_measured = measured
            .units
            .iter()
            .any(|unit| Some(label_key(unit)) == own_key);
        let number = measured.units.len() as u32 + 1;
        let of = config.inspection.first_units;
        if was_measured {
            Self::NotAsked
        } else if measured.has_failure {
            Self::AfterFailure
        } else if number <= of {
            Self::FirstUnit { number, of }
        } else {
            Self::NotAsked
        }
    }

    pub fn sentence(self) -> String {
        match self {
            Self::Required => "hil.toml requires the measurements of every unit.".into(),
            Self::NoLot => "This module is in no lot, so it is measured itself.".into(),
            Self::FirstUnit { number, of } => {
                format!("This is unit {number} of the {of} that the lot needs measured.")
            }
            Self::AfterFailure => {
                "A value in this lot was outside its limits, so every unit is measured.".into()
            }
            Self::NotAsked => "The lot does not need the measurements of this unit.".into(),
        }
    }
}

/// A run that cannot be read is left out. That can only make one more unit be measured here, and
/// the lot's judgement reports it.
fn runs_of_lot(own: &RunSummary, folder: &RunFolder, config: &Config) -> Vec<RunSummary> {
    let mut folders = default_folders(config);
    folders.extend(runs_beside(folder));
    let scanned = RunScanner::new(current_record).scan(&folders);
    let mut runs: Vec<RunSummary> = scanned.into_iter().flatten().flatten().collect();
    runs.retain(|run| {
        run.altered.is_none()
            && run.simulated == own.simulated
            && label_key(&run.module) == label_key(&own.module)
            && run.lot.as_deref().map(label_key) == own.lot.as_deref().map(label_key)
    });
    runs
}

/// With `--out`, the runs of a lot may be outside the reports folder.
fn runs_beside(folder: &RunFolder) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(folder.path().join("..")) else {
        return Vec::new();
    };
    let paths = entries.flatten().map(|entry| entry.path());
    paths.filter(|path| RunFolder::is_run(path)).collect()
}
