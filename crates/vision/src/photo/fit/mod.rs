//! Lays the grid of cells over the characters in a picture.
//!
//! The fit starts from a rough view. It looks for characters in the cells whose place it knows
//! well enough, fits the view to them, and so reaches further cells.

mod edges;
mod frame;
mod model;
mod search;

use edges::{Axis, Edge};
pub(super) use frame::Frame;
use model::Model;
pub(super) use search::{Match, Patch};

use super::cell::Cell;
use super::ink::Ink;
use super::text::{Drawing, ExpectedText};
use crate::geometry::Point;
use crate::layout::{CELL, View};
use crate::statistics::{Mean, median, typical_size};

/// The correlation at which the expected character counts as seen.
pub(super) const EXPECTED_MATCH: f32 = 0.7;
/// Another character needs more, because one of a hundred fits by chance more easily.
const OTHER_MATCH: f32 = 0.8;
/// And it has to fit this much better than the expected one.
const OTHER_LEAD: f32 = 0.04;
/// And nearly as well as the display's other characters do.
const OTHER_SHORTFALL: f32 = 0.08;
/// A match with less than this share of the typical contrast is a ghost or a stain.
pub(super) const MIN_CONTRAST_SHARE: f32 = 0.3;

// All lengths are in dots.
/// Of each corner that the fit starts from.
const START_SIGMA: f32 = 1.0;
/// Of one edge. It is about twice their scatter, because their errors are not independent.
const EDGE_SIGMA: f32 = 0.25;
/// Cells that are placed this well are searched together.
const NEAR: f32 = 1.0;
/// A cell that is placed worse than this is not searched.
const FAR: f32 = 3.0;
const MAX_RADIUS: f32 = 3.5;
/// In each step of a fit, a cell that is this far from the model loses most of its weight.
const OUTLIER_DISTANCES: [f32; 3] = [2.0, 1.0, 0.6];
/// A character that is further than this from its cell is not part of the grid.
const MAX_DISTANCE: f32 = 0.7;
/// How far each round of polishing searches.
const POLISH_RADII: [f32; 2] = [1.0, 0.5];

/// Which characters a search tries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Candidates {
    Expected,
    /// So that a display with the wrong text is read, and fails.
    Any,
}

#[derive(Clone)]
struct Sighting {
    found: Match,
    is_expected: bool,
    edges: Vec<Edge>,
}

#[derive(Clone)]
struct CellFit {
    cell: Cell,
    sighting: Option<Sighting>,
    /// From the model to the cell. It takes up the distortion of the lens.
    offset: Point,
}

#[derive(Clone)]
pub(super) struct Fit {
    model: Model,
    /// The corners that the fit started from.
    start: Vec<(Cell, Edge)>,
    cells: Vec<CellFit>,
}

impl Fit {
    /// From a view that is good to about a dot all over the display.
    pub(super) fn from_corners(view: View) -> Option<Self> {
        let size = view.layout.size;
        let last = Cell {
            row: size.rows - 1,
            column: size.columns - 1,
        };
        Self::from_part(view, Cell { row: 0, column: 0 }, last)
    }

    /// From a view that is good to about a dot between two cells.
    pub(super) fn from_part(view: View, first: Cell, last: Cell) -> Option<Self> {
        let mut start = Vec::new();
        for (row, y) in [(first.row, 0.0), (last.row, CELL.y)] {
            for (column, x) in [(first.column, 0.0), (last.column, CELL.x)] {
                let in_cell = Point::new(x, y);
                let seen = view.to_picture(view.layout.cell_origin(row, column) + in_cell);
                for axis in Axis::BOTH {
                    start.push((
                        Cell { row, column },
                        Edge {
                            in_cell,
                            axis,
                            outward: 0.0,
                            seen,
                        },
                    ));
                }
            }
        }
        let unseen = |cell| CellFit {
            cell,
            sighting: None,
            offset: Point::default(),
        };
        let cells = Cell::all(view.layout.size).map(unseen).collect();
        let mut fit = Self {
            model: Model::new(view),
            start,
            cells,
        };
        fit.solve()?;
        Some(fit)
    }

    pub(super) fn view(&self) -> &View {
        &self.model.view
    }

    /// The standard deviation of a cell's place, in dots.
    pub(super) fn uncertainty(&self, cell: Cell) -> f32 {
        self.model.uncertainty(cell)
    }

    pub(super) fn frame(&self, cell: Cell) -> Frame {
        let origin = self.view().layout.cell_origin(cell.row, cell.column);
        Frame::new(self.view(), origin + self.of(cell).offset)
    }

    pub(super) fn found(&self, cell: Cell) -> Option<&Match> {
        Some(&self.of(cell).sighting.as_ref()?.found)
    }

    fn of(&self, cell: Cell) -> &CellFit {
        &self.cells[cell.index(self.view().layout.size)]
    }

    pub(super) fn matches(&self) -> impl Iterator<Item = &Match> {
        self.cells.iter().filter_map(|each| self.found(each.cell))
    }

    /// Higher for more characters, and for clearer ones.
    pub(super) fn score(&self) -> f32 {
        self.matches()
            .map(|found| found.correlation * found.correlation)
            .sum()
    }

    /// Searches each cell that has no character yet, from the well placed ones outwards.
    pub(super) fn grow(
        mut self,
        ink: Ink,
        text: &ExpectedText,
        candidates: Candidates,
    ) -> Option<Self> {
        let has_character = |cell: Cell| text.drawing(cell).character_shape().is_some();
        let mut waiting: Vec<Cell> = Cell::all(text.size()).collect();
        waiting.retain(|&cell| self.found(cell).is_none());
        waiting.retain(|&cell| candidates == Candidates::Any || has_character(cell));
        loop {
            let expected = waiting.iter().filter(|&&cell| has_character(cell));
            let nearest = expected
                .map(|&cell| self.uncertainty(cell))
                .fold(f32::INFINITY, f32::min);
            let limit = if nearest <= FAR {
                nearest.max(NEAR)
            } else {
                NEAR
            };
            let reached: Vec<Cell> = waiting
                .extract_if(.., |cell| self.uncertainty(*cell) <= limit)
                .collect();
            if reached.is_empty() {
                break;
            }
            for cell in reached {
                let radius = (2.0 * self.uncertainty(cell) + 1.0).min(MAX_RADIUS);
                self.search(ink, text, cell, candidates, radius);
            }
            self.solve()?;
        }
        self.drop_strays();
        Some(self)
    }

    /// Measures every cell again where the fit has it, and lets each move a little by itself.
    pub(super) fn polish(mut self, ink: Ink, text: &ExpectedText) -> Option<Self> {
        for radius in POLISH_RADII {
            for cell in Cell::all(text.size()) {
                self.search(ink, text, cell, Candidates::Any, radius);
            }
            self.solve()?;
            self.follow_distortion();
        }
        self.drop_strays();
        for index in 0..self.cells.len() {
            if self.cells[index].sighting.is_some() {
                self.cells[index].offset = self.residual(&self.cells[index]);
            }
        }
        Some(self)
    }

    fn search(
        &mut self,
        ink: Ink,
        text: &ExpectedText,
        cell: Cell,
        candidates: Candidates,
        radius: f32,
    ) {
        // A custom character may look like a letter that is a dot away, and would mislead the fit.
        if text.drawing(cell) == Drawing::NotJudged {
            return;
        }
        let patch = Patch::new(ink, self.frame(cell), radius);
        let expected = text.drawing(cell).character_shape();
        let mut best = expected.and_then(|shape| patch.best(&[shape], EXPECTED_MATCH));
        if candidates == Candidates::Any {
            let to_beat = best.map_or(0.0, |found| found.correlation + OTHER_LEAD);
            best = patch
                .best(text.alternatives(), to_beat.max(OTHER_MATCH))
                .or(best);
        }
        let sighting = best.map(|found| Sighting {
            is_expected: Some(found.shape) == expected,
            edges: edges::measure(ink, &found),
            found,
        });
        self.cells[cell.index(text.size())].sighting = sighting;
    }

    fn solve(&mut self) -> Option<()> {
        self.drop_ghosts();
        for outlier_distance in OUTLIER_DISTANCES {
            let mut step = self.model.step();
            for (cell, corner) in &self.start {
                step.add(*cell, corner, START_SIGMA.powi(-2));
            }
            for each in &self.cells {
                let Some(sighting) = &each.sighting else {
                    continue;
                };
                let distance = (self.residual(each) - each.offset).length();
                let weight = trust(distance / outlier_distance) * EDGE_SIGMA.powi(-2);
                for edge in &sighting.edges {
                    step.add(each.cell, edge, weight);
                }
            }
            self.model = step.take()?;
        }
        Some(())
    }

    /// From the model's place of a cell to where its character was seen.
    fn residual(&self, each: &CellFit) -> Point {
        let mut means = [Mean::default(); 2];
        if let Some(sighting) = &each.sighting {
            for edge in &sighting.edges {
                means[edge.axis as usize].add(self.model.residual(each.cell, edge), 1.0);
            }
        }
        Point::new(means[0].value(), means[1].value())
    }

    /// Gives each cell the mean residual of the characters in and around it.
    fn follow_distortion(&mut self) {
        /// In characters: how much evidence it takes to move a cell halfway.
        const INERTIA: f32 = 0.1;

        let seen = self.cells.iter().filter(|each| each.sighting.is_some());
        let residuals: Vec<(Cell, Point)> =
            seen.map(|each| (each.cell, self.residual(each))).collect();
        for each in &mut self.cells {
            let mut across = Mean::held_at_zero(INERTIA);
            let mut down = Mean::held_at_zero(INERTIA);
            for &(other, residual) in &residuals {
                let weight = trust(residual.length()) / (1.0 + each.cell.distance_squared(other));
                across.add(residual.x, weight * weight);
                down.add(residual.y, weight * weight);
            }
            each.offset = Point::new(across.value(), down.value());
        }
    }

    /// Drops what is much fainter than the other characters, or fits its shape much worse.
    fn drop_ghosts(&mut self) {
        let usual = median(self.matches().map(|found| found.correlation));
        let least = MIN_CONTRAST_SHARE * typical_size(self.matches().map(|found| found.contrast));
        for each in &mut self.cells {
            each.sighting.take_if(|sighting| {
                let is_vague =
                    !sighting.is_expected && sighting.found.correlation < usual - OTHER_SHORTFALL;
                is_vague || sighting.found.contrast < least
            });
        }
    }

    fn drop_strays(&mut self) {
        for index in 0..self.cells.len() {
            let each = &self.cells[index];
            if (self.residual(each) - each.offset).length() > MAX_DISTANCE {
                self.cells[index].sighting = None;
            }
        }
    }
}

/// Geman and McClure's weight: 1 for no error, and a quarter for an error of 1.
fn trust(error: f32) -> f32 {
    (1.0 + error * error).powi(-2)
}
