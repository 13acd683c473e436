//! The hashes of a run folder's files, stored in the form that `sha256sum --check` reads.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use lcdhil_base::{Error, Result, file, named_enum, sha256_of_file, text};
use serde::Serialize;

use super::{CAPTURES, JOURNAL, JUNIT, LOG, MANIFEST, PROFILE, RECORD, REPORT};

/// How a folder's files compare with their stored hashes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verification {
    pub listed_files: usize,
    pub mismatches: Vec<Mismatch>,
}

/// A file that is not as the manifest lists it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Mismatch {
    pub file: String,
    pub problem: MismatchKind,
}

named_enum! {
    pub enum MismatchKind as "kind of mismatch" {
        Changed = "changed",
        Missing = "missing",
        Unlisted = "unlisted",
    }
}

impl Mismatch {
    fn new(file: &str, problem: MismatchKind) -> Self {
        Self {
            file: file.into(),
            problem,
        }
    }
}

#[derive(Default)]
pub(super) struct Manifest {
    /// By the file's name within the folder.
    hashes: BTreeMap<String, String>,
}

impl Manifest {
    /// The hashes that are stored in `folder`.
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let mut manifest = Self::default();
        for line in text::read(&folder.join(MANIFEST))?.lines() {
            if let Some((hash, name)) = line.split_once("  ") {
                manifest.hashes.insert(name.into(), hash.into());
            }
        }
        Ok(manifest)
    }

    /// Hashes the files that lcdhil writes. Users may keep others, such as photographs, there too.
    pub(super) fn of_files_in(folder: &Path) -> Result<Self> {
        let mut names = Vec::from([RECORD, PROFILE, LOG, JOURNAL, REPORT, JUNIT].map(String::from));
        names.extend(capture_names(folder));

        let mut manifest = Self::default();
        for name in names {
            if folder.join(&name).is_file() {
                manifest.add(folder, &name)?;
            }
        }
        Ok(manifest)
    }

    /// Hashes one file, and replaces any hash that it had.
    pub(super) fn add(&mut self, folder: &Path, name: &str) -> Result<()> {
        let hash = sha256_of_file(&folder.join(name))?;
        self.hashes.insert(name.into(), hash);
        Ok(())
    }

    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        let mut lines = String::new();
        for (name, hash) in &self.hashes {
            lines += &format!("{hash}  {name}\n");
        }
        let path = folder.join(MANIFEST);
        file::replace(&path, lines.as_bytes())?;
        file::sync_folder_of(&path).map_err(|error| Error::write(&path, &error))
    }

    /// How the files that were `found` differ from the ones listed here.
    pub(super) fn compare(&self, found: &Self) -> Verification {
        let mut mismatches = Vec::new();
        for (name, listed_hash) in &self.hashes {
            match found.hashes.get(name) {
                Some(hash) if hash == listed_hash => {}
                Some(_) => mismatches.push(Mismatch::new(name, MismatchKind::Changed)),
                None => mismatches.push(Mismatch::new(name, MismatchKind::Missing)),
            }
        }
        for name in found.hashes.keys() {
            if !self.hashes.contains_key(name) {
                mismatches.push(Mismatch::new(name, MismatchKind::Unlisted));
            }
        }
        // A run needs its record, even if the manifest does not list one.
        if !self.hashes.contains_key(RECORD) && !found.hashes.contains_key(RECORD) {
            mismatches.push(Mismatch::new(RECORD, MismatchKind::Missing));
        }
        Verification {
            listed_files: self.hashes.len(),
            mismatches,
        }
    }
}

/// Hidden files, such as the draft of a capture that was being saved, are left out.
fn capture_names(folder: &Path) -> Vec<String> {
    let Ok(entries) = fs::read_dir(folder.join(CAPTURES)) else {
        return Vec::new();
    };
    let mut names = Vec::new();
    for entry in entries.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if !name.starts_with('.') {
            names.push(format!("{CAPTURES}/{name}"));
        }
    }
    names
}
