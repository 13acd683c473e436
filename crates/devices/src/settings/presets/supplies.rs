//! The presets of supplies.

use lcdhil_base::Time;

use super::preset::{Commands, Preset, SCPI, Speech, amps};

pub(super) const COMMANDS: Commands = &[
    ("set-voltage", "VOLT {}"),
    ("set-current-limit", "CURR {}"),
    ("on", "OUTP ON"),
    ("off", "OUTP OFF"),
    ("supply-voltage", "MEAS:VOLT?"),
    ("supply-current", "MEAS:CURR?"),
];

const SIGLENT_PAUSE: Time = Time::ms(100);

/// The first is the default.
pub(super) const PRESETS: &[Preset] = &[
    Preset::scpi("supply", &[]),
    Preset::scpi("supply-channel-1", &[("setup", "*CLS\nINST:NSEL 1")]),
    Preset::scpi("supply-channel-2", &[("setup", "*CLS\nINST:NSEL 2")]),
    Preset {
        // From chapter 3 of the DP800 Performance Verification Manual.
        accuracies: &[amps(0.15, 5e-3)],
        ..Preset::scpi("rigol-dp832", &[("setup", "*CLS\nINST:NSEL 1")])
    },
    // These supplies have no `*CLS`, so an old error is read away.
    siglent(
        "siglent-spd",
        &[
            ("setup", "SYST:ERR?\nINST CH1"),
            ("set-voltage", "CH1:VOLT {}"),
            ("set-current-limit", "CH1:CURR {}"),
            ("on", "OUTP CH1,ON"),
            ("off", "OUTP CH1,OFF"),
            ("supply-voltage", "MEAS:VOLT? CH1"),
            ("supply-current", "MEAS:CURR? CH1"),
        ],
    ),
    siglent(
        "siglent-spd-channel-2",
        &[
            ("setup", "SYST:ERR?\nINST CH2"),
            ("set-voltage", "CH2:VOLT {}"),
            ("set-current-limit", "CH2:CURR {}"),
            ("on", "OUTP CH2,ON"),
            ("off", "OUTP CH2,OFF"),
            ("supply-voltage", "MEAS:VOLT? CH2"),
            ("supply-current", "MEAS:CURR? CH2"),
        ],
    ),
];

const fn siglent(name: &'static str, commands: Commands) -> Preset {
    let text = Speech {
        pause_after_query: SIGLENT_PAUSE,
        pause_after_setting: SIGLENT_PAUSE,
        commands,
        ..SCPI
    };
    Preset {
        // An estimate: two digits of an SPD3303X-E, which shows steps of 10 mA.
        accuracies: const { &[amps(0.5, 20e-3)] },
        ..Preset::text(name, text)
    }
}
