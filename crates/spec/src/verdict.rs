//! The five outcomes of a check or a run.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The outcome of a check or a run.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    // From best to worst, so that `max` gives the worse of two.
    /// There was nothing to measure, or nothing to measure it with.
    #[default]
    NotMeasured,
    /// Shown to be within the limit, uncertainty included.
    Pass,
    /// The limit lies within the uncertainty, or evidence is missing.
    Inconclusive,
    /// Shown to be beyond the limit, uncertainty included.
    Fail,
    /// The bench was at fault, so nothing is known about the module.
    Error,
}

impl Verdict {
    pub fn of(passed: bool) -> Self {
        if passed { Self::Pass } else { Self::Fail }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::NotMeasured => "not-measured",
            Self::Pass => "pass",
            Self::Inconclusive => "inconclusive",
            Self::Fail => "fail",
            Self::Error => "error",
        }
    }

    /// For headlines and tables: "NOT MEASURED".
    pub fn capitals(self) -> String {
        self.name().replace('-', " ").to_uppercase()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
