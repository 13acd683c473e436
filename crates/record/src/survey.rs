//! Goes through any number of run folders, keeping a summary of each.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use jiff::Timestamp;
use lcdhil_base::{Error, Result};
use lcdhil_spec::Verdict;
use serde::Serialize;

use crate::inspection::InspectedItem;
use crate::{Check, Kind, Record, RunFolder};

/// Deep enough for benches, years and lots, and an end to any loop of links.
const DEEPEST: usize = 8;

#[derive(Clone, Debug, Serialize)]
pub struct RunSummary {
    pub folder: String,
    pub kind: Kind,
    pub verdict: Verdict,
    pub completed: bool,
    pub simulated: bool,
    pub module: String,
    pub serial: Option<String>,
    pub lot: Option<String>,
    pub operator: Option<String>,
    pub bench: Option<String>,
    pub started: Timestamp,
    pub test: Option<String>,
    #[serde(skip)]
    pub datasheet_condition_met: bool,
    pub inspected: bool,
    /// Failed checks and checklist items. A fault of the bench is nobody's defect.
    #[serde(skip)]
    pub major_defects: Vec<String>,
    #[serde(skip)]
    pub minor_defects: Vec<String>,
    /// Nothing in that class is left open.
    #[serde(skip)]
    pub major_complete: bool,
    #[serde(skip)]
    pub minor_complete: bool,
    #[serde(skip)]
    pub data_delay_ns: Option<f64>,
    #[serde(skip)]
    pub clear_ns: Option<f64>,
    #[serde(skip)]
    pub oscillator_khz: Option<f64>,
}

impl RunSummary {
    pub fn of(record: &Record, folder: &Path) -> Self {
        let items = record.inspection.as_ref().map_or(&[][..], |inspection| &inspection.items);
        let is_minor = |item: &&InspectedItem| item.class.as_deref() == Some("minor");
        let defect = |item: &InspectedItem| {
            (item.verdict == Verdict::Fail && !item.from_run).then(|| format!("Item {}: {}", item.id, item.text))
        };
        // One fault fails many checks, so the diagnosis names it better than they do.
        let failed = record.checks.iter().filter(|check| check.standing() == Verdict::Fail);
        let cause = record.diagnosis.first().and_then(|text| text.split([':', ',']).next()).map(String::from);
        let electrical = failed
            .map(|check| cause.clone().unwrap_or_else(|| format!("{}: {}", check.id, check.title)))
            .take(if cause.is_some() { 1 } else { usize::MAX });
        let is_decided = record.completed
            && record.capture.strobes > 0
            && record.checks.iter().all(|check| check.standing() <= Verdict::Pass);
        let value = |id: &str, of: fn(&Check) -> Option<f64>| record.check(id).and_then(of);
        Self {
            folder: folder.display().to_string(),
            kind: record.kind,
            verdict: record.verdict,
            completed: record.completed,
            simulated: record.simulated,
            module: record.module.clone(),
            serial: record.trace.serial.clone(),
            lot: record.trace.lot.clone(),
            operator: record.trace.operator.clone(),
            bench: record.trace.bench.clone(),
            started: record.trace.started,
            test: record.soak.as_ref().map(|soak| soak.test.clone()),
            datasheet_condition_met: record.soak.as_ref().is_some_and(|soak| soak.datasheet_condition_met),
            inspected: record.inspection.is_some(),
            major_defects: electrical
                .filter(|_| record.error.is_none())
                .chain(items.iter().filter(|item| !is_minor(item)).filter_map(defect))
                .collect(),
            minor_defects: items.iter().filter(is_minor).filter_map(defect).collect(),
            major_complete: is_decided
                && !items.iter().any(|item| item.is_open() && item.class.as_deref() == Some("major")),
            minor_complete: record.inspection.is_some() && !items.iter().filter(is_minor).any(InspectedItem::is_open),
            data_delay_ns: value("read.tDDR", |check| check.worst_ns),
            clear_ns: value("module.clear", |check| check.worst_ns),
            oscillator_khz: value("module.oscillator", |check| check.reading.as_ref()?.value),
        }
    }
}

fn find(path: PathBuf, depth: usize, found: &mut Vec<PathBuf>) -> Result<()> {
    if RunFolder::is_run(&path) {
        found.push(path);
    } else if depth < DEEPEST {
        for entry in fs::read_dir(&path).map_err(|error| Error::io("read", &path, &error))?.flatten() {
            if entry.file_type().is_ok_and(|kind| kind.is_dir() || (kind.is_symlink() && entry.path().is_dir())) {
                find(entry.path(), depth + 1, found)?;
            }
        }
    }
    Ok(())
}

/// Every run in or under `paths`, or why it could not be read. A folder named twice comes once.
pub fn survey(paths: &[PathBuf]) -> Result<Vec<Result<RunSummary>>> {
    let mut folders = Vec::new();
    paths.iter().try_for_each(|path| find(path.clone(), 0, &mut folders))?;
    let mut seen = HashSet::new();
    folders.retain(|folder| paths.len() == 1 || seen.insert(folder.canonicalize().unwrap_or_else(|_| folder.clone())));
    let read = |folder: &PathBuf| Ok(RunSummary::of(&RunFolder::open(folder)?.record_without_plots()?, folder));
    let share = folders.len().div_ceil(thread::available_parallelism().map_or(1, usize::from)).max(1);
    Ok(thread::scope(|scope| {
        let readers: Vec<_> =
            folders.chunks(share).map(|part| scope.spawn(move || part.iter().map(read).collect::<Vec<_>>())).collect();
        readers
            .into_iter()
            .flat_map(|reader| reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    }))
}
