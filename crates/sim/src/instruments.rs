//! The virtual supply, meters and chamber. Each speaks and misbehaves as its preset's model does.

mod calibration;
mod chamber;
mod link;
mod model;
mod oscilloscope;
mod quirks;
mod registers;

use std::collections::VecDeque;

use lcdhil_base::{Amps, Time, Volts};
use lcdhil_devices::Role;
use lcdhil_devices::settings::{Address, InstrumentSettings};
use lcdhil_spec::{Line, Magnitude, Quantity};

use crate::circuit::Circuit;
use calibration::Calibration;
use chamber::ChamberController;
pub(crate) use link::VirtualLink;
use model::Model;
use oscilloscope::Oscilloscope;
pub use quirks::Quirks;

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
const NOT_IN_LOCAL: &str = "+550,\"Command not allowed in local\"";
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
    model: Model,
    quirks: Quirks,
    /// A line that comes sooner is lost.
    busy_until: Time,
    /// A 34401A has been told `SYST:REM`.
    is_remote: bool,
    oscilloscope: Oscilloscope,
    chamber: ChamberController,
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
            model: Model::AnyScpi,
            quirks: Quirks::default(),
            busy_until: Time::ZERO,
            is_remote: false,
            oscilloscope: Oscilloscope::default(),
            chamber: ChamberController::default(),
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
        responder.model = Model::of(role, settings);
        responder.fixture_current = fixture_current;
        if let Some(seed) = seed {
            responder.calibration = Calibration::drawn(role, settings, seed);
        }
        responder
    }

    /// Carries out one line, and answers it if it is a query that the instrument knows.
    pub fn respond(&mut self, circuit: &mut Circuit, line: &str) -> Option<String> {
        let line = line.trim();
        if circuit.age() < self.busy_until {
            return None;
        }
        self.busy_until = circuit.age() + self.model.time_to_digest(line);
        circuit.refresh();
        let response = self.carry_out(circuit, line);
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

    /// Carries out one Modbus request, and answers it if it is whole and for this unit.
    pub(crate) fn respond_to_frame(
        &mut self,
        circuit: &mut Circuit,
        frame: &[u8],
    ) -> Option<Vec<u8>> {
        let Model::Modbus(device) = self.model else {
            return None;
        };
        circuit.refresh();
        let mut chamber = self.chamber.with(&mut circuit.climate, self.quirks);
        device.respond(&mut chamber, frame)
    }

    fn carry_out(&mut self, circuit: &mut Circuit, line: &str) -> Response {
        let (header, argument) = line.split_once(' ').unwrap_or((line, ""));
        let mut chamber = self.chamber.with(&mut circuit.climate, self.quirks);
        match (self.model, header) {
            (Model::Espec, _) => Response::Text(chamber.espec(line)),
            (Model::SimServ, _) => Response::Text(chamber.simserv(line)),
            (Model::Modbus(_), _) => Response::Done,
            (_, "*IDN?") => Response::Text(format!("lcdhil,virtual {},0,1", self.role)),
            (Model::WatlowF4t, _) => chamber.watlow_f4t(header, argument),
            (_, "SYST:ERR?") => Response::Text(self.errors.pop_front().unwrap_or(NO_ERROR).into()),
            (Model::SiglentSpd, _) => self.siglent_command(circuit, header, argument),
            (_, "*CLS") => {
                self.errors.clear();
                Response::Done
            }
            (Model::Hp34401a, "SYST:REM") => {
                self.is_remote = true;
                Response::Done
            }
            (Model::Hp34401a, _) if !self.is_remote => {
                self.errors.push_back(NOT_IN_LOCAL);
                Response::Done
            }
            (Model::Oscilloscope(maker), _) => {
                let scope = &mut self.oscilloscope;
                scope.carry_out(maker, circuit, self.quirks, header, argument)
            }
            _ => match self.role {
                Role::Supply => self.supply_command(circuit, header, argument),
                Role::Meter => self.meter_command(circuit, header, argument),
                Role::Chamber => chamber.scpi(header, argument),
            },
        }
    }

    /// It names the channel in each command, and has no `*CLS`. The module is on channel 1.
    fn siglent_command(&self, circuit: &mut Circuit, header: &str, argument: &str) -> Response {
        match (header, argument) {
            ("INST", "CH1") => Response::Done,
            ("CH1:VOLT", volts) => self.supply_command(circuit, "VOLT", volts),
            ("CH1:CURR", amps) => self.supply_command(circuit, "CURR", amps),
            ("OUTP", "CH1,ON") => self.supply_command(circuit, "OUTP", "ON"),
            ("OUTP", "CH1,OFF") => self.supply_command(circuit, "OUTP", "OFF"),
            ("MEAS:VOLT?" | "MEAS:CURR?", "CH1") => self.supply_command(circuit, header, ""),
            _ => Response::Unknown,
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
        let mut other_current = self.fixture_current;
        // A supply's read-back is taken to be too coarse to show this.
        if self.role == Role::Meter {
            other_current.0 += pull_up_current(circuit).0;
        }
        let truth = match (self.role, quantity, circuit.unloaded_supply()) {
            (Role::Supply, Quantity::SupplyVoltage, Some(volts)) => volts.0,
            _ => true_value(circuit, quantity, other_current),
        };
        Response::Number(self.calibration.shown(quantity, truth))
    }
}

/// `channel_list` is written like `(@101)`.
fn scanned_quantity(channel_list: &str) -> Option<Quantity> {
    let channel: usize = channel_list.trim_matches(['(', '@', ')']).parse().ok()?;
    SCANNED.get(channel.checked_sub(FIRST_CHANNEL)?).copied()
}

/// Each low line draws current from VDD through its pull-up in the module. E has none.
fn pull_up_current(circuit: &Circuit) -> Amps {
    let mut lines = circuit.module.pulled_up_lines();
    if lines != 0 {
        lines |= Line::Rs.mask() | Line::Rw.mask();
    }
    let low_lines = (lines & !circuit.bus).count_ones();
    Amps(f64::from(low_lines) * circuit.module.as_made.pull_up.0)
}

/// In volts or amperes. `other_current` flows beside the module's own.
fn true_value(circuit: &Circuit, quantity: Quantity, other_current: Amps) -> f64 {
    let mut wanted = circuit.wanted_current().0;
    let limit = circuit.supply.limit.0;
    let mut supply = circuit.module_supply().0;
    if supply > 0.0 {
        wanted += other_current.0;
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
