//! Reads the frames of a fixed camera, while the bench chooses what the display shows.
//!
//! The difference between two frames holds only the dots, so nothing has to be known of the
//! glass's colour, the light or the surroundings.

mod calibration;
mod cells;
mod change;
mod comparison;
mod fit;
mod light;
mod outline;

pub use calibration::{Calibration, ReferenceFrames};
pub use change::{shows_lit_area, unsettled_share, with_exposure_of};
pub use comparison::Comparison;

use crate::picture::Picture;

/// Why the frames cannot be judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewProblem {
    /// The frames with all dots on and off are the same.
    NoChange,
    /// Something changes, but it is not the pattern.
    NotFound,
    Cropped,
    Mirrored,
    TooSmall,
    Blurred,
    /// Glare, or something in front of the glass, hides some dots.
    Obstructed,
}

#[inline]
fn brightness([red, green, blue]: [f32; 3]) -> f32 {
    Picture::LUMA[0] * red + Picture::LUMA[1] * green + Picture::LUMA[2] * blue
}
