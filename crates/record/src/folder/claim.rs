//! Takes a new or empty folder for a run.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use lcdhil_spec::Profile;

use super::layout::{JOURNAL, PROFILE, UNSAVED_MARK};
use super::transaction;

/// Whether `path` is new or empty, or holds only the start of a run that never stored a result.
pub(super) fn is_free(path: &Path) -> bool {
    let Ok(entries) = fs::read_dir(path) else {
        return !path.is_file();
    };
    let is_unsaved = path.join(UNSAVED_MARK).is_file() && !transaction::is_committed(path);
    for entry in entries {
        let is_leftover = entry.is_ok_and(|entry| holds_no_result(&entry));
        if !is_unsaved || !is_leftover {
            return false;
        }
    }
    true
}

fn holds_no_result(entry: &fs::DirEntry) -> bool {
    match entry.file_name().to_string_lossy().as_ref() {
        UNSAVED_MARK | PROFILE => true,
        // A journal with one whole entry can be resumed.
        JOURNAL => fs::read(entry.path()).is_ok_and(|bytes| !bytes.contains(&b'\n')),
        name => transaction::is_staged(name),
    }
}

/// Writes the profile. The caller holds the folder's lock, and has found the folder free.
pub(super) fn claim(folder: &Path, profile: &Profile) -> io::Result<()> {
    File::create(folder.join(UNSAVED_MARK))?;
    transaction::remove_if_present(&folder.join(JOURNAL))?;
    let mut file = File::create(folder.join(PROFILE))?;
    file.write_all(profile.to_toml().as_bytes())?;
    file.sync_data()
}
