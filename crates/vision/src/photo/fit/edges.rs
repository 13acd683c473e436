//! Measures where the edges of a character's strokes are, to a small part of a dot.

use super::frame::Frame;
use super::search::Match;
use crate::geometry::Point;
use crate::photo::cell::{ACROSS, DOWN};
use crate::photo::ink::Ink;
use crate::statistics::Mean;

/// The samples between the centres of two dots.
const SAMPLES: usize = 3;
/// An edge with less than this share of the character's contrast is of a wrong dot.
const MIN_STEP: f32 = 0.4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Axis {
    Across,
    Down,
}

impl Axis {
    pub(super) const BOTH: [Self; 2] = [Self::Across, Self::Down];

    #[inline]
    pub(super) fn of(self, point: Point) -> f32 {
        match self {
            Self::Across => point.x,
            Self::Down => point.y,
        }
    }

    fn step(self) -> (i32, i32) {
        match self {
            Self::Across => (1, 0),
            Self::Down => (0, 1),
        }
    }
}

/// Says where a point of a cell is in the picture, along one axis.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// In dots.
    pub(super) in_cell: Point,
    pub(super) axis: Axis,
    /// 1 if the dot before the edge is on, and -1 if the one after it is.
    pub(super) outward: f32,
    /// In pixels.
    pub(super) seen: Point,
}

pub(super) fn measure(ink: Ink, found: &Match) -> Vec<Edge> {
    // The search leaves the cell up to a quarter of a dot off, and blur hides some of that.
    let (_, shift) = measure_from(ink, found, found.frame);
    let (edges, _) = measure_from(ink, found, found.frame.moved(shift));
    edges
}

/// The edges, and their mean distance from where the frame has them.
fn measure_from(ink: Ink, found: &Match, frame: Frame) -> (Vec<Edge>, Point) {
    let mut edges = Vec::new();
    let mut shifts = [Mean::default(); 2];
    for axis in Axis::BOTH {
        let (step_x, step_y) = axis.step();
        let step = Point::new(step_x as f32, step_y as f32);
        for y in -step_y..DOWN as i32 {
            for x in -step_x..ACROSS as i32 {
                let is_on = found.shape.is_on(x, y);
                if is_on == found.shape.is_on(x + step_x, y + step_y) {
                    continue;
                }
                let outward = if is_on { 1.0 } else { -1.0 };
                let in_cell = Point::new(x as f32 + 0.5, y as f32 + 0.5) + step * 0.5;
                let profile =
                    |dots: f32| ink.at(frame.to_picture(in_cell + step * (dots * outward)));
                if let Some(overhang) = overhang(profile, found.contrast) {
                    let shift = overhang * outward;
                    shifts[axis as usize].add(shift, 1.0);
                    edges.push(Edge {
                        in_cell,
                        axis,
                        outward,
                        seen: frame.to_picture(in_cell + step * shift),
                    });
                }
            }
        }
    }
    (edges, Point::new(shifts[0].value(), shifts[1].value()))
}

/// How far the ink reaches past the edge, in dots. `profile` is the ink at a distance from it.
fn overhang(profile: impl Fn(f32) -> f32, contrast: f32) -> Option<f32> {
    let on = profile(-0.5);
    let off = profile(0.5);
    if on - off < MIN_STEP * contrast {
        return None;
    }
    let mut covered = 0.0;
    for index in 0..SAMPLES {
        let distance = (index as f32 + 0.5) / SAMPLES as f32 - 0.5;
        covered += (profile(distance) - off) / (on - off) / SAMPLES as f32;
    }
    Some(covered.clamp(0.0, 1.0) - 0.5)
}
