//! One `[bench.NAME]` table.

use std::collections::BTreeMap;

use lcdhil_base::{Error, Hertz, Result, Time, Volts, named_enum};
use lcdhil_spec::{BusWidth, Line, Profile, Quantity};
use serde::Deserialize;

use super::{ChamberSettings, InstrumentSettings, PinMap, VIRTUAL};
use crate::{Probes, Role};

/// What an FTDI chip's pins give out.
const BRIDGE_VOLTS: f64 = 3.3;
/// How far an input may be above the module's supply.
const INPUT_OVERDRIVE: f64 = 0.3;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BenchSettings {
    #[serde(skip)]
    pub name: String,
    /// The data lines in use. By default, all that `bridge.pins` has.
    bus: Option<BusWidth>,
    pub bridge: BridgeSettings,
    pub analyser: AnalyserSettings,
    pub supply: Option<InstrumentSettings>,
    #[serde(rename = "meter")]
    pub meters: Vec<InstrumentSettings>,
    /// Quantities that the operator reads off a meter and types in.
    pub ask: Vec<Quantity>,
    pub chamber: Option<ChamberSettings>,
    /// Present on a virtual bench.
    pub simulation: Option<Simulation>,
    /// How the probes are clipped on, which `--bus` does not change.
    #[serde(skip)]
    probed_for: Option<BusWidth>,
}

named_enum! {
    pub enum FtdiChannel as "FTDI channel" {
        A = "A",
        B = "B",
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BridgeSettings {
    /// May be left out while only one FTDI device is plugged in.
    pub serial: Option<String>,
    pub channel: Option<FtdiChannel>,
    /// The module's side of the bus is at the module's supply. Implied by a `dir` pin.
    pub level_shifter: bool,
    pub pins: PinMap,
}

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
    pub sample_rate: Option<Hertz>,
    pub threshold: Option<Volts>,
    pub skew: Time,
    pub mode: AnalyserMode,
    /// The most samples that one capture can hold.
    pub memory: Option<u64>,
    pub arm_delay: Time,
    /// How much longer than the traffic a capture lasts, for the host's delays.
    pub slack: Option<Time>,
    /// How long the device may take to open, or stay silent.
    pub timeout: Time,
    /// As sigrok-cli's `--config`.
    pub options: BTreeMap<String, Scalar>,
    pub channels: BTreeMap<Line, Scalar>,
}

impl Default for AnalyserSettings {
    fn default() -> Self {
        Self {
            driver: None,
            sample_rate: None,
            threshold: None,
            skew: Time::ZERO,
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
        let slack = self
            .slack
            .unwrap_or(if self.mode == AnalyserMode::Triggered {
                Time::ms(1)
            } else {
                Time::ms(100)
            });
        if self.mode == AnalyserMode::Buffered {
            slack + self.arm_delay
        } else {
            slack
        }
    }
}

/// Text that may be written as a bare number or `true`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "Bare")]
pub struct Scalar(pub String);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected text, a number, true or false")]
enum Bare {
    Text(String),
    Whole(i64),
    Real(f64),
    Flag(bool),
}

impl From<Bare> for Scalar {
    fn from(bare: Bare) -> Self {
        Self(match bare {
            Bare::Text(text) => text,
            Bare::Whole(number) => number.to_string(),
            Bare::Real(number) => number.to_string(),
            Bare::Flag(flag) => flag.to_string(),
        })
    }
}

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

impl BenchSettings {
    pub fn named(mut self, name: &str) -> Self {
        self.name = name.into();
        self.probed_for = Some(self.bus());
        if name == VIRTUAL {
            self.simulation.get_or_insert_default();
        }
        self
    }

    pub fn bus(&self) -> BusWidth {
        self.bus.unwrap_or(self.bridge.pins.widest_bus())
    }

    pub fn with_bus(mut self, bus: Option<BusWidth>) -> Result<Self> {
        self.bus = bus.or(self.bus);
        if self.simulation.is_some() {
            self.probed_for = Some(self.bus());
        }
        self.validate()
            .map_err(|error| error.within(format!("bench {}", self.name)))?;
        Ok(self)
    }

    /// The lines that the bridge drives.
    pub fn lines(&self) -> u32 {
        let rw = if self.bridge.pins.rw.is_some() {
            Line::Rw.mask()
        } else {
            0
        };
        u32::from(self.bus().mask()) | Line::Rs.mask() | Line::E.mask() | rw
    }

    pub fn probes(&self) -> Probes {
        Probes::These {
            channels: self.channels(),
            trigger: Line::E as usize,
        }
    }

    /// The analyser's channel for each line. Without a map, data lines come first, then RS, RW and E.
    pub fn channels(&self) -> Vec<Option<String>> {
        let channel = |&line: &Line| {
            if self.analyser.channels.is_empty() {
                let skipped = if self.probed_for == Some(BusWidth::Four) {
                    4
                } else {
                    0
                };
                return (line as usize)
                    .checked_sub(skipped)
                    .filter(|_| self.lines() & line.mask() != 0)
                    .map(|number| number.to_string());
            }
            let is_wanted = self.lines() & line.mask() != 0 || line == Line::Vdd;
            self.analyser
                .channels
                .get(&line)
                .filter(|_| is_wanted)
                .map(|name| name.0.clone())
        };
        Line::ALL.iter().map(channel).collect()
    }

    /// Why the bridge's levels do not suit the module at this supply, if they do not.
    pub fn level_problem(&self, profile: &Profile, supply: Volts) -> Option<String> {
        let needed = profile.inputs.vih.at(supply);
        if self.bridge.level_shifter || self.bridge.pins.dir.is_some() {
            None
        } else if needed.0 > BRIDGE_VOLTS {
            Some(format!(
                "At {supply} the module needs {needed} for a high, and the bridge gives 3.3 V with no level shifter declared."
            ))
        } else {
            (supply.0 + INPUT_OVERDRIVE < BRIDGE_VOLTS - 1e-9)
                .then(|| format!("At {supply} the bridge's 3.3 V is too high for the module's inputs, with no level shifter declared."))
        }
    }

    pub fn validate(&self) -> Result<()> {
        self.bridge.pins.validate(self.bus())?;
        self.validate_analyser()?;
        self.supply
            .iter()
            .try_for_each(|supply| supply.validate(Role::Supply))?;
        self.meters
            .iter()
            .try_for_each(|meter| meter.validate(Role::Meter))?;
        self.chamber
            .iter()
            .try_for_each(ChamberSettings::validate)?;
        let simulation = self.simulation.unwrap_or_default();
        if simulation
            .oscillator
            .is_some_and(|rate| !(1e4..=5e6).contains(&rate.0))
            || simulation
                .clock_ppm
                .is_some_and(|ppm| !(-100.0..=100.0).contains(&ppm))
        {
            return Err(Error::input(
                "[simulation] is out of range",
                "Give an oscillator of 10 kHz to 5 MHz, and at most 100 ppm.",
            ));
        }
        Ok(())
    }

    fn validate_analyser(&self) -> Result<()> {
        let analyser = &self.analyser;
        if self.simulation.is_none()
            && (analyser.driver.is_none() || analyser.sample_rate.is_none())
        {
            return Err(Error::input(
                "the analyser needs `driver` and `sample_rate`",
                "Add them; `lcdhil init` writes an example.",
            ));
        }
        if let Some(rate) = analyser
            .sample_rate
            .filter(|rate| !(1e5..=2e9).contains(&rate.0))
        {
            return Err(Error::input(
                format!("a bench cannot work at a sample rate of {rate}"),
                "Give 100 kHz to 2 GHz, with its unit.",
            ));
        }
        let waits_fit = [analyser.arm_delay, analyser.lead(), analyser.timeout]
            .iter()
            .all(|time| (Time::ZERO..=Time::minutes(5)).contains(time));
        if !waits_fit || !(Time::ZERO..=Time::us(1)).contains(&analyser.skew) {
            return Err(Error::input(
                "a time under the analyser is out of range",
                "The skew is 0 to 1 us, and the waits are 0 to 5 min.",
            ));
        }
        if analyser.mode != AnalyserMode::Streaming && analyser.memory.is_none() {
            return Err(Error::input(
                format!("a {} analyser needs `memory`", analyser.mode),
                "Give the samples that it holds.",
            ));
        }
        let probes = self.channels();
        for (&line, probe) in Line::ALL.iter().zip(&probes) {
            if probe.is_none() && self.lines() & line.mask() != 0 {
                return Err(Error::input(
                    format!("the analyser has no channel for {line}"),
                    "Add it under `channels`, or give --bus 4.",
                ));
            }
            if let Some(name) = probe
                .as_ref()
                .filter(|_| probes[..line as usize].contains(probe))
            {
                return Err(Error::input(
                    format!("analyser channel {name} is used twice"),
                    "Give each line its own channel.",
                ));
            }
        }
        Ok(())
    }
}
