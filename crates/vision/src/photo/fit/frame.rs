//! The place of one cell in the picture. A cell is too small to show perspective.

use crate::geometry::Point;
use crate::layout::{CELL, View};

#[derive(Clone, Copy)]
pub(in crate::photo) struct Frame {
    origin: Point,
    /// One dot to the right.
    across: Point,
    /// One dot down.
    down: Point,
}

impl Frame {
    /// Of the cell whose top left corner is at this point of the layout.
    pub(in crate::photo) fn new(view: &View, cell_origin: Point) -> Self {
        let half = CELL * 0.5;
        let centre = view.to_picture(cell_origin + half);
        let across = view.to_picture(cell_origin + half + Point::new(1.0, 0.0)) - centre;
        let down = view.to_picture(cell_origin + half + Point::new(0.0, 1.0)) - centre;
        Self {
            origin: centre - across * half.x - down * half.y,
            across,
            down,
        }
    }

    /// From dots within the cell to pixels.
    #[inline]
    pub(in crate::photo) fn to_picture(self, point: Point) -> Point {
        self.origin + self.across * point.x + self.down * point.y
    }

    pub(in crate::photo) fn moved(self, dots: Point) -> Self {
        Self {
            origin: self.to_picture(dots),
            ..self
        }
    }
}
