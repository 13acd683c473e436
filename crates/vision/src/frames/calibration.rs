//! Where each dot is, and what it looks like on and off.

use std::ops::RangeInclusive;

use lcdhil_record::{Dot, DotState};

use super::cells::{Cell, place_cells};
use super::fit::{Signal, find_view};
use super::light::{CellLight, MIN_RESPONSE, Reference, references};
use super::outline::Change;
use super::{ViewProblem, brightness};
use crate::geometry::Point;
use crate::grid::DotGrid;
use crate::layout::View;
use crate::picture::Picture;
use crate::plane::Plane;
use crate::statistics::median;

/// Levels from 0 for off to 1 for on. Between these two, a dot is undecided.
const MAX_OFF: f32 = 0.38;
const MIN_ON: f32 = 0.62;
/// With this many pixels a dot, four points of each dot are read.
const LARGE_DOT: f32 = 6.0;
/// In dots, from the centre.
const POINT_SPREAD: f32 = 0.15;
const SMOOTHING: f32 = 0.2;
/// The levels that bare glass can have between the cells, with the blur of a stuck dot.
const BARE_GLASS: RangeInclusive<f32> = -0.45..=0.75;
/// With this many points that are not bare glass around it, a cell is partly hidden.
const MIN_HIDDEN_POINTS: usize = 3;
const CLIPPED: f32 = 252.0;
const MAX_CLIPPED_SHARE: f32 = 0.05;
const ACROSS: usize = Dot::ACROSS as usize;

/// Frames of one size and exposure.
pub struct ReferenceFrames<'a> {
    pub all_on: &'a Picture,
    pub all_off: &'a Picture,
    /// Of a pattern that is about half on, and has no symmetry and no period.
    pub marker: &'a Picture,
    pub marker_dots: &'a DotGrid<bool>,
    pub checkerboard: &'a Picture,
    pub checkerboard_dots: &'a DotGrid<bool>,
    pub inverse_checkerboard: &'a Picture,
}

pub struct Calibration {
    pub view: View,
    /// The swing of a dot in a checkerboard, as a share of its swing with all dots alike.
    pub sharpness: f32,
    /// The brightness of the brighter state, from 0 to 1.
    pub exposure: f32,
    /// The brighter state of many dots is more than the camera can hold. They can still be read,
    /// but their brightness is not the true one.
    pub is_clipped: bool,
    /// If there is one, the dots cannot be judged.
    pub problem: Option<ViewProblem>,
    /// 1 for bright dots on dark glass, and −1 for dark dots.
    polarity: f32,
    /// From a dot's centre to each point that is read, in pixels.
    points: Vec<Point>,
    cells: Vec<Cell>,
    lights: Vec<CellLight>,
    references: Vec<Reference>,
}

impl Calibration {
    pub const MIN_PIXELS_PER_DOT: f32 = 2.5;
    pub const MIN_SHARPNESS: f32 = 0.35;

    pub fn new(frames: &ReferenceFrames) -> Result<Self, ViewProblem> {
        let on = frames.all_on.plane(Picture::LUMA);
        let off = frames.all_off.plane(Picture::LUMA);
        let change = Change::between(&on, &off)?;
        let polarity = change.polarity;
        let marker = frames.marker.plane(Picture::LUMA);
        let marker = Signal {
            seen: Plane::from_fn(on.width(), on.height(), |x, y| {
                polarity * (2.0 * marker.at(x, y) - on.at(x, y) - off.at(x, y))
            }),
            is_on: frames.marker_dots,
        };
        let mut signals = [marker, checkerboard_signal(frames, polarity)];
        let view = find_view(&change, &signals)?;
        let pixels_per_dot = view.pixels_per_dot();
        // A sharp dot is flat, so only a blurred one shows where its centre is.
        let radius = (SMOOTHING * pixels_per_dot) as usize;
        if radius > 0 {
            for signal in &mut signals {
                signal.seen = signal.seen.blurred(radius);
            }
        }
        let placement = place_cells(view, &signals);
        let corners = placement.view.corners().0;
        if !corners.iter().all(|&corner| frames.all_on.contains(corner)) {
            return Err(ViewProblem::Cropped);
        }
        let mut calibration = Self {
            view: placement.view,
            sharpness: 0.0,
            exposure: 0.0,
            is_clipped: false,
            problem: None,
            polarity,
            points: points_of_a_dot(pixels_per_dot),
            cells: placement.cells,
            lights: Vec::new(),
            references: Vec::new(),
        };
        calibration.measure_light(frames)?;
        calibration.sharpness = calibration.measure_sharpness(frames);
        calibration.problem = calibration.find_problem(placement.is_proved);
        Ok(calibration)
    }

    /// Whether the dots are bright on dark glass.
    pub fn is_negative(&self) -> bool {
        self.polarity > 0.0
    }

    pub fn states(&self, picture: &Picture) -> DotGrid<DotState> {
        let mut states = (0..self.cells.len()).flat_map(|cell| self.states_at(picture, cell));
        DotGrid::from_fn(self.view.layout.size, |_| {
            states.next().unwrap_or(DotState::Undecided)
        })
    }

    /// Line by line.
    pub fn states_of_cell(&self, picture: &Picture, row: u8, column: u8) -> Vec<DotState> {
        let columns = usize::from(self.view.layout.size.columns);
        self.states_at(picture, usize::from(row) * columns + usize::from(column))
    }

    fn states_at(&self, picture: &Picture, cell: usize) -> Vec<DotState> {
        // Blur mixes each dot with its four neighbours. This takes them out again, by as much as
        // makes a checkerboard whole.
        let strength = (1.0 / self.sharpness.clamp(Self::MIN_SHARPNESS, 1.0) - 1.0) / 8.0;
        let levels = self.levels_as_seen(picture, cell);
        let mut states = Vec::with_capacity(levels.len());
        for (index, &level) in levels.iter().enumerate() {
            states.push(
                match level + strength * excess_over_neighbours(&levels, index) {
                    ..=MAX_OFF => DotState::Off,
                    MIN_ON.. => DotState::On,
                    _ => DotState::Undecided,
                },
            );
        }
        states
    }

    /// The usual difference between on and off, as a share of the brighter of them.
    pub fn contrast(&self) -> f32 {
        let of_cell = |cell: &Reference| cell.swing / self.brighter_state(cell);
        median(self.working_cells().map(of_cell))
    }

    /// That difference in the weakest cell that works, as a share of the strongest cell's.
    pub fn evenness(&self) -> f32 {
        let swings = || self.working_cells().map(|cell| cell.swing);
        swings().fold(f32::INFINITY, f32::min) / swings().fold(0.0, f32::max)
    }

    /// The brightness of the glass between the cells, from 0 to 255.
    pub fn background(&self, picture: &Picture) -> f32 {
        let places = self.cells.iter().flat_map(|cell| &cell.surround);
        median(places.map(|&place| brightness(picture.sample(place))))
    }

    fn working_cells(&self) -> impl Iterator<Item = &Reference> {
        self.references.iter().filter(|cell| cell.is_own)
    }

    fn brighter_state(&self, cell: &Reference) -> f32 {
        cell.off.max(cell.off + self.polarity * cell.swing)
    }

    fn read(&self, picture: &Picture, places: &[Point]) -> Vec<f32> {
        let mut values = Vec::with_capacity(places.len());
        for &place in places {
            let mut sum = 0.0;
            for &point in &self.points {
                sum += brightness(picture.sample(place + point));
            }
            values.push(sum / self.points.len() as f32);
        }
        values
    }

    fn measure_light(&mut self, frames: &ReferenceFrames) -> Result<(), ViewProblem> {
        let brighter = if self.is_negative() {
            frames.all_on
        } else {
            frames.all_off
        };
        let mut clipped = 0;
        for cell in &self.cells {
            let off = self.read(frames.all_off, &cell.places);
            let mut swings = self.read(frames.all_on, &cell.places);
            for (swing, off) in swings.iter_mut().zip(&off) {
                *swing = self.polarity * (*swing - off);
            }
            let surround = self.read(frames.all_off, &cell.surround);
            self.lights.push(CellLight {
                off,
                swings,
                surround,
            });
            for &place in &cell.places {
                clipped += usize::from(is_clipped(brighter.sample(place)));
            }
        }
        let columns = self.view.layout.size.columns.into();
        self.references = references(&self.lights, columns).ok_or(ViewProblem::NotFound)?;
        self.is_clipped =
            clipped as f32 > MAX_CLIPPED_SHARE * (self.cells.len() * Dot::PER_CELL) as f32;
        let brightest = self.working_cells().map(|cell| self.brighter_state(cell));
        self.exposure = brightest.fold(0.0, f32::max) / f32::from(u8::MAX);
        Ok(())
    }

    fn measure_sharpness(&self, frames: &ReferenceFrames) -> f32 {
        let (patterns, _) = frames
            .checkerboard_dots
            .values()
            .as_chunks::<{ Dot::PER_CELL }>();
        let mut swings = Vec::new();
        for (cell, pattern) in patterns.iter().enumerate() {
            if !self.references[cell].is_own {
                continue;
            }
            let first = self.levels_as_seen(frames.checkerboard, cell);
            let second = self.levels_as_seen(frames.inverse_checkerboard, cell);
            for (index, &is_on) in pattern.iter().enumerate() {
                let swing = first[index] - second[index];
                swings.push(if is_on { swing } else { -swing });
            }
        }
        median(swings)
    }

    fn find_problem(&self, is_grid_proved: bool) -> Option<ViewProblem> {
        if self.view.pixels_per_dot() < Self::MIN_PIXELS_PER_DOT {
            Some(ViewProblem::TooSmall)
        } else if self.sharpness < Self::MIN_SHARPNESS {
            Some(ViewProblem::Blurred)
        } else if (0..self.cells.len()).any(|cell| self.is_hidden(cell)) {
            Some(ViewProblem::Obstructed)
        } else if !is_grid_proved {
            Some(ViewProblem::NotFound)
        } else {
            None
        }
    }

    /// A fault of the module stays within the dots. What also covers the gaps is in front of it.
    fn is_hidden(&self, cell: usize) -> bool {
        let light = &self.lights[cell];
        let reference = self.references[cell];
        if (0..Dot::PER_CELL).all(|index| self.responds(cell, index)) {
            return false;
        }
        // A cell's own surround may be mostly hidden.
        let bare = if reference.is_own {
            reference.off
        } else {
            reference.surround
        };
        let strange = light.surround.iter().filter(|&value| {
            let level = self.polarity * (value - bare) / reference.swing;
            !BARE_GLASS.contains(&level)
        });
        strange.count() >= MIN_HIDDEN_POINTS
    }

    fn responds(&self, cell: usize, index: usize) -> bool {
        self.lights[cell].swings[index] >= MIN_RESPONSE * self.references[cell].swing
    }

    /// About 0 for a dot that is off, and about 1 for one that is on.
    pub(super) fn levels_as_seen(&self, picture: &Picture, cell: usize) -> Vec<f32> {
        let reference = self.references[cell];
        let mut levels = self.read(picture, &self.cells[cell].places);
        for (index, level) in levels.iter_mut().enumerate() {
            // A dot that does not respond may be stuck on, so its own "off" means nothing.
            let off = if self.responds(cell, index) {
                self.lights[cell].off[index]
            } else {
                reference.off
            };
            *level = self.polarity * (*level - off) / reference.swing;
        }
        levels
    }
}

fn checkerboard_signal<'a>(frames: &ReferenceFrames<'a>, polarity: f32) -> Signal<'a> {
    let mut seen = frames.checkerboard.plane(Picture::LUMA);
    let inverse = frames.inverse_checkerboard.plane(Picture::LUMA);
    for (value, other) in seen.values_mut().iter_mut().zip(inverse.values()) {
        *value = polarity * (*value - other);
    }
    Signal {
        seen,
        is_on: frames.checkerboard_dots,
    }
}

fn points_of_a_dot(pixels_per_dot: f32) -> Vec<Point> {
    if pixels_per_dot < LARGE_DOT {
        return vec![Point::default()];
    }
    let reach = POINT_SPREAD * pixels_per_dot;
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    corners.map(|(x, y)| Point::new(x, y) * reach).to_vec()
}

/// By the colour that gives most of the brightness. Blue glass clips its blue at any exposure.
pub(super) fn is_clipped([red, green, _]: [f32; 3]) -> bool {
    if Picture::LUMA[0] * red > Picture::LUMA[1] * green {
        red >= CLIPPED
    } else {
        green >= CLIPPED
    }
}

/// The sum of how far a dot is above each dot beside it in its cell.
#[inline]
fn excess_over_neighbours(levels: &[f32], index: usize) -> f32 {
    let level = levels[index];
    let mut excess = 0.0;
    if !index.is_multiple_of(ACROSS) {
        excess += level - levels[index - 1];
    }
    if !(index + 1).is_multiple_of(ACROSS) {
        excess += level - levels[index + 1];
    }
    if index >= ACROSS {
        excess += level - levels[index - ACROSS];
    }
    if index + ACROSS < levels.len() {
        excess += level - levels[index + ACROSS];
    }
    excess
}
