//! How much a dot's neighbours add to its ink, through blur, glow or shadow.

use crate::linear::LeastSquares;
use crate::photo::cell::{ACROSS, DOWN, Shape, place_of};

/// The dot itself; left, right, above and below; the diagonals; the gap beside it and above it.
const TERMS: usize = 8;
/// In dots: how much evidence it takes to move a term halfway from having no effect.
const INERTIA: f64 = 3.0;
/// Keeps a level finite in a picture that is far too blurred.
const MIN_SWING: f32 = 0.2;

/// The ink of a dot, where 0 is its cell's off level and 1 is its on level. A bright dot may
/// saturate the camera, so each state has terms of its own.
pub(super) struct Crosstalk {
    off: [f32; TERMS],
    on: [f32; TERMS],
}

impl Crosstalk {
    /// From each dot's cell, its number and its ink.
    pub(super) fn learn(dots: impl Iterator<Item = (Shape, usize, f32)>) -> Self {
        let mut by_state = [0.0, 1.0].map(|level| {
            let mut equations = LeastSquares::<TERMS>::new();
            equations.expect(0, level, 1.0);
            for term in 1..TERMS {
                equations.expect(term, 0.0, INERTIA);
            }
            equations
        });
        for (lit, index, ink) in dots {
            by_state[usize::from(lit.has(index))].add(
                terms(lit, index).map(f64::from),
                ink.into(),
                1.0,
            );
        }
        let [off, on] = by_state.map(|equations| {
            equations
                .solve()
                .unwrap_or_default()
                .map(|term| term as f32)
        });
        Self { off, on }
    }

    /// The ink that a dot would have if it were off, and if it were on.
    pub(super) fn predict(&self, lit: Shape, index: usize) -> (f32, f32) {
        let terms = terms(lit, index);
        let mut off = 0.0;
        let mut on = 0.0;
        for (term, value) in terms.iter().enumerate() {
            off += self.off[term] * value;
            on += self.on[term] * value;
        }
        (off, on.max(off + MIN_SWING))
    }

    /// What one neighbour adds to a dot that is off, as a share of what the dot itself would add.
    pub(super) fn blur(&self) -> f32 {
        let [off, left, right, above, below, ..] = self.off;
        (left + right).max(above + below) / 2.0 / (self.on[0] - off).max(MIN_SWING)
    }
}

fn terms(lit: Shape, index: usize) -> [f32; TERMS] {
    let (x, y) = place_of(index);
    let at = |across: i32, down: i32| f32::from(lit.is_on(x + across, y + down));
    [
        1.0,
        at(-1, 0),
        at(1, 0),
        at(0, -1),
        at(0, 1),
        at(-1, -1) + at(1, -1) + at(-1, 1) + at(1, 1),
        f32::from(x == 0 || x == ACROSS as i32 - 1),
        f32::from(y == 0 || y == DOWN as i32 - 1),
    ]
}
