//! The `bridge` table.

use lcdhil_base::{Error, Result, Volts, named_enum};
use lcdhil_spec::{BusWidth, Profile};
use serde::Deserialize;

use super::pins::PinMap;

/// What an FTDI chip's pins give out.
const BRIDGE_HIGH: Volts = Volts(3.3);
/// An input may be 0.3 V above the module's supply, so this is the lowest supply for `BRIDGE_HIGH`.
const MIN_SUPPLY_WITHOUT_SHIFTER: Volts = Volts(3.0);

/// The 74LVC8T245's, for a shifter whose range is not given.
const REFERENCE_SHIFTER_SUPPLY: ShifterSupply = ShifterSupply {
    min: Volts(1.65),
    max: Volts(5.5),
};

named_enum! {
    pub enum FtdiChannel as "FTDI channel" {
        A = "A",
        B = "B",
    }
}

/// The supplies of the module at which a level shifter works, and gives that module its levels.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct ShifterSupply {
    min: Volts,
    max: Volts,
}

impl ShifterSupply {
    fn problem_at(self, supply: Volts) -> Option<String> {
        let Self { min, max } = self;
        if (min..=max).contains(&supply) {
            return None;
        }
        Some(format!(
            "A supply of {supply} is outside the level shifter's range of {min} to {max}."
        ))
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
    shifter_supply: Option<ShifterSupply>,
    pub pins: PinMap,
}

impl BridgeSettings {
    pub fn has_level_shifter(&self) -> bool {
        self.level_shifter || self.pins.dir.is_some()
    }

    /// Refuses a supply outside the range that the settings give for the level shifter.
    pub fn require_shifter_range(&self, supply: Volts) -> Result<()> {
        match self
            .shifter_supply
            .and_then(|range| range.problem_at(supply))
        {
            None => Ok(()),
            Some(problem) => Err(Error::input(
                format!("the level shifter does not suit this module. {problem}"),
                "Use a dual-supply shifter such as the 74LVC8T245, or correct `shifter_supply` \
                 in hil.toml.",
            )),
        }
    }

    pub(super) fn validate(&self, bus: BusWidth) -> Result<()> {
        self.pins.validate(bus)?;
        let Some(range) = self.shifter_supply else {
            return Ok(());
        };
        if !self.has_level_shifter() {
            return Err(Error::input(
                "`shifter_supply` is set, but the bench has no level shifter",
                "Give `dir` a pin, set `level_shifter = true`, or remove `shifter_supply`.",
            ));
        }
        if range.min <= Volts(0.0) || range.min > range.max {
            return Err(Error::input(
                "`shifter_supply` is not a range of supplies",
                "Set `min` above 0 V, and `max` to `min` or more.",
            ));
        }
        Ok(())
    }

    pub(super) fn level_problem(&self, profile: &Profile, supply: Volts) -> Option<String> {
        if self.has_level_shifter() {
            let range = self.shifter_supply.unwrap_or(REFERENCE_SHIFTER_SUPPLY);
            return range.problem_at(supply);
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
