//! The limits that an item's measurements are judged by.

use std::collections::BTreeSet;

use lcdhil_base::{Error, Millimetres, Result};
use serde::{Deserialize, Serialize};

use super::{Condition, Outline, Side};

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
    /// With no `min` or `max`, the value is recorded and not judged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub typ: Option<f64>,
    /// The side of the module that this item measures, in millimetres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Side>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub possible: Option<PossibleRange>,
}

/// No module, good or bad, has a value outside this range. With no `min`, it is above zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PossibleRange {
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
    /// A spot's size is its longest dimension, and not its mean diameter.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub longest: bool,
    /// From the smallest up. A defect beyond the last band rejects.
    pub bands: Vec<Band>,
    /// The most defects in all the counted bands together.
    pub total: Option<u32>,
    #[serde(default)]
    pub crowding: Vec<Crowding>,
    /// A line wider than the last band counts among the spots of this item.
    pub wider_as: Option<String>,
    /// `crowding` also holds for these defects together with those of each of these items.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spaced_with: Vec<String>,
}

/// The distance between defects that were entered under different items. Defects too small to
/// count are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SeparationRule {
    pub items: Vec<String>,
    pub more_than: Millimetres,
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
    /// What is true of every module, good or bad. An answer that breaks one is refused. These
    /// conditions can also use the letters of the module's [`Outline`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub possible: Vec<Condition>,
}

impl ValueRule {
    pub(super) fn validate(&self) -> Result<()> {
        let has_range = match (self.min, self.max) {
            (Some(min), Some(max)) => min <= max,
            (None, None) => self.typ.is_some(),
            _ => true,
        };
        if !has_range {
            return Err(Error::input(
                "its value has no range",
                "Set min, max or both.",
            ));
        }
        let possible = self.possible.unwrap_or_default();
        let rising = [possible.min, self.min, self.typ, self.max, possible.max];
        if !rising.iter().flatten().is_sorted() {
            return Err(Error::input(
                "the figures of its value are not in order",
                "Put typ between min and max, and all three inside `possible`.",
            ));
        }
        if self.side.is_some() && (self.unit != "mm" || self.max.is_none()) {
            return Err(Error::input(
                "its side has no upper limit in mm",
                "Set max, and set the unit to mm.",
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
        let mut known = self.letters();
        known.extend([Outline::WIDTH_LETTER, Outline::HEIGHT_LETTER]);
        for letter in self.possible.iter().flat_map(Condition::letters) {
            if !known.contains(letter) {
                return Err(Error::input(
                    format!("`possible` has the unknown letter `{letter}`"),
                    "Use the letters of `accept`, or W and H for the size of the module.",
                ));
            }
        }
        Ok(())
    }

    /// The letters that the operator gives values for.
    pub fn letters(&self) -> BTreeSet<&str> {
        self.accept
            .iter()
            .flatten()
            .flat_map(Condition::letters)
            .collect()
    }
}
