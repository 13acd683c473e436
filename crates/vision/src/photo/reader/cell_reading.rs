//! What was read in one cell, and when that proves a dot right or wrong.

use lcdhil_record::Dot;

use crate::photo::cell::Shape;

// A dot's error is 0 at the level of the state that it should have, and 1 at the other level.
/// A dot with this error is right, however little noise there is.
const SMALL_ERROR: f32 = 0.38;
/// With noise, a dot may have this many standard deviations of error, up to `MAX_RIGHT_ERROR`.
const RIGHT_SIGMAS: f32 = 5.0;
const MAX_RIGHT_ERROR: f32 = 0.46;
const MIN_WRONG_ERROR: f32 = 0.58;
/// A dot is right only if it is this many standard deviations from the other level.
const SIGMAS_TO_PASS: f32 = 3.5;
/// More for a wrong dot, because one picture has thousands of chances to blame a good one.
const SIGMAS_TO_BLAME: f32 = 5.0;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::photo) enum Sight {
    Clear,
    /// Good enough to see that a dot is right, but not to blame the module for one that is not.
    Disturbed,
    /// There is glare, shadow or something in the way.
    Obscured,
    /// It is too far from any character for its place to be known.
    Unplaced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::photo) enum Outcome {
    Right,
    Wrong,
    Undecided,
}

pub(in crate::photo) struct CellReading {
    pub(in crate::photo) sight: Sight,
    /// A known character was found in it.
    pub(in crate::photo) has_character: bool,
    /// All of it stands out from the gap, as a blinking block does even while it fades.
    pub(in crate::photo) is_filled: bool,
    /// The dots that are nearer to on than to off.
    pub(in crate::photo) lit: Shape,
    /// For each dot, 0 is off and 1 is on.
    pub(super) levels: [f32; Dot::PER_CELL],
    /// The standard deviation of those levels.
    pub(super) noise: f32,
}

impl CellReading {
    pub(in crate::photo) fn outcome(&self, index: usize, should_be_on: bool) -> Outcome {
        let error = if should_be_on {
            1.0 - self.levels[index]
        } else {
            self.levels[index]
        };
        let allowed = (RIGHT_SIGMAS * self.noise).clamp(SMALL_ERROR, MAX_RIGHT_ERROR);
        let is_right = error <= allowed && 1.0 - error >= SIGMAS_TO_PASS * self.noise;
        let is_wrong = error >= MIN_WRONG_ERROR && error >= SIGMAS_TO_BLAME * self.noise;
        if is_right && self.sight <= Sight::Disturbed {
            Outcome::Right
        } else if is_wrong && self.sight == Sight::Clear {
            Outcome::Wrong
        } else {
            Outcome::Undecided
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::Outcome::{Right, Undecided, Wrong};
    use super::*;

    #[rstest]
    #[case(0.37, 0.02, Sight::Clear, Right)]
    #[case(0.39, 0.02, Sight::Clear, Undecided)]
    #[case(0.45, 0.10, Sight::Clear, Right)]
    #[case(0.47, 0.10, Sight::Clear, Undecided)]
    #[case(0.29, 0.20, Sight::Clear, Right)]
    #[case(0.31, 0.20, Sight::Clear, Undecided)]
    #[case(0.57, 0.02, Sight::Clear, Undecided)]
    #[case(0.59, 0.02, Sight::Clear, Wrong)]
    #[case(0.74, 0.15, Sight::Clear, Undecided)]
    #[case(0.76, 0.15, Sight::Clear, Wrong)]
    #[case(0.0, 0.02, Sight::Disturbed, Right)]
    #[case(1.0, 0.02, Sight::Disturbed, Undecided)]
    #[case(0.0, 0.02, Sight::Obscured, Undecided)]
    #[case(f32::NAN, 0.02, Sight::Clear, Undecided)]
    fn a_dot_is_judged_by_its_error_the_noise_and_the_sight(
        #[case] error: f32,
        #[case] noise: f32,
        #[case] sight: Sight,
        #[case] outcome: Outcome,
    ) {
        let mut levels = [error; Dot::PER_CELL];
        levels[1] = 1.0 - error;
        let reading = CellReading {
            sight,
            has_character: true,
            is_filled: false,
            lit: Shape::default(),
            levels,
            noise,
        };
        assert_eq!(reading.outcome(0, false), outcome);
        assert_eq!(reading.outcome(1, true), outcome);
    }
}
