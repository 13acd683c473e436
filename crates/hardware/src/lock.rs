//! One user at a time for each bridge. The system releases the lock when its holder dies.

use std::fs::{File, OpenOptions, Permissions, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result, Time, text};
use lcdhil_devices::CancelToken;

pub(crate) struct BridgeLock {
    _file: File,
}

fn folder() -> PathBuf {
    let shared = Path::new("/run/lock");
    let is_for_all = shared
        .metadata()
        .is_ok_and(|metadata| metadata.permissions().mode() & 0o002 != 0);
    std::env::var_os("LCDHIL_LOCK_DIR").map_or_else(
        || {
            if is_for_all {
                shared.into()
            } else {
                "/tmp".into()
            }
        },
        PathBuf::from,
    )
}

/// Every user must be able to take the lock, and nobody to aim it at another file.
fn open(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options
        .read(true)
        .write(true)
        .custom_flags(libc::O_NOFOLLOW);
    match options.clone().create_new(true).open(path) {
        Ok(file) => file
            .set_permissions(Permissions::from_mode(0o666))
            .map(|()| file),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => options.open(path),
        Err(error) => Err(error),
    }
}

impl BridgeLock {
    pub(crate) fn take(bridge: &str, wait: Time, stop: &CancelToken) -> Result<Self> {
        let tame: String = bridge
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
            .collect();
        let path = folder().join(format!("lcdhil-{tame}.lock"));
        let failed = |error: io::Error| Error::read(&path, &error);
        let (mut file, start) = (open(&path).map_err(failed)?, Instant::now());
        while let Err(error) = file.try_lock() {
            if let TryLockError::Error(error) = error {
                return Err(failed(error));
            }
            if start.elapsed() >= wait.as_duration() || stop.is_requested() {
                let mut holder = String::new();
                let _ = file.take(1024).read_to_string(&mut holder);
                return Err(Error::device(
                    format!(
                        "bridge {bridge} is in use by {}",
                        text::printable(holder.trim())
                    ),
                    "Wait for it to end, or give --wait 10m.",
                ));
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        let user = std::env::var("USER").unwrap_or_else(|_| "an unnamed user".into());
        let command = std::env::args_os()
            .skip(1)
            .find(|argument| !argument.as_encoded_bytes().starts_with(b"-"))
            .unwrap_or_default();
        let since = jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M:%S UTC");
        let holder = format!(
            "process {} (lcdhil {}) of {user}, since {since}",
            std::process::id(),
            command.display()
        );
        file.set_len(0)
            .and_then(|()| file.write_all(holder.as_bytes()))
            .map_err(failed)?;
        Ok(Self { _file: file })
    }
}
