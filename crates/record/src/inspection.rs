//! What the inspection checklist adds to a record.

use std::collections::BTreeMap;

use lcdhil_spec::Verdict;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Inspection {
    pub items: Vec<InspectedItem>,
    /// How many units of the lot have to be measured. Set where this unit was not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_units: Option<u32>,
    /// What the places of the defects are drawn on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub drawing: Option<ModuleDrawing>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct InspectedItem {
    pub id: String,
    pub group: String,
    pub text: String,
    /// `major` or `minor`; absent on the sample approval sheet.
    pub class: Option<String>,
    pub aql: Option<String>,
    /// `inconclusive` while the item is open, and `not-measured` where it does not apply.
    pub verdict: Verdict,
    /// Why the answer passes or fails.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub finding: String,
    /// The run's own measurements decided it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub from_run: bool,
    /// Those measurements were the camera's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub by_camera: bool,
    /// It is one of the items that only the first units of a lot need.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub measurement: bool,
    /// Why it was not measured, although it applies to the module.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub left_out: Option<LeftOut>,
    /// Oldest first. The last one counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<Answer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum LeftOut {
    /// It is left to the first units of the lot.
    FirstUnits,
    /// The operator said that it was not measured.
    NotMeasured,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Answer {
    pub text: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub remark: String,
    pub by: String,
    #[schemars(with = "String")]
    pub at: jiff::Timestamp,
    /// The group that was confirmed as a whole, where the item had no answer of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confirmed_in_group: Option<String>,
    /// What `text` was made from, where the defects were entered in a form.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub defects: Vec<Defect>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Defect {
    /// By the name of each field. Empty for a defect that was judged NG by eye.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sizes: BTreeMap<String, f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub remark: String,
}

/// From the top left corner of the side that the operator looks at.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Place {
    pub x_mm: f64,
    pub y_mm: f64,
    /// It is on the back of the module.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub back: bool,
}

/// The nominal sizes. The active area is taken to be in the middle of the module.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ModuleDrawing {
    pub module: Extent,
    pub active_area: Option<Extent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Extent {
    pub width_mm: f64,
    pub height_mm: f64,
}

impl Inspection {
    /// The IDs of the items that were left out for this reason.
    pub fn left_out(&self, why: LeftOut) -> Vec<&str> {
        let items = self.items.iter().filter(|item| item.left_out == Some(why));
        items.map(|item| item.id.as_str()).collect()
    }

    /// Which items were left out, and why. `None` if there are none.
    pub(crate) fn left_out_reason(&self) -> Option<String> {
        let mut sentences = Vec::new();
        let not_asked = self.left_out(LeftOut::FirstUnits);
        if !not_asked.is_empty() {
            sentences.push(format!(
                "Left to the first units of a lot, and not measured on this one: items {}.",
                not_asked.join(", ")
            ));
        }
        let not_measured = self.left_out(LeftOut::NotMeasured);
        if !not_measured.is_empty() {
            sentences.push(format!(
                "The operator did not measure items {}.",
                not_measured.join(", ")
            ));
        }
        if sentences.is_empty() {
            return None;
        }
        Some(sentences.join(" "))
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let side = if self.back { "back" } else { "front" };
        let Self { x_mm, y_mm, .. } = self;
        write!(f, "{side}, {x_mm} mm from the left, {y_mm} mm from the top")
    }
}

impl InspectedItem {
    pub fn is_open(&self) -> bool {
        self.verdict == Verdict::Inconclusive
    }

    /// The result, in the words of an inspection sheet.
    pub fn label(&self) -> &'static str {
        match self.verdict {
            Verdict::Pass => "PASS",
            Verdict::Fail => "NG",
            Verdict::NotMeasured if self.left_out.is_some() => "NOT COVERED",
            Verdict::NotMeasured => "N/A",
            Verdict::Inconclusive | Verdict::Error => "OPEN",
        }
    }
}
