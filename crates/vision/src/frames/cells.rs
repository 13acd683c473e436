//! Each character cell's own place, which a lens bends away from the grid.

use lcdhil_record::Dot;

use super::fit::{DIRECTIONS, Signal};
use crate::geometry::{Corners, Homography, Point};
use crate::layout::{CELL, View};
use crate::statistics::percentile;

/// In dots.
const STEPS: [f32; 3] = [0.4, 0.2, 0.1];
const MAX_OFFSET: f32 = 1.0;
/// If no cell is further than this from the grid, the grid is not fitted again.
const SMALL_OFFSET: f32 = 0.45;
const MAX_ROUNDS: usize = 5;
/// A cell with less than this share of what good cells have does not work.
pub(super) const MIN_WORKING_SHARE: f32 = 0.2;
/// The rank of a good cell among the cells, even if most are dead.
pub(super) const GOOD_CELL: f32 = 0.9;
/// A cell that works has at least this agreement where it belongs, even with two lines shorted.
/// One dot away, it has less.
const MIN_AGREEMENT: f32 = 0.55;
/// Only cells with this agreement move the grid.
const SURE_AGREEMENT: f32 = 0.8;

pub(super) struct Cell {
    /// Those of its dots in the picture, line by line.
    pub(super) places: Vec<Point>,
    /// In the gaps around the cell, which no pattern changes.
    pub(super) surround: Vec<Point>,
}

pub(super) struct Placement {
    pub(super) view: View,
    /// In reading order.
    pub(super) cells: Vec<Cell>,
    /// Each cell either shows the patterns or shows nothing. Otherwise the grid is wrong there.
    pub(super) is_proved: bool,
}

/// Where one cell agrees best with the patterns.
struct CellFit {
    row: u8,
    column: u8,
    /// From the grid, in pixels.
    offset: Point,
    offset_in_dots: f32,
    /// How much the picture changes there, whether or not as the patterns do.
    strength: f32,
    agreement: f32,
    is_working: bool,
}

impl CellFit {
    fn is_sure(&self) -> bool {
        self.is_working && self.agreement >= SURE_AGREEMENT
    }
}

/// The cells that are sure correct the grid, which brings the others within reach.
pub(super) fn place_cells(mut view: View, signals: &[Signal]) -> Placement {
    let mut fits = fit_cells(&view, signals);
    for _ in 1..MAX_ROUNDS {
        let is_in_place = |fit: &CellFit| fit.is_sure() && fit.offset_in_dots <= SMALL_OFFSET;
        if fits.iter().all(is_in_place) {
            break;
        }
        let Some(better) = view_through(&view, &fits) else {
            break;
        };
        let shift = largest_shift(&view, &better) / view.pixels_per_dot();
        view = better;
        fits = fit_cells(&view, signals);
        if shift <= SMALL_OFFSET / 2.0 {
            break;
        }
    }

    let mut cells = Vec::new();
    for fit in &fits {
        // A dead cell would only follow the noise, or its neighbours.
        let offset = if fit.is_working {
            fit.offset
        } else {
            Point::default()
        };
        let dots = Dot::of_cell(fit.row, fit.column);
        let surround = surround_of(&view, view.layout.cell_origin(fit.row, fit.column));
        cells.push(Cell {
            places: dots.map(|dot| view.centre(dot) + offset).collect(),
            surround: surround.into_iter().map(|place| place + offset).collect(),
        });
    }
    Placement {
        view,
        cells,
        is_proved: fits
            .iter()
            .all(|fit| !fit.is_working || fit.agreement >= MIN_AGREEMENT),
    }
}

fn fit_cells(view: &View, signals: &[Signal]) -> Vec<CellFit> {
    let size = view.layout.size;
    let mut fits = Vec::new();
    for row in 0..size.rows {
        for column in 0..size.columns {
            fits.push(fit_cell(view, row, column, signals));
        }
    }
    let good = percentile(fits.iter().map(|fit| fit.strength), GOOD_CELL);
    for fit in &mut fits {
        fit.is_working = fit.strength >= MIN_WORKING_SHARE * good;
    }
    fits
}

fn fit_cell(view: &View, row: u8, column: u8, signals: &[Signal]) -> CellFit {
    let dots: Vec<Dot> = Dot::of_cell(row, column).collect();
    let places: Vec<Point> = dots.iter().map(|&dot| view.centre(dot)).collect();
    let support_and_strength = |offset: Point| {
        let mut support = 0.0;
        let mut strength = 0.0;
        for signal in signals {
            for index in 0..dots.len() {
                let of_dot = signal.support(dots[index], places[index] + offset);
                support += of_dot;
                strength += of_dot.abs();
            }
        }
        (support, strength)
    };
    let dot_size = view.dot_size_at(view.layout.cell_origin(row, column));
    let pixels = dot_size.x.min(dot_size.y);
    let mut best = Point::default();
    // The strength is that at the grid, where a dead cell has none from its neighbours.
    let (mut best_support, strength) = support_and_strength(best);
    let mut best_strength = strength;
    for step in STEPS {
        for direction in DIRECTIONS {
            loop {
                let offset = best + direction * (step * pixels);
                let (support, strength) = support_and_strength(offset);
                if offset.length() > MAX_OFFSET * pixels || support <= best_support {
                    break;
                }
                best = offset;
                best_support = support;
                best_strength = strength;
            }
        }
    }
    CellFit {
        row,
        column,
        offset: best,
        offset_in_dots: best.length() / pixels,
        strength,
        agreement: best_support / best_strength.max(f32::MIN_POSITIVE),
        is_working: true,
    }
}

/// The grid that passes nearest to the corners of the cells that are sure.
fn view_through(view: &View, fits: &[CellFit]) -> Option<View> {
    let mut pairs = Vec::new();
    for fit in fits.iter().filter(|fit| fit.is_sure()) {
        let origin = view.layout.cell_origin(fit.row, fit.column);
        for corner in Corners::of_rectangle(origin, origin + CELL).0 {
            pairs.push((corner, view.to_picture(corner) + fit.offset));
        }
    }
    let better = View {
        layout: view.layout,
        homography: Homography::fit(&pairs)?,
    };
    better.corners().are_clockwise().then_some(better)
}

/// Of any corner, in pixels.
fn largest_shift(before: &View, after: &View) -> f32 {
    let pairs = before.corners().0.into_iter().zip(after.corners().0);
    pairs
        .map(|(from, to)| (to - from).length())
        .fold(0.0, f32::max)
}

fn surround_of(view: &View, origin: Point) -> Vec<Point> {
    let gap = (view.layout.cell_pitch - CELL) * 0.5;
    let mut points = Vec::new();
    for y in 0..Dot::DOWN {
        let down = f32::from(y) + 0.5;
        points.extend([Point::new(-gap.x, down), Point::new(CELL.x + gap.x, down)]);
    }
    for x in 0..Dot::ACROSS {
        let across = f32::from(x) + 0.5;
        points.extend([
            Point::new(across, -gap.y),
            Point::new(across, CELL.y + gap.y),
        ]);
    }
    let in_picture = points
        .into_iter()
        .map(|point| view.to_picture(origin + point));
    in_picture.collect()
}
