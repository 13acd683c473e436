//! Stores a record in its run folder, and reads it back only if it is as it was stored.

use std::path::{Path, PathBuf};

use lcdhil_base::{Error, ErrorKind, Result};
use lcdhil_record::{HeldFolder, Mismatch, MismatchKind, Record, RunFolder, Verification};
use lcdhil_report::{junit, run_page};
use lcdhil_soak::History;
use lcdhil_spec::Verdict;

use crate::prepare::TestContext;

/// A record, and the folder that holds it.
pub struct StoredRun {
    pub record: Record,
    pub folder: RunFolder,
}

impl StoredRun {
    /// The log of the bench fault that ended this run, if there was one.
    pub fn log_path(&self) -> Option<PathBuf> {
        let path = self.folder.log();
        if self.record.error.is_some() && path.is_file() {
            return Some(path);
        }
        None
    }
}

/// Where the newest result of a folder is.
enum Newest {
    Record(Box<Record>),
    /// A soak whose end has not been saved.
    Journal(Box<History>),
}

pub(crate) fn save(folder: &RunFolder, record: &Record) -> Result<()> {
    save_held(&folder.hold()?, record)
}

fn save_held(held: &HeldFolder, record: &Record) -> Result<()> {
    held.save(record, &run_page(record), &junit(record))
}

/// The last save of a test. After a bench fault it stores the log too.
pub(crate) fn save_with_log(
    folder: &RunFolder,
    record: &Record,
    context: &mut TestContext,
) -> Result<()> {
    // The record matters more than the log, so it has the first use of the disk's space.
    save(folder, record)?;
    if record.error.is_some()
        && let Err(error) = folder.save_log(&context.log.text())
    {
        let warning = format!("Warning: the log was not stored: {error}");
        context.console.say(&warning);
    }
    Ok(())
}

/// Fails before any work is done if `out` is named and is in use.
pub(crate) fn require_free(out: Option<&Path>) -> Result<()> {
    match out {
        Some(out) => RunFolder::require_free(out),
        None => Ok(()),
    }
}

/// A folder's record. For a soak that had not finished, it is made from the journal.
/// Fails if the record, or that journal, has been altered.
pub fn current_record(folder: &RunFolder) -> Result<Record> {
    match newest(folder, &folder.hold()?)? {
        Newest::Record(record) => Ok(*record),
        Newest::Journal(history) => Ok(history.record()),
    }
}

/// As [`current_record`], and saves a record that was made. The caller holds the folder's lock.
pub(crate) fn update_record(folder: &RunFolder) -> Result<Record> {
    let held = folder.hold()?;
    match newest(folder, &held)? {
        Newest::Record(record) => Ok(*record),
        Newest::Journal(history) => {
            let record = history.record();
            save_held(&held, &record)?;
            Ok(record)
        }
    }
}

/// Draws the report and the JUnit file of a run again.
pub fn redraw(path: &Path) -> Result<StoredRun> {
    let folder = RunFolder::open(path)?;
    let lock = folder.try_lock()?;
    let held = folder.hold()?;
    let record = match newest(&folder, &held)? {
        Newest::Record(record) => {
            held.redraw(&run_page(&record), &junit(&record))?;
            *record
        }
        // The process that ran the soak is about to save it.
        Newest::Journal(history) if lock.is_none() && history.is_finished() => history.record(),
        Newest::Journal(history) => {
            let record = history.record();
            save_held(&held, &record)?;
            if lock.is_some() {
                history.drop_torn_entry(&folder)?;
            }
            record
        }
    };
    drop(held);
    Ok(StoredRun { record, folder })
}

/// Compares a folder's files with their hashes.
pub fn verify(folder: &RunFolder) -> Result<Verification> {
    let held = folder.hold()?;
    // A journal that cannot be read does not match its hash either, which is reported.
    match History::read(folder) {
        Ok(history) => held.verify(&history.record().capture.files),
        Err(_) => held.verify(&[]),
    }
}

/// A warning for each file that does not match its hash.
pub fn damage_warnings(folder: &RunFolder) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for Mismatch { file, problem } in verify(folder)?.mismatches {
        let path = folder.path().join(file);
        warnings.push(format!("Warning: {} is {problem}.", path.display()));
    }
    Ok(warnings)
}

fn newest(folder: &RunFolder, held: &HeldFolder) -> Result<Newest> {
    let is_soak = folder.journal().is_file();
    match folder.record() {
        Ok(record) if record.completed || !is_soak => {
            if let Some(problem) = held.record_mismatch()? {
                return Err(altered_record(folder, problem));
            }
            require_consistent_pass(folder, &record)?;
            Ok(Newest::Record(Box::new(record)))
        }
        Err(error) if !is_soak || error.kind() == ErrorKind::Unsupported => Err(error),
        Ok(_) | Err(_) => Ok(Newest::Journal(Box::new(intact_history(folder, held)?))),
    }
}

/// The history of a soak whose record may be replaced with one made from it.
fn intact_history(folder: &RunFolder, held: &HeldFolder) -> Result<History> {
    let history = History::read(folder)?;
    if held.journal_mismatch()? == Some(MismatchKind::Changed) {
        return Err(Error::damaged(
            format!("{} is changed", folder.journal().display()),
            "Restore the journal from a backup, or start a new soak.",
        ));
    }
    let Some(problem) = held.record_mismatch()? else {
        return Ok(history);
    };
    if history.is_finished() {
        // The stored record may have held an inspection, which the journal does not.
        if problem == MismatchKind::Missing && held.was_saved(&history.record())? {
            return Ok(history);
        }
        return Err(altered_record(folder, problem));
    }
    if problem == MismatchKind::Changed {
        let hint = "Move it out of the folder. lcdhil then makes it again from the journal.";
        return Err(altered_record(folder, problem).with_hint(hint));
    }
    Ok(history)
}

fn altered_record(folder: &RunFolder, problem: MismatchKind) -> Error {
    let what = match problem {
        MismatchKind::Changed => "was changed after it was saved",
        MismatchKind::Missing => "is missing",
        MismatchKind::Unlisted => "has no hash in SHA256SUMS",
    };
    damaged_record(folder, what)
}

/// This finds an edit even if the hashes were made again afterwards.
fn require_consistent_pass(folder: &RunFolder, record: &Record) -> Result<()> {
    if record.verdict != Verdict::Pass {
        return Ok(());
    }
    let mut concluded = record.clone();
    concluded.conclude();
    if concluded.verdict != Verdict::Pass {
        return Err(damaged_record(folder, "says PASS, but its checks do not"));
    }
    Ok(())
}

fn damaged_record(folder: &RunFolder, what: &str) -> Error {
    Error::damaged(
        format!("record.json {what}"),
        "Restore the folder from a backup, or test the module again.",
    )
    .within(folder.path().display())
}
