//! Finds any number of run folders, and reads a summary of each.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io, panic, thread};

use lcdhil_base::{Error, Result};
use lcdhil_record::RunFolder;

use super::RunSummary;
use super::read::{JournalReader, read_run};

/// Reads the runs in one set of folders after another. No run is read twice.
pub struct RunScanner {
    read_journal: JournalReader,
    /// The real paths of the folders that were searched.
    seen: HashSet<PathBuf>,
}

impl RunScanner {
    pub fn new(read_journal: JournalReader) -> Self {
        Self {
            read_journal,
            seen: HashSet::new(),
        }
    }

    /// Every run in or under `paths`, or why it could not be read.
    pub fn scan(&mut self, paths: &[PathBuf]) -> Result<Vec<Result<RunSummary>>> {
        let folders = self.find_runs(paths)?;
        let read_journal = self.read_journal;
        let threads = thread::available_parallelism().map_or(1, usize::from);
        let folders_per_thread = folders.len().div_ceil(threads).max(1);
        let mut summaries = Vec::with_capacity(folders.len());
        thread::scope(|scope| {
            let mut readers = Vec::new();
            for share in folders.chunks(folders_per_thread) {
                readers.push(scope.spawn(move || read_all(share, read_journal)));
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

    /// Looks everywhere, inside runs too, because a run that is missed might be a failure.
    fn find_runs(&mut self, paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let mut waiting = paths.to_vec();
        let mut runs = Vec::new();
        while let Some(path) = waiting.pop() {
            // Links can lead to one folder twice, or form a loop.
            let real_path = path
                .canonicalize()
                .map_err(|error| Error::read(&path, &error))?;
            if !self.seen.insert(real_path) {
                continue;
            }
            let mut inside = subfolders(&path).map_err(|error| Error::read(&path, &error))?;
            let is_run = holds_evidence(&path);
            // A hidden folder in a run holds a save that is under way, and so does a draft.
            inside.retain(|folder| !(is_hidden(folder) && (is_run || is_draft(folder))));
            waiting.extend(inside);
            if is_run {
                runs.push(path);
            }
        }
        runs.sort();
        Ok(runs)
    }
}

fn read_all(folders: &[PathBuf], read_journal: JournalReader) -> Vec<Result<RunSummary>> {
    folders
        .iter()
        .map(|folder| read_run(folder, read_journal))
        .collect()
}

/// A run that has lost its record is found too, so that it is reported and not passed over.
fn holds_evidence(path: &Path) -> bool {
    match RunFolder::open(path) {
        Ok(folder) => RunFolder::is_run(path) || has_whole_line(&folder.journal()),
        Err(_) => path.join("profile.toml").is_file() && path.join("captures").is_dir(),
    }
}

/// A soak that was killed before the end of its first entry has done nothing.
fn has_whole_line(journal: &Path) -> bool {
    match fs::read(journal) {
        Ok(bytes) => bytes.contains(&b'\n'),
        Err(_) => true,
    }
}

fn is_hidden(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn is_draft(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "draft")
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
