//! Decides whether an error ends a soak, or is worth waiting out.

use lcdhil_base::{Error, ErrorKind};

/// Why a phase did not reach its end.
pub(crate) enum SoakError {
    /// A device or a chamber's log may work again, so it is worth waiting for.
    Retry(Error),
    /// Trying again would not help.
    Fatal(Error),
}

impl SoakError {
    pub(crate) fn into_error(self) -> Error {
        match self {
            Self::Retry(error) | Self::Fatal(error) => error,
        }
    }
}

impl From<Error> for SoakError {
    fn from(error: Error) -> Self {
        match error.kind() {
            // The input that a running soak reads is the chamber's log, which may recover.
            ErrorKind::Input | ErrorKind::Busy | ErrorKind::NoDevice | ErrorKind::Device => {
                Self::Retry(error)
            }
            ErrorKind::Storage
            | ErrorKind::Damaged
            | ErrorKind::Unsupported
            | ErrorKind::Cancelled
            | ErrorKind::Internal => Self::Fatal(error),
        }
    }
}
