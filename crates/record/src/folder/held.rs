//! Saves a run folder, and compares it with its hashes, while no other process saves it.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

use lcdhil_base::{Error, ErrorKind, Result, sha256, sha256_of_file};

use super::RunFolder;
use super::layout::{JOURNAL, JUNIT, MANIFEST, PROFILE, RECORD, REPORT, UNSAVED_MARK};
use super::manifest::{Manifest, Mismatch, MismatchKind, Verification};
use super::transaction::{self, NewFile};
use crate::{CaptureFile, Record, journal};

/// A save takes milliseconds, so a process that holds the folder this long has been suspended.
const MAX_WAIT: Duration = Duration::from_secs(60);
const RETRY_DELAY: Duration = Duration::from_millis(5);

/// A run folder between two saves. Any other save waits until this is dropped.
///
/// A test keeps its `RunLock` for hours. This is kept for moments, so `report` and `verify` work
/// while a soak runs.
pub struct HeldFolder<'a> {
    folder: &'a RunFolder,
    /// The lock is on the profile, which no save replaces. A damaged folder may have none.
    _profile: Option<File>,
}

impl<'a> HeldFolder<'a> {
    pub(super) fn take(folder: &'a RunFolder) -> Result<Self> {
        let profile = File::open(folder.path().join(PROFILE)).ok();
        if let Some(profile) = &profile {
            wait_for_lock(profile, folder.path())?;
        }
        transaction::finish(folder.path())?;
        Ok(Self {
            folder,
            _profile: profile,
        })
    }

    fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Writes the record, what is drawn from it, and their hashes: all of them or none.
    pub fn save(&self, record: &Record, html: &str, junit: &str) -> Result<()> {
        let mut manifest = self.manifest_to_update()?;
        manifest.set_captures(&record.capture.files);
        if let Some(hash) = self.hash_of_grown_journal(&manifest)? {
            manifest.set(JOURNAL, hash);
        }
        let json = record.to_json();
        let files = [
            text_file(RECORD, &json),
            text_file(REPORT, html),
            text_file(JUNIT, junit),
        ];
        self.write(manifest, &files)?;
        // Beside a manifest the mark means nothing, so it does no harm if it stays.
        let _ = transaction::remove_if_present(&self.path().join(UNSAVED_MARK));
        Ok(())
    }

    /// Replaces the files that are drawn from the record.
    pub fn redraw(&self, html: &str, junit: &str) -> Result<()> {
        let files = [text_file(REPORT, html), text_file(JUNIT, junit)];
        self.write(self.manifest_to_update()?, &files)
    }

    pub(super) fn save_file(&self, name: &str, contents: &[u8]) -> Result<()> {
        self.write(self.manifest_to_update()?, &[NewFile { name, contents }])
    }

    fn write(&self, mut manifest: Manifest, files: &[NewFile]) -> Result<()> {
        for file in files {
            manifest.set_contents(file.name, file.contents);
        }
        transaction::write(self.path(), files, &manifest.to_text())
    }

    /// The stored manifest, or for the first save, one that lists the profile.
    fn manifest_to_update(&self) -> Result<Manifest> {
        if self.path().join(MANIFEST).exists() {
            return Manifest::read(self.path());
        }
        let mut manifest = Manifest::default();
        manifest.set(PROFILE, sha256_of_file(&self.path().join(PROFILE))?);
        Ok(manifest)
    }

    /// Compares the files with their hashes. `in_journal` are the captures that a soak's journal
    /// lists: early releases put those in the manifest only at the end.
    pub fn verify(&self, in_journal: &[CaptureFile]) -> Result<Verification> {
        let mut mismatches = Vec::new();
        if self.awaits_first_save() {
            return Ok(Verification {
                listed_files: 0,
                mismatches,
            });
        }
        let mut manifest = Manifest::read(self.path())?;
        manifest.set_captures(in_journal);
        for file in manifest.names_to_check(self.path()) {
            if let Some(problem) = self.mismatch_of(&manifest, &file)? {
                mismatches.push(Mismatch { file, problem });
            }
        }
        Ok(Verification {
            listed_files: manifest.len(),
            mismatches,
        })
    }

    /// `None` if `record.json` is as it was saved.
    pub fn record_mismatch(&self) -> Result<Option<MismatchKind>> {
        self.mismatch_of(&Manifest::read_if_present(self.path())?, RECORD)
    }

    /// `None` if the journal is as it was at the last save, or has only grown as a soak runs.
    pub fn journal_mismatch(&self) -> Result<Option<MismatchKind>> {
        self.mismatch_of(&Manifest::read_if_present(self.path())?, JOURNAL)
    }

    /// Whether `record` is, byte for byte, the one that was last saved.
    pub fn was_saved(&self, record: &Record) -> Result<bool> {
        let manifest = Manifest::read_if_present(self.path())?;
        Ok(manifest.hash_of(RECORD) == Some(&sha256(record.to_json().as_bytes())))
    }

    fn mismatch_of(&self, manifest: &Manifest, name: &str) -> Result<Option<MismatchKind>> {
        let mismatch = manifest.mismatch_of(self.path(), name)?;
        if name == JOURNAL
            && mismatch == Some(MismatchKind::Changed)
            && self.hash_of_grown_journal(manifest)?.is_some()
        {
            return Ok(None);
        }
        Ok(mismatch)
    }

    /// `None` unless this is an unfinished soak whose journal still starts with what was hashed.
    fn hash_of_grown_journal(&self, manifest: &Manifest) -> Result<Option<String>> {
        let path = self.folder.journal();
        if !path.is_file() {
            return Ok(None);
        }
        let stored = self.folder.record_without_plots();
        if stored.is_ok_and(|record| record.completed) {
            return Ok(None);
        }
        journal::hash_if_grown_from(&path, manifest.hash_of(JOURNAL))
            .map_err(|error| Error::read(&path, &error))
    }

    /// A soak writes its journal first, and can be killed before it has saved anything else.
    fn awaits_first_save(&self) -> bool {
        self.path().join(UNSAVED_MARK).is_file() && !RunFolder::is_run(self.path())
    }
}

fn text_file<'a>(name: &'a str, text: &'a str) -> NewFile<'a> {
    NewFile {
        name,
        contents: text.as_bytes(),
    }
}

fn wait_for_lock(file: &File, folder: &Path) -> Result<()> {
    let start = Instant::now();
    while start.elapsed() < MAX_WAIT {
        match file.try_lock() {
            Ok(()) => return Ok(()),
            Err(TryLockError::WouldBlock) => std::thread::sleep(RETRY_DELAY),
            Err(TryLockError::Error(error)) => return Err(Error::read(folder, &error)),
        }
    }
    Err(Error::new(
        ErrorKind::Busy,
        format!("another lcdhil is saving {}", folder.display()),
        "Wait for it to end, or stop it.",
    ))
}
