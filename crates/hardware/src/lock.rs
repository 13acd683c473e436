//! One user at a time for each bridge. The system releases the lock when its holder dies.

use std::fs::{File, OpenOptions, Permissions, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lcdhil_base::{Error, ErrorKind, Result, Time, text};
use lcdhil_devices::CancelToken;

const WRITABLE_BY_OTHERS: u32 = 0o002;
const READ_WRITE_FOR_ALL: u32 = 0o666;
const POLL_INTERVAL: Duration = Duration::from_millis(50);
const MAX_HOLDER_BYTES: u64 = 1024;

/// The locked file says who holds it.
pub(crate) struct BridgeLock {
    _file: File,
}

impl BridgeLock {
    pub(crate) fn take(bridge: &str, wait: Time, cancel: &CancelToken) -> Result<Self> {
        Self::take_in(&lock_folder(), bridge, wait, cancel)
    }

    fn take_in(folder: &Path, bridge: &str, wait: Time, cancel: &CancelToken) -> Result<Self> {
        let path = folder.join(file_name(bridge));
        let mut file = open_shared(&path).map_err(|error| Error::read(&path, &error))?;
        let start = Instant::now();
        let mut is_waiting = false;
        while !try_lock(&file).map_err(|error| Error::read(&path, &error))? {
            if start.elapsed() >= wait.as_duration() || cancel.is_requested() {
                return Err(Error::new(
                    ErrorKind::Busy,
                    format!("bridge {bridge} is in use by {}", read_holder(&file)),
                    "Wait for that process to end, or use --wait 10m.",
                ));
            }
            if !is_waiting {
                tracing::info!("bridge {bridge} is in use: waiting up to {wait} for its lock");
                is_waiting = true;
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        write_holder(&mut file).map_err(|error| Error::write(&path, &error))?;
        tracing::info!("took the lock {}", path.display());
        Ok(Self { _file: file })
    }
}

/// A folder that every user can write in.
fn lock_folder() -> PathBuf {
    if let Some(folder) = std::env::var_os("LCDHIL_LOCK_DIR") {
        return folder.into();
    }
    let usual = Path::new("/run/lock");
    match usual.metadata() {
        Ok(metadata) if metadata.permissions().mode() & WRITABLE_BY_OTHERS != 0 => usual.into(),
        _ => "/tmp".into(),
    }
}

fn file_name(bridge: &str) -> String {
    let safe_name = bridge.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    format!("lcdhil-{safe_name}.lock")
}

/// Every user must be able to take the lock, and nobody to point it at another file.
fn open_shared(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options
        .read(true)
        .write(true)
        .custom_flags(libc::O_NOFOLLOW);
    match options.clone().create_new(true).open(path) {
        Ok(file) => {
            file.set_permissions(Permissions::from_mode(READ_WRITE_FOR_ALL))?;
            Ok(file)
        }
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => options.open(path),
        Err(error) => Err(error),
    }
}

/// False while another process holds the lock.
fn try_lock(file: &File) -> io::Result<bool> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

fn read_holder(file: &File) -> String {
    let mut holder = String::new();
    // The bridge is busy whether or not the holder's name can be read.
    let _ = file.take(MAX_HOLDER_BYTES).read_to_string(&mut holder);
    text::printable(holder.trim())
}

fn write_holder(file: &mut File) -> io::Result<()> {
    let process = std::process::id();
    let command = std::env::args_os()
        .skip(1)
        .find(|argument| !argument.as_encoded_bytes().starts_with(b"-"))
        .unwrap_or_default();
    let user = std::env::var("USER").unwrap_or_else(|_| "an unnamed user".into());
    let since = jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M:%S UTC");
    let holder = format!(
        "process {process} (lcdhil {}) of {user}, since {since}",
        command.display()
    );
    file.set_len(0)?;
    file.write_all(holder.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_held_lock_is_busy_and_names_its_holder() {
        let folder = tempfile::tempdir().unwrap();
        let cancel = CancelToken::default();
        let _held = BridgeLock::take_in(folder.path(), "FT1-A", Time::ZERO, &cancel).unwrap();

        let second = BridgeLock::take_in(folder.path(), "FT1-A", Time::ms(60), &cancel);
        let error = second.err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Busy);
        let holder = format!("process {} ", std::process::id());
        assert!(error.cause().contains(&holder), "{error}");
        assert!(BridgeLock::take_in(folder.path(), "FT1-B", Time::ZERO, &cancel).is_ok());
    }
}
