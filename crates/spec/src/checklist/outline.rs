//! The size of the module, which limits what an operator can have measured on it.

use lcdhil_base::named_enum;

use super::Item;

named_enum! {
    pub enum Side as "side" {
        Width = "width",
        Height = "height",
        /// Of the active area, from the first dot to the last.
        ActiveWidth = "active-width",
        ActiveHeight = "active-height",
    }
}

/// The upper limits of the module's size, in millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outline {
    pub width: f64,
    pub height: f64,
}

impl Outline {
    /// The letter for the width in a formula's `possible` conditions.
    pub const WIDTH_LETTER: &str = "W";
    pub const HEIGHT_LETTER: &str = "H";

    /// It comes from the items that measure the two sides. So a profile that replaces those
    /// items does not keep the size of the module that it includes.
    pub fn of(checklist: &[Item]) -> Option<Self> {
        Some(Self {
            width: max_of(Side::Width, checklist)?,
            height: max_of(Side::Height, checklist)?,
        })
    }
}

fn max_of(side: Side, checklist: &[Item]) -> Option<f64> {
    let mut rules = checklist.iter().filter_map(|item| item.value.as_ref());
    rules.find(|rule| rule.side == Some(side))?.max
}
