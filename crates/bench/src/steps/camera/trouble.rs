//! Why the camera's pictures say nothing of the module, and what to do about it.

use lcdhil_vision::frames::ViewProblem;

use super::sighting::Sighting;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trouble {
    View(ViewProblem),
    /// The backlight is seen, but no dot changes.
    NoDots,
    Unsettled,
    /// Two pictures of one pattern differ.
    Unsteady,
}

impl Trouble {
    pub(super) fn of(sighting: &Sighting) -> Option<Self> {
        if !sighting.is_settled {
            return Some(Self::Unsettled);
        }
        match &sighting.found {
            Ok(calibration) => calibration.problem.map(Self::View),
            Err(problem) => Some(Self::View(*problem)),
        }
    }

    pub(super) fn cause(self) -> &'static str {
        match self {
            Self::View(ViewProblem::NoChange) => {
                "The picture is the same with all dots on and off."
            }
            Self::View(ViewProblem::NotFound) => {
                "The picture changes, but the pattern is not in it."
            }
            Self::View(ViewProblem::Cropped) => "A part of the display is outside the picture.",
            Self::View(ViewProblem::Mirrored) => "The picture is mirrored.",
            Self::View(ViewProblem::TooSmall) => "The display is too small in the picture.",
            Self::View(ViewProblem::Blurred) => "The picture is too blurred to show single dots.",
            Self::View(ViewProblem::Obstructed) => {
                "Glare or an object hides a part of the display."
            }
            Self::NoDots => "The camera sees the backlight, but no dot turns on or off.",
            Self::Unsettled => "The picture was still changing after the longest wait.",
            Self::Unsteady => "Two pictures of one pattern differ.",
        }
    }

    pub(super) fn hint(self) -> &'static str {
        match self {
            Self::View(ViewProblem::NoChange) => {
                "Look at the display. If it shows patterns, check the camera's cover, aim and \
                 light. If it does not, check V0 and the backlight: the glass may be dead."
            }
            Self::View(ViewProblem::NotFound) => {
                "Fix the camera firmly, focus it, and keep moving things out of its view."
            }
            Self::View(ViewProblem::Cropped) => "Aim the camera at the display, or move it back.",
            Self::View(ViewProblem::Mirrored) => "Switch the camera's mirror or flip setting off.",
            Self::View(ViewProblem::TooSmall) => {
                "Move the camera closer, or set a larger `size`, for 4 pixels a dot or more."
            }
            Self::View(ViewProblem::Blurred) => {
                "Focus the camera, or set `focus`. `lcdhil doctor` shows the sharpness."
            }
            Self::View(ViewProblem::Obstructed) => {
                "Take away what is in front of the glass, and shade it from lamps and windows."
            }
            Self::NoDots => "Check V0. If another module works at this V0, the glass is dead.",
            Self::Unsettled => "Keep the light steady. For a slow display, set a longer `settle`.",
            Self::Unsteady => {
                "The camera, the module or the light has moved, or the camera has frozen. Fix \
                 them firmly, and test again."
            }
        }
    }
}
