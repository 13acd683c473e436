//! What a record stores about its coverage.

use lcdhil_spec::RequirementId;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How a requirement ended.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    // From best to worst, so that `max` gives the worse of two.
    Proved,
    Waived,
    /// The bench did not apply the condition, or could not have seen a failure.
    NotCovered,
    /// It was tried, with no clear result.
    Undecided,
    Failed,
}

impl Outcome {
    pub(crate) const WORST_FIRST: [Self; 4] = [
        Self::Failed,
        Self::Undecided,
        Self::NotCovered,
        Self::Waived,
    ];

    pub fn words(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Waived => "waived",
            Self::NotCovered => "not covered",
            Self::Undecided => "undecided",
            Self::Failed => "failed",
        }
    }

    /// Neither proved nor failed.
    pub fn is_gap(self) -> bool {
        !matches!(self, Self::Proved | Self::Failed)
    }
}

/// Something that the verdict does not prove.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct NotCovered {
    /// A check's ID, `function.db0-3`, `inspection.checklist`, or `reliability.` and a test.
    pub id: RequirementId,
    pub reason: String,
    /// What would cover it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
}
