//! Looks for a character near the place where a cell is thought to be.

use lcdhil_record::Dot;

use super::frame::Frame;
use crate::geometry::Point;
use crate::photo::cell::{ACROSS, DOWN, Shape};
use crate::photo::ink::Ink;

/// The search moves in steps of half a dot.
const STEPS_PER_DOT: usize = 2;
/// A cell is compared together with the gap around it, in which no dot can be on.
const WIDTH: usize = ACROSS + 2;
const HEIGHT: usize = DOWN + 2;
const SAMPLES: f32 = (WIDTH * HEIGHT) as f32;
/// A patch with less variance than this, in levels of 255, is flat.
const MIN_VARIANCE: f32 = 0.1;

#[derive(Clone, Copy)]
pub(in crate::photo) struct Match {
    pub(in crate::photo) shape: Shape,
    pub(in crate::photo) correlation: f32,
    /// The ink of a dot that is on, above that of the rest.
    pub(in crate::photo) contrast: f32,
    pub(super) frame: Frame,
}

/// The ink around a cell, at every half dot.
pub(in crate::photo) struct Patch {
    frame: Frame,
    /// How many steps the cell may be moved each way.
    reach: usize,
    width: usize,
    values: Vec<f32>,
}

/// The patch as one position of the cell sees it, less its mean.
struct Window {
    dots: [f32; Dot::PER_CELL],
    squares: f32,
    /// The part of `squares` that is within the gap, and that no shape can explain.
    gap_squares: f32,
}

impl Patch {
    /// `radius` is in dots.
    pub(in crate::photo) fn new(ink: Ink, frame: Frame, radius: f32) -> Self {
        let reach = (radius * STEPS_PER_DOT as f32).ceil() as usize;
        let width = (WIDTH - 1) * STEPS_PER_DOT + 2 * reach + 1;
        let height = (HEIGHT - 1) * STEPS_PER_DOT + 2 * reach + 1;
        let in_dots = |step: usize| (step as f32 - reach as f32) / STEPS_PER_DOT as f32 - 0.5;
        let mut values = Vec::with_capacity(width * height);
        for y in 0..height {
            for x in 0..width {
                values.push(ink.at(frame.to_picture(Point::new(in_dots(x), in_dots(y)))));
            }
        }
        Self {
            frame,
            reach,
            width,
            values,
        }
    }

    /// The best shape at its best place, if it correlates better than `min_correlation`.
    pub(in crate::photo) fn best(&self, shapes: &[Shape], min_correlation: f32) -> Option<Match> {
        let mut best = None;
        let mut to_beat = min_correlation;
        for down in 0..=2 * self.reach {
            for across in 0..=2 * self.reach {
                let window = self.window(across, down);
                let best_possible = 1.0 - window.gap_squares / window.squares;
                if window.squares < MIN_VARIANCE * SAMPLES || best_possible < to_beat * to_beat {
                    continue;
                }
                for &shape in shapes {
                    let on = shape.count() as f32;
                    let shape_squares = on * (1.0 - on / SAMPLES);
                    let product = shape.sum_of(&window.dots);
                    let correlation = product / (shape_squares * window.squares).sqrt();
                    if correlation > to_beat {
                        to_beat = correlation;
                        let contrast = product / shape_squares;
                        best = Some(Match {
                            shape,
                            correlation,
                            contrast,
                            frame: self.frame_at(across, down),
                        });
                    }
                }
            }
        }
        best
    }

    fn frame_at(&self, across: usize, down: usize) -> Frame {
        let steps =
            Point::new(across as f32, down as f32) - Point::new(1.0, 1.0) * self.reach as f32;
        self.frame.moved(steps * (1.0 / STEPS_PER_DOT as f32))
    }

    fn window(&self, across: usize, down: usize) -> Window {
        let start = down * self.width + across;
        // Sums of squares are more exact near zero.
        let base = self.values[start];
        let mut dots = [0.0; Dot::PER_CELL];
        let mut gap_sum = 0.0;
        let mut gap_squares = 0.0;
        for y in 0..HEIGHT {
            let line = &self.values[start + y * STEPS_PER_DOT * self.width..];
            for x in 0..WIDTH {
                let value = line[x * STEPS_PER_DOT] - base;
                if x == 0 || y == 0 || x > ACROSS || y > DOWN {
                    gap_sum += value;
                    gap_squares += value * value;
                } else {
                    dots[(y - 1) * ACROSS + x - 1] = value;
                }
            }
        }
        let mut sum = gap_sum;
        let mut squares = gap_squares;
        for value in &dots {
            sum += value;
            squares += value * value;
        }
        let mean = sum / SAMPLES;
        for value in &mut dots {
            *value -= mean;
        }
        Window {
            dots,
            squares: squares - sum * mean,
            gap_squares: gap_squares - gap_sum * gap_sum / (SAMPLES - Dot::PER_CELL as f32),
        }
    }
}
