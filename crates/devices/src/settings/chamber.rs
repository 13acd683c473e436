//! The `chamber` table.

use std::path::PathBuf;

use lcdhil_base::{Celsius, Error, Humidity, Result, Time, named_enum};
use serde::Deserialize;

use super::instrument::InstrumentSettings;
use super::protocol::Dialect;
use crate::instrument::Role;

const MAX_TOLERANCE: Celsius = Celsius(10.0);
const MAX_HUMIDITY_TOLERANCE: Humidity = Humidity(15.0);
const MAX_VALID_FOR: Time = Time::hours(24);

named_enum! {
    /// The unit of the temperatures in a logger's file.
    pub enum TemperatureUnit as "temperature unit" {
        Celsius = "C",
        Fahrenheit = "F",
        Kelvin = "K",
    }
}

/// Where a soak learns the climate. With neither an instrument nor a log, it asks the operator.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ChamberSettings {
    pub instrument: Option<InstrumentSettings>,
    /// Whether the bench sets the chamber as well as reading it.
    pub control: bool,
    /// A CSV file that a logger appends to.
    pub log: Option<PathBuf>,
    /// The headings of the log's columns. Where a list is empty, they are found by their words.
    pub time_columns: Vec<String>,
    pub temperature_columns: Vec<String>,
    pub humidity_columns: Vec<String>,
    /// For a log that does not state it.
    pub temperature_unit: Option<TemperatureUnit>,
    /// For a logger whose clock is wrong. A row is then as old as the change that added it.
    pub ignore_log_dates: bool,
    pub tolerance: Option<Celsius>,
    pub humidity_tolerance: Option<Humidity>,
    /// How long a reading from the log or the operator is valid.
    pub valid_for: Option<Time>,
}

impl ChamberSettings {
    pub(super) fn validate(&self) -> Result<()> {
        let has_two_sources = self.instrument.is_some() && self.log.is_some();
        let controls_nothing = self.control && self.instrument.is_none();
        if has_two_sources || controls_nothing {
            return Err(Error::input(
                "the chamber's settings contradict each other",
                "Set an instrument or a log, not both. `control` needs the instrument.",
            ));
        }
        if self.log.is_none() && self.describes_log() {
            return Err(Error::input(
                "the chamber's settings describe a log, but no log is set",
                "Set `log` to the logger's file, or remove the settings for it.",
            ));
        }
        if !is_positive_up_to(self.tolerance, MAX_TOLERANCE)
            || !is_positive_up_to(self.humidity_tolerance, MAX_HUMIDITY_TOLERANCE)
            || !is_positive_up_to(self.valid_for, MAX_VALID_FOR)
        {
            return Err(Error::input(
                "a tolerance of the chamber is out of range",
                "Use at most 10 C, 15 % and 24 h.",
            ));
        }
        if let Some(instrument) = &self.instrument {
            instrument.validate(Role::Chamber)?;
            self.validate_control(instrument)?;
        }
        Ok(())
    }

    /// With no preset, a chamber on Modbus has no commands at all.
    fn validate_control(&self, instrument: &InstrumentSettings) -> Result<()> {
        let protocol = instrument.protocol(Role::Chamber)?;
        let is_modbus = matches!(protocol.dialect, Dialect::Modbus { .. });
        if self.control && is_modbus && protocol.commands["set-temperature"].is_empty() {
            return Err(Error::input(
                "`control` is set, but the chamber has no command for set-temperature",
                "Add it under `commands`, or choose a preset that has it.",
            ));
        }
        Ok(())
    }

    fn describes_log(&self) -> bool {
        !self.time_columns.is_empty()
            || !self.temperature_columns.is_empty()
            || !self.humidity_columns.is_empty()
            || self.temperature_unit.is_some()
            || self.ignore_log_dates
    }
}

fn is_positive_up_to<T: Default + PartialOrd>(setting: Option<T>, max: T) -> bool {
    setting.is_none_or(|value| value > T::default() && value <= max)
}
