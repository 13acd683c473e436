//! The supply that a module runs on, and the levels that its inputs need.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, Volts, parse_number, serde_as_text};
use serde::{Deserialize, Serialize};

/// An input threshold, which some controllers state as a share of the supply.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    Fixed(Volts),
    ShareOfSupply(f64),
}

impl Threshold {
    pub fn at(self, supply: Volts) -> Volts {
        match self {
            Self::Fixed(volts) => volts,
            Self::ShareOfSupply(share) => Volts(share * supply.0),
        }
    }
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().strip_suffix("vdd") {
            Some(share) => parse_number(share).map(Self::ShareOfSupply),
            None => text.parse().map(Self::Fixed),
        }
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(volts) => volts.fmt(f),
            Self::ShareOfSupply(share) => write!(f, "{share} VDD"),
        }
    }
}

serde_as_text!(Threshold);

/// The supply that the module runs on, and the levels its inputs need.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inputs {
    pub supply_min: Volts,
    pub supply: Volts,
    pub supply_max: Volts,
    pub vih: Threshold,
    pub vil: Threshold,
}

/// The input thresholds, in volts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InputLevels {
    /// The highest voltage that is a low level.
    pub vil: Volts,
    /// The lowest voltage that is a high level.
    pub vih: Volts,
}

impl Inputs {
    /// At the nominal supply.
    pub fn levels(&self) -> InputLevels {
        InputLevels {
            vil: self.vil.at(self.supply),
            vih: self.vih.at(self.supply),
        }
    }
}
