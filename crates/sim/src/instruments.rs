//! The virtual supply, meter and chamber, which are spoken to in SCPI as real ones are.

use std::collections::VecDeque;

use lcdhil_base::{Amps, Celsius, Humidity, Volts};
use lcdhil_devices::Role;
use lcdhil_devices::settings::{Address, InstrumentSettings};
use lcdhil_spec::{Magnitude, Quantity};

use crate::Circuit;

/// The meter has a scanner, with these quantities on channels 101 and up.
const SCANNED: &[Quantity] = Quantity::ALL.split_at(10).0;

pub struct Responder {
    role: Role,
    errors: VecDeque<&'static str>,
}

/// The settings that reach the virtual meter.
pub(crate) fn meter() -> InstrumentSettings {
    let query = |(channel, quantity): (usize, &Quantity)| {
        (quantity.name().into(), format!("MEAS? (@{channel})"))
    };
    InstrumentSettings {
        commands: (101..).zip(SCANNED).map(query).collect(),
        ..InstrumentSettings::at(Address::Virtual, SCANNED)
    }
}

impl Responder {
    pub fn new(role: Role) -> Self {
        Self {
            role,
            errors: VecDeque::new(),
        }
    }

    /// Carries out one line, and answers it if it is a query that the instrument knows.
    pub fn respond(&mut self, world: &mut Circuit, line: &str) -> Option<String> {
        world.refresh();
        let (header, argument) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        let number = argument.parse::<f64>().ok();
        let mut reading = None;
        match (self.role, header, number) {
            (_, "*IDN?", _) => {
                return Some(format!("lcdhil,virtual {:?},0,1", self.role).to_lowercase());
            }
            (_, "SYST:ERR?", _) => {
                return Some(self.errors.pop_front().unwrap_or("0,\"No error\"").into());
            }
            (_, "*CLS", _) => self.errors.clear(),
            (Role::Supply, "VOLT", Some(volts)) => world.supply.volts = Volts(volts),
            (Role::Supply, "CURR", Some(amps)) => world.supply.limit = Amps(amps),
            (Role::Supply, "OUTP", _) => world.supply.on = argument == "ON",
            (Role::Supply, "MEAS:VOLT?", _) => {
                reading = Some(measure(world, Quantity::SupplyVoltage))
            }
            (Role::Supply, "MEAS:CURR?", _) | (Role::Meter, "MEAS:CURR:DC?", _) => {
                reading = Some(measure(world, Quantity::SupplyCurrent))
            }
            (Role::Meter, "MEAS?", _) => {
                let channel = argument
                    .trim_matches(['(', '@', ')'])
                    .parse::<usize>()
                    .ok()
                    .and_then(|channel| SCANNED.get(channel.checked_sub(101)?));
                reading = Some(channel.map_or(9.9e37, |&quantity| measure(world, quantity)));
            }
            (Role::Chamber, "SOUR:TEMP", Some(degrees)) => {
                world.climate.set_points.0 = Celsius(degrees)
            }
            (Role::Chamber, "SOUR:HUM", Some(percent)) => {
                world.climate.set_points.1 = Humidity(percent)
            }
            (Role::Chamber, "OUTP", _) => world.climate.running = argument == "ON",
            (Role::Chamber, "MEAS:TEMP?", _) => {
                reading = Some(world.climate.temperature.0 + 0.3 * world.climate.ripple())
            }
            (Role::Chamber, "MEAS:HUM?", _) => {
                reading = Some(world.climate.humidity.0 - 0.8 * world.climate.ripple())
            }
            _ => self.errors.push_back("-113,\"Undefined header\""),
        }
        world.refresh();
        reading.map(|value| format!("{value:+.4E}"))
    }
}

/// In volts or amperes.
fn measure(world: &Circuit, quantity: Quantity) -> f64 {
    let drawn = world.module.current().0;
    // At its limit the supply gives that current, and its voltage sags.
    let supply = world.module_supply().0 * (world.supply.limit.0 / drawn.max(1e-9)).min(1.0);
    let (driven, levels) = world.module_output();
    match quantity {
        Quantity::SupplyVoltage => supply,
        Quantity::SupplyCurrent => drawn.min(world.supply.limit.0),
        // The lead is on DB7. Unless the module drives it, it shows the pull-up.
        Quantity::OutputHigh | Quantity::OutputLow if driven & !levels & 0x80 != 0 => 0.12,
        Quantity::OutputHigh | Quantity::OutputLow => supply * 0.96,
        _ => match world.profile.range(quantity).and_then(|range| range.typ) {
            Some(Magnitude::Volts(volts)) => volts.0 * 0.995,
            Some(Magnitude::Amps(amps)) => amps.0 * 1.02,
            _ => 0.0,
        },
    }
}
