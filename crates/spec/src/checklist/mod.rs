//! A datasheet's inspection specification.

mod condition;
mod outline;
mod rules;
mod sampling;
mod settings;

use lcdhil_base::{Error, Result, named_enum};
use serde::{Deserialize, Serialize};

pub use condition::Condition;
pub use outline::{Outline, Side};
pub use rules::{
    Band, Crowding, DefectRule, FormulaRule, PossibleRange, SeparationRule, ValueRule,
};
pub use sampling::{Aql, Level, Sampling};
pub use settings::InspectionSettings;

/// Values this close count as equal. It is far below anything that an operator can measure, and
/// far above rounding error.
pub const SAME: f64 = 1e-9;

named_enum! {
    /// Each class of defect has its own AQL.
    pub enum Class as "defect class" {
        Major = "major",
        Minor = "minor",
    }
}

named_enum! {
    /// What the bench shows on the display while an item is inspected.
    pub enum Pattern as "pattern" {
        AllOn = "all-on",
        AllOff = "all-off",
        Checkerboard = "checkerboard",
        InverseCheckerboard = "inverse-checkerboard",
        Rom = "rom",
        Cursor = "cursor",
        Blink = "blink",
        Shift = "shift",
        TallFont = "tall-font",
    }
}

named_enum! {
    /// What the operator looks at. The items of one area are confirmed together, in this order.
    pub enum Area as "area" {
        LitDisplay = "lit-display",
        UnlitGlass = "unlit-glass",
        Frame = "frame",
        Board = "board",
        /// Asked one by one, and only of the first units of a lot.
        Measurements = "measurements",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Item {
    /// The datasheet's item number, where it has one.
    pub id: String,
    /// The datasheet's heading.
    pub group: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Area>,
    /// `None` for the sample approval sheet, which is not part of lot sampling.
    pub class: Option<Class>,
    /// What a good module looks like.
    pub text: String,
    /// May be answered "n/a", as not every module has the part.
    #[serde(default)]
    pub optional: bool,
    /// May be answered "not measured", as not every bench has the instrument.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub needs_instrument: bool,
    #[serde(default)]
    pub patterns: Vec<Pattern>,
    /// The starts of the IDs of the run's checks that answer this item.
    #[serde(default)]
    pub checks: Vec<String>,
    /// The IDs of the camera's checks that answer this item, if all of them pass.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub camera: Vec<String>,
    /// The answer is a name rather than a judgement.
    #[serde(default)]
    pub signature: bool,
    pub value: Option<ValueRule>,
    pub defects: Option<DefectRule>,
    pub formula: Option<FormulaRule>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separation: Option<SeparationRule>,
}

impl Item {
    /// The operator enters measurements, and the bench judges them.
    pub fn is_measured(&self) -> bool {
        self.value.is_some() || self.defects.is_some() || self.formula.is_some()
    }

    /// Takes from `other` the keys that say how the item is asked, where it has none of its own.
    /// Early profiles have none of these keys, and leaving them out makes no test easier.
    pub fn completed_from(&self, other: &Self) -> Self {
        let mut item = self.clone();
        item.area = item.area.or(other.area);
        if item.camera.is_empty() && item.text == other.text && item.patterns == other.patterns {
            item.camera.clone_from(&other.camera);
        }
        if let (Some(own), Some(other)) = (&mut item.value, &other.value)
            && matches!(other.side, Some(Side::ActiveWidth | Side::ActiveHeight))
        {
            own.side = own.side.or(other.side);
        }
        item
    }

    pub(crate) fn validate(&self, checklist: &[Item]) -> Result<()> {
        let rules = [
            self.value.is_some(),
            self.defects.is_some(),
            self.formula.is_some(),
            self.signature,
        ];
        if rules.iter().filter(|&&is_set| is_set).count() > 1 {
            return Err(Error::input(
                "it has two rules",
                "Set at most one of value, defects, formula and signature.",
            ));
        }
        if let Some(value) = &self.value {
            value.validate()?;
        }
        if let Some(defects) = &self.defects {
            defects.validate()?;
            require_items(&defects.spaced_with, checklist)?;
        }
        if let Some(formula) = &self.formula {
            formula.validate()?;
        }
        if let Some(separation) = &self.separation {
            require_items(&separation.items, checklist)?;
        }
        Ok(())
    }
}

/// With a mistyped ID, the defects of that item would be left out of the judgement.
fn require_items(ids: &[String], checklist: &[Item]) -> Result<()> {
    for id in ids {
        if !checklist.iter().any(|item| item.id == *id) {
            return Err(Error::input(
                format!("it names item `{id}`, which the checklist does not have"),
                "Correct the ID.",
            ));
        }
    }
    Ok(())
}
