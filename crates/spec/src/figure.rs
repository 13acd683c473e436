//! A datasheet figure that the profile holds for reference, such as an absolute maximum rating.

use std::fmt;

use lcdhil_base::{Error, Result};
use serde::{Deserialize, Serialize};

/// No check uses it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    pub min: Option<f64>,
    pub typ: Option<f64>,
    pub max: Option<f64>,
    pub unit: String,
    /// Its section of the datasheet.
    pub source: String,
}

impl Figure {
    pub(crate) fn validate(&self) -> Result<()> {
        let values: Vec<f64> = [self.min, self.typ, self.max]
            .into_iter()
            .flatten()
            .collect();
        let are_finite = values.iter().all(|value| value.is_finite());
        if values.is_empty() || !are_finite || !values.is_sorted() {
            return Err(Error::input(
                "it has no usable range",
                "Set min, typ or max, in rising order.",
            ));
        }
        Ok(())
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        for (name, value) in [("min", self.min), ("typ", self.typ), ("max", self.max)] {
            if let Some(value) = value {
                parts.push(format!("{name} {value} {}", self.unit));
            }
        }
        f.pad(&parts.join(", "))
    }
}
