//! The `power` table: how the module's VDD moves when the bench switches it.

use std::ops::RangeInclusive;

use lcdhil_base::{Error, Result, Time};
use serde::Deserialize;

pub(super) const RAMP_TIMES: RangeInclusive<Time> = Time::us(1)..=Time::seconds(10);

/// The times are those of the power switch, or of the supply on a bench with no switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PowerSettings {
    /// From 10 % to 90 %.
    pub rise: Option<Time>,
    /// The longest time from switching off until VDD is below 0.2 V.
    pub fall: Option<Time>,
}

impl PowerSettings {
    /// The load switch of the reference wiring.
    pub const REFERENCE: Self = Self {
        rise: Some(Time::us(2500)),
        fall: Some(Time::ms(20)),
    };

    pub(super) fn validate(&self) -> Result<()> {
        for (key, time) in [("rise", self.rise), ("fall", self.fall)] {
            if time.is_some_and(|time| !RAMP_TIMES.contains(&time)) {
                return Err(Error::input(
                    format!("`{key}` in [power] is out of range"),
                    format!("Use {} to {}.", RAMP_TIMES.start(), RAMP_TIMES.end()),
                ));
            }
        }
        Ok(())
    }
}
