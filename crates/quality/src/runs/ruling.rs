//! A person's decision on a failure that the records cannot decide, stored beside its record.

use std::fs;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use lcdhil_base::{Error, Result, file, named_enum, strict_toml, text};
use serde::{Deserialize, Serialize};

use super::RunSummary;
use super::label::label_key;

/// Inside the run folder. `SHA256SUMS` does not list it, so a ruling changes no hashed file.
const FOLDER: &str = "rulings";
const FORMAT: u32 = 1;

named_enum! {
    pub enum RulingDecision as "decision" {
        /// The failure is the module's.
        Defect = "defect",
        /// The bench caused the failure.
        NoDefect = "no-defect",
        /// The run tested a module that is not in the lot, and has the serial of one that is.
        OtherUnit = "other-unit",
    }
}

/// What a person decided.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Statement {
    pub decision: RulingDecision,
    /// With `other-unit`, the lot that the module is not in.
    pub lot: Option<String>,
    pub by: String,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ruling {
    pub format: u32,
    #[serde(flatten)]
    pub statement: Statement,
    pub at: Timestamp,
    /// The ruling holds only for the record with this hash.
    pub record_sha256: String,
    /// And only for these failures, since a journal can grow while its record stays the same.
    pub failures: Vec<String>,
}

impl Ruling {
    /// `run` has had no ruling applied to it.
    pub(super) fn on(
        run: &RunSummary,
        record_sha256: String,
        statement: Statement,
    ) -> Result<Self> {
        require_open_to(run, &statement).map_err(|error| error.within(&run.folder))?;
        Ok(Self {
            format: FORMAT,
            statement,
            at: Timestamp::now(),
            record_sha256,
            failures: run.failures(),
        })
    }

    /// Adds a file to the run folder. No earlier ruling is changed.
    pub(super) fn store(&self, run_folder: &Path) -> Result<PathBuf> {
        let folder = run_folder.join(FOLDER);
        fs::create_dir_all(&folder).map_err(|error| Error::write(&folder, &error))?;
        let mut number = 1;
        for path in files_in(&folder)? {
            number = number.max(number_of(&path).unwrap_or(0) + 1);
        }
        let path = folder.join(format!("{number:04}.json"));
        let document = format!("{:#}\n", serde_json::json!(self));
        file::create_new(&path, document.as_bytes())?;
        for written in [&path, &folder] {
            file::sync_folder_of(written).map_err(|error| Error::write(written, &error))?;
        }
        Ok(path)
    }
}

fn require_open_to(run: &RunSummary, statement: &Statement) -> Result<()> {
    if !run.has_failure() {
        return Err(Error::input(
            "this run has no failure to rule on",
            "Check the folder. `lcdhil lot judge` names the runs that need a ruling.",
        ));
    }
    let own_lot = run.lot.as_deref().map(label_key);
    let named_lot = statement.lot.as_deref().map(label_key);
    match statement.decision {
        RulingDecision::NoDefect if run.doubts.is_empty() => Err(Error::input(
            "this failure was found on a sound bench, so no ruling can remove it",
            "Use no-defect only for a failure in a test that had a bench fault.",
        )),
        RulingDecision::OtherUnit if named_lot.is_none() => Err(Error::input(
            "other-unit needs a lot",
            "Use --lot with the lot that this module is not in.",
        )),
        RulingDecision::Defect | RulingDecision::NoDefect
            if named_lot.is_some() && named_lot != own_lot =>
        {
            Err(Error::input(
                format!("{} holds for every lot", statement.decision),
                "Leave out --lot.",
            ))
        }
        _ => Ok(()),
    }
}

/// Every ruling in a run folder, the oldest first.
pub(super) fn stored_in(run_folder: &Path) -> Result<Vec<Ruling>> {
    let folder = run_folder.join(FOLDER);
    let mut rulings = Vec::new();
    if folder.is_dir() {
        for path in files_in(&folder)? {
            rulings.push(read(&path).map_err(|error| error.within(path.display()))?);
        }
    }
    Ok(rulings)
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| Error::read(folder, &error))? {
        let path = entry.map_err(|error| Error::read(folder, &error))?.path();
        if number_of(&path).is_some() {
            paths.push(path);
        }
    }
    paths.sort_by_key(|path| number_of(path));
    Ok(paths)
}

/// `None` for a file that is not a ruling, such as a draft.
fn number_of(path: &Path) -> Option<u64> {
    let name = path.file_name()?.to_str()?;
    let number: u32 = name.strip_suffix(".json")?.parse().ok()?;
    Some(number.into())
}

fn read(path: &Path) -> Result<Ruling> {
    const HINT: &str = "Restore it, or remove it and use `lcdhil lot rule` again.";

    let ruling: Ruling = serde_json::from_str(&text::read(path)?)
        .map_err(|error| Error::damaged(format!("this is not a whole ruling ({error})"), HINT))?;
    strict_toml::require_format(ruling.format.into(), FORMAT)?;
    let statement = &ruling.statement;
    if statement.by.trim().is_empty() || statement.reason.trim().is_empty() {
        return Err(Error::damaged("this ruling has no name or no reason", HINT));
    }
    Ok(ruling)
}
