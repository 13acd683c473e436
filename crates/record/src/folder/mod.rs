//! A run folder, which stands alone: the record, the profile, the captures and their hashes.

mod manifest;
mod naming;

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use lcdhil_base::{Error, ErrorKind, Result, file, sha256_of_file, text};
use lcdhil_spec::Profile;

use crate::Record;
use manifest::Manifest;
pub use manifest::{Mismatch, MismatchKind, Verification};
pub use naming::new_folder_under;

const RECORD: &str = "record.json";
const PROFILE: &str = "profile.toml";
const JOURNAL: &str = "journal.log";
const LOG: &str = "bench.log";
const REPORT: &str = "report.html";
const JUNIT: &str = "junit.xml";
const MANIFEST: &str = "SHA256SUMS";
const CAPTURES: &str = "captures";
/// These are drawn from the record, so they may be drawn again.
const DRAWN_FILES: [&str; 2] = [REPORT, JUNIT];

/// How much of a record is read in the hope of reaching its plots.
const HEAD_BYTES: usize = 64 << 10;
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
    /// Claims `path`, which must be new or empty.
    pub fn create(path: &Path, profile: &Profile) -> Result<Self> {
        Self::require_free(path)?;
        claim(path, profile).map_err(|error| Error::write(path, &error))?;
        Ok(Self { path: path.into() })
    }

    pub fn require_free(path: &Path) -> Result<()> {
        let has_entries = fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_some());
        if path.is_file() || has_entries {
            return Err(Error::input(
                format!("{} exists and is not an empty folder", path.display()),
                "A run is never overwritten. Use --out with a new folder.",
            ));
        }
        Ok(())
    }

    pub fn is_run(path: &Path) -> bool {
        path.join(RECORD).is_file() || path.join(MANIFEST).is_file()
    }

    pub fn open(path: &Path) -> Result<Self> {
        if Self::is_run(path) || path.join(JOURNAL).is_file() {
            return Ok(Self { path: path.into() });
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

    /// Stores a file under `captures/`, and returns its name within the folder.
    pub fn save_capture(&self, name: &str, contents: &[u8]) -> Result<String> {
        let folder = self.path.join(CAPTURES);
        fs::create_dir_all(&folder).map_err(|error| Error::write(&folder, &error))?;
        file::replace(&folder.join(name), contents)?;
        Ok(format!("{CAPTURES}/{name}"))
    }

    /// Stores the end of the log, for a test that ended in a bench fault.
    pub fn save_log(&self, log: &str) -> Result<()> {
        file::replace(&self.path.join(LOG), log.as_bytes())
    }

    /// Writes the record and what is drawn from it, and hashes the whole folder.
    pub fn save(&self, record: &Record, html: &str, junit: &str) -> Result<()> {
        file::replace(&self.path.join(RECORD), record.to_json().as_bytes())?;
        self.write_drawn_files(html, junit)?;
        Manifest::of_files_in(&self.path)?.write(&self.path)
    }

    /// Replaces the drawn files. Only their hashes change, so this hides no other change.
    pub fn redraw(&self, html: &str, junit: &str) -> Result<()> {
        self.write_drawn_files(html, junit)?;
        let Ok(mut manifest) = Manifest::read(&self.path) else {
            return Ok(());
        };
        for name in DRAWN_FILES {
            manifest.add(&self.path, name)?;
        }
        manifest.write(&self.path)
    }

    /// Compares the files with the hashes that were stored with them.
    pub fn verify_hashes(&self) -> Result<Verification> {
        let listed = Manifest::read(&self.path)?;
        let found = Manifest::of_files_in(&self.path)?;
        Ok(listed.compare(&found))
    }

    /// Fails if any file has changed, other than those that can be drawn again.
    pub fn require_unaltered(&self) -> Result<()> {
        for Mismatch { file, problem } in self.verify_hashes()?.mismatches {
            if !DRAWN_FILES.contains(&file.as_str()) {
                return Err(Error::damaged(
                    format!("{} is {problem}", self.path.join(file).display()),
                    "Restore the folder, or test the module again.",
                ));
            }
        }
        Ok(())
    }

    fn write_drawn_files(&self, html: &str, junit: &str) -> Result<()> {
        file::replace(&self.path.join(REPORT), html.as_bytes())?;
        file::replace(&self.path.join(JUNIT), junit.as_bytes())
    }
}

/// Writes the profile. Of two runs that race for one folder, only one can create that file.
fn claim(folder: &Path, profile: &Profile) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut file = File::create_new(folder.join(PROFILE))?;
    file.write_all(profile.to_toml().as_bytes())?;
    file.sync_data()
}

fn read_head(path: &Path) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_BYTES);
    File::open(path)?
        .take(HEAD_BYTES as u64)
        .read_to_end(&mut head)?;
    Ok(head)
}
