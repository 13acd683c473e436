//! The `simulation` table, which makes a bench virtual.

use std::fmt::Display;
use std::ops::RangeInclusive;

use lcdhil_base::{Amps, Error, Hertz, Result, Time, named_enum};
use serde::Deserialize;

use super::power::RAMP_TIMES;

const FIXTURE_CURRENTS: RangeInclusive<Amps> = Amps(0.0)..=Amps(1.0);
const OSCILLATORS: RangeInclusive<Hertz> = Hertz(10e3)..=Hertz(5e6);
const CLOCK_PPMS: RangeInclusive<f64> = -100.0..=100.0;
const COMMAND_TIMES: RangeInclusive<Time> = Time::ZERO..=Time::ns(500);
const LATCH_SKEWS: RangeInclusive<Time> = Time::ns(-10)..=Time::ns(10);
const NEEDS: RangeInclusive<Time> = Time::ZERO..=Time::us(100);
const PULL_UPS: RangeInclusive<Amps> = Amps(20e-6)..=Amps(1e-3);
const READ_DELAYS: RangeInclusive<Time> = Time::ns(30)..=Time::us(2);

named_enum! {
    pub enum FlagLevel as "level" {
        Low = "low",
        High = "high",
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Simulation {
    /// Draws a module from within the datasheet's tolerances. Without it, a typical one.
    pub seed: Option<u64>,
    /// What the fixture draws from the module's supply, with or without a module.
    pub fixture_current: Amps,
    pub oscillator: Option<Hertz>,
    /// How far the analyser's clock is off. 0 locks it to the bridge's.
    pub clock_ppm: Option<f64>,
    /// `false` leaves out the virtual supply, meter, chamber and power switch.
    pub instruments: Option<bool>,
    pub needs: Needs,
    /// How long the bridge takes over a command that sets or reads pins. FTDI does not say.
    pub command_time: Option<Time>,
    /// What the bridge adds to each command that runs or sets its clock. FTDI does not say.
    pub clocked_overhead: Time,
    /// How much later than E the lines behind the latch follow the bridge's clock.
    pub latch_skew: Option<Time>,
    /// The share of captures that the analyser cuts short, each at a random sample.
    pub overruns: f64,
    /// The true times of the power switch, or of the supply where there is no switch.
    pub power_rise: Option<Time>,
    pub power_fall: Option<Time>,
    /// The current of the module's pull-up on each data line.
    pub pull_up: Option<Amps>,
    /// The module's true tDDR, to VOH or VOL.
    pub read_delay: Option<Time>,
    /// What the busy flag shows until the profile's `busy_flag_delay` has passed.
    pub invalid_busy_flag: Option<FlagLevel>,
    /// The controller differs from Hitachi's where the datasheets say nothing.
    pub odd_clone: bool,
}

/// The shortest intervals with which the virtual module works, in writes and in reads.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Needs {
    #[serde(rename = "tPW")]
    pub pulse: Option<Time>,
    #[serde(rename = "tC")]
    pub cycle: Option<Time>,
    #[serde(rename = "tAS")]
    pub address_setup: Option<Time>,
    #[serde(rename = "tAH")]
    pub address_hold: Option<Time>,
    #[serde(rename = "tDSW")]
    pub data_setup: Option<Time>,
    #[serde(rename = "tH")]
    pub data_hold: Option<Time>,
}

impl Simulation {
    pub(super) fn validate(&self) -> Result<()> {
        require_within("oscillator", self.oscillator, OSCILLATORS)?;
        require_within("overruns", Some(self.overruns), 0.0..=1.0)?;
        require_within("clock_ppm", self.clock_ppm, CLOCK_PPMS)?;
        require_within("command_time", self.command_time, COMMAND_TIMES)?;
        require_within(
            "clocked_overhead",
            Some(self.clocked_overhead),
            COMMAND_TIMES,
        )?;
        require_within(
            "fixture_current",
            Some(self.fixture_current),
            FIXTURE_CURRENTS,
        )?;
        require_within("latch_skew", self.latch_skew, LATCH_SKEWS)?;
        require_within("power_rise", self.power_rise, RAMP_TIMES)?;
        require_within("power_fall", self.power_fall, RAMP_TIMES)?;
        require_within("pull_up", self.pull_up, PULL_UPS)?;
        require_within("read_delay", self.read_delay, READ_DELAYS)?;
        require_within("needs.tPW", self.needs.pulse, NEEDS)?;
        require_within("needs.tC", self.needs.cycle, NEEDS)?;
        require_within("needs.tAS", self.needs.address_setup, NEEDS)?;
        require_within("needs.tAH", self.needs.address_hold, NEEDS)?;
        require_within("needs.tDSW", self.needs.data_setup, NEEDS)?;
        require_within("needs.tH", self.needs.data_hold, NEEDS)
    }
}

fn require_within<T: PartialOrd + Display>(
    key: &str,
    setting: Option<T>,
    range: RangeInclusive<T>,
) -> Result<()> {
    match setting {
        Some(value) if !range.contains(&value) => Err(Error::input(
            format!("`{key}` in [simulation] is out of range"),
            format!("Use {} to {}.", range.start(), range.end()),
        )),
        _ => Ok(()),
    }
}
