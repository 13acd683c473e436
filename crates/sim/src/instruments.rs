//! The virtual supply, meter and chamber, which are spoken to in SCPI as real ones are.

mod calibration;

use std::collections::VecDeque;

use lcdhil_base::{Amps, Celsius, Humidity, Volts};
use lcdhil_devices::Role;
use lcdhil_devices::settings::{Address, InstrumentSettings};
use lcdhil_spec::{Line, Magnitude, Quantity};

use crate::circuit::Circuit;
use calibration::Calibration;

/// The meter has a scanner, with one of these on each channel.
const SCANNED: [Quantity; 10] = [
    Quantity::SupplyVoltage,
    Quantity::SupplyCurrent,
    Quantity::LcdVoltage,
    Quantity::OutputHigh,
    Quantity::OutputLow,
    Quantity::BacklightVoltage,
    Quantity::BacklightCurrent,
    Quantity::RedCurrent,
    Quantity::GreenCurrent,
    Quantity::BlueCurrent,
];
const FIRST_CHANNEL: usize = 101;

const NO_ERROR: &str = "0,\"No error\"";
const UNKNOWN_COMMAND: &str = "-113,\"Undefined header\"";
/// SCPI's value for an input that is out of range.
const OVERLOAD: f64 = 9.9e37;

const OUTPUT_LOW: Volts = Volts(0.12);
const OUTPUT_HIGH_SHARE_OF_SUPPLY: f64 = 0.96;
/// Other readings are a little off their typical figures.
const VOLTAGE_SHARE_OF_TYPICAL: f64 = 0.995;
const CURRENT_SHARE_OF_TYPICAL: f64 = 1.02;

/// The settings that reach the virtual meter.
pub(crate) fn meter_settings() -> InstrumentSettings {
    let mut settings = InstrumentSettings::at(Address::Virtual, &SCANNED);
    for (channel, quantity) in (FIRST_CHANNEL..).zip(SCANNED) {
        settings
            .commands
            .insert(quantity.name().into(), format!("MEAS? (@{channel})"));
    }
    settings
}

/// What an instrument makes of a line.
enum Response {
    Done,
    Text(String),
    Number(f64),
    Unknown,
}

pub struct Responder {
    role: Role,
    errors: VecDeque<&'static str>,
    calibration: Calibration,
    /// What the fixture draws from the module's supply while that is on.
    fixture_current: Amps,
}

impl Responder {
    /// An instrument with no error, on a fixture that draws nothing.
    pub fn new(role: Role) -> Self {
        Self {
            role,
            errors: VecDeque::new(),
            calibration: Calibration::default(),
            fixture_current: Amps(0.0),
        }
    }

    /// An instrument that errs within the accuracy of its settings. With no seed it is a typical
    /// one, which has no error.
    pub fn with_settings(
        role: Role,
        settings: &InstrumentSettings,
        seed: Option<u64>,
        fixture_current: Amps,
    ) -> Self {
        let mut responder = Self::new(role);
        responder.fixture_current = fixture_current;
        if let Some(seed) = seed {
            responder.calibration = Calibration::drawn(role, settings, seed);
        }
        responder
    }

    /// Carries out one line, and answers it if it is a query that the instrument knows.
    pub fn respond(&mut self, circuit: &mut Circuit, line: &str) -> Option<String> {
        let line = line.trim();
        let (header, argument) = line.split_once(' ').unwrap_or((line, ""));
        circuit.refresh();
        let response = self.carry_out(circuit, header, argument);
        circuit.refresh();
        match response {
            Response::Done => None,
            Response::Text(text) => Some(text),
            Response::Number(value) => Some(format!("{value:+.4E}")),
            Response::Unknown => {
                self.errors.push_back(UNKNOWN_COMMAND);
                None
            }
        }
    }

    fn carry_out(&mut self, circuit: &mut Circuit, header: &str, argument: &str) -> Response {
        match (header, self.role) {
            ("*IDN?", role) => Response::Text(format!("lcdhil,virtual {role},0,1")),
            ("SYST:ERR?", _) => Response::Text(self.errors.pop_front().unwrap_or(NO_ERROR).into()),
            ("*CLS", _) => {
                self.errors.clear();
                Response::Done
            }
            (_, Role::Supply) => self.supply_command(circuit, header, argument),
            (_, Role::Meter) => self.meter_command(circuit, header, argument),
            (_, Role::Chamber) => chamber_command(circuit, header, argument),
        }
    }

    fn supply_command(&self, circuit: &mut Circuit, header: &str, argument: &str) -> Response {
        match (header, argument.parse()) {
            ("MEAS:VOLT?", _) => return self.read(circuit, Quantity::SupplyVoltage),
            ("MEAS:CURR?", _) => return self.read(circuit, Quantity::SupplyCurrent),
            ("VOLT", Ok(volts)) => circuit.supply.volts = Volts(volts),
            ("CURR", Ok(amps)) => circuit.supply.limit = Amps(amps),
            ("OUTP", _) => circuit.supply.on = argument == "ON",
            // It has one channel.
            ("INST:NSEL", _) if argument == "1" => {}
            _ => return Response::Unknown,
        }
        Response::Done
    }

    fn meter_command(&self, circuit: &Circuit, header: &str, argument: &str) -> Response {
        match header {
            "MEAS:CURR:DC?" => self.read(circuit, Quantity::SupplyCurrent),
            "MEAS?" => match scanned_quantity(argument) {
                Some(quantity) => self.read(circuit, quantity),
                None => Response::Number(OVERLOAD),
            },
            _ => Response::Unknown,
        }
    }

    fn read(&self, circuit: &Circuit, quantity: Quantity) -> Response {
        let truth = true_value(circuit, quantity, self.fixture_current);
        Response::Number(self.calibration.shown(quantity, truth))
    }
}

/// `channel_list` is written like `(@101)`.
fn scanned_quantity(channel_list: &str) -> Option<Quantity> {
    let channel: usize = channel_list.trim_matches(['(', '@', ')']).parse().ok()?;
    SCANNED.get(channel.checked_sub(FIRST_CHANNEL)?).copied()
}

fn chamber_command(circuit: &mut Circuit, header: &str, argument: &str) -> Response {
    let climate = &mut circuit.climate;
    match (header, argument.parse()) {
        ("MEAS:TEMP?", _) => return Response::Number(climate.sensed().temperature.0),
        ("MEAS:HUM?", _) => return Response::Number(climate.sensed().humidity.0),
        ("SOUR:TEMP", Ok(degrees)) => climate.set_point.temperature = Celsius(degrees),
        ("SOUR:HUM", Ok(percent)) => climate.set_point.humidity = Humidity(percent),
        ("OUTP", _) => climate.running = argument == "ON",
        _ => return Response::Unknown,
    }
    Response::Done
}

/// In volts or amperes.
fn true_value(circuit: &Circuit, quantity: Quantity, fixture_current: Amps) -> f64 {
    let mut wanted = circuit.module.current().0;
    let limit = circuit.supply.limit.0;
    let mut supply = circuit.module_supply().0;
    if supply > 0.0 {
        wanted += fixture_current.0;
    }
    // At its limit the supply gives that current, and its voltage sags.
    if wanted > limit {
        supply *= limit / wanted;
    }
    // The lead is on DB7. Unless the module drives it, it shows the pull-up.
    let is_db7_low = circuit.module.output.over(Line::DATA_MASK) & Line::Db7.mask() == 0;

    match quantity {
        Quantity::SupplyVoltage => supply,
        Quantity::SupplyCurrent => wanted.min(limit),
        Quantity::OutputHigh | Quantity::OutputLow if is_db7_low => OUTPUT_LOW.0,
        Quantity::OutputHigh | Quantity::OutputLow => supply * OUTPUT_HIGH_SHARE_OF_SUPPLY,
        _ => match circuit.profile.range(quantity).and_then(|range| range.typ) {
            Some(Magnitude::Volts(volts)) => volts.0 * VOLTAGE_SHARE_OF_TYPICAL,
            Some(Magnitude::Amps(amps)) => amps.0 * CURRENT_SHARE_OF_TYPICAL,
            _ => 0.0,
        },
    }
}
