//! The `analyser` table.

mod fit;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use lcdhil_base::{Error, Hertz, Result, Time, Volts, named_enum};
use lcdhil_spec::Line;
use serde::Deserialize;

use crate::analyser::AnalyserModel;

/// The share of a triggered capture that comes before the trigger.
pub const PRE_TRIGGER_PERCENT: u64 = 5;

const RATES: RangeInclusive<Hertz> = Hertz(100e3)..=Hertz(2e9);
const SKEWS: RangeInclusive<Time> = Time::ZERO..=Time::us(1);
const SLOPE_ALLOWANCES: RangeInclusive<Time> = Time::ZERO..=Time::us(1);
const WAITS: RangeInclusive<Time> = Time::ZERO..=Time::minutes(5);
/// An output of 330 Ω takes 18 ns to bring 30 pF from 2.5 V to 0.4 V, and less from 1.5 V.
const DEFAULT_SLOPE_ALLOWANCE: Time = Time::ns(20);
/// For a driver of which nothing is known.
const DEFAULT_SLACK: Time = Time::ms(100);
/// The known drivers send their first samples within 10 ms. A replay makes up for a late host.
const KNOWN_STREAMING_SLACK: Time = Time::ms(25);
const KNOWN_BUFFERED_SLACK: Time = Time::ms(5);
const DEFAULT_TRIGGERED_SLACK: Time = Time::ms(1);

named_enum! {
    pub enum AnalyserMode as "analyser mode" {
        /// Samples arrive while it records, so the first ones show that it is armed.
        Streaming = "streaming",
        /// It records into its own memory, and is taken as armed after `arm_delay`.
        Buffered = "buffered",
        /// As buffered, but recording starts shortly before the first rise of E.
        Triggered = "triggered",
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AnalyserSettings {
    /// As sigrok-cli's `-d`, such as `fx2lafw:conn=1.4`.
    pub driver: Option<String>,
    /// Which of its driver's devices it is. A connected device knows better.
    pub model: Option<AnalyserModel>,
    pub sample_rate: Option<Hertz>,
    pub threshold: Option<Volts>,
    pub skew: Time,
    /// The longest time that a data line takes from the threshold to VOH or VOL.
    pub slope_allowance: Time,
    pub mode: AnalyserMode,
    /// The most samples that one capture can hold.
    pub memory: Option<u64>,
    pub arm_delay: Time,
    /// How much longer than its commands a capture lasts, for the host's delays.
    pub slack: Option<Time>,
    /// How long the device may take to open, or stay silent.
    pub timeout: Time,
    /// As sigrok-cli's `--config`.
    pub options: BTreeMap<String, Scalar>,
    pub(super) channels: BTreeMap<Line, Scalar>,
}

impl Default for AnalyserSettings {
    fn default() -> Self {
        Self {
            driver: None,
            model: None,
            sample_rate: None,
            threshold: None,
            skew: Time::ZERO,
            slope_allowance: DEFAULT_SLOPE_ALLOWANCE,
            mode: AnalyserMode::Streaming,
            memory: None,
            arm_delay: Time::ms(20),
            slack: None,
            timeout: Time::seconds(5),
            options: BTreeMap::new(),
            channels: BTreeMap::new(),
        }
    }
}

impl AnalyserSettings {
    /// How long after the first sample the first strobe may come.
    pub fn lead(&self) -> Time {
        let slack = self.slack.unwrap_or(self.default_slack());
        match self.mode {
            AnalyserMode::Buffered => slack + self.arm_delay,
            AnalyserMode::Streaming | AnalyserMode::Triggered => slack,
        }
    }

    /// A rack makes a capture for each socket in each second, which leaves no time for more.
    pub(super) fn shorten_default_slack(&mut self) {
        let slack = self.default_slack().min(KNOWN_STREAMING_SLACK);
        self.slack.get_or_insert(slack);
    }

    fn default_slack(&self) -> Time {
        match self.mode {
            AnalyserMode::Triggered => DEFAULT_TRIGGERED_SLACK,
            _ if self.assumed_model().is_none() => DEFAULT_SLACK,
            AnalyserMode::Streaming => KNOWN_STREAMING_SLACK,
            AnalyserMode::Buffered => KNOWN_BUFFERED_SLACK,
        }
    }

    /// A virtual analyser needs neither.
    pub(super) fn require_driver_and_rate(&self) -> Result<()> {
        if self.driver.is_none() || self.sample_rate.is_none() {
            return Err(Error::input(
                "the analyser needs `driver` and `sample_rate`",
                "Add them. `lcdhil init` writes an example.",
            ));
        }
        Ok(())
    }

    pub(super) fn validate(&self) -> Result<()> {
        self.require_model_of_driver()?;
        if let Some(rate) = self.sample_rate
            && !RATES.contains(&rate)
        {
            return Err(Error::input(
                format!("a bench cannot work at a sample rate of {rate}"),
                "Use 100 kHz to 2 GHz, with its unit.",
            ));
        }
        if !SLOPE_ALLOWANCES.contains(&self.slope_allowance) {
            return Err(Error::input(
                "`slope_allowance` is out of range",
                "Use 0 to 1 us.",
            ));
        }
        let waits = [self.arm_delay, self.lead(), self.timeout];
        if !SKEWS.contains(&self.skew) || !waits.iter().all(|wait| WAITS.contains(wait)) {
            return Err(Error::input(
                "a time in the analyser's settings is out of range",
                "The skew is 0 to 1 us, and the waits are 0 to 5 min.",
            ));
        }
        if self.mode != AnalyserMode::Streaming && self.memory.is_none() {
            return Err(Error::input(
                format!("a {} analyser needs `memory`", self.mode),
                "Set it to the number of samples that the analyser holds.",
            ));
        }
        Ok(())
    }
}

/// Text that may be written as a bare number or `true`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "WrittenScalar")]
pub struct Scalar(pub String);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected text, a number, true or false")]
enum WrittenScalar {
    Text(String),
    Integer(i64),
    Float(f64),
    Boolean(bool),
}

impl From<WrittenScalar> for Scalar {
    fn from(written: WrittenScalar) -> Self {
        Self(match written {
            WrittenScalar::Text(text) => text,
            WrittenScalar::Integer(number) => number.to_string(),
            WrittenScalar::Float(number) => number.to_string(),
            WrittenScalar::Boolean(flag) => flag.to_string(),
        })
    }
}
