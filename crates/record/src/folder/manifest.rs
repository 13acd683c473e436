//! The hashes of a run folder's files, stored in the form that `sha256sum --check` reads.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use lcdhil_base::{Result, named_enum, sha256, sha256_of_file, text};
use serde::Serialize;

use super::layout::{self, CAPTURES, HASHED_FILES, MANIFEST, RECORD};
use crate::CaptureFile;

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

/// A hash is taken from the bytes that are saved, and is then carried from save to save. It is
/// never taken again from the disk, which would hide a change.
#[derive(Default)]
pub(super) struct Manifest {
    /// By the file's name within the folder.
    hashes: BTreeMap<String, String>,
}

impl Manifest {
    /// The hashes that are stored in `folder`. Those of stray files are left out.
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let mut manifest = Self::default();
        for line in text::read(&folder.join(MANIFEST))?.lines() {
            if let Some((hash, name)) = line.split_once("  ")
                && layout::is_hashed(name)
            {
                manifest.set(name, hash.into());
            }
        }
        Ok(manifest)
    }

    /// As `read`, but empty if the folder has no manifest.
    pub(super) fn read_if_present(folder: &Path) -> Result<Self> {
        if folder.join(MANIFEST).exists() {
            return Self::read(folder);
        }
        Ok(Self::default())
    }

    pub(super) fn len(&self) -> usize {
        self.hashes.len()
    }

    pub(super) fn hash_of(&self, name: &str) -> Option<&str> {
        self.hashes.get(name).map(String::as_str)
    }

    pub(super) fn set(&mut self, name: &str, hash: String) {
        self.hashes.insert(name.into(), hash);
    }

    pub(super) fn set_contents(&mut self, name: &str, contents: &[u8]) {
        self.set(name, sha256(contents));
    }

    /// Takes the hashes that a record holds. The file that `check` read is not in the folder.
    pub(super) fn set_captures(&mut self, captures: &[CaptureFile]) {
        for capture in captures {
            if layout::is_capture(&capture.name) {
                self.set(&capture.name, capture.sha256.clone());
            }
        }
    }

    pub(super) fn to_text(&self) -> String {
        let mut lines = String::new();
        for (name, hash) in &self.hashes {
            lines += &format!("{hash}  {name}\n");
        }
        lines
    }

    /// Every file that is listed, or that is in `folder` and should be listed.
    pub(super) fn names_to_check(&self, folder: &Path) -> BTreeSet<String> {
        let mut names: BTreeSet<String> = self.hashes.keys().cloned().collect();
        names.extend(HASHED_FILES.map(String::from));
        names.extend(capture_names(folder));
        names
    }

    /// `None` if the file is as it is listed.
    pub(super) fn mismatch_of(&self, folder: &Path, name: &str) -> Result<Option<MismatchKind>> {
        let path = folder.join(name);
        let listed = self.hash_of(name);
        if !path.is_file() {
            // A run needs its record, even if the manifest does not list one.
            if listed.is_some() || name == RECORD {
                return Ok(Some(MismatchKind::Missing));
            }
            return Ok(None);
        }
        let Some(listed) = listed else {
            return Ok(Some(MismatchKind::Unlisted));
        };
        if sha256_of_file(&path)? != listed {
            return Ok(Some(MismatchKind::Changed));
        }
        Ok(None)
    }
}

fn capture_names(folder: &Path) -> Vec<String> {
    let Ok(entries) = fs::read_dir(folder.join(CAPTURES)) else {
        return Vec::new();
    };
    let mut names = Vec::new();
    for entry in entries.flatten() {
        let name = layout::capture_name(&entry.file_name().to_string_lossy());
        if layout::is_capture(&name) {
            names.push(name);
        }
    }
    names
}
