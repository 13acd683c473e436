//! The lowest and the highest of some values.

use serde::{Deserialize, Serialize};

/// The journal stores it as `[min, max]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(f64, f64)", into = "(f64, f64)")]
pub(crate) struct MinMax {
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl MinMax {
    pub(crate) fn single(value: f64) -> Self {
        Self {
            min: value,
            max: value,
        }
    }

    /// From `target - tolerance` to `target + tolerance`.
    pub(crate) fn around(target: f64, tolerance: f64) -> Self {
        Self {
            min: target - tolerance,
            max: target + tolerance,
        }
    }

    /// `None` if there are no values.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        values.into_iter().map(Self::single).reduce(Self::union)
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub(crate) fn is_within(self, limits: Self) -> bool {
        self.min >= limits.min && self.max <= limits.max
    }

    pub(crate) fn middle(self) -> f64 {
        (self.min + self.max) / 2.0
    }
}

impl From<(f64, f64)> for MinMax {
    fn from((min, max): (f64, f64)) -> Self {
        Self { min, max }
    }
}

impl From<MinMax> for (f64, f64) {
    fn from(range: MinMax) -> Self {
        (range.min, range.max)
    }
}
