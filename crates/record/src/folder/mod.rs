//! A run folder, which stands alone: the record, the profile, the captures and their hashes.

mod claim;
mod held;
mod layout;
mod manifest;
mod naming;
#[cfg(test)]
mod tests;
mod transaction;

use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use lcdhil_base::{Error, ErrorKind, Result, sha256_of_file, text};
use lcdhil_spec::Profile;

use crate::Record;
pub use held::HeldFolder;
use layout::{DRAWN_FILES, JOURNAL, LOG, MANIFEST, PROFILE, RECORD, REPORT};
pub use layout::{socket_folder, sockets_in};
pub use manifest::{Mismatch, MismatchKind, Verification};
pub use naming::new_folder_under;

/// How much of a record is read in the hope of reaching its plots.
const HEAD_BYTES: usize = 96 << 10;
const LOCK_RETRY_DELAY: Duration = Duration::from_millis(100);

#[derive(Clone, Debug)]
pub struct RunFolder {
    path: PathBuf,
}

/// Keeps other processes from changing the folder. The system releases it if the holder dies.
pub struct RunLock {
    _file: File,
}

impl RunFolder {
    /// The name of the stored log.
    pub const LOG_NAME: &str = LOG;

    /// Claims `path`, which must be new or empty.
    pub fn create(path: &Path, profile: &Profile) -> Result<Self> {
        let (folder, _lock) = Self::create_locked(path, profile)?;
        Ok(folder)
    }

    /// As `create`. Until the first save, only the lock keeps another run out of the folder.
    pub fn create_locked(path: &Path, profile: &Profile) -> Result<(Self, RunLock)> {
        Self::require_free(path)?;
        fs::create_dir_all(path).map_err(|error| Error::write(path, &error))?;
        let folder = Self { path: path.into() };
        let lock = folder.lock()?;
        // Another run may have used the folder before the lock was taken.
        Self::require_free(path)?;
        claim::claim(path, profile).map_err(|error| Error::write(path, &error))?;
        Ok((folder, lock))
    }

    pub fn require_free(path: &Path) -> Result<()> {
        if !claim::is_free(path) {
            return Err(Error::input(
                format!("{} exists and is not an empty folder", path.display()),
                "A run is never overwritten. Use --out with a new folder.",
            ));
        }
        Ok(())
    }

    pub fn is_run(path: &Path) -> bool {
        path.join(RECORD).is_file()
            || path.join(MANIFEST).is_file()
            || transaction::is_committed(path)
    }

    /// Finishes a save that was interrupted.
    pub fn open(path: &Path) -> Result<Self> {
        if Self::is_run(path) || path.join(JOURNAL).is_file() {
            let folder = Self { path: path.into() };
            if transaction::is_committed(path) {
                folder.hold()?;
            }
            return Ok(folder);
        }
        if let Some(&socket) = sockets_in(path).first() {
            let example = socket_folder(path, socket);
            return Err(Error::input(
                format!("{} is the folder of a rack", path.display()),
                format!(
                    "Name the folder of one socket, such as {}.",
                    example.display()
                ),
            ));
        }
        let cause = if path.exists() {
            format!("{} has no {RECORD}", path.display())
        } else {
            format!("{} does not exist", path.display())
        };
        Err(Error::input(
            cause,
            "Name a run folder. `lcdhil history` lists them.",
        ))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn journal(&self) -> PathBuf {
        self.path.join(JOURNAL)
    }

    pub fn report(&self) -> PathBuf {
        self.path.join(REPORT)
    }

    /// Only a test that met a bench fault has this file.
    pub fn log(&self) -> PathBuf {
        self.path.join(LOG)
    }

    /// `None` while another process holds the folder.
    pub fn try_lock(&self) -> Result<Option<RunLock>> {
        let file = File::open(&self.path).map_err(|error| Error::read(&self.path, &error))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(RunLock { _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(Error::read(&self.path, &error)),
        }
    }

    pub fn lock(&self) -> Result<RunLock> {
        if let Some(lock) = self.try_lock()? {
            return Ok(lock);
        }
        // The station takes the lock for an instant, to learn whether a soak is running.
        std::thread::sleep(LOCK_RETRY_DELAY);
        if let Some(lock) = self.try_lock()? {
            return Ok(lock);
        }
        Err(Error::new(
            ErrorKind::Busy,
            format!("another lcdhil is working in {}", self.path.display()),
            "Wait for it to end, or stop it.",
        ))
    }

    pub fn record(&self) -> Result<Record> {
        let path = self.path.join(RECORD);
        Record::from_json(&text::read(&path)?).map_err(|error| error.within(path.display()))
    }

    /// Quicker than `record`, for reading thousands of folders.
    pub fn record_without_plots(&self) -> Result<Record> {
        if let Ok(head) = read_head(&self.path.join(RECORD))
            && let Some(record) = Record::from_head(&head)
        {
            return Ok(record);
        }
        self.record()
    }

    /// The profile as it was when the run was made.
    pub fn profile(&self) -> Result<Profile> {
        // The "./" makes it a path, which cannot be taken for the name of a built-in profile.
        let path = Path::new(".").join(&self.path).join(PROFILE);
        lcdhil_spec::load_profile(&path.to_string_lossy())
    }

    pub fn profile_sha256(&self) -> Result<String> {
        sha256_of_file(&self.path.join(PROFILE))
    }

    /// Waits for a save that is under way, or finishes one that was interrupted.
    pub fn hold(&self) -> Result<HeldFolder<'_>> {
        HeldFolder::take(self)
    }

    /// Stores a file under `captures/`, and returns its name within the folder.
    pub fn save_capture(&self, file_name: &str, contents: &[u8]) -> Result<String> {
        let name = layout::capture_name(file_name);
        if !layout::is_capture(&name) {
            return Err(Error::internal(format!("{name} is no name for a capture")));
        }
        let captures = self.path.join(layout::CAPTURES);
        fs::create_dir_all(&captures).map_err(|error| Error::write(&captures, &error))?;
        self.hold()?.save_file(&name, contents)?;
        Ok(name)
    }

    /// Stores a `.png` or `.jpg` file under `pictures/`, and returns its name within the folder.
    pub fn save_picture(&self, file_name: &str, contents: &[u8]) -> Result<String> {
        let name = layout::picture_name(file_name);
        if !layout::is_picture(&name) {
            return Err(Error::internal(format!("{name} is no name for a picture")));
        }
        let pictures = self.path.join(layout::PICTURES);
        fs::create_dir_all(&pictures).map_err(|error| Error::write(&pictures, &error))?;
        self.hold()?.save_file(&name, contents)?;
        Ok(name)
    }

    /// Stores the end of the log, for a test that ended in a bench fault.
    pub fn save_log(&self, log: &str) -> Result<()> {
        self.hold()?.save_file(LOG, log.as_bytes())
    }

    /// Writes the record, what is drawn from it, and their hashes: all of them or none.
    pub fn save(&self, record: &Record, html: &str, junit: &str) -> Result<()> {
        self.hold()?.save(record, html, junit)
    }

    /// Compares the files with the hashes that were stored with them.
    pub fn verify_hashes(&self) -> Result<Verification> {
        self.hold()?.verify(&[])
    }

    /// Fails if a file of the run has changed, other than those that can be drawn again.
    pub fn require_unaltered(&self) -> Result<()> {
        for Mismatch { file, problem } in self.verify_hashes()?.mismatches {
            let is_added = problem == MismatchKind::Unlisted && layout::is_capture(&file);
            if !is_added && !DRAWN_FILES.contains(&file.as_str()) {
                return Err(Error::damaged(
                    format!("{} is {problem}", self.path.join(file).display()),
                    "Restore the folder, or test the module again.",
                ));
            }
        }
        Ok(())
    }
}

fn read_head(path: &Path) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_BYTES);
    File::open(path)?
        .take(HEAD_BYTES as u64)
        .read_to_end(&mut head)?;
    Ok(head)
}
