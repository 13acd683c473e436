use std::fmt::{self, Display};
use std::io::{self, ErrorKind};
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Something the user has to put right: what went wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    cause: String,
    cure: String,
}

impl Error {
    pub fn new(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self {
            cause: cause.into(),
            cure: cure.into(),
        }
    }

    /// A failed file operation; `action` is a verb such as "read".
    pub fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        let cure = match error.kind() {
            ErrorKind::NotFound => "Check the path.",
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                "Check the permissions of the file and its folder."
            }
            ErrorKind::IsADirectory => "Name a file, not a folder.",
            ErrorKind::NotADirectory => "Name a folder, not a file.",
            ErrorKind::StorageFull | ErrorKind::FileTooLarge | ErrorKind::QuotaExceeded => {
                "Free some disk space."
            }
            _ => "Check the path and the disk.",
        };
        Self::new(format!("cannot {action} {}: {error}", path.display()), cure)
    }

    /// Says where the cause lies: a file, a line, a device.
    #[must_use]
    pub fn within(mut self, place: impl Display) -> Self {
        self.cause = format!("{place}: {}", self.cause);
        self
    }

    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub fn cure(&self) -> &str {
        &self.cure
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.cause.contains('\n') {
            "\n"
        } else {
            ". "
        };
        write!(
            f,
            "{}{separator}{}",
            self.cause
                .trim_end_matches(if separator == "\n" { '\n' } else { '.' }),
            self.cure
        )
    }
}

impl std::error::Error for Error {}
