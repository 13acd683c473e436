//! The rule that turns a measured interval into a verdict.

use lcdhil_base::Time;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Verdict;

/// Which side of a limit is allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Bound {
    Min,
    Max,
}

impl Bound {
    pub fn sign(self) -> char {
        match self {
            Self::Min => '≥',
            Self::Max => '≤',
        }
    }
}

/// What is known of an interval: its true length lies between `min` and `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub min: Time,
    pub max: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub bound: Bound,
    pub value: Time,
}

impl Limit {
    pub const fn min(value: Time) -> Self {
        Self {
            bound: Bound::Min,
            value,
        }
    }

    pub const fn max(value: Time) -> Self {
        Self {
            bound: Bound::Max,
            value,
        }
    }

    /// How far `measured` lies on the allowed side; negative beyond the limit.
    #[inline]
    pub fn margin(self, measured: Time) -> Time {
        match self.bound {
            Bound::Min => measured - self.value,
            Bound::Max => self.value - measured,
        }
    }

    /// The margin that remains, including measurement uncertainty.
    #[inline]
    pub fn proven_margin(self, interval: Interval) -> Time {
        self.margin(interval.min).min(self.margin(interval.max))
    }

    /// Passing is tested first, so an exact value on the limit passes.
    #[inline]
    pub fn judge(self, interval: Interval) -> Verdict {
        let at_min = self.margin(interval.min);
        let at_max = self.margin(interval.max);
        if at_min.min(at_max) >= Time::ZERO {
            Verdict::Pass
        } else if at_min.max(at_max) <= Time::ZERO {
            Verdict::Fail
        } else {
            Verdict::Inconclusive
        }
    }

    /// A pass with less proven margin than this is flagged as marginal: 10 % of the limit.
    pub fn comfortable_margin(self) -> Time {
        self.value / 10
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;
    use rstest::rstest;

    #[rstest]
    #[case(150, 10, Pass, Fail)]
    #[case(149, 10, Inconclusive, Inconclusive)]
    #[case(131, 10, Inconclusive, Inconclusive)]
    #[case(130, 10, Fail, Pass)]
    #[case(141, 0, Pass, Fail)]
    #[case(140, 0, Pass, Pass)]
    #[case(139, 0, Fail, Pass)]
    fn judges_against_140_ns(
        #[case] measured: i64,
        #[case] uncertainty: i64,
        #[case] as_min: Verdict,
        #[case] as_max: Verdict,
    ) {
        let interval = Interval {
            min: Time::ns(measured - uncertainty),
            max: Time::ns(measured + uncertainty),
        };
        assert_eq!(Limit::min(Time::ns(140)).judge(interval), as_min);
        assert_eq!(Limit::max(Time::ns(140)).judge(interval), as_max);
    }
}
