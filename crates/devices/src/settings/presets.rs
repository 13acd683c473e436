//! The SCPI commands that an instrument gets unless `hil.toml` replaces them.
//! None has met a physical instrument.

use std::collections::BTreeMap;

use lcdhil_base::{Result, choose};
use lcdhil_spec::{Dimension, Quantity};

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

struct Preset {
    name: &'static str,
    role: Role,
    /// These replace the role's own.
    commands: Commands,
}

const PRESETS: &[Preset] = &[
    Preset {
        name: "supply",
        role: Role::Supply,
        commands: &[],
    },
    Preset {
        name: "supply-channel-1",
        role: Role::Supply,
        commands: &[("setup", "*CLS\nINST:NSEL 1")],
    },
    Preset {
        name: "supply-channel-2",
        role: Role::Supply,
        commands: &[("setup", "*CLS\nINST:NSEL 2")],
    },
    Preset {
        name: "multimeter",
        role: Role::Meter,
        commands: &[],
    },
    Preset {
        name: "keysight-scope",
        role: Role::Meter,
        commands: &[
            ("e-rise", ":MEAS:RIS? CHAN1"),
            ("e-fall", ":MEAS:FALL? CHAN1"),
        ],
    },
    Preset {
        name: "rigol-scope",
        role: Role::Meter,
        commands: &[
            ("e-rise", ":MEAS:ITEM? RTIM,CHAN1"),
            ("e-fall", ":MEAS:ITEM? FTIM,CHAN1"),
        ],
    },
    Preset {
        name: "chamber",
        role: Role::Chamber,
        commands: &[],
    },
    Preset {
        name: "watlow-f4t",
        role: Role::Chamber,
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
        let presets = PRESETS.iter().filter(|preset| preset.role == role);
        let preset = choose("preset", name, presets.map(|preset| (preset.name, preset)))?;
        commands.extend(preset.commands);
    }

    let mut by_key = BTreeMap::new();
    for (key, text) in commands {
        by_key.insert(key.into(), text.into());
    }
    Ok(by_key)
}

fn multimeter_query(quantity: Quantity) -> &'static str {
    match quantity.dimension() {
        Dimension::Voltage => "MEAS:VOLT:DC?",
        Dimension::Current => "MEAS:CURR:DC?",
        Dimension::Time => "",
    }
}
