//! Checks that a display which was found by its text is the whole display, and is in its place.
//!
//! Text that is one cell too far to the right fits just as well as the right text does. Only the
//! glass around the character area tells them apart.

use super::cell::Cell;
use super::fit::{Fit, Frame, Patch};
use super::ink::{Colour, Ink, difference, weighted};
use super::reader::CellReading;
use super::text::ExpectedText;
use super::trouble::Trouble;
use crate::geometry::Point;
use crate::layout::View;
use crate::picture::Picture;
use crate::statistics::{median, typical_size};

/// How far the edge of the glass is looked for, in dots.
const MAX_MARGIN: usize = 30;
/// The colour changes by this share of the dots' contrast at the edge, within two dots.
const EDGE_STEP: f32 = 0.6;
const SAMPLES_ALONG_EDGE: usize = 9;
const CLEAR_MATCH: f32 = 0.85;
/// A shape with fewer dots could be a speck, or a piece of the frame.
const MIN_DOTS: usize = 9;
const MIN_OUTSIDE_CHARACTERS: usize = 2;

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
    Top,
    Bottom,
}

impl Side {
    /// `along` is from 0 to 1, and `out` is in dots from the character area.
    fn point(self, extent: Point, along: f32, out: f32) -> Point {
        match self {
            Self::Left => Point::new(-out, along * extent.y),
            Self::Right => Point::new(extent.x + out, along * extent.y),
            Self::Top => Point::new(along * extent.x, -out),
            Self::Bottom => Point::new(along * extent.x, extent.y + out),
        }
    }

    fn has(self, cell: Cell, view: &View) -> bool {
        match self {
            Self::Left => cell.column == 0,
            Self::Right => cell.column == view.layout.size.columns - 1,
            Self::Top => cell.row == 0,
            Self::Bottom => cell.row == view.layout.size.rows - 1,
        }
    }

    /// To the next cell outwards.
    fn step(self, view: &View) -> Point {
        let pitch = view.layout.cell_pitch;
        match self {
            Self::Left => Point::new(-pitch.x, 0.0),
            Self::Right => Point::new(pitch.x, 0.0),
            Self::Top => Point::new(0.0, -pitch.y),
            Self::Bottom => Point::new(0.0, pitch.y),
        }
    }
}

const OPPOSITES: [(Side, Side); 4] = [
    (Side::Left, Side::Right),
    (Side::Right, Side::Left),
    (Side::Top, Side::Bottom),
    (Side::Bottom, Side::Top),
];

pub(super) fn check(
    picture: &Picture,
    ink: Ink,
    fit: &Fit,
    text: &ExpectedText,
    readings: &[CellReading],
) -> Result<(), Trouble> {
    let view = fit.view();
    let contrast = typical_size(fit.matches().map(|found| found.contrast));
    for (side, opposite) in OPPOSITES {
        if characters_beyond(side, ink, view, text, contrast) >= MIN_OUTSIDE_CHARACTERS {
            return Err(Trouble::LargerDisplay);
        }
        // Could the true area be one cell further to this side? Then the other end is empty.
        let mut cells = Cell::all(text.size()).zip(readings);
        if cells.any(|(cell, reading)| {
            opposite.has(cell, view) && (reading.has_character || reading.lit.count() >= MIN_DOTS)
        }) {
            continue;
        }
        let margin_of = |side| margin(side, picture, view, EDGE_STEP * contrast);
        if margin_of(side) - margin_of(opposite) > side.step(view).length() {
            return Err(Trouble::OffCentre);
        }
    }
    Ok(())
}

fn characters_beyond(
    side: Side,
    ink: Ink,
    view: &View,
    text: &ExpectedText,
    contrast: f32,
) -> usize {
    let mut count = 0;
    for cell in Cell::all(text.size()).filter(|&cell| side.has(cell, view)) {
        let origin = view.layout.cell_origin(cell.row, cell.column) + side.step(view);
        let patch = Patch::new(ink, Frame::new(view, origin), 0.5);
        if let Some(found) = patch.best(text.alternatives(), CLEAR_MATCH)
            && found.shape.count() >= MIN_DOTS
            && found.contrast > contrast / 2.0
        {
            count += 1;
        }
    }
    count
}

/// The dots from the character area to the edge of the glass, or of the picture.
fn margin(side: Side, picture: &Picture, view: &View, edge_step: f32) -> f32 {
    let point = |along: f32, out: usize| {
        view.to_picture(side.point(view.layout.extent(), along, out as f32))
    };
    let colour_at = |out: usize| -> Colour {
        let along =
            (0..SAMPLES_ALONG_EDGE).map(|index| (index as f32 + 0.5) / SAMPLES_ALONG_EDGE as f32);
        let colours: Vec<Colour> = along
            .map(|along| picture.sample(point(along, out)))
            .collect();
        [0, 1, 2].map(|channel| median(colours.iter().map(|colour| colour[channel])))
    };
    let is_edge = |&out: &usize| {
        let change = difference(colour_at(out + 2), colour_at(out));
        !picture.contains(point(0.5, out + 2)) || weighted(change, change).sqrt() > edge_step
    };
    (1..MAX_MARGIN).find(is_edge).unwrap_or(MAX_MARGIN) as f32
}
