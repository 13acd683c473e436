//! What the characters near a cell say about its light and its contrast.

use super::samples::Samples;
use crate::photo::cell::{Cell, Shape};
use crate::photo::ink::{Colour, difference};
use crate::statistics::Mean;

#[derive(Clone, Copy)]
pub(super) struct Light {
    /// The ink of a dot that is on, above that of one that is off.
    pub(super) contrast: f32,
    /// The ink of a dot that is off, above that of the gap.
    pub(super) off_above_gap: f32,
    pub(super) gap_colour: Colour,
    /// From a dot that is off to one that is on.
    pub(super) swing: Colour,
}

impl Light {
    /// Of a cell that is known to show this shape.
    pub(super) fn of_character(samples: &Samples, lit: Shape) -> Self {
        let off = samples.ink_of(lit.inverted());
        Self {
            contrast: samples.ink_of(lit) - off,
            off_above_gap: off - samples.gap_ink(lit),
            gap_colour: samples.gap_colour(lit),
            swing: difference(samples.colour_of(lit), samples.colour_of(lit.inverted())),
        }
    }

    /// The nearest characters count by far the most.
    pub(super) fn around(cell: Cell, characters: &[(Cell, Self)]) -> Self {
        let mean = |part: &dyn Fn(&Self) -> f32| {
            let mut mean = Mean::default();
            for (other, light) in characters {
                let nearness = 1.0 / (1.0 + cell.distance_squared(*other));
                mean.add(part(light), nearness * nearness);
            }
            mean.value()
        };
        Self {
            contrast: mean(&|light| light.contrast),
            off_above_gap: mean(&|light| light.off_above_gap),
            gap_colour: [0, 1, 2].map(|channel| mean(&|light| light.gap_colour[channel])),
            swing: [0, 1, 2].map(|channel| mean(&|light| light.swing[channel])),
        }
    }
}
