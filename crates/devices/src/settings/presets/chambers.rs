//! The presets of climate chambers. docs/instruments.md names the source of each.

use lcdhil_base::Time;

use super::preset::{Commands, Preset, Registers, SCPI, Speech};
use crate::settings::protocol::{Dialect, LineEnd, ModbusFrames};

pub(super) const COMMANDS: Commands = &[
    ("temperature", "MEAS:TEMP?"),
    ("humidity", "MEAS:HUM?"),
    ("set-temperature", "SOUR:TEMP {}"),
    ("set-humidity", "SOUR:HUM {}"),
    ("temperature-set-point", "SOUR:TEMP?"),
    ("humidity-set-point", "SOUR:HUM?"),
    ("is-celsius", "UNIT:TEMP? == C|CEL"),
    ("is-fahrenheit", "UNIT:TEMP? == F|FAR"),
    ("on", "OUTP ON"),
    ("off", "OUTP OFF"),
    ("is-on", ""),
];

/// The first is the default.
pub(super) const PRESETS: &[Preset] = &[
    Preset {
        registers: Some(|_| Vec::new()),
        ..Preset::text("chamber", ANY_SCPI_CHAMBER)
    },
    Preset {
        registers: Some(watlow_f4t),
        ..Preset::text("watlow-f4t", WATLOW_F4T)
    },
    modbus("watlow-f4", watlow_f4),
    // The controller is asked which of the two it is.
    modbus("binder", binder_mb1),
    modbus("binder-mb1", binder_mb1),
    modbus("binder-mb2", binder_mb2),
    Preset::text("espec", ESPEC),
    Preset::text("weiss", SIMSERV),
    Preset::text("votsch", SIMSERV),
];

const fn modbus(name: &'static str, registers: fn(ModbusFrames) -> Registers) -> Preset {
    Preset {
        name,
        accuracies: &[],
        text: None,
        registers: Some(registers),
    }
}

const ANY_SCPI_CHAMBER: Speech = Speech {
    optional: &[
        "is-celsius",
        "is-fahrenheit",
        "temperature-set-point",
        "humidity-set-point",
    ],
    ..SCPI
};

const WATLOW_F4T: Speech = Speech {
    pause_after_query: Time::ms(100),
    pause_after_setting: Time::seconds(1),
    commands: &[
        ("setup", ":UNIT:TEMPERATURE C"),
        ("errors", ""),
        ("temperature", ":SOURCE:CLOOP1:PVALUE?"),
        ("humidity", ":SOURCE:CLOOP2:PVALUE?"),
        ("set-temperature", ":SOURCE:CLOOP1:SPOINT {}"),
        ("set-humidity", ":SOURCE:CLOOP2:SPOINT {}"),
        ("temperature-set-point", ":SOURCE:CLOOP1:SPOINT?"),
        ("humidity-set-point", ":SOURCE:CLOOP2:SPOINT?"),
        ("is-celsius", ":UNIT:TEMPERATURE? == C"),
        ("is-fahrenheit", ":UNIT:TEMPERATURE? == F"),
        ("on", ":OUTPUT1:STATE ON"),
        ("off", ":OUTPUT1:STATE OFF"),
        ("is-on", ":OUTPUT1:STATE? == ON"),
    ],
    ..SCPI
};

const ESPEC: Speech = Speech {
    dialect: Dialect::Espec,
    line_end: LineEnd::CrLf,
    pause_after_query: Time::ms(200),
    pause_after_setting: Time::ms(500),
    commands: &[
        ("identify", "ROM?"),
        ("temperature", "TEMP?"),
        ("humidity", "HUMI?"),
        ("set-temperature", "TEMP, S{}"),
        ("set-humidity", "HUMI, S{}"),
        ("temperature-set-point", "TEMP?"),
        ("humidity-set-point", "HUMI?"),
        ("on", "MODE,CONSTANT"),
        ("off", "MODE,STANDBY"),
        ("is-on", "MODE? == CONSTANT"),
    ],
    ..SCPI
};

/// A line is a command's number, the chamber's, and arguments. Control variable 2 is used as the
/// humidity only if its unit is a percentage.
const SIMSERV: Speech = Speech {
    dialect: Dialect::SimServ,
    line_end: LineEnd::Cr,
    commands: &[
        ("identify", "99997¶1¶1"),
        ("temperature", "11004¶1¶1"),
        ("humidity", "11023¶1¶2 == %*\n11004¶1¶2"),
        ("set-temperature", "11001¶1¶1¶{}"),
        ("set-humidity", "11023¶1¶2 == %*\n11001¶1¶2¶{}"),
        ("temperature-set-point", "11002¶1¶1"),
        ("humidity-set-point", "11002¶1¶2"),
        ("is-celsius", "11023¶1¶1 == C"),
        ("is-fahrenheit", "11023¶1¶1 == F"),
        ("on", "14001¶1¶1¶1"),
        ("off", "14001¶1¶1¶0"),
        ("is-on", "10012¶1 & 2 == 2"),
    ],
    ..SCPI
};

/// Event output 1 starts the chamber.
fn watlow_f4(_: ModbusFrames) -> Registers {
    vec![
        ("temperature", "int 100 decimals-in 606"),
        ("humidity", "int 104 decimals-in 616"),
        ("set-temperature", "int 300 decimals-in 606 = {}"),
        ("set-humidity", "int 319 decimals-in 616 = {}"),
        ("temperature-set-point", "int 300 decimals-in 606"),
        ("humidity-set-point", "int 319 decimals-in 616"),
        ("is-celsius", "word 901 == 1"),
        ("is-fahrenheit", "word 901 == 0"),
        ("on", "word 2000 = 1"),
        ("off", "word 2000 = 0"),
        ("is-on", "word 2000 == 1"),
    ]
}

/// In Watlow's list of values, 15 is °C, 30 is °F, 62 is off and 63 is on. Each port has a unit of
/// its own.
fn watlow_f4t(frames: ModbusFrames) -> Registers {
    let (is_celsius, is_fahrenheit) = match frames {
        ModbusFrames::Tcp => ("word 6730 == 15", "word 6730 == 30"),
        ModbusFrames::Rtu => ("word 14080 == 15", "word 14080 == 30"),
    };
    vec![
        ("temperature", "float 2820"),
        ("humidity", "float 2980"),
        ("set-temperature", "float 2782 = {}"),
        ("set-humidity", "float 2942 = {}"),
        ("temperature-set-point", "float 2782"),
        ("humidity-set-point", "float 2942"),
        ("is-celsius", is_celsius),
        ("is-fahrenheit", is_fahrenheit),
        ("on", "word 16594 = 63"),
        ("off", "word 16594 = 62"),
        ("is-on", "word 16594 == 63"),
    ]
}

/// The sources disagree on which set point is the manual mode's, so both are written.
fn binder_mb1(_: ModbusFrames) -> Registers {
    vec![
        ("temperature", "float 0x11A9"),
        ("humidity", "float 0x11CD"),
        ("set-temperature", "float 0x1581 = {}\nfloat 0x156F = {}"),
        ("set-humidity", "float 0x1583 = {}\nfloat 0x1571 = {}"),
        ("temperature-set-point", "float 0x1581"),
        ("humidity-set-point", "float 0x1583"),
        ("on", "word 0x1A22 = 0x0800"),
        ("off", "word 0x1A22 = 0"),
        ("is-on", "word 0x1A22 & 0x0800 == 0x0800"),
    ]
}

/// In 0x1158, bit 0 switches the humidity control off, and bit 1 the whole chamber.
fn binder_mb2(_: ModbusFrames) -> Registers {
    vec![
        ("temperature", "float 0x1004"),
        ("humidity", "float 0x100A"),
        ("set-temperature", "float 0x114C = {}"),
        ("set-humidity", "float 0x114E = {}\nword 0x1158 & 1 = 0"),
        ("temperature-set-point", "float 0x114C"),
        ("humidity-set-point", "float 0x114E"),
        ("on", "word 0x1158 & 2 = 0"),
        ("off", "word 0x1158 & 2 = 2"),
        ("is-on", "word 0x1158 & 2 == 0"),
    ]
}
