//! What the inspection checklist adds to a record.

use lcdhil_spec::Verdict;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Inspection {
    pub items: Vec<InspectedItem>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    /// Oldest first. The last one counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<Answer>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Answer {
    pub text: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub remark: String,
    pub by: String,
    #[schemars(with = "String")]
    pub at: jiff::Timestamp,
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
            Verdict::NotMeasured => "N/A",
            Verdict::Inconclusive | Verdict::Error => "OPEN",
        }
    }
}
