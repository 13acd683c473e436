//! The off and on levels of one cell, and each dot's place between them.

use lcdhil_record::Dot;

use super::crosstalk::Crosstalk;
use super::light::Light;
use super::samples::Samples;
use crate::geometry::Point;
use crate::layout::CELL;
use crate::linear::LeastSquares;
use crate::photo::cell::{Shape, place_of};

// How much each guess counts in the fit of a cell, where one dot counts 1.
const OFF_GUESS_WEIGHT: f64 = 0.5;
const CONTRAST_GUESS_WEIGHT: f64 = 3.0;
const FLAT_GUESS_WEIGHT: f64 = 20.0;
/// A dot that is further than this from both levels has no say in them.
const MAX_ERROR: f32 = 0.35;
/// A cell's own dots cannot lower its contrast below this share of its neighbours'.
const MIN_CONTRAST_SHARE: f32 = 0.5;

pub(super) struct Levels {
    pub(super) samples: Samples,
    pub(super) light: Light,
    pub(super) lit: Shape,
    /// For each dot, 0 is off and 1 is on.
    pub(super) dots: [f32; Dot::PER_CELL],
    /// The ink of a dot that is off, in the middle of the cell.
    off: f32,
    /// The change of `off` from one dot to the next.
    slope: Point,
    contrast: f32,
}

impl Levels {
    /// A first guess, from the character that was found there, or from those nearby.
    pub(super) fn guess(samples: Samples, light: Light, character: Option<Shape>) -> Self {
        let off = match character {
            Some(lit) => samples.ink_of(lit.inverted()),
            None => samples.gap_ink(Shape::default()) + light.off_above_gap,
        };
        let dots = samples.ink.map(|ink| (ink - off) / light.contrast);
        let lit = character.unwrap_or_else(|| Shape::from_fn(|index| dots[index] > 0.5));
        Self {
            samples,
            light,
            lit,
            dots,
            off,
            slope: Point::default(),
            contrast: light.contrast,
        }
    }

    /// Ink at a place in the cell, as a share of the contrast.
    pub(super) fn relative(&self, ink: f32, place: (i32, i32)) -> f32 {
        let from_middle = from_middle(place);
        let off = self.off + self.slope.x * from_middle.x + self.slope.y * from_middle.y;
        (ink - off) / self.contrast
    }

    pub(super) fn relative_ink(&self, index: usize) -> f32 {
        self.relative(self.samples.ink[index], place_of(index))
    }

    /// How far a dot is from the level of the state that it is nearer to.
    pub(super) fn error(&self, index: usize) -> f32 {
        self.dots[index] - f32::from(self.lit.has(index))
    }

    /// Whether nearly all dots stand out from the gap, even if they are not fully on.
    pub(super) fn is_filled(&self) -> bool {
        let off = self.off_guess();
        let is_raised =
            |index: usize| self.samples.ink[index] - off > MAX_ERROR * self.light.contrast;
        Shape::from_fn(is_raised).is_block()
    }

    fn off_guess(&self) -> f32 {
        self.samples.gap_ink(self.lit) + self.light.off_above_gap
    }

    pub(super) fn refine(&mut self, crosstalk: &Crosstalk) {
        self.read_dots(crosstalk);
        self.fit_levels(crosstalk);
        self.read_dots(crosstalk);
    }

    fn read_dots(&mut self, crosstalk: &Crosstalk) {
        self.dots = std::array::from_fn(|index| {
            let (off, on) = crosstalk.predict(self.lit, index);
            (self.relative_ink(index) - off) / (on - off)
        });
        self.lit = Shape::from_fn(|index| self.dots[index] > 0.5);
    }

    fn fit_levels(&mut self, crosstalk: &Crosstalk) {
        let mut equations = LeastSquares::<4>::new();
        equations.expect(0, self.off_guess().into(), OFF_GUESS_WEIGHT);
        equations.expect(1, self.light.contrast.into(), CONTRAST_GUESS_WEIGHT);
        equations.expect(2, 0.0, FLAT_GUESS_WEIGHT);
        equations.expect(3, 0.0, FLAT_GUESS_WEIGHT);
        for index in (0..Dot::PER_CELL).filter(|&index| self.error(index).abs() <= MAX_ERROR) {
            let (off, on) = crosstalk.predict(self.lit, index);
            let level = if self.lit.has(index) { on } else { off };
            let Point { x, y } = from_middle(place_of(index));
            equations.add(
                [1.0, level, x, y].map(f64::from),
                self.samples.ink[index].into(),
                1.0,
            );
        }
        if let Some([off, contrast, across, down]) = equations.solve() {
            self.off = off as f32;
            self.contrast = (contrast as f32).max(MIN_CONTRAST_SHARE * self.light.contrast);
            self.slope = Point::new(across as f32, down as f32);
        }
    }
}

fn from_middle((x, y): (i32, i32)) -> Point {
    Point::new(x as f32 + 0.5, y as f32 + 0.5) - CELL * 0.5
}
