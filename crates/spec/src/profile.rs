//! A module's datasheet, as data.

use std::collections::BTreeMap;

use lcdhil_base::{Celsius, Hertz, Time};
use serde::{Deserialize, Serialize};

use crate::checklist::{Item, Sampling};
use crate::reliability::Test;
use crate::{Bound, Glass, Inputs, Limit, Line, Magnitude, Parameter, Quantity, Range};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Profile {
    pub(crate) format: u32,
    pub id: String,
    pub part: String,
    pub maker: String,
    /// The names of the module's pins, from pin 1. Empty for a bare controller.
    pub pins: Vec<String>,
    /// Where the datasheet is wrong or silent, and what was decided.
    pub notes: Vec<String>,
    /// The datasheet section behind each table of the profile.
    pub sources: BTreeMap<String, String>,
    pub glass: Glass,
    pub write: WriteTiming,
    pub read: ReadTiming,
    pub edge: EdgeTiming,
    pub execution: Execution,
    pub init: Init,
    pub inputs: Inputs,
    pub electrical: BTreeMap<Quantity, Range>,
    pub ratings: Option<Ratings>,
    pub reliability: BTreeMap<String, Test>,
    pub sampling: Option<Sampling>,
    pub checklist: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WriteTiming {
    #[serde(rename = "tC")]
    pub cycle: Time,
    #[serde(rename = "tPW")]
    pub pulse: Time,
    #[serde(rename = "tAS")]
    pub address_setup: Time,
    #[serde(rename = "tAH")]
    pub address_hold: Time,
    #[serde(rename = "tDSW")]
    pub data_setup: Time,
    #[serde(rename = "tH")]
    pub data_hold: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReadTiming {
    #[serde(rename = "tC")]
    pub cycle: Time,
    #[serde(rename = "tPW")]
    pub pulse: Time,
    #[serde(rename = "tAS")]
    pub address_setup: Time,
    #[serde(rename = "tAH")]
    pub address_hold: Time,
    #[serde(rename = "tDDR")]
    pub data_delay: Time,
    #[serde(rename = "tH")]
    pub data_hold: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EdgeTiming {
    #[serde(rename = "tR")]
    pub rise: Time,
    #[serde(rename = "tF")]
    pub fall: Time,
    #[serde(rename = "tPWL")]
    pub low_pulse: Option<Time>,
}

/// The kinds of work that have an execution time of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionClass {
    Clear,
    Home,
    Command,
    Data,
}

impl InstructionClass {
    /// In the order that `work as usize` indexes.
    pub const ALL: [Self; 4] = [Self::Clear, Self::Home, Self::Command, Self::Data];
}

/// Execution times as printed, which hold at `oscillator` and scale with its period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Execution {
    pub clear: Time,
    pub home: Time,
    pub command: Time,
    pub data: Time,
    pub oscillator_min: Hertz,
    pub oscillator: Hertz,
    pub oscillator_max: Hertz,
}

impl Execution {
    pub fn printed(&self, work: InstructionClass) -> Time {
        match work {
            InstructionClass::Clear => self.clear,
            InstructionClass::Home => self.home,
            InstructionClass::Command => self.command,
            InstructionClass::Data => self.data,
        }
    }

    pub fn at(&self, work: InstructionClass, oscillator: Hertz) -> Time {
        self.printed(work).scaled(self.oscillator.0 / oscillator.0)
    }

    /// What the slowest good part needs.
    pub fn slowest(&self, work: InstructionClass) -> Time {
        self.at(work, self.oscillator_min)
    }

    /// The address counter moves up to this long after the busy flag falls (tADD).
    pub fn address_update(&self) -> Time {
        self.oscillator_min.period().scaled(1.5)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Init {
    pub power_on: Time,
    /// After the first function set, after the second, and so on.
    pub waits: Vec<Time>,
    /// The datasheet selects 4 bits with one 0x3 and then the two-nibble function set twice.
    #[serde(default)]
    pub repeated_switch: bool,
    /// How long every line must stay low after power-on (tIOL).
    pub io_low: Option<Time>,
}

/// Temperatures as `[lowest, highest]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ratings {
    pub operating: [Celsius; 2],
    pub storage: [Celsius; 2],
}

impl Ratings {
    pub fn allow(self, temperature: Celsius, powered: bool) -> bool {
        let [lowest, highest] = if powered {
            self.operating
        } else {
            self.storage
        };
        (lowest..=highest).contains(&temperature)
    }
}

impl Profile {
    /// `None` where the limit depends on the traffic, or the datasheet has none.
    pub fn limit(&self, parameter: Parameter) -> Option<Limit> {
        use Parameter::*;
        let (bound, value) = match parameter {
            WriteCycle => (Bound::Min, self.write.cycle),
            WritePulse => (Bound::Min, self.write.pulse),
            WriteAddressSetup => (Bound::Min, self.write.address_setup),
            WriteAddressHold => (Bound::Min, self.write.address_hold),
            WriteDataSetup => (Bound::Min, self.write.data_setup),
            WriteDataHold => (Bound::Min, self.write.data_hold),
            ReadCycle => (Bound::Min, self.read.cycle),
            ReadPulse => (Bound::Min, self.read.pulse),
            ReadAddressSetup => (Bound::Min, self.read.address_setup),
            ReadAddressHold => (Bound::Min, self.read.address_hold),
            ReadDelay => (Bound::Max, self.read.data_delay),
            ReadDataHold => (Bound::Min, self.read.data_hold),
            RiseTime => (Bound::Max, self.edge.rise),
            FallTime => (Bound::Max, self.edge.fall),
            LowPulse => (Bound::Min, self.edge.low_pulse?),
            PowerOn => (Bound::Min, self.init.power_on),
            QuietAtPowerOn => (Bound::Min, self.init.io_low?),
            Busy | InitWait | NibbleSync | ControlStable | Address | DefinedLevels => return None,
        };
        Some(Limit { bound, value })
    }

    /// The checks that this datasheet calls for on a capture.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> + '_ {
        let is_optional =
            |parameter| matches!(parameter, Parameter::LowPulse | Parameter::QuietAtPowerOn);
        Parameter::ALL
            .iter()
            .copied()
            .filter(move |&each| !is_optional(each) || self.limit(each).is_some())
    }

    pub fn range(&self, quantity: Quantity) -> Option<Range> {
        let volts = |volts| Some(Magnitude::Volts(volts));
        let at_most = |time| Range {
            max: Some(Magnitude::Time(time)),
            ..Range::default()
        };
        match quantity {
            Quantity::SupplyVoltage => Some(Range {
                min: volts(self.inputs.supply_min),
                typ: volts(self.inputs.supply),
                max: volts(self.inputs.supply_max),
            }),
            Quantity::RiseTime => Some(at_most(self.edge.rise)),
            Quantity::FallTime => Some(at_most(self.edge.fall)),
            _ => self.electrical.get(&quantity).copied(),
        }
    }

    /// The datasheet section behind a table of the profile, such as "write".
    pub fn source(&self, table: &str) -> Option<String> {
        self.sources.get(table).cloned()
    }

    /// "module pin 10", or "the DB3 pin" for a bare controller.
    pub fn pin_of(&self, line: Line) -> String {
        match self
            .pins
            .iter()
            .position(|pin| pin.eq_ignore_ascii_case(line.name()))
        {
            Some(index) => format!("module pin {}", index + 1),
            None => format!("the {line} pin"),
        }
    }

    /// The whole profile as one file that includes nothing.
    pub fn to_toml(&self) -> String {
        toml::to_string(self).expect("a profile holds only strings, numbers, lists and tables")
    }
}
