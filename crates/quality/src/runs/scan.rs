//! Finds any number of run folders, and reads a summary of each.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io, panic, thread};

use lcdhil_base::{Error, Result};
use lcdhil_record::RunFolder;

use super::RunSummary;

/// Every run in or under `paths`, or why it could not be read. A folder named twice comes once.
pub fn scan_runs(paths: &[PathBuf]) -> Result<Vec<Result<RunSummary>>> {
    let folders = find_runs(paths)?;
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let folders_per_thread = folders.len().div_ceil(threads).max(1);
    let mut summaries = Vec::new();
    thread::scope(|scope| {
        let mut readers = Vec::new();
        for share in folders.chunks(folders_per_thread) {
            readers.push(scope.spawn(move || read_all(share)));
        }
        for reader in readers {
            match reader.join() {
                Ok(share) => summaries.extend(share),
                Err(payload) => panic::resume_unwind(payload),
            }
        }
    });
    Ok(summaries)
}

fn read_all(folders: &[PathBuf]) -> Vec<Result<RunSummary>> {
    folders.iter().map(|folder| read(folder)).collect()
}

fn read(folder: &Path) -> Result<RunSummary> {
    let record = RunFolder::open(folder)?.record_without_plots()?;
    Ok(RunSummary::of(&record, folder))
}

/// Looks everywhere, inside runs too, because a run that is missed might be a failure.
fn find_runs(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut waiting = paths.to_vec();
    let mut seen = HashSet::new();
    let mut runs = Vec::new();
    while let Some(path) = waiting.pop() {
        // Links can lead to one folder twice, or form a loop.
        let real_path = path
            .canonicalize()
            .map_err(|error| Error::read(&path, &error))?;
        if !seen.insert(real_path) {
            continue;
        }
        waiting.extend(subfolders(&path).map_err(|error| Error::read(&path, &error))?);
        if RunFolder::is_run(&path) {
            runs.push(path);
        }
    }
    runs.sort();
    Ok(runs)
}

fn subfolders(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut subfolders = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let kind = entry.file_type()?;
        if kind.is_dir() || (kind.is_symlink() && entry.path().is_dir()) {
            subfolders.push(entry.path());
        }
    }
    Ok(subfolders)
}
