//! The perspective and the pitch of the cells, fitted to measured edges by least squares.

use super::edges::{Axis, Edge};
use crate::geometry::{Corners, Homography, Point};
use crate::layout::{CELL, View};
use crate::linear::{Covariance, LeastSquares};
use crate::photo::cell::Cell;

/// Six of an affine map, two of perspective, two of pitch, and the swelling of strokes.
const UNKNOWNS: usize = 11;
const KEYSTONE: usize = 6;
const PITCH: usize = 8;
const SWELLING: usize = 10;

/// The datasheets' cell pitches, in dots, and how far they scatter.
const USUAL_PITCH: Point = Point::new(5.95, 8.8);
const PITCH_SIGMA: Point = Point::new(0.2, 0.4);
/// The change of scale from one dot to the next, with a camera that is close and at a slant.
const KEYSTONE_SIGMA: f32 = 0.002;
/// Glow makes strokes thicker than their dots, by up to about this much of a dot.
const SWELLING_SIGMA: f32 = 0.2;

#[derive(Clone)]
pub(super) struct Model {
    pub(super) view: View,
    to_layout: Homography,
    swelling: f32,
    covariance: Option<Covariance<UNKNOWNS>>,
}

/// One step of Gauss and Newton's method.
pub(super) struct Step<'a> {
    model: &'a Model,
    equations: LeastSquares<UNKNOWNS>,
}

impl Model {
    pub(super) fn new(view: View) -> Self {
        Self {
            view,
            to_layout: view.homography.inverse(),
            swelling: 0.0,
            covariance: None,
        }
    }

    /// How far the edge was seen from where the model has it, in dots.
    #[inline]
    pub(super) fn residual(&self, cell: Cell, edge: &Edge) -> f32 {
        let in_layout = self.view.layout.cell_origin(cell.row, cell.column) + edge.in_cell;
        edge.axis.of(self.to_layout.apply(edge.seen) - in_layout) - self.swelling * edge.outward
    }

    /// The standard deviation of a cell's place, in dots, along its worse axis.
    pub(super) fn uncertainty(&self, cell: Cell) -> f32 {
        let Some(covariance) = &self.covariance else {
            return f32::INFINITY;
        };
        let variances = Axis::BOTH.map(|axis| covariance.of(self.terms(cell, CELL * 0.5, axis)));
        variances[0].max(variances[1]).sqrt() as f32
    }

    /// Starts with what is known of any display.
    pub(super) fn step(&self) -> Step<'_> {
        let layout = self.view.layout;
        let keystone = self.view.homography.keystone_at(layout.extent() * 0.5);
        let mut equations = LeastSquares::new();
        let mut expect = |unknown: usize, value: f32, sigma: f32| {
            equations.expect(unknown, value.into(), sigma.powi(-2).into());
        };
        for axis in Axis::BOTH {
            expect(KEYSTONE + axis as usize, axis.of(keystone), KEYSTONE_SIGMA);
            expect(
                PITCH + axis as usize,
                axis.of(USUAL_PITCH - layout.cell_pitch),
                axis.of(PITCH_SIGMA),
            );
        }
        expect(SWELLING, -self.swelling, SWELLING_SIGMA);
        Step {
            model: self,
            equations,
        }
    }

    /// How far each unknown moves a point of a cell along an axis.
    #[inline]
    fn terms(&self, cell: Cell, in_cell: Point, axis: Axis) -> [f64; UNKNOWNS] {
        let layout = self.view.layout;
        let point = layout.cell_origin(cell.row, cell.column) + in_cell - layout.extent() * 0.5;
        let x = f64::from(point.x);
        let y = f64::from(point.y);
        let column = f64::from(cell.column);
        let row = f64::from(cell.row);
        match axis {
            Axis::Across => [1.0, x, y, 0.0, 0.0, 0.0, x * x, x * y, column, 0.0, 0.0],
            Axis::Down => [0.0, 0.0, 0.0, 1.0, x, y, x * y, y * y, 0.0, row, 0.0],
        }
    }
}

impl Step<'_> {
    #[inline]
    pub(super) fn add(&mut self, cell: Cell, edge: &Edge, weight: f32) {
        let mut terms = self.model.terms(cell, edge.in_cell, edge.axis);
        terms[SWELLING] = edge.outward.into();
        self.equations
            .add(terms, self.model.residual(cell, edge).into(), weight.into());
    }

    /// `None` if the edges fit no view of a display.
    pub(super) fn take(self) -> Option<Model> {
        let old = self.model.view;
        let covariance = self.equations.covariance()?;
        let change = self.equations.solve()?.map(|unknown| unknown as f32);
        let mut layout = old.layout;
        layout.cell_pitch = layout.cell_pitch + Point::new(change[PITCH], change[PITCH + 1]);
        if !(layout.cell_pitch.x > CELL.x && layout.cell_pitch.y > CELL.y) {
            return None;
        }
        let corners = layout.outline().0.map(|corner| {
            let centred = corner - old.layout.extent() * 0.5;
            let Point { x, y } = centred;
            let affine = Point::new(
                change[0] + change[1] * x + change[2] * y,
                change[3] + change[4] * x + change[5] * y,
            );
            let keystone = centred * (change[KEYSTONE] * x + change[KEYSTONE + 1] * y);
            old.to_picture(corner + affine + keystone)
        });
        Some(Model {
            swelling: self.model.swelling + change[SWELLING],
            covariance: Some(covariance),
            ..Model::new(View::new(layout, Corners(corners))?)
        })
    }
}
