//! What is known about a capture before its samples are read.

use std::str::FromStr;

use lcdhil_base::{Error, Hertz, Result};

use crate::channel::Channel;
use crate::resolution::Resolution;

/// What the user says about a capture's time base.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StatedRate {
    Rate(Hertz),
    Exact,
}

impl FromStr for StatedRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("exact") {
            return Ok(Self::Exact);
        }
        text.parse::<Hertz>()?.as_sample_rate().map(Self::Rate)
    }
}

#[derive(Clone, Debug)]
pub struct Info {
    pub format: &'static str,
    pub channels: Vec<Channel>,
    pub resolution: Resolution,
    /// Written by a simulator or a virtual bench, not recorded from hardware.
    pub simulated: bool,
    /// Written by a logic or processor simulator, in which any device is only a model.
    pub from_simulator: bool,
    /// That simulator steps a processor's instructions, so its models have no timing of their own.
    pub instruction_level: bool,
    /// Problems with the file that the user should see.
    pub warnings: Vec<String>,
    /// Why the rate that the user stated, or `exact`, does not match the file. No full stop.
    pub rate_conflict: Option<String>,
}
