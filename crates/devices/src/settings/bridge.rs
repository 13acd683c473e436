//! The `bridge` table.

use lcdhil_base::{Volts, named_enum};
use lcdhil_spec::Profile;
use serde::Deserialize;

use super::pins::PinMap;

/// What an FTDI chip's pins give out.
const BRIDGE_HIGH: Volts = Volts(3.3);
/// An input may be 0.3 V above the module's supply, so this is the lowest supply for `BRIDGE_HIGH`.
const MIN_SUPPLY_WITHOUT_SHIFTER: Volts = Volts(3.0);

named_enum! {
    pub enum FtdiChannel as "FTDI channel" {
        A = "A",
        B = "B",
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BridgeSettings {
    /// May be left out while only one FTDI device is plugged in.
    pub serial: Option<String>,
    pub channel: Option<FtdiChannel>,
    /// The module's side of the bus is at the module's supply. Implied by a `dir` pin.
    level_shifter: bool,
    pub pins: PinMap,
}

impl BridgeSettings {
    pub(super) fn level_problem(&self, profile: &Profile, supply: Volts) -> Option<String> {
        if self.level_shifter || self.pins.dir.is_some() {
            return None;
        }
        let needed = profile.inputs.vih.at(supply);
        if needed > BRIDGE_HIGH {
            return Some(format!(
                "At {supply} the module needs {needed} for a high level. The bridge gives \
                 {BRIDGE_HIGH}, and hil.toml has no level shifter."
            ));
        }
        if supply < MIN_SUPPLY_WITHOUT_SHIFTER {
            return Some(format!(
                "At {supply} the bridge's {BRIDGE_HIGH} is too high for the module's inputs, and \
                 hil.toml has no level shifter."
            ));
        }
        None
    }
}
