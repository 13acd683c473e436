//! The colour of each dot of a cell, and of the gap around it.

use lcdhil_record::Dot;

use crate::geometry::Point;
use crate::layout::{CELL, Layout};
use crate::photo::cell::{ACROSS, DOWN, Shape, place_of};
use crate::photo::fit::Frame;
use crate::photo::ink::{Colour, weighted};
use crate::picture::Picture;
use crate::statistics::median;

/// The samples cover the middle of a dot, where its neighbours add least.
const SPREAD: [f32; 3] = [-0.18, 0.0, 0.18];

pub(super) struct GapSample {
    /// In dots, with -1 before the cell.
    pub(super) place: (i32, i32),
    pub(super) colour: Colour,
    pub(super) ink: f32,
}

impl GapSample {
    /// Whether the dot beside it is off, so that it shows the glass alone.
    pub(super) fn is_clear_of(&self, lit: Shape) -> bool {
        let (x, y) = self.place;
        !(lit.is_on(x - 1, y) || lit.is_on(x + 1, y) || lit.is_on(x, y - 1) || lit.is_on(x, y + 1))
    }
}

pub(super) struct Samples {
    pub(super) colours: [Colour; Dot::PER_CELL],
    pub(super) ink: [f32; Dot::PER_CELL],
    pub(super) gap: Vec<GapSample>,
}

impl Samples {
    pub(super) fn take(picture: &Picture, layout: &Layout, frame: Frame, weights: Colour) -> Self {
        let colours = std::array::from_fn(|index| {
            let (x, y) = place_of(index);
            mean_colour(picture, frame, Point::new(x as f32 + 0.5, y as f32 + 0.5))
        });
        let half_gap = (layout.cell_pitch - CELL) * 0.5;
        let mut gap = Vec::new();
        for y in -1..=DOWN as i32 {
            for x in -1..=ACROSS as i32 {
                if Shape::FULL.is_on(x, y) {
                    continue;
                }
                let across = (x as f32 + 0.5).clamp(-half_gap.x, CELL.x + half_gap.x);
                let down = (y as f32 + 0.5).clamp(-half_gap.y, CELL.y + half_gap.y);
                let colour = mean_colour(picture, frame, Point::new(across, down));
                gap.push(GapSample {
                    place: (x, y),
                    colour,
                    ink: weighted(weights, colour),
                });
            }
        }
        Self {
            colours,
            ink: colours.map(|colour| weighted(weights, colour)),
            gap,
        }
    }

    pub(super) fn clear_gap(&self, lit: Shape) -> impl Iterator<Item = &GapSample> {
        self.gap
            .iter()
            .filter(move |sample| sample.is_clear_of(lit))
    }

    pub(super) fn gap_ink(&self, lit: Shape) -> f32 {
        median(self.clear_gap(lit).map(|sample| sample.ink))
    }

    pub(super) fn gap_colour(&self, lit: Shape) -> Colour {
        [0, 1, 2].map(|channel| median(self.clear_gap(lit).map(|sample| sample.colour[channel])))
    }

    pub(super) fn ink_of(&self, dots: Shape) -> f32 {
        median(indices(dots).map(|index| self.ink[index]))
    }

    pub(super) fn colour_of(&self, dots: Shape) -> Colour {
        [0, 1, 2].map(|channel| median(indices(dots).map(|index| self.colours[index][channel])))
    }
}

fn indices(dots: Shape) -> impl Iterator<Item = usize> {
    (0..Dot::PER_CELL).filter(move |&index| dots.has(index))
}

fn mean_colour(picture: &Picture, frame: Frame, centre: Point) -> Colour {
    let share = 1.0 / (SPREAD.len() * SPREAD.len()) as f32;
    let mut mean = [0.0; 3];
    for down in SPREAD {
        for across in SPREAD {
            let [red, green, blue] =
                picture.sample(frame.to_picture(centre + Point::new(across, down)));
            mean[0] += red * share;
            mean[1] += green * share;
            mean[2] += blue * share;
        }
    }
    mean
}
