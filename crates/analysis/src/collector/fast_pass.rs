//! The intervals that pass and are not the worst so far, and so only have to be counted.

use lcdhil_base::Time;
use lcdhil_spec::{Bound, Limit};

use super::case::Severity;

/// Both ends are outside it.
#[derive(Clone, Copy)]
struct OpenRange {
    above: Time,
    below: Time,
}

impl OpenRange {
    const EMPTY: Self = Self {
        above: Time::MAX,
        below: Time::MAX,
    };

    fn with_more_margin_than(margin: Time, limit: Limit) -> Self {
        match limit.bound {
            Bound::Min => Self {
                above: limit.value + margin,
                below: Time::MAX,
            },
            Bound::Max => Self {
                above: Time(i64::MIN),
                below: limit.value - margin,
            },
        }
    }
}

/// Indexed by whether all lines moved in the case.
#[derive(Clone, Copy)]
pub(super) struct FastPass([OpenRange; 2]);

impl FastPass {
    pub(super) const NOTHING: Self = Self([OpenRange::EMPTY; 2]);

    /// A case that equals the worst replaces it only if all lines moved in that case, and did
    /// not in the worst.
    pub(super) fn after_worst(
        limit: Limit,
        margin: Time,
        worst: Severity,
        uncertainty: Time,
    ) -> Self {
        let just_below = margin - Time(1);
        let if_all_moved = if worst.all_lines_moved {
            just_below
        } else {
            margin
        };
        let margins = [just_below, if_all_moved];
        Self(margins.map(|margin| OpenRange::with_more_margin_than(margin.max(uncertainty), limit)))
    }

    #[inline(always)]
    pub(super) fn holds(&self, measured: Time, all_lines_moved: bool) -> bool {
        let range = self.0[usize::from(all_lines_moved)];
        measured > range.above && measured < range.below
    }
}
