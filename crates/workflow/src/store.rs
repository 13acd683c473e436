//! Stores a record in its run folder, with the files that are drawn from it.

use std::path::{Path, PathBuf};

use lcdhil_base::Result;
use lcdhil_record::{Record, RunFolder};
use lcdhil_report::{junit, run_page};
use lcdhil_soak::History;

use crate::log;
use crate::prepare::TestContext;

/// A record, and the folder that holds it.
pub struct StoredRun {
    pub record: Record,
    pub folder: RunFolder,
}

impl StoredRun {
    /// The log of the bench fault that ended this run, if there was one.
    pub fn log_path(&self) -> Option<PathBuf> {
        let path = self.folder.path().join(log::FILE_NAME);
        if self.record.error.is_some() && path.is_file() {
            return Some(path);
        }
        None
    }
}

pub(crate) fn save(folder: &RunFolder, record: &Record) -> Result<()> {
    folder.save(record, &run_page(record), &junit(record))
}

/// The last save of a test. After a bench fault the log goes first, so that it is hashed too.
pub(crate) fn save_with_log(
    folder: &RunFolder,
    record: &Record,
    context: &mut TestContext,
) -> Result<()> {
    // The record matters more than the log, so it is saved even if the log cannot be.
    if record.error.is_some()
        && let Err(error) = folder.save_log(&context.log.text())
    {
        let warning = format!("Warning: the log was not stored: {error}");
        context.console.say(&warning);
    }
    save(folder, record)
}

/// Fails before any work is done if `out` is named and is in use.
pub(crate) fn require_free(out: Option<&Path>) -> Result<()> {
    match out {
        Some(out) => RunFolder::require_free(out),
        None => Ok(()),
    }
}

/// A folder's record. For a soak that had not finished, it is made from the journal.
pub fn current_record(folder: &RunFolder) -> Result<Record> {
    let stored = folder.record();
    if journal_is_newer(folder, &stored) {
        return Ok(History::read(folder)?.record());
    }
    stored
}

/// As [`current_record`], and saves a record that was made. The caller holds the folder's lock.
pub(crate) fn update_record(folder: &RunFolder) -> Result<Record> {
    let stored = folder.record();
    if !journal_is_newer(folder, &stored) {
        return stored;
    }
    let record = History::read(folder)?.record();
    save(folder, &record)?;
    Ok(record)
}

fn journal_is_newer(folder: &RunFolder, stored: &Result<Record>) -> bool {
    let is_complete = stored.as_ref().is_ok_and(|record| record.completed);
    !is_complete && folder.journal().is_file()
}

/// Draws the report and the JUnit file of a run again.
pub fn redraw(path: &Path) -> Result<StoredRun> {
    let folder = RunFolder::open(path)?;
    let lock = folder.try_lock()?;
    // While a soak holds the folder, only the drawn files are touched.
    let record = if lock.is_some() {
        update_record(&folder)?
    } else {
        current_record(&folder)?
    };
    folder.redraw(&run_page(&record), &junit(&record))?;
    Ok(StoredRun { record, folder })
}
