//! The virtual chamber's controller, and the dialects of text that it speaks.

use lcdhil_base::{Celsius, Humidity};

use super::Response;
use super::quirks::Quirks;
use crate::circuit::Circuit;
use crate::climate::VirtualClimate;

const ESPEC_LOW_ALARM: f64 = -45.0;
const SIMSERV_UNKNOWN_COMMAND: &str = "-5";
const SIMSERV_WRONG_PARAMETERS: &str = "-6";

/// The truth, which the bench's readings are tested against.
impl Circuit {
    pub fn chamber_temperature(&self) -> Celsius {
        self.climate.air.temperature
    }

    pub fn chamber_set_points(&self) -> (Celsius, Humidity) {
        let set_point = self.climate.set_point;
        (set_point.temperature, set_point.humidity)
    }

    pub fn chamber_is_running(&self) -> bool {
        self.climate.running
    }
}

#[derive(Default)]
pub(super) struct ChamberController {
    was_told_celsius: bool,
    /// A Binder MB2's switches, other than the one that stops it.
    pub(super) switches: u16,
}

impl ChamberController {
    pub(super) fn with<'a>(
        &'a mut self,
        climate: &'a mut VirtualClimate,
        quirks: Quirks,
    ) -> Chamber<'a> {
        if let Some(set_point) = quirks.forced_set_point {
            climate.set_point.temperature = set_point;
        }
        Chamber {
            controller: self,
            climate,
            quirks,
        }
    }
}

/// Its temperatures are in the controller's unit.
pub(super) struct Chamber<'a> {
    pub(super) controller: &'a mut ChamberController,
    climate: &'a mut VirtualClimate,
    pub(super) quirks: Quirks,
}

impl Chamber<'_> {
    pub(super) fn is_in_fahrenheit(&self) -> bool {
        self.quirks.chamber_is_in_fahrenheit && !self.controller.was_told_celsius
    }

    /// For a controller that has no other unit.
    pub(super) fn use_celsius(&mut self) {
        self.controller.was_told_celsius = true;
    }

    pub(super) fn temperature(&self) -> f64 {
        self.shown(self.climate.sensed().temperature)
    }

    pub(super) fn humidity(&self) -> f64 {
        self.climate.sensed().humidity.0
    }

    pub(super) fn temperature_set_point(&self) -> f64 {
        self.shown(self.climate.set_point.temperature)
    }

    pub(super) fn humidity_set_point(&self) -> f64 {
        self.climate.set_point.humidity.0
    }

    pub(super) fn set_temperature(&mut self, mut degrees: f64) {
        if self.is_in_fahrenheit() {
            degrees = (degrees - 32.0) / 1.8;
        }
        let wanted = Celsius(degrees.min(self.quirks.max_set_point.0));
        self.climate.set_point.temperature = self.quirks.forced_set_point.unwrap_or(wanted);
    }

    pub(super) fn set_humidity(&mut self, percent: f64) {
        self.climate.set_point.humidity = Humidity(percent);
    }

    pub(super) fn is_running(&self) -> bool {
        self.climate.running
    }

    pub(super) fn switch(&mut self, on: bool) {
        self.climate.running = on && !self.quirks.chamber_does_not_start;
    }

    fn shown(&self, Celsius(degrees): Celsius) -> f64 {
        if self.is_in_fahrenheit() {
            degrees * 1.8 + 32.0
        } else {
            degrees
        }
    }

    fn unit_letter(&self) -> &'static str {
        if self.is_in_fahrenheit() { "F" } else { "C" }
    }

    pub(super) fn scpi(&mut self, header: &str, argument: &str) -> Response {
        let has_queries = !self.quirks.chamber_has_few_queries;
        match (header, argument.parse()) {
            ("MEAS:TEMP?", _) => return Response::Number(self.temperature()),
            ("MEAS:HUM?", _) => return Response::Number(self.humidity()),
            ("UNIT:TEMP?", _) if has_queries => return Response::Text(self.unit_letter().into()),
            ("SOUR:TEMP?", _) if has_queries => {
                return Response::Number(self.temperature_set_point());
            }
            ("SOUR:HUM?", _) if has_queries => return Response::Number(self.humidity_set_point()),
            ("SOUR:TEMP", Ok(degrees)) => self.set_temperature(degrees),
            ("SOUR:HUM", Ok(percent)) => self.set_humidity(percent),
            ("OUTP", _) => self.switch(argument == "ON"),
            _ => return Response::Unknown,
        }
        Response::Done
    }

    /// It has no error queue. Its output 1 starts the chamber.
    pub(super) fn watlow_f4t(&mut self, header: &str, argument: &str) -> Response {
        let state = if self.is_running() { "ON" } else { "OFF" };
        match (header, argument.parse()) {
            (":UNIT:TEMPERATURE?", _) => return Response::Text(self.unit_letter().into()),
            (":OUTPUT1:STATE?", _) => return Response::Text(state.into()),
            (":SOURCE:CLOOP1:PVALUE?", _) => return Response::Number(self.temperature()),
            (":SOURCE:CLOOP2:PVALUE?", _) => return Response::Number(self.humidity()),
            (":SOURCE:CLOOP1:SPOINT?", _) => return Response::Number(self.temperature_set_point()),
            (":SOURCE:CLOOP2:SPOINT?", _) => return Response::Number(self.humidity_set_point()),
            (":SOURCE:CLOOP1:SPOINT", Ok(degrees)) => self.set_temperature(degrees),
            (":SOURCE:CLOOP2:SPOINT", Ok(percent)) => self.set_humidity(percent),
            (":OUTPUT1:STATE", _) => self.switch(argument == "ON"),
            (":UNIT:TEMPERATURE", _) if argument == "C" && !self.quirks.chamber_keeps_its_unit => {
                self.use_celsius();
            }
            _ => {}
        }
        Response::Done
    }

    /// It ignores spaces, and answers every line.
    pub(super) fn espec(&mut self, line: &str) -> String {
        self.use_celsius();
        let command = line.replace(' ', "");
        let high_alarm = self.quirks.max_set_point.0;
        let (name, argument) = command.split_once(',').unwrap_or((&command, ""));
        let value = argument.strip_prefix('S').and_then(|v| v.parse().ok());
        match (name, argument, value) {
            ("ROM?", ..) => return "VIRTUAL 1.00".into(),
            ("MODE?", ..) if self.is_running() => return "CONSTANT".into(),
            ("MODE?", ..) => return "STANDBY".into(),
            ("TEMP?", ..) => {
                let (now, set) = (self.temperature(), self.temperature_set_point());
                return format!("{now:.1},{set:.1},{high_alarm:.1},{ESPEC_LOW_ALARM:.1}");
            }
            ("HUMI?", ..) => {
                let (now, set) = (self.humidity(), self.humidity_set_point());
                return format!("{now:.0},{set:.0},100,0");
            }
            ("TEMP", _, Some(degrees)) if degrees > high_alarm => {
                return "NA:DATA OUT OF RANGE".into();
            }
            ("TEMP", _, Some(degrees)) => self.set_temperature(degrees),
            ("HUMI", _, Some(percent)) => self.set_humidity(percent),
            ("MODE", "CONSTANT", _) => self.switch(true),
            ("MODE", "STANDBY", _) => self.switch(false),
            _ => return "NA:CMD ERR".into(),
        }
        format!("OK:{line}")
    }

    /// Every answer begins with a code, which is 1 if all is well.
    pub(super) fn simserv(&mut self, line: &str) -> String {
        let fields: Vec<&str> = line.split('¶').collect();
        let data = match fields[..] {
            ["99997", "1", "1"] => "virtual chamber".into(),
            ["10012", "1", ..] if self.is_running() => "3".into(),
            ["10012", "1", ..] => "1".into(),
            ["11023", "1", "1"] => format!("°{}", self.unit_letter()),
            ["11023", "1", "2"] => "%rH".into(),
            ["11004", "1", "1"] => format!("{:.4}", self.temperature()),
            ["11004", "1", "2"] => format!("{:.4}", self.humidity()),
            ["11002", "1", "1"] => format!("{:.4}", self.temperature_set_point()),
            ["11002", "1", "2"] => format!("{:.4}", self.humidity_set_point()),
            ["11001", "1", variable, value] => {
                match (variable, value.parse()) {
                    ("1", Ok(degrees)) => self.set_temperature(degrees),
                    ("2", Ok(percent)) => self.set_humidity(percent),
                    _ => return SIMSERV_WRONG_PARAMETERS.into(),
                }
                return "1".into();
            }
            ["14001", "1", "1", state] => {
                self.switch(state == "1");
                return "1".into();
            }
            _ => return SIMSERV_UNKNOWN_COMMAND.into(),
        };
        format!("1¶{data}")
    }
}
