//! Finds stored runs by serial, lot, module, date or verdict.

use std::path::PathBuf;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use lcdhil_base::Result;
use lcdhil_bench::Config;
use lcdhil_quality::{RunScanner, RunSummary};
use lcdhil_spec::{Verdict, load_profile};
use serde::Serialize;

use crate::labels::label_matches;
use crate::store::current_record;

/// A run must match each field that is set.
#[derive(Clone, Default)]
pub struct RunFilter {
    pub serial: Option<String>,
    pub lot: Option<String>,
    /// An ID, a part number or the path of a profile.
    pub module: Option<String>,
    pub verdict: Option<Verdict>,
    /// The first day, in UTC.
    pub since: Option<Date>,
    /// The last day, in UTC.
    pub until: Option<Date>,
}

#[derive(Default, Serialize)]
pub struct FoundRuns {
    /// The oldest first.
    pub runs: Vec<RunSummary>,
    /// An error for each run that could not be read.
    pub unreadable: Vec<String>,
}

impl FoundRuns {
    pub fn to_json(&self) -> String {
        let json = serde_json::to_string_pretty(self);
        json.expect("a summary holds only strings, numbers and lists") + "\n"
    }
}

/// Where to look when the user names no folder.
pub fn default_folders(config: &Config) -> Vec<PathBuf> {
    let reports = config.reports();
    if reports.exists() {
        vec![reports]
    } else {
        Vec::new()
    }
}

pub fn find_runs(folders: &[PathBuf], filter: &RunFilter) -> Result<FoundRuns> {
    let module = filter.module.as_deref().map(stored_module_id);
    let mut found = FoundRuns::default();
    for scanned in RunScanner::new(current_record).scan(folders)? {
        match scanned {
            Ok(run) => found.runs.push(run),
            Err(error) => found.unreadable.push(error.to_string()),
        }
    }
    found.runs.retain(|run| {
        let day = run.started.to_zoned_datetime(TimeZone::UTC).date();
        label_matches(filter.serial.as_deref(), run.serial.as_deref())
            && label_matches(filter.lot.as_deref(), run.lot.as_deref())
            && label_matches(module.as_deref(), Some(&run.module))
            && filter.verdict.is_none_or(|verdict| verdict == run.verdict)
            && filter.since.is_none_or(|since| day >= since)
            && filter.until.is_none_or(|until| day <= until)
    });
    found.runs.sort_by_key(|run| run.started);
    Ok(found)
}

/// The ID that records hold, for a part number or a path too.
pub(crate) fn stored_module_id(module: &str) -> String {
    match load_profile(module) {
        Ok(profile) => profile.id,
        Err(_) => module.into(),
    }
}
