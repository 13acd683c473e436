//! Reads all the evidence in one run folder, and checks that its record is intact.

use std::fs;
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, sha256_of_file};
use lcdhil_record::{Record, RunFolder};
use lcdhil_spec::{CheckGroup, Verdict};

use super::RunSummary;
use super::ruling::{self, Ruling, Statement};

const RECORD: &str = "record.json";
const MANIFEST: &str = "SHA256SUMS";

/// Makes the record of a soak from its journal. Journals are known only to a later crate.
pub type JournalReader = fn(&RunFolder) -> Result<Record>;

/// A run before any ruling is applied to it.
struct Evidence {
    run: RunSummary,
    record_sha256: String,
}

pub fn read_run(path: &Path, read_journal: JournalReader) -> Result<RunSummary> {
    let folder = RunFolder::open(path)?;
    let mut evidence = read_evidence(&folder, read_journal)?;
    if evidence.run.altered.is_some() {
        // Another process may have saved the run between two of the reads.
        evidence = read_evidence(&folder, read_journal)?;
    }
    let mut run = evidence.run;
    if run.has_failure() {
        let failures = run.failures();
        let mut rulings = ruling::stored_in(path)?;
        rulings.retain(|ruling| {
            ruling.record_sha256 == evidence.record_sha256 && ruling.failures == failures
        });
        run.apply_rulings(rulings);
    }
    Ok(run)
}

/// A ruling, and the file that holds it.
pub struct StoredRuling {
    pub ruling: Ruling,
    pub file: PathBuf,
}

/// Stores a ruling on the failures that the run in `path` has at this moment.
pub fn rule_on(
    path: &Path,
    statement: Statement,
    read_journal: JournalReader,
) -> Result<StoredRuling> {
    let evidence = read_evidence(&RunFolder::open(path)?, read_journal)?;
    evidence.run.require_intact()?;
    let ruling = Ruling::on(&evidence.run, evidence.record_sha256, statement)?;
    let file = ruling.store(path)?;
    Ok(StoredRuling { ruling, file })
}

fn read_evidence(folder: &RunFolder, read_journal: JournalReader) -> Result<Evidence> {
    let path = folder.path();
    let record_path = path.join(RECORD);
    // A soak starts its journal before its first save.
    if !RunFolder::is_run(path) {
        return Ok(Evidence {
            run: RunSummary::of(&read_journal(folder)?, path),
            record_sha256: sha256_of_file(&folder.journal())?,
        });
    }

    let record_sha256 = sha256_of_file(&record_path)?;
    let mut stored = folder.record_without_plots()?;
    let is_unfinished_soak = stored.soak.is_some() && !stored.completed;
    let verdict_problem = verdict_problem(&mut stored);
    let mut altered = hash_problem(path, &record_sha256, &stored)?.or(verdict_problem);
    let mut run = RunSummary::of(&stored, path);
    if is_unfinished_soak {
        if folder.journal().is_file() {
            let current = RunSummary::of(&read_journal(folder)?, path);
            if run.has_failure() && !current.has_failure() {
                altered = Some("the journal has lost a failure that the record holds".into());
            } else {
                run = current;
            }
        } else {
            altered = Some("the soak has not finished, and its journal is missing".into());
        }
    }
    run.altered = altered;
    Ok(Evidence { run, record_sha256 })
}

fn hash_problem(folder: &Path, record_sha256: &str, record: &Record) -> Result<Option<String>> {
    let path = folder.join(MANIFEST);
    let listing = match fs::read(&path) {
        Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
        Err(_) if !path.exists() => {
            // A test that was killed in its first save has no hashes, and has found nothing.
            if !record.completed && record.capture.strobes == 0 {
                return Ok(None);
            }
            return Ok(Some(format!("{MANIFEST} is missing")));
        }
        Err(error) => return Err(Error::read(&path, &error)),
    };
    let expected = format!("{record_sha256}  {RECORD}");
    if listing.lines().any(|line| line == expected) {
        return Ok(None);
    }
    Ok(Some(format!(
        "{RECORD} does not match its hash in {MANIFEST}"
    )))
}

/// Concludes the record again, to find one that was changed together with its hash.
fn verdict_problem(record: &mut Record) -> Option<String> {
    let stated = record.verdict;
    record.conclude();
    for check in &record.checks {
        // A margin check looks for the point at which the module stops working.
        let may_pass_with_failures = check.id.group() == CheckGroup::Margin;
        if check.verdict == Verdict::Pass && check.failed > 0 && !may_pass_with_failures {
            return Some(format!("{} has failures, but says pass", check.id));
        }
    }
    let derived = record.verdict;
    if stated == derived {
        return None;
    }
    Some(format!(
        "the verdict is {stated}, but the checks give {derived}"
    ))
}
