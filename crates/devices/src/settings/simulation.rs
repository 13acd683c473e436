//! The `simulation` table, which makes a bench virtual.

use std::ops::RangeInclusive;

use lcdhil_base::{Error, Hertz, Result};
use serde::Deserialize;

const OSCILLATORS: RangeInclusive<Hertz> = Hertz(10e3)..=Hertz(5e6);
const CLOCK_PPMS: RangeInclusive<f64> = -100.0..=100.0;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Simulation {
    /// Draws a module from within the datasheet's tolerances. Without it, a typical one.
    pub seed: Option<u64>,
    pub oscillator: Option<Hertz>,
    /// How far the analyser's clock is off. 0 locks it to the bridge's.
    pub clock_ppm: Option<f64>,
    /// `false` leaves out the virtual supply, meter, chamber and power switch.
    pub instruments: Option<bool>,
}

impl Simulation {
    pub(super) fn validate(&self) -> Result<()> {
        if self
            .oscillator
            .is_some_and(|rate| !OSCILLATORS.contains(&rate))
            || self.clock_ppm.is_some_and(|ppm| !CLOCK_PPMS.contains(&ppm))
        {
            return Err(Error::input(
                "a value in [simulation] is out of range",
                "Use an oscillator of 10 kHz to 5 MHz, and at most 100 ppm.",
            ));
        }
        Ok(())
    }
}
