//! Replaces several files of a run folder as one change, which is whole or not there.
//!
//! The new files are first written under hidden names. Giving the new manifest its hidden name
//! commits the change. Before that, the folder's own files are untouched. After it, only renames
//! are left, which any later process can finish.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};

use super::layout::{self, DRAWN_FILES, HASHED_FILES, MANIFEST, RECORD};

const STAGED_SUFFIX: &str = ".saving";
/// The new manifest, while it is being written.
const MANIFEST_DRAFT: &str = "draft";

pub(super) struct NewFile<'a> {
    /// Within the folder.
    pub(super) name: &'a str,
    pub(super) contents: &'a [u8],
}

/// One operation on the disk. A kill or a full disk can come between any two.
pub(super) enum DiskStep<'a> {
    /// Writes the file under its hidden name.
    Stage(&'a NewFile<'a>),
    /// Writes the manifest's draft.
    Draft(&'a str),
    Commit,
    SyncFolder,
    Remove(&'static str),
    /// Gives a staged file its own name.
    Publish(String),
}

/// The caller holds the folder against other saves, and has finished any earlier change.
pub(super) fn write(folder: &Path, files: &[NewFile], manifest: &str) -> Result<()> {
    discard(folder)?;
    for step in steps_to_commit(files, manifest) {
        if let Err(error) = step.perform(folder) {
            // This frees the space. If it fails too, the next save does it.
            if !is_committed(folder) {
                let _ = discard(folder);
            }
            return Err(error);
        }
    }
    finish(folder)
}

/// Whether a change has been committed, and is not finished.
pub(super) fn is_committed(folder: &Path) -> bool {
    staged_path(folder, MANIFEST).is_file()
}

/// Finishes a committed change, if there is one.
pub(super) fn finish(folder: &Path) -> Result<()> {
    if !is_committed(folder) {
        return Ok(());
    }
    for step in steps_to_finish(folder)? {
        step.perform(folder)?;
    }
    Ok(())
}

pub(super) fn is_staged(file_name: &str) -> bool {
    unstaged(file_name).is_some()
}

pub(super) fn steps_to_commit<'a>(
    files: &'a [NewFile<'a>],
    manifest: &'a str,
) -> Vec<DiskStep<'a>> {
    let mut steps: Vec<DiskStep> = files.iter().map(DiskStep::Stage).collect();
    steps.push(DiskStep::Draft(manifest));
    steps.push(DiskStep::Commit);
    steps.push(DiskStep::SyncFolder);
    steps
}

pub(super) fn steps_to_finish(folder: &Path) -> Result<Vec<DiskStep<'static>>> {
    let staged = staged_names(folder)?;
    let mut steps = Vec::new();
    // The old page goes first, so that it is never seen beside the new record.
    if staged.iter().any(|name| name == RECORD) {
        steps.extend(DRAWN_FILES.map(DiskStep::Remove));
        steps.push(DiskStep::Publish(RECORD.into()));
    }
    for name in staged {
        if name != RECORD && layout::is_hashed(&name) {
            steps.push(DiskStep::Publish(name));
        }
    }
    steps.push(DiskStep::Publish(MANIFEST.into()));
    Ok(steps)
}

impl DiskStep<'_> {
    pub(super) fn perform(&self, folder: &Path) -> Result<()> {
        let draft = staged_path(folder, MANIFEST_DRAFT);
        let outcome = match self {
            Self::Stage(file) => write_synced(&staged_path(folder, file.name), file.contents),
            Self::Draft(manifest) => write_synced(&draft, manifest.as_bytes()),
            Self::Commit => fs::rename(draft, staged_path(folder, MANIFEST)),
            Self::SyncFolder => File::open(folder).and_then(|folder| folder.sync_all()),
            Self::Remove(name) => remove_if_present(&folder.join(name)),
            Self::Publish(name) => fs::rename(staged_path(folder, name), folder.join(name)),
        };
        outcome.map_err(|error| Error::write(&folder.join(self.file_name()), &error))
    }

    /// The file that an error names.
    fn file_name(&self) -> &str {
        match self {
            Self::Stage(file) => file.name,
            Self::Draft(_) | Self::Commit | Self::SyncFolder => MANIFEST,
            Self::Remove(name) => name,
            Self::Publish(name) => name,
        }
    }
}

/// Removes the files of a change that was not committed.
fn discard(folder: &Path) -> Result<()> {
    for name in staged_names(folder)? {
        let path = staged_path(folder, &name);
        remove_if_present(&path).map_err(|error| Error::write(&path, &error))?;
    }
    Ok(())
}

/// Captures and pictures are staged in the run folder itself too, so that one sync covers all.
pub(super) fn staged_path(folder: &Path, name: &str) -> PathBuf {
    let file_name = name.rsplit('/').next().unwrap_or(name);
    folder.join(format!(".{file_name}{STAGED_SUFFIX}"))
}

/// The name within the folder that a staged file is to have. `None` for any other file.
fn unstaged(file_name: &str) -> Option<String> {
    let name = file_name.strip_prefix('.')?.strip_suffix(STAGED_SUFFIX)?;
    if HASHED_FILES.contains(&name) || name == MANIFEST || name == MANIFEST_DRAFT {
        return Some(name.into());
    }
    let capture = layout::capture_name(name);
    if layout::is_capture(&capture) {
        return Some(capture);
    }
    let picture = layout::picture_name(name);
    if layout::is_picture(&picture) {
        return Some(picture);
    }
    None
}

fn staged_names(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| Error::read(folder, &error))? {
        let entry = entry.map_err(|error| Error::read(folder, &error))?;
        if let Some(name) = unstaged(&entry.file_name().to_string_lossy()) {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}

fn write_synced(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(contents)?;
    file.sync_data()
}

pub(super) fn remove_if_present(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}
