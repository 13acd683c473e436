//! A module's datasheet, as data.

use std::collections::BTreeMap;

use lcdhil_base::{Hertz, Time};
use serde::{Deserialize, Serialize};

use crate::checklist::{Item, Sampling};
use crate::reliability::Test;
use crate::{
    Figure, Glass, Init, Inputs, Limit, Line, Magnitude, Parameter, Quantity, Range, Ratings,
};

/// A key that format 1 did not start with is written only where it is set. So a stored profile
/// keeps its text, and with it the hash that its records hold.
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
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub figures: BTreeMap<String, Figure>,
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
    /// How long after an instruction the maker allows the busy flag to be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub busy_flag_delay: Option<Time>,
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

/// The kinds of instruction that have an execution time of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionClass {
    Clear,
    Home,
    Command,
    Data,
}

impl InstructionClass {
    /// In the order that `class as usize` indexes.
    pub const ALL: [Self; 4] = [Self::Clear, Self::Home, Self::Command, Self::Data];

    /// Its key in a profile's `[execution]` table.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Clear => "clear",
            Self::Home => "home",
            Self::Command => "command",
            Self::Data => "data",
        }
    }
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
    pub fn printed(&self, class: InstructionClass) -> Time {
        match class {
            InstructionClass::Clear => self.clear,
            InstructionClass::Home => self.home,
            InstructionClass::Command => self.command,
            InstructionClass::Data => self.data,
        }
    }

    pub fn at(&self, class: InstructionClass, oscillator: Hertz) -> Time {
        self.printed(class).scaled(self.oscillator.0 / oscillator.0)
    }

    /// What the slowest good module needs.
    pub fn slowest(&self, class: InstructionClass) -> Time {
        self.at(class, self.oscillator_min)
    }

    /// The address counter moves up to this long after the busy flag falls (tADD).
    pub fn address_update(&self) -> Time {
        const OSCILLATOR_PERIODS: f64 = 1.5;
        self.oscillator_min.period().scaled(OSCILLATOR_PERIODS)
    }
}

impl Profile {
    /// `None` where the limit depends on what is sent, or the datasheet has none.
    pub fn limit(&self, parameter: Parameter) -> Option<Limit> {
        use Parameter::*;
        let limit = match parameter {
            WriteCycle => Limit::min(self.write.cycle),
            WritePulse => Limit::min(self.write.pulse),
            WriteAddressSetup => Limit::min(self.write.address_setup),
            WriteAddressHold => Limit::min(self.write.address_hold),
            WriteDataSetup => Limit::min(self.write.data_setup),
            WriteDataHold => Limit::min(self.write.data_hold),
            ReadCycle => Limit::min(self.read.cycle),
            ReadPulse => Limit::min(self.read.pulse),
            ReadAddressSetup => Limit::min(self.read.address_setup),
            ReadAddressHold => Limit::min(self.read.address_hold),
            ReadDelay => Limit::max(self.read.data_delay),
            ReadDataHold => Limit::min(self.read.data_hold),
            RiseTime => Limit::max(self.edge.rise),
            FallTime => Limit::max(self.edge.fall),
            LowPulse => Limit::min(self.edge.low_pulse?),
            PowerOn => Limit::min(self.init.power_on),
            QuietAtPowerOn => Limit::min(self.init.io_low?),
            Busy | InitWait | NibbleSync | ControlStable | Address | DefinedLevels => return None,
            Init | Capture => return None,
        };
        Some(limit)
    }

    /// The checks that this datasheet asks for on a capture.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> + '_ {
        Parameter::ALL
            .iter()
            .copied()
            .filter(|&parameter| self.asks_for(parameter))
    }

    fn asks_for(&self, parameter: Parameter) -> bool {
        match parameter {
            // Only some datasheets have these two.
            Parameter::LowPulse | Parameter::QuietAtPowerOn => self.limit(parameter).is_some(),
            _ => true,
        }
    }

    pub fn range(&self, quantity: Quantity) -> Option<Range> {
        match quantity {
            Quantity::SupplyVoltage => Some(Range {
                min: Some(Magnitude::Volts(self.inputs.supply_min)),
                typ: Some(Magnitude::Volts(self.inputs.supply)),
                max: Some(Magnitude::Volts(self.inputs.supply_max)),
                test_condition: false,
            }),
            Quantity::RiseTime => Some(at_most(self.edge.rise)),
            Quantity::FallTime => Some(at_most(self.edge.fall)),
            _ => self.electrical.get(&quantity).copied(),
        }
    }

    /// A module's datasheet gives figures for its backlight. A bare controller's cannot.
    pub fn may_have_backlight(&self) -> bool {
        let figures = [Quantity::BacklightVoltage, Quantity::BacklightCurrent];
        self.pins.is_empty()
            || figures
                .iter()
                .any(|each| self.electrical.contains_key(each))
    }

    /// The datasheet section behind a table of the profile, such as "write".
    pub fn source(&self, table: &str) -> Option<String> {
        self.sources.get(table).cloned()
    }

    /// "module pin 10", or "the DB3 pin" for a bare controller.
    pub fn pin_of(&self, line: Line) -> String {
        let index = self
            .pins
            .iter()
            .position(|pin| pin.eq_ignore_ascii_case(line.name()));
        match index {
            Some(index) => format!("module pin {}", index + 1),
            None => format!("the {line} pin"),
        }
    }

    /// The whole profile as one file that includes nothing.
    pub fn to_toml(&self) -> String {
        toml::to_string(self).expect("a profile holds only strings, numbers, lists and tables")
    }
}

fn at_most(time: Time) -> Range {
    Range {
        max: Some(Magnitude::Time(time)),
        ..Range::default()
    }
}
