//! Why a format cannot hold a capture, as opposed to why a disk cannot.

use std::{fmt, io};

use lcdhil_base::{Error, Hertz, Time};

/// A writer returns this inside an [`io::Error`]. [`WriteRefusal::from_io`] takes it out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WriteRefusal {
    /// A `.sr` file states its rate in whole hertz.
    FractionalRate(Hertz),
    /// A `.sr` file has only high and low.
    UnknownLevel { at: Time },
    /// A `.sr` file stores every sample, even of an idle bus.
    TooManySamples,
}

impl WriteRefusal {
    /// `None` if the write itself failed.
    pub fn from_io(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }

    fn cause(self) -> String {
        match self {
            Self::FractionalRate(rate) => format!("a .sr file cannot hold a rate of {rate}"),
            Self::UnknownLevel { at } => format!(
                "a channel is x or z at {}, which .sr cannot hold",
                at.precise()
            ),
            Self::TooManySamples => "the capture has too many samples for .sr".to_owned(),
        }
    }

    fn hint(self) -> &'static str {
        match self {
            Self::FractionalRate(_) | Self::UnknownLevel { .. } => "Write a .vcd file instead.",
            Self::TooManySamples => "Write a .vcd file instead, or use a lower sample rate.",
        }
    }
}

impl fmt::Display for WriteRefusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Error::from(*self).fmt(f)
    }
}

impl std::error::Error for WriteRefusal {}

impl From<WriteRefusal> for io::Error {
    fn from(refusal: WriteRefusal) -> Self {
        Self::other(refusal)
    }
}

impl From<WriteRefusal> for Error {
    fn from(refusal: WriteRefusal) -> Self {
        Self::input(refusal.cause(), refusal.hint())
    }
}
