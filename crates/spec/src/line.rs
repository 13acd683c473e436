//! The lines of the bus, and its two widths.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, named_enum};

named_enum! {
    /// A line of the bus. Its position here is its bit in a word of levels.
    pub enum Line as "line" {
        Db0 = "DB0",
        Db1 = "DB1",
        Db2 = "DB2",
        Db3 = "DB3",
        Db4 = "DB4",
        Db5 = "DB5",
        Db6 = "DB6",
        Db7 = "DB7",
        Rs = "RS",
        Rw = "RW",
        E = "E",
        /// The module's supply, where a probe is on it.
        Vdd = "VDD",
    }
}

impl Line {
    pub const DATA_MASK: u32 = 0xFF;
    pub const CONTROL_MASK: u32 = Self::Rs.mask() | Self::Rw.mask();

    pub const fn mask(self) -> u32 {
        1 << self as u32
    }

    /// DB`bit`, for a bit from 0 to 7.
    pub fn data(bit: usize) -> Self {
        Self::ALL[bit % 8]
    }

    pub fn in_mask(mask: u32) -> impl Iterator<Item = Self> {
        Self::ALL
            .iter()
            .copied()
            .filter(move |line| mask & line.mask() != 0)
    }

    /// "DB0, DB3, RS".
    pub fn list(mask: u32) -> String {
        let names: Vec<&str> = Self::in_mask(mask).map(Self::name).collect();
        names.join(", ")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusWidth {
    Four = 4,
    Eight = 8,
}

impl BusWidth {
    pub const fn pulses_in_byte(self) -> usize {
        match self {
            Self::Four => 2,
            Self::Eight => 1,
        }
    }

    /// The data lines that carry a transfer.
    pub const fn mask(self) -> u8 {
        match self {
            Self::Four => 0xF0,
            Self::Eight => 0xFF,
        }
    }
}

impl FromStr for BusWidth {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        lcdhil_base::choose("bus width", text, [("4", Self::Four), ("8", Self::Eight)])
    }
}

impl fmt::Display for BusWidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", *self as u8)
    }
}

lcdhil_base::serde_as_text!(BusWidth);
