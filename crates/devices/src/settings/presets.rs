//! The SCPI commands and the accuracy that an instrument gets unless `hil.toml` replaces them.
//! None has met a physical instrument.

use std::collections::BTreeMap;

use lcdhil_base::{Amps, Result, Time, Volts, choose};
use lcdhil_spec::{Accuracy, Dimension, Magnitude, Quantity};

use crate::instrument::Role;

/// The key of each command, and its text. An empty text is not sent.
type Commands = &'static [(&'static str, &'static str)];

const COMMON: Commands = &[
    ("identify", "*IDN?"),
    ("setup", "*CLS"),
    ("errors", "SYST:ERR?"),
];
const SUPPLY: Commands = &[
    ("set-voltage", "VOLT {}"),
    ("set-current-limit", "CURR {}"),
    ("on", "OUTP ON"),
    ("off", "OUTP OFF"),
    ("supply-voltage", "MEAS:VOLT?"),
    ("supply-current", "MEAS:CURR?"),
];
const CHAMBER: Commands = &[
    ("temperature", "MEAS:TEMP?"),
    ("humidity", "MEAS:HUM?"),
    ("set-temperature", "SOUR:TEMP {}"),
    ("set-humidity", "SOUR:HUM {}"),
    ("on", "OUTP ON"),
    ("off", "OUTP OFF"),
];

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

const fn volts(percent: f64, offset: f64) -> Accuracy {
    Accuracy::new(percent, Magnitude::Volts(Volts(offset)))
}

const fn amps(percent: f64, offset: f64) -> Accuracy {
    Accuracy::new(percent, Magnitude::Amps(Amps(offset)))
}

struct Preset {
    name: &'static str,
    role: Role,
    /// These replace the role's own, each for the dimension of its unit.
    accuracies: &'static [Accuracy],
    /// These replace the role's own.
    commands: Commands,
}

const PRESETS: &[Preset] = &[
    Preset {
        name: "supply",
        role: Role::Supply,
        accuracies: &[],
        commands: &[],
    },
    Preset {
        name: "supply-channel-1",
        role: Role::Supply,
        accuracies: &[],
        commands: &[("setup", "*CLS\nINST:NSEL 1")],
    },
    Preset {
        name: "supply-channel-2",
        role: Role::Supply,
        accuracies: &[],
        commands: &[("setup", "*CLS\nINST:NSEL 2")],
    },
    Preset {
        name: "rigol-dp832",
        role: Role::Supply,
        // From chapter 3 of the DP800 Performance Verification Manual.
        accuracies: &[amps(0.15, 5e-3)],
        commands: &[("setup", "*CLS\nINST:NSEL 1")],
    },
    Preset {
        name: "multimeter",
        role: Role::Meter,
        accuracies: &[],
        commands: &[],
    },
    Preset {
        name: "keysight-scope",
        role: Role::Meter,
        accuracies: &[],
        commands: &[
            ("e-rise", ":MEAS:RIS? CHAN1"),
            ("e-fall", ":MEAS:FALL? CHAN1"),
        ],
    },
    Preset {
        name: "rigol-scope",
        role: Role::Meter,
        accuracies: &[],
        commands: &[
            ("e-rise", ":MEAS:ITEM? RTIM,CHAN1"),
            ("e-fall", ":MEAS:ITEM? FTIM,CHAN1"),
        ],
    },
    Preset {
        name: "chamber",
        role: Role::Chamber,
        accuracies: &[],
        commands: &[],
    },
    Preset {
        name: "watlow-f4t",
        role: Role::Chamber,
        accuracies: &[],
        commands: &[
            ("setup", ":UNIT:TEMPERATURE C"),
            ("errors", ""),
            ("temperature", ":SOURCE:CLOOP1:PVALUE?"),
            ("humidity", ":SOURCE:CLOOP2:PVALUE?"),
            ("set-temperature", ":SOURCE:CLOOP1:SPOINT {}"),
            ("set-humidity", ":SOURCE:CLOOP2:SPOINT {}"),
            ("on", ""),
            ("off", ""),
        ],
    },
];

/// Every command that an instrument in `role` can be given, by its key.
pub(super) fn default_commands(
    role: Role,
    preset: Option<&str>,
) -> Result<BTreeMap<String, String>> {
    let mut commands = COMMON.to_vec();
    match role {
        Role::Supply => commands.extend(SUPPLY),
        Role::Chamber => commands.extend(CHAMBER),
        Role::Meter => {
            for &quantity in Quantity::ALL {
                commands.push((quantity.name(), multimeter_query(quantity)));
            }
        }
    }
    if let Some(name) = preset {
        commands.extend(find_preset(role, name)?.commands);
    }

    let mut by_key = BTreeMap::new();
    for (key, text) in commands {
        by_key.insert(key.into(), text.into());
    }
    Ok(by_key)
}

/// An unknown preset has the role's accuracy. Validation refuses it before that is used.
pub(super) fn default_accuracy(role: Role, preset: Option<&str>, dimension: Dimension) -> Accuracy {
    if let Some(name) = preset
        && let Ok(preset) = find_preset(role, name)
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

fn find_preset(role: Role, name: &str) -> Result<&'static Preset> {
    let presets = PRESETS.iter().filter(|preset| preset.role == role);
    choose("preset", name, presets.map(|preset| (preset.name, preset)))
}

fn multimeter_query(quantity: Quantity) -> &'static str {
    match quantity.dimension() {
        Dimension::Voltage => "MEAS:VOLT:DC?",
        Dimension::Current => "MEAS:CURR:DC?",
        Dimension::Time => "",
    }
}
