//! Whether the glass of a cell can be seen. The gap around a cell has no dots, so whatever shows
//! there is glare, shadow or something in the way, and never a fault of a dot.

use super::levels::Levels;
use super::light::Light;
use super::samples::GapSample;
use crate::photo::ink::{Colour, difference, weighted};
use crate::statistics::median;

const WHITE: f32 = 255.0;
/// A dot must be able to show with this share of the contrast of the characters nearby.
const MIN_VISIBLE_SHARE: f32 = 0.4;
/// And with this share, for a dot that does not show to count as dead.
const MIN_TRUSTED_SHARE: f32 = 0.55;
/// Levels that are this close to white or black say little, so they are added to both sides.
const SLACK: f32 = 20.0;
/// The gap looks more like a dot that is off than one that is on.
const MAX_GAP_LEVEL: f32 = 0.6;
/// A part of the gap that differs by this share of the contrast is marked.
const MARK: f32 = 0.5;
const FAINT_MARK: f32 = 0.3;
/// A wrong dot, or a speck of dust, may mark this many parts.
const MAX_MARKS: usize = 3;
/// Light changes by less than this share of the contrast from one cell to the next.
const MAX_STEP: f32 = 0.6;

fn length(colour: Colour) -> f32 {
    weighted(colour, colour).sqrt()
}

/// How far two colours of the glass are apart, as a share of a cell's contrast.
fn distance(levels: &Levels, one: Colour, other: Colour) -> f32 {
    length(difference(one, other)) / length(levels.light.swing)
}

fn glass(levels: &Levels) -> Colour {
    levels.samples.gap_colour(levels.lit)
}

/// Whether the glass is so unlike that of the characters nearby that glare may have wiped one out.
pub(super) fn is_strange(levels: &Levels) -> bool {
    distance(levels, glass(levels), levels.light.gap_colour) > MARK
}

pub(super) fn is_step_between(one: &Levels, other: &Levels) -> bool {
    distance(one, glass(one), glass(other)) > MAX_STEP
}

/// The gap around a cell, away from its lit dots. All is as a share of the contrast.
pub(super) struct Gap {
    /// The median of its ink, where 0 is a dot that is off.
    level: f32,
    /// For each part: its ink above `level`.
    ink: Vec<f32>,
    /// For each part: its colour's distance from any mix of the nearby glass and dots.
    tint: Vec<f32>,
    /// The parts that are nearly white, though the glass nearby is not.
    white_parts: usize,
}

impl Gap {
    pub(super) fn of(levels: &Levels) -> Self {
        let parts: Vec<&GapSample> = levels.samples.clear_gap(levels.lit).collect();
        let ink_of = |part: &&GapSample| levels.relative(part.ink, part.place);
        let level = median(parts.iter().map(ink_of));
        let nearby = levels.light.gap_colour;
        let is_white =
            |part: &&&GapSample| below_white(part.colour) < MIN_TRUSTED_SHARE * below_white(nearby);
        Self {
            level,
            ink: parts.iter().map(|part| ink_of(part) - level).collect(),
            tint: parts.iter().map(|part| tint(levels, part.colour)).collect(),
            white_parts: parts.iter().filter(is_white).count(),
        }
    }

    fn marks(&self, size: f32) -> usize {
        let parts = self.ink.iter().zip(&self.tint);
        parts
            .filter(|(ink, tint)| ink.abs() > size || **tint > size)
            .count()
    }

    /// The cell cannot be judged.
    pub(super) fn is_marked(&self) -> bool {
        self.level > MAX_GAP_LEVEL || self.marks(MARK) > MAX_MARKS
    }

    /// The cell can be seen to be right. But if it seems wrong, the picture may be at fault.
    pub(super) fn is_disturbed(&self) -> bool {
        self.marks(FAINT_MARK) > MAX_MARKS || self.white_parts > MAX_MARKS
    }

    /// A part looks like a dot that is on.
    pub(super) fn has_a_dot(&self) -> bool {
        self.ink.iter().any(|&ink| ink > MARK)
    }
}

/// The part of a colour's difference from the glass nearby that is neither ink nor more light.
fn tint(levels: &Levels, colour: Colour) -> f32 {
    let without = |vector: Colour, direction: Colour| {
        let share = weighted(vector, direction) / weighted(direction, direction).max(1.0);
        difference(vector, direction.map(|part| part * share))
    };
    let Light {
        gap_colour, swing, ..
    } = levels.light;
    let change = difference(colour, gap_colour);
    length(without(change, swing)).min(length(without(change, gap_colour))) / length(swing)
}

fn above_black(colour: Colour) -> f32 {
    SLACK + colour.iter().sum::<f32>()
}

fn below_white(colour: Colour) -> f32 {
    SLACK + colour.iter().map(|level| WHITE - level).sum::<f32>()
}

/// For a cell with no character: whether it is too bright or too dark for a dot to show.
pub(super) fn could_hide_dots(levels: &Levels, weights: Colour) -> bool {
    let here = glass(levels);
    let nearby = levels.light.gap_colour;

    let mut possible_ink = 0.0;
    for (weight, level) in weights.into_iter().zip(here) {
        let room = if weight > 0.0 { WHITE - level } else { level };
        possible_ink += weight.abs() * room;
    }
    above_black(here) < MIN_VISIBLE_SHARE * above_black(nearby)
        || below_white(here) < MIN_VISIBLE_SHARE * below_white(nearby)
        || possible_ink < MIN_VISIBLE_SHARE * levels.light.contrast
}
