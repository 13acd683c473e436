//! The table `[inspection]` of `hil.toml`.

use lcdhil_base::{Error, Result, Time};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InspectionSettings {
    /// How many units of a lot are measured.
    pub first_units: u32,
    /// How long each pattern stays on the module before the next one comes.
    pub pattern_time: Time,
}

impl Default for InspectionSettings {
    fn default() -> Self {
        Self {
            first_units: 3,
            pattern_time: Time::ms(1500),
        }
    }
}

impl InspectionSettings {
    /// A pattern that was on the module for less time was not seen. The liquid crystal alone
    /// may take 300 ms.
    pub const MIN_PATTERN_TIME: Time = Time::ms(500);
    const MAX_PATTERN_TIME: Time = Time::minutes(1);

    pub fn validate(&self) -> Result<()> {
        if self.first_units == 0 {
            return Err(Error::input(
                "first_units in [inspection] is 0",
                "Set it to 1 or more. A lot is not accepted with no measured unit.",
            ));
        }
        if !(Self::MIN_PATTERN_TIME..=Self::MAX_PATTERN_TIME).contains(&self.pattern_time) {
            return Err(Error::input(
                "pattern_time in [inspection] is out of range",
                "Set it to a time from 0.5 s to 1 min.",
            ));
        }
        Ok(())
    }
}
