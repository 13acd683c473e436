//! Compares a frame with the pattern that was sent, and with another frame of it.

use lcdhil_record::{Dot, DotState, WrongDot};

use super::calibration::Calibration;
use crate::expected::Expected;
use crate::grid::DotGrid;
use crate::picture::Picture;

/// The most that a cell's mean level may differ between two frames of one pattern.
const MAX_CELL_CHANGE: f32 = 0.15;

/// The dots of one frame that are not clearly as they should be.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Comparison {
    pub compared: usize,
    pub wrong: Vec<WrongDot>,
    pub undecided: Vec<WrongDot>,
}

impl Comparison {
    pub fn is_clean(&self) -> bool {
        self.wrong.is_empty() && self.undecided.is_empty()
    }
}

impl Calibration {
    pub fn compare(&self, picture: &Picture, expected: &DotGrid<Expected>) -> Comparison {
        let mut comparison = Comparison::default();
        for (dot, &seen) in self.states(picture).iter() {
            let Some(expected) = expected[dot].state() else {
                continue;
            };
            comparison.compared += 1;
            if seen == DotState::Undecided {
                comparison.undecided.push(WrongDot { dot, expected });
            } else if seen != expected {
                comparison.wrong.push(WrongDot { dot, expected });
            }
        }
        comparison
    }

    /// Whether two frames of one pattern are alike in every cell. They are not if the camera,
    /// the module or the light has moved, or if a frame is an old one.
    pub fn are_alike(&self, one: &Picture, other: &Picture, expected: &DotGrid<Expected>) -> bool {
        let (cells, _) = expected.values().as_chunks::<{ Dot::PER_CELL }>();
        for (cell, pattern) in cells.iter().enumerate() {
            let before = self.levels_as_seen(one, cell);
            let after = self.levels_as_seen(other, cell);
            let mut change = 0.0;
            for (index, dot) in pattern.iter().enumerate() {
                let rise = after[index] - before[index];
                change += if dot.drawn() == Some(true) {
                    rise
                } else {
                    -rise
                };
            }
            if (change / Dot::PER_CELL as f32).abs() > MAX_CELL_CHANGE {
                return false;
            }
        }
        true
    }
}
