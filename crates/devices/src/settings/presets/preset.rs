//! What a preset holds.

use lcdhil_base::{Amps, Time, Volts};
use lcdhil_spec::{Accuracy, Magnitude};

use crate::settings::address::Framing;
use crate::settings::protocol::{Dialect, LineEnd, ModbusFrames};

/// The key of each command, and its text. An empty text is not sent.
pub(super) type Commands = &'static [(&'static str, &'static str)];

/// The same for a Modbus device.
pub(super) type Registers = Vec<(&'static str, &'static str)>;

pub(super) struct Preset {
    pub(super) name: &'static str,
    /// These replace the role's own, each for the dimension of its unit.
    pub(super) accuracies: &'static [Accuracy],
    /// `None` if the instrument speaks only Modbus.
    pub(super) text: Option<Speech>,
    /// Gives the commands for a Modbus address.
    pub(super) registers: Option<fn(ModbusFrames) -> Registers>,
}

/// How an instrument is spoken to.
pub(super) struct Speech {
    pub(super) dialect: Dialect,
    pub(super) line_end: LineEnd,
    pub(super) framing: Framing,
    pub(super) pause_after_query: Time,
    pub(super) pause_after_setting: Time,
    /// In SCPI, these replace the role's own.
    pub(super) commands: Commands,
    pub(super) optional: &'static [&'static str],
}

pub(super) const SCPI: Speech = Speech {
    dialect: Dialect::Scpi,
    line_end: LineEnd::Lf,
    framing: Framing::eight_bits(1),
    pause_after_query: Time::ZERO,
    pause_after_setting: Time::ZERO,
    commands: &[],
    optional: &[],
};

impl Preset {
    pub(super) const fn text(name: &'static str, text: Speech) -> Self {
        Self {
            name,
            accuracies: &[],
            text: Some(text),
            registers: None,
        }
    }

    pub(super) const fn scpi(name: &'static str, commands: Commands) -> Self {
        Self::text(name, Speech { commands, ..SCPI })
    }
}

pub(super) const fn volts(percent: f64, offset: f64) -> Accuracy {
    Accuracy::new(percent, Magnitude::Volts(Volts(offset)))
}

pub(super) const fn amps(percent: f64, offset: f64) -> Accuracy {
    Accuracy::new(percent, Magnitude::Amps(Amps(offset)))
}
