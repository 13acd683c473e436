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

/// A timing table that is printed for a nominal supply holds within this share of it.
const TIMED_SUPPLY_TOLERANCE: f64 = 0.1;

/// The supply that the module runs on, and the levels its inputs need.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inputs {
    pub supply_min: Volts,
    pub supply: Volts,
    pub supply_max: Volts,
    /// The timing tables hold from `supply_min` to `supply_max`, and not only near `supply`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub timing_over_whole_range: bool,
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
    /// The supply nearest to `volts` at which the timing tables hold.
    pub fn nearest_timed_supply(&self, volts: Volts) -> Volts {
        if self.timing_over_whole_range {
            return Volts(volts.0.max(self.supply_min.0).min(self.supply_max.0));
        }
        // In whole millivolts, so that 90 % of 5 V is the datasheet's 4.5 V exactly.
        let lowest = (self.supply.0 * (1.0 - TIMED_SUPPLY_TOLERANCE) * 1e3).round() / 1e3;
        let highest = (self.supply.0 * (1.0 + TIMED_SUPPLY_TOLERANCE) * 1e3).round() / 1e3;
        Volts(volts.0.max(lowest).min(highest))
    }

    /// At the nominal supply.
    pub fn levels(&self) -> InputLevels {
        InputLevels {
            vil: self.vil.at(self.supply),
            vih: self.vih.at(self.supply),
        }
    }
}
