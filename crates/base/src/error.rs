//! The error that every layer returns: its kind, its cause, and how to fix it.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What has to happen next. Code decides by this, and never by the words of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ErrorKind {
    /// A flag, a setting or a file is wrong, or cannot be read. The user corrects it.
    Input,
    /// A file could not be written. Trying again does not help until the disk is fixed.
    Storage,
    /// A file that lcdhil stored has been changed or cut. The user restores it.
    Damaged,
    /// This version or build of lcdhil cannot do it. The user installs another.
    Unsupported,
    /// Another process is using the bench or the folder. The user waits.
    Busy,
    /// The device, or its driver, is not there.
    NoDevice,
    /// A device failed, or gave an answer that cannot be used. Trying again may help.
    Device,
    /// A signal or the operator stopped the work.
    Cancelled,
    /// A fault in lcdhil itself.
    Internal,
}

/// Something that the user has to fix: what went wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error {
    kind: ErrorKind,
    cause: String,
    hint: String,
}

impl Error {
    /// `cause` has no full stop. `hint` is one or more whole sentences.
    pub fn new(kind: ErrorKind, cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            kind,
            cause: cause.into(),
            hint: hint.into(),
        }
    }

    pub fn input(cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause, hint)
    }

    pub fn device(cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, cause, hint)
    }

    pub fn damaged(cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self::new(ErrorKind::Damaged, cause, hint)
    }

    pub fn internal(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Internal, cause, "Report this as a bug.")
    }

    pub fn cancelled() -> Self {
        Self::new(
            ErrorKind::Cancelled,
            "it was stopped",
            "Start it again when you are ready.",
        )
    }

    /// A file or a folder that could not be opened or read.
    pub fn read(path: &Path, error: &io::Error) -> Self {
        let cause = format!("cannot read {}: {error}", path.display());
        Self::new(ErrorKind::Input, cause, hint_for(error))
    }

    /// A file or a folder that could not be created or written.
    pub fn write(path: &Path, error: &io::Error) -> Self {
        let cause = format!("cannot write {}: {error}", path.display());
        Self::new(ErrorKind::Storage, cause, hint_for(error))
    }

    /// Says where the cause is: a file, a line, a device.
    #[must_use]
    pub fn within(mut self, place: impl Display) -> Self {
        self.cause = format!("{place}: {}", self.cause);
        self
    }

    /// Replaces the hint, for a caller that knows a better one.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = hint.into();
        self
    }

    /// Adds to the hint.
    #[must_use]
    pub fn and_hint(mut self, more: impl Display) -> Self {
        self.hint = format!("{} {more}", self.hint);
        self
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub fn hint(&self) -> &str {
        &self.hint
    }
}

fn hint_for(error: &io::Error) -> &'static str {
    use io::ErrorKind as Io;
    match error.kind() {
        Io::NotFound => "Check the path.",
        Io::PermissionDenied | Io::ReadOnlyFilesystem => {
            "Check the permissions of the file and its folder."
        }
        Io::IsADirectory => "Name a file, not a folder.",
        Io::NotADirectory => "Name a folder, not a file.",
        Io::StorageFull | Io::FileTooLarge | Io::QuotaExceeded => "Free some disk space.",
        _ => "Check the path and the disk.",
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A cause that quotes a line of a file ends with that line, which takes no full stop.
        if self.cause.contains('\n') {
            write!(f, "{}\n{}", self.cause.trim_end_matches('\n'), self.hint)
        } else {
            write!(f, "{}. {}", self.cause.trim_end_matches('.'), self.hint)
        }
    }
}

impl std::error::Error for Error {}
