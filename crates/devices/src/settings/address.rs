//! Where an instrument is.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, serde_as_text};

const DEFAULT_BAUD: u32 = 9600;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// `HOST:PORT`.
    Tcp(String),
    Serial {
        path: String,
        baud: u32,
    },
    /// An instrument of the virtual bench.
    Virtual,
}

impl Address {
    fn tcp(place: &str) -> Option<Self> {
        let place = place.trim_start_matches("//");
        let (_, port) = place.rsplit_once(':')?;
        port.parse::<u16>().ok()?;
        Some(Self::Tcp(place.into()))
    }

    fn serial(place: &str) -> Option<Self> {
        match place.rsplit_once('@') {
            Some((path, baud)) => Some(Self::Serial {
                path: path.into(),
                baud: baud.parse().ok()?,
            }),
            None => Some(Self::Serial {
                path: place.into(),
                baud: DEFAULT_BAUD,
            }),
        }
    }
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let address = match text.trim().split_once(':') {
            Some(("tcp", place)) => Self::tcp(place),
            Some(("serial", place)) => Self::serial(place),
            _ => None,
        };
        address.ok_or_else(|| {
            Error::input(
                format!("`{text}` is not an address"),
                "Write tcp:HOST:PORT or serial:/dev/ttyUSB0@9600.",
            )
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(place) => write!(f, "tcp:{place}"),
            Self::Serial { path, baud } => write!(f, "serial:{path}@{baud}"),
            Self::Virtual => f.write_str("virtual"),
        }
    }
}

serde_as_text!(Address);
