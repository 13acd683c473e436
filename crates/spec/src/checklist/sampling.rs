//! How a datasheet asks for a lot to be sampled.

use lcdhil_base::{Error, Result, named_enum, parse_number};
use serde::{Deserialize, Serialize};

use super::Class;

/// The AQLs that the sampling tables have columns for, in per cent.
const AQLS: [&str; 16] = [
    "0.010", "0.015", "0.025", "0.040", "0.065", "0.10", "0.15", "0.25", "0.40", "0.65", "1.0",
    "1.5", "2.5", "4.0", "6.5", "10",
];

/// An acceptance quality limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aql(usize);

impl Aql {
    /// Its column in the sampling tables, from 0 for 0.010 %.
    pub fn column(self) -> usize {
        self.0
    }

    pub fn percent(self) -> f64 {
        AQLS[self.0].parse().unwrap_or_default()
    }
}

impl std::str::FromStr for Aql {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Ok(percent) = parse_number(text.trim().trim_end_matches('%')) {
            for column in 0..AQLS.len() {
                if Self(column).percent() == percent {
                    return Ok(Self(column));
                }
            }
        }
        Err(Error::input(
            format!("the sampling tables have no AQL `{text}`"),
            format!("Use one of {}.", AQLS.join(", ")),
        ))
    }
}

impl std::fmt::Display for Aql {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(AQLS[self.0])
    }
}

lcdhil_base::serde_as_text!(Aql);

named_enum! {
    pub enum Level as "inspection level" {
        S1 = "S-1",
        S2 = "S-2",
        S3 = "S-3",
        S4 = "S-4",
        I = "I",
        II = "II",
        III = "III",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sampling {
    pub level: Level,
    pub major: Aql,
    pub minor: Aql,
    /// The fewest units that each reliability test needs.
    pub reliability_pieces: Option<u32>,
}

impl Sampling {
    pub fn aql(self, class: Class) -> Aql {
        match class {
            Class::Major => self.major,
            Class::Minor => self.minor,
        }
    }
}
