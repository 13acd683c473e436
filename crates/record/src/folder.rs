//! A run folder, which stands alone: the record, the profile, the captures and their hashes.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, file, sha256_of_file, text};
use lcdhil_spec::Profile;

use crate::Record;

const RECORD: &str = "record.json";
const PROFILE: &str = "profile.toml";
const LOG: &str = "bench.log";
const MANIFEST: &str = "SHA256SUMS";
/// Drawn from the record, so they may be drawn again.
const OUTPUTS: [&str; 2] = ["report.html", "junit.xml"];

#[derive(Clone, Debug)]
pub struct RunFolder(PathBuf);

/// Keeps other processes from changing the folder. The system releases it if the holder dies.
pub struct RunLock {
    _file: File,
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Mismatch {
    pub file: String,
    /// "changed", "missing" or "unlisted".
    pub problem: &'static str,
}

/// Makes a new folder under `parent`, named after the time, the module and a user's label.
pub fn new_folder_under(parent: &Path, module: &str, label: Option<&str>) -> Result<PathBuf> {
    let tame = |text: &str| {
        text.chars()
            .take(40)
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
            .collect::<String>()
    };
    let time = jiff::Timestamp::now().strftime("%Y%m%d-%H%M%S").to_string();
    let name = [Some(time), Some(tame(module)), label.map(tame)]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("_");
    fs::create_dir_all(parent).map_err(|error| Error::write(parent, &error))?;
    let mut attempt = 1;
    loop {
        let path = parent.join(if attempt == 1 {
            name.clone()
        } else {
            format!("{name}_{attempt}")
        });
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            Err(error) => return Err(Error::write(&path, &error)),
        }
    }
}

impl RunFolder {
    /// Claims `path`, which must be new or empty.
    pub fn create(path: &Path, profile: &Profile) -> Result<Self> {
        Self::require_free(path)?;
        fs::create_dir_all(path).map_err(|error| Error::write(path, &error))?;
        // Of two runs that race for one folder, only one can create this file.
        let claim = File::create_new(path.join(PROFILE)).and_then(|mut file| {
            file.write_all(profile.to_toml().as_bytes())?;
            file.sync_data()
        });
        claim.map_err(|error| Error::write(path, &error))?;
        Ok(Self(path.into()))
    }

    pub fn require_free(path: &Path) -> Result<()> {
        if path.is_file() || fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_some()) {
            let cause = format!("{} exists and is not an empty folder", path.display());
            return Err(Error::input(
                cause,
                "A run is never overwritten: give --out a new folder.",
            ));
        }
        Ok(())
    }

    pub fn is_run(path: &Path) -> bool {
        [RECORD, MANIFEST]
            .iter()
            .any(|name| path.join(name).is_file())
    }

    pub fn open(path: &Path) -> Result<Self> {
        let folder = Self(path.into());
        if Self::is_run(path) || folder.journal().is_file() {
            return Ok(folder);
        }
        let cause = if path.exists() {
            format!("has no {RECORD}")
        } else {
            "does not exist".into()
        };
        Err(Error::input(
            format!("{} {cause}", path.display()),
            "Name a run folder; `lcdhil history` lists them.",
        ))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn journal(&self) -> PathBuf {
        self.0.join("journal.log")
    }

    pub fn report(&self) -> PathBuf {
        self.0.join(OUTPUTS[0])
    }

    /// `None` while another process holds the folder.
    pub fn try_lock(&self) -> Result<Option<RunLock>> {
        let file = File::open(&self.0).map_err(|error| Error::read(&self.0, &error))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(RunLock { _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(Error::read(&self.0, &error)),
        }
    }

    pub fn lock(&self) -> Result<RunLock> {
        let cause = || format!("another lcdhil is working in {}", self.0.display());
        // The station takes the lock for an instant, to learn whether a soak is running.
        let again = || {
            std::thread::sleep(std::time::Duration::from_millis(100));
            self.try_lock()
        };
        self.try_lock()?
            .map_or_else(again, |lock| Ok(Some(lock)))?
            .ok_or_else(|| Error::input(cause(), "Wait for it to end, or stop it."))
    }

    pub fn record(&self) -> Result<Record> {
        let path = self.0.join(RECORD);
        Record::from_json(&text::read(&path)?).map_err(|error| error.within(path.display()))
    }

    /// Quicker than `record`, for going through thousands of folders.
    pub fn record_without_plots(&self) -> Result<Record> {
        let mut head = Vec::with_capacity(1 << 16);
        let read = File::open(self.0.join(RECORD))
            .and_then(|file| file.take(1 << 16).read_to_end(&mut head));
        read.ok()
            .and_then(|_| Record::from_head(&head))
            .map_or_else(|| self.record(), Ok)
    }

    /// The profile as it was when the run was made.
    pub fn profile(&self) -> Result<Profile> {
        lcdhil_spec::load_profile(&Path::new(".").join(&self.0).join(PROFILE).to_string_lossy())
    }

    pub fn profile_sha256(&self) -> Result<String> {
        sha256_of_file(&self.0.join(PROFILE))
    }

    /// Stores a file under `captures/`, and returns its name within the folder.
    pub fn save_capture(&self, name: &str, contents: &[u8]) -> Result<String> {
        let folder = self.0.join("captures");
        fs::create_dir_all(&folder).map_err(|error| Error::write(&folder, &error))?;
        file::replace(&folder.join(name), contents)?;
        Ok(format!("captures/{name}"))
    }

    /// Stores the end of the log, for a test that ended in a bench fault.
    pub fn save_log(&self, log: &str) -> Result<()> {
        file::replace(&self.0.join(LOG), log.as_bytes())
    }

    /// Writes the record and what is drawn from it, and hashes the whole folder.
    pub fn save(&self, record: &Record, html: &str, junit: &str) -> Result<()> {
        file::replace(&self.0.join(RECORD), record.to_json().as_bytes())?;
        self.write_outputs(html, junit)?;
        self.write_manifest(&self.hashes()?)
    }

    /// Replaces the drawn files. Only their hashes change, so redrawing hides no alteration.
    pub fn redraw(&self, html: &str, junit: &str) -> Result<()> {
        self.write_outputs(html, junit)?;
        let Ok(mut listed) = self.listed_hashes() else {
            return Ok(());
        };
        for name in OUTPUTS {
            listed.insert(name.into(), sha256_of_file(&self.0.join(name))?);
        }
        self.write_manifest(&listed)
    }

    /// The number of listed files, and those that are not as listed.
    pub fn verify(&self) -> Result<(usize, Vec<Mismatch>)> {
        let (listed, mut found) = (self.listed_hashes()?, self.hashes()?);
        let mut mismatches = Vec::new();
        for (file, hash) in &listed {
            match found.remove(file) {
                Some(actual) if actual == *hash => {}
                Some(_) => mismatches.push(Mismatch {
                    file: file.clone(),
                    problem: "changed",
                }),
                None => mismatches.push(Mismatch {
                    file: file.clone(),
                    problem: "missing",
                }),
            }
        }
        mismatches.extend(found.into_keys().map(|file| Mismatch {
            file,
            problem: "unlisted",
        }));
        if !listed.contains_key(RECORD) && !self.0.join(RECORD).is_file() {
            mismatches.push(Mismatch {
                file: RECORD.into(),
                problem: "missing",
            });
        }
        Ok((listed.len(), mismatches))
    }

    pub fn require_unaltered(&self) -> Result<()> {
        match self
            .verify()?
            .1
            .into_iter()
            .find(|mismatch| !OUTPUTS.contains(&mismatch.file.as_str()))
        {
            Some(Mismatch { file, problem }) => Err(Error::input(
                format!("{} is {problem}", self.0.join(file).display()),
                "Restore the folder, or test the module again.",
            )),
            None => Ok(()),
        }
    }

    fn write_outputs(&self, html: &str, junit: &str) -> Result<()> {
        OUTPUTS
            .iter()
            .zip([html, junit])
            .try_for_each(|(name, text)| file::replace(&self.0.join(name), text.as_bytes()))
    }

    /// In the form that `sha256sum --check` reads.
    fn write_manifest(&self, hashes: &BTreeMap<String, String>) -> Result<()> {
        let lines: String = hashes
            .iter()
            .map(|(name, hash)| format!("{hash}  {name}\n"))
            .collect();
        let path = self.0.join(MANIFEST);
        file::replace(&path, lines.as_bytes())?;
        file::sync_folder_of(&path).map_err(|error| Error::write(&path, &error))
    }

    fn listed_hashes(&self) -> Result<BTreeMap<String, String>> {
        let lines = text::read(&self.0.join(MANIFEST))?;
        Ok(lines
            .lines()
            .filter_map(|line| line.split_once("  "))
            .map(|(hash, name)| (name.into(), hash.into()))
            .collect())
    }

    /// Of the files that lcdhil writes. Users may keep others, such as photographs, beside them.
    fn hashes(&self) -> Result<BTreeMap<String, String>> {
        let captures = fs::read_dir(self.0.join("captures"))
            .into_iter()
            .flatten()
            .flatten();
        let captures = captures
            .map(|entry| entry.file_name().to_string_lossy().into_owned())
            .filter(|name| !name.starts_with('.'));
        let own = [RECORD, PROFILE, LOG, "journal.log"]
            .into_iter()
            .chain(OUTPUTS)
            .map(String::from);
        let names = own
            .chain(captures.map(|name| format!("captures/{name}")))
            .filter(|name| self.0.join(name).is_file());
        names
            .map(|name| Ok((name.clone(), sha256_of_file(&self.0.join(name))?)))
            .collect()
    }
}
