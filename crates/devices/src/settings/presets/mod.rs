//! The commands and the accuracy that an instrument gets unless `hil.toml` replaces them. None has
//! met a physical instrument.

mod chambers;
mod meters;
mod preset;
mod supplies;

use std::collections::BTreeMap;

use lcdhil_base::{Error, Result, Time, choose};
use lcdhil_spec::{Accuracy, Dimension, Magnitude};

use super::address::{Address, DEFAULT_UNIT};
use super::protocol::{Dialect, ModbusFrames, Protocol};
use crate::instrument::Role;
use preset::{Commands, Preset, SCPI, Speech, amps, volts};

const COMMON: Commands = &[
    ("identify", "*IDN?"),
    ("setup", "*CLS"),
    ("errors", "SYST:ERR?"),
];

/// RTU frames are told apart by a silence of 3.5 characters, which is 32 ms at 1200 baud.
const RTU_PAUSE: Time = Time::ms(35);

// For an instrument of unknown make. These are cautious estimates, and no maker's figures.
const SUPPLY_VOLTAGE: Accuracy = volts(0.5, 0.025);
/// Wide enough for a Rigol DP831A, DP832, DP821A or DP811A.
const SUPPLY_CURRENT: Accuracy = amps(0.2, 10e-3);
/// Both are wider than the one-year limits of an Agilent 34401A on its 10 V, 10 mA and 100 mA
/// ranges.
const METER_VOLTAGE: Accuracy = volts(0.1, 0.002);
const METER_CURRENT: Accuracy = amps(0.1, 5e-6);
/// An oscilloscope's own rise time and its probe add to a fast edge.
const EDGE_TIME: Accuracy = Accuracy::new(10.0, Magnitude::Time(Time::ns(1)));

/// Its commands have every key that an instrument in `role` can be given.
pub(super) fn default_protocol(
    role: Role,
    preset: Option<&str>,
    address: &Address,
) -> Result<Protocol> {
    let preset = find_preset(role, preset)?;
    let (frames, unit) = match (address, &preset.text) {
        (Address::ModbusTcp { unit, .. }, _) => (ModbusFrames::Tcp, *unit),
        (Address::ModbusRtu { unit, .. } | Address::ModbusRtuOverTcp { unit, .. }, _) => {
            (ModbusFrames::Rtu, *unit)
        }
        (_, Some(text)) => return Ok(protocol_of(role, preset.name, text, text.commands)),
        (Address::Usbtmc(_), None) => {
            return Err(wrong_address(preset, address, "Give it a Modbus address."));
        }
        (Address::Tcp(_) | Address::Serial(_) | Address::Virtual, None) => {
            (ModbusFrames::Rtu, DEFAULT_UNIT)
        }
    };
    let Some(registers) = preset.registers else {
        let hint = "Give it a tcp:, serial: or usbtmc: address.";
        return Err(wrong_address(preset, address, hint));
    };
    let pause = match frames {
        ModbusFrames::Tcp => Time::ZERO,
        ModbusFrames::Rtu => RTU_PAUSE,
    };
    let modbus = Speech {
        dialect: Dialect::Modbus { frames, unit },
        pause_after_query: pause,
        pause_after_setting: pause,
        ..SCPI
    };
    Ok(protocol_of(role, preset.name, &modbus, &registers(frames)))
}

fn wrong_address(preset: &Preset, address: &Address, hint: &str) -> Error {
    let name = preset.name;
    Error::input(format!("the preset {name} cannot use {address}"), hint)
}

fn protocol_of(
    role: Role,
    preset: &'static str,
    speech: &Speech,
    own_commands: &[(&str, &str)],
) -> Protocol {
    let mut commands = BTreeMap::new();
    for (key, scpi_text) in scpi_commands(role) {
        let text = match speech.dialect {
            Dialect::Scpi => scpi_text,
            _ => "",
        };
        commands.insert(key.into(), text.into());
    }
    for &(key, text) in own_commands {
        commands.insert(key.into(), text.into());
    }
    Protocol {
        preset,
        dialect: speech.dialect,
        line_end: speech.line_end,
        framing: speech.framing,
        pause_after_query: speech.pause_after_query,
        pause_after_setting: speech.pause_after_setting,
        commands,
        optional: speech.optional.into(),
    }
}

fn scpi_commands(role: Role) -> Vec<(&'static str, &'static str)> {
    let mut commands = COMMON.to_vec();
    match role {
        Role::Supply => commands.extend(supplies::COMMANDS),
        Role::Chamber => commands.extend(chambers::COMMANDS),
        Role::Meter => commands.extend(meters::commands()),
    }
    commands
}

/// An unknown preset has the role's accuracy. Validation refuses it before that is used.
pub(super) fn default_accuracy(role: Role, preset: Option<&str>, dimension: Dimension) -> Accuracy {
    if let Ok(preset) = find_preset(role, preset)
        && let Some(accuracy) = preset.accuracies.iter().find(|one| one.suits(dimension))
    {
        return *accuracy;
    }
    match (role, dimension) {
        (Role::Supply, Dimension::Voltage) => SUPPLY_VOLTAGE,
        (Role::Supply, Dimension::Current) => SUPPLY_CURRENT,
        (_, Dimension::Voltage) => METER_VOLTAGE,
        (_, Dimension::Current) => METER_CURRENT,
        (_, Dimension::Time) => EDGE_TIME,
    }
}

fn find_preset(role: Role, name: Option<&str>) -> Result<&'static Preset> {
    let presets = match role {
        Role::Supply => supplies::PRESETS,
        Role::Meter => meters::PRESETS,
        Role::Chamber => chambers::PRESETS,
    };
    let Some(name) = name else {
        return Ok(&presets[0]);
    };
    let names = presets.iter().map(|preset| (preset.name, preset));
    choose("preset", name, names)
}
