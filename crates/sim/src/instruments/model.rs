//! Which make of instrument a preset stands for.

use lcdhil_base::Time;
use lcdhil_devices::Role;
use lcdhil_devices::settings::{Address, Dialect, InstrumentSettings};

use super::oscilloscope::Maker;
use super::registers::{ModbusDevice, RegisterMap};

#[derive(Clone, Copy)]
pub(super) enum Model {
    AnyScpi,
    SiglentSpd,
    Hp34401a,
    Oscilloscope(Maker),
    WatlowF4t,
    Espec,
    SimServ,
    Modbus(ModbusDevice),
}

impl Model {
    pub(super) fn of(role: Role, settings: &InstrumentSettings) -> Self {
        let Ok(protocol) = settings.protocol(role) else {
            return Self::AnyScpi;
        };
        match (protocol.dialect, protocol.preset) {
            (Dialect::Modbus { frames, unit }, preset) => {
                let map = register_map(preset, &settings.address);
                Self::Modbus(ModbusDevice { map, frames, unit })
            }
            (Dialect::Espec, _) => Self::Espec,
            (Dialect::SimServ, _) => Self::SimServ,
            (_, "siglent-spd" | "siglent-spd-channel-2") => Self::SiglentSpd,
            (_, "34401a") => Self::Hp34401a,
            (_, "keysight-scope") => Self::Oscilloscope(Maker::Keysight),
            (_, "rigol-scope") => Self::Oscilloscope(Maker::Rigol),
            (_, "watlow-f4t") => Self::WatlowF4t,
            _ => Self::AnyScpi,
        }
    }

    /// How long after `line` the next one would be lost. These are the waits that the makers, or
    /// their own example programs, ask for.
    pub(super) fn time_to_digest(self, line: &str) -> Time {
        match self {
            Self::Espec if line.contains('?') => Time::ms(200),
            Self::Espec => Time::ms(500),
            Self::WatlowF4t | Self::SiglentSpd => Time::ms(100),
            _ => Time::ZERO,
        }
    }
}

/// The older Binder has a serial port, and the newer one a network port.
fn register_map(preset: &str, address: &Address) -> RegisterMap {
    match (preset, address) {
        ("watlow-f4t", _) => RegisterMap::WatlowF4t,
        ("binder-mb1", _) | ("binder", Address::ModbusRtu { .. } | Address::Serial(_)) => {
            RegisterMap::BinderMb1
        }
        ("binder" | "binder-mb2", _) => RegisterMap::BinderMb2,
        _ => RegisterMap::WatlowF4,
    }
}
