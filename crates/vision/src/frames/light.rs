//! What a good dot looks like in each character cell, as the light differs from cell to cell.

use std::ops::RangeInclusive;

use super::cells::{GOOD_CELL, MIN_WORKING_SHARE};
use crate::statistics::{median, percentile};

/// The rank of a good dot in its cell.
const GOOD_DOT: f32 = 0.9;
/// A dot with less than this share of a good dot's swing does not respond.
pub(super) const MIN_RESPONSE: f32 = 0.5;
/// How much the light can change from one cell to the next.
const LIGHT_STEPS: RangeInclusive<f32> = 0.8..=1.25;

/// The brightness of one cell in the frames with all dots off and on.
pub(super) struct CellLight {
    /// Of each dot.
    pub(super) off: Vec<f32>,
    /// How far each dot moves from `off`. It is positive on glass of either polarity.
    pub(super) swings: Vec<f32>,
    pub(super) surround: Vec<f32>,
}

/// What a good dot in a cell looks like.
#[derive(Clone, Copy)]
pub(super) struct Reference {
    pub(super) off: f32,
    pub(super) swing: f32,
    pub(super) surround: f32,
    /// It is from the cell's own dots, and not from a neighbour's.
    pub(super) is_own: bool,
}

impl CellLight {
    fn reference(&self) -> Reference {
        let least = MIN_RESPONSE * percentile(self.swings.clone(), GOOD_DOT);
        let mut off = Vec::new();
        let mut swings = Vec::new();
        for (index, &swing) in self.swings.iter().enumerate() {
            if swing >= least {
                off.push(self.off[index]);
                swings.push(swing);
            }
        }
        Reference {
            off: median(off),
            swing: median(swings),
            surround: median(self.surround.clone()),
            is_own: true,
        }
    }
}

/// One for each cell. A dead cell has no swing of its own, so it takes a neighbour's. `None` if
/// no cell works.
pub(super) fn references(lights: &[CellLight], columns: usize) -> Option<Vec<Reference>> {
    let own: Vec<Reference> = lights.iter().map(CellLight::reference).collect();
    let good_swing = percentile(own.iter().map(|cell| cell.swing), GOOD_CELL);
    if good_swing <= 0.0 {
        return None;
    }
    let mut found = Vec::new();
    for &cell in &own {
        found.push((cell.swing >= MIN_WORKING_SHARE * good_swing).then_some(cell));
    }
    while found.iter().any(Option::is_none) {
        let known = found.clone();
        for (index, reference) in found.iter_mut().enumerate() {
            if reference.is_none()
                && let Some(neighbour) =
                    neighbours(index, columns, known.len()).find_map(|at| known[at])
            {
                *reference = Some(borrowed(neighbour, own[index].surround));
            }
        }
    }
    found.into_iter().collect()
}

/// The cells above and below come first, as most backlights fade along the rows.
fn neighbours(index: usize, columns: usize, count: usize) -> impl Iterator<Item = usize> {
    let column = index % columns;
    let above = index.checked_sub(columns);
    let below = (index + columns < count).then_some(index + columns);
    let left = (column > 0).then(|| index - 1);
    let right = (column + 1 < columns).then_some(index + 1);
    [above, below, left, right].into_iter().flatten()
}

/// Follows the light from cell to cell, but not a jump, which is the edge of something else.
fn borrowed(neighbour: Reference, surround: f32) -> Reference {
    let mut ratio = surround / neighbour.surround;
    if !LIGHT_STEPS.contains(&ratio) {
        ratio = 1.0;
    }
    Reference {
        off: neighbour.off * ratio,
        swing: neighbour.swing * ratio,
        surround: neighbour.surround * ratio,
        is_own: false,
    }
}
