//! The limits that an item's measurements are judged by.

use lcdhil_base::{Error, Millimetres, Result};
use serde::{Deserialize, Serialize};

use super::Condition;

/// Keeps the search for defects that are close together quick.
const MAX_CROWDING: u32 = 4;

/// One measured number against its limits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ValueRule {
    #[serde(default)]
    pub unit: String,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

/// Spots or lines, counted by size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DefectRule {
    /// Bands are by width, with a longest length; otherwise by mean diameter.
    #[serde(default)]
    pub lines: bool,
    /// From the smallest up. A defect beyond the last band rejects.
    pub bands: Vec<Band>,
    /// The most defects in all the counted bands together.
    pub total: Option<u32>,
    #[serde(default)]
    pub crowding: Vec<Crowding>,
    /// A line wider than the last band counts among the spots of this item.
    pub wider_as: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    /// The band includes this size.
    pub up_to: Option<Millimetres>,
    /// The band ends just short of this size.
    pub below: Option<Millimetres>,
    pub length_up_to: Option<Millimetres>,
    pub length_below: Option<Millimetres>,
    /// `None` for defects too small to count.
    pub allow: Option<u32>,
}

/// No more than `max` defects may all lie within `within` of one another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Crowding {
    #[serde(rename = "most")]
    pub max: u32,
    pub within: Millimetres,
    /// Defects too small to count are left out.
    #[serde(default)]
    pub counted_only: bool,
}

/// A defect whose dimensions are judged against one another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FormulaRule {
    /// What each letter stands for, shown to the operator.
    pub legend: String,
    /// A defect is acceptable if it meets all the conditions of any one list.
    pub accept: Vec<Vec<Condition>>,
    /// Letters that describe the module and are given once, not for each defect.
    #[serde(default)]
    pub shared: Vec<String>,
    /// This letter is added up over the defects before it is judged.
    pub sum: Option<String>,
    pub total: Option<u32>,
}

impl ValueRule {
    pub(super) fn validate(&self) -> Result<()> {
        let has_range = match (self.min, self.max) {
            (Some(min), Some(max)) => min <= max,
            (None, None) => false,
            _ => true,
        };
        if !has_range {
            return Err(Error::input(
                "its value has no range",
                "Set min, max or both.",
            ));
        }
        Ok(())
    }
}

impl DefectRule {
    pub(super) fn validate(&self) -> Result<()> {
        if !self.bands_are_in_order() {
            return Err(Error::input(
                "its bands are not in order",
                "Set `up_to` or `below` in each band, and list the smallest band first.",
            ));
        }
        for crowding in &self.crowding {
            if !(1..=MAX_CROWDING).contains(&crowding.max) {
                return Err(Error::input(
                    "its crowding rule is out of range",
                    format!("Set `most` to a number from 1 to {MAX_CROWDING}."),
                ));
            }
        }
        Ok(())
    }

    fn bands_are_in_order(&self) -> bool {
        let mut ends = Vec::new();
        for band in &self.bands {
            match (band.up_to, band.below) {
                (Some(end), None) | (None, Some(end)) => ends.push(end),
                _ => return false,
            }
        }
        !ends.is_empty() && ends.is_sorted()
    }
}

impl FormulaRule {
    pub(super) fn validate(&self) -> Result<()> {
        if self.accept.is_empty() || self.accept.iter().any(Vec::is_empty) {
            return Err(Error::input(
                "its formula has no condition",
                "Fill in `accept`.",
            ));
        }
        Ok(())
    }
}
