//! What a datasheet says about power-on and initialisation.

use lcdhil_base::{Error, Result, Time};
use serde::{Deserialize, Serialize};

/// No datasheet's flow has more.
const MAX_FUNCTION_SETS: u8 = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Init {
    pub power_on: Time,
    /// After the first function set, after the second, and so on.
    pub waits: Vec<Time>,
    /// The datasheet selects 4 bits with one 0x3 and then the two-nibble function set twice.
    #[serde(default)]
    pub repeated_switch: bool,
    /// How long every line must stay low after power-on (tIOL).
    pub io_low: Option<Time>,
    /// Whether the datasheet promises a reset at power-on. If this is not set, it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub power_on_reset: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub supply_rise: Option<SupplyRise>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow: Option<InitFlow>,
}

/// The rise time of the supply that starts the power-on reset (tPOR).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SupplyRise {
    pub min: Time,
    pub max: Time,
}

/// How the datasheet's initialisation chart begins.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InitFlow {
    pub function_sets_8_bit: u8,
    pub function_sets_4_bit: u8,
    /// Whether the busy flag may be read before the last of these function sets.
    pub early_busy_flag: bool,
}

impl Init {
    pub fn promises_reset(&self) -> bool {
        self.power_on_reset.unwrap_or(true)
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if let Some(rise) = self.supply_rise
            && ![Time::ZERO, rise.min, rise.max].is_sorted()
        {
            return Err(Error::input(
                "init.supply_rise is not in order",
                "Set min and max, in rising order.",
            ));
        }
        let Some(flow) = self.flow else {
            return Ok(());
        };
        for count in [flow.function_sets_8_bit, flow.function_sets_4_bit] {
            if !(1..=MAX_FUNCTION_SETS).contains(&count) {
                return Err(Error::input(
                    format!("init.flow has {count} function sets"),
                    format!("Use a number from 1 to {MAX_FUNCTION_SETS}."),
                ));
            }
        }
        Ok(())
    }
}
