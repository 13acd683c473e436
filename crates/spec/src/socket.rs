//! The place of a module in a rack.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Counted from 1, as on the rack's board.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(try_from = "u8")]
pub struct SocketNumber(u8);

impl SocketNumber {
    pub const MAX: u8 = 8;

    pub fn all() -> impl Iterator<Item = Self> {
        (1..=Self::MAX).map(Self)
    }

    /// Counted from 0.
    pub fn index(self) -> usize {
        usize::from(self.0 - 1)
    }
}

impl Default for SocketNumber {
    fn default() -> Self {
        Self(1)
    }
}

impl TryFrom<u8> for SocketNumber {
    type Error = Error;

    fn try_from(number: u8) -> Result<Self> {
        if (1..=Self::MAX).contains(&number) {
            Ok(Self(number))
        } else {
            Err(not_a_socket(&number.to_string()))
        }
    }
}

impl FromStr for SocketNumber {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().parse::<u8>() {
            Ok(number) => number.try_into(),
            Err(_) => Err(not_a_socket(text)),
        }
    }
}

impl fmt::Display for SocketNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

fn not_a_socket(written: &str) -> Error {
    Error::input(
        format!("`{}` is not the number of a socket", text::excerpt(written)),
        format!("Use 1 to {}.", SocketNumber::MAX),
    )
}
