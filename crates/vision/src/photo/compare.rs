//! Compares the dots that were read with the expected text.

use std::collections::BTreeSet;

use lcdhil_record::{Dot, DotState, WrongDot};

use super::cell::{ACROSS, Cell, Shape};
use super::reader::{CellReading, Outcome, Sight};
use super::text::{Drawing, ExpectedText};
use super::trouble::Trouble;

/// A cell with more undecided dots than this is too unclear to blame the module for any.
const MAX_UNDECIDED_IN_CELL: usize = 4;
/// So is a picture with more than this share of them.
const MAX_UNDECIDED_SHARE: f32 = 0.03;
/// What hides a cell may reach into those within this distance, in widths of a cell.
const REACH: f32 = 2.0;
/// An unconfirmed drawing may well be wrong in this many dots.
const MAX_DRAWING_ERRORS: usize = 6;

/// The number of the first dot in the line of the cursor.
const CURSOR_LINE: usize = Dot::PER_CELL - ACROSS;

#[derive(Default)]
pub(super) struct Comparison {
    /// Each compared dot, with the state that it should have.
    pub(super) compared: Vec<(Dot, DotState)>,
    pub(super) wrong: Vec<WrongDot>,
    pub(super) undecided: BTreeSet<Dot>,
    /// The cell whose bottom line is a cursor, and is not compared.
    pub(super) underline: Option<Cell>,
    pub(super) trouble: Option<Trouble>,
}

/// A cell that can be judged.
struct Judged<'a> {
    cell: Cell,
    expected: Shape,
    reading: &'a CellReading,
    is_near_an_obstacle: bool,
}

impl Judged<'_> {
    fn looks_like_a_block(&self) -> bool {
        (self.reading.is_filled || self.reading.lit.is_block()) && !self.expected.is_block()
    }

    fn looks_underlined(&self) -> bool {
        let is_extra = |index| self.reading.lit.has(index) && !self.expected.has(index);
        self.reading.sight <= Sight::Disturbed && (CURSOR_LINE..Dot::PER_CELL).all(is_extra)
    }
}

pub(super) fn compare(text: &ExpectedText, readings: &[CellReading]) -> Comparison {
    let mut comparison = Comparison::default();
    let mut judged = Vec::new();
    let mut unlike_drawing = None;
    let obscured = obscured_cells(text, readings);
    for (cell, reading) in Cell::all(text.size()).zip(readings) {
        match text.drawing(cell) {
            Drawing::Confirmed(expected) => judged.push(Judged {
                cell,
                expected,
                reading,
                is_near_an_obstacle: obscured
                    .iter()
                    .any(|&other| cell.distance_squared(other) <= REACH * REACH),
            }),
            Drawing::Unconfirmed(drawn) | Drawing::OtherRom(drawn) => {
                if drawn.differences(reading.lit) > MAX_DRAWING_ERRORS {
                    unlike_drawing.get_or_insert(Trouble::UnlikeDrawing(cell));
                }
            }
            Drawing::NotJudged => {}
        }
    }
    // A display has one cursor. No fault of a line lights the bottom of only one cell.
    let block = only(judged.iter().filter(|each| each.looks_like_a_block()));
    if block.is_none() {
        comparison.underline = only(judged.iter().filter(|each| each.looks_underlined()));
    }
    for each in &judged {
        let is_half_on = each.looks_like_a_block() && !each.reading.lit.is_block();
        comparison.add(each, is_half_on || Some(each.cell) == block);
    }

    let unclear = comparison
        .undecided
        .iter()
        .filter(|&&dot| Some(Cell::of(dot)) != block)
        .count();
    if unclear > 0 {
        comparison.trouble = Some(trouble_of_undecided(&judged));
    }
    if unclear as f32 > MAX_UNDECIDED_SHARE * comparison.compared.len() as f32 {
        let wrong = comparison.wrong.drain(..);
        comparison.undecided.extend(wrong.map(|each| each.dot));
    }
    comparison.trouble = comparison
        .trouble
        .or(block.map(Trouble::BlockCursor))
        .or(unlike_drawing);
    comparison
}

/// Those that are not judged, or are filled, may only seem obscured by the glow of their dots.
fn obscured_cells(text: &ExpectedText, readings: &[CellReading]) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (cell, reading) in Cell::all(text.size()).zip(readings) {
        if reading.sight == Sight::Obscured
            && !reading.is_filled
            && text.drawing(cell) != Drawing::NotJudged
        {
            cells.push(cell);
        }
    }
    cells
}

fn only<'a>(mut cells: impl Iterator<Item = &'a Judged<'a>>) -> Option<Cell> {
    let first = cells.next()?;
    cells.next().is_none().then_some(first.cell)
}

fn trouble_of_undecided(judged: &[Judged]) -> Trouble {
    let with_sight = |sight| judged.iter().find(|each| each.reading.sight == sight);
    if with_sight(Sight::Unplaced).is_some() {
        return Trouble::Unplaced;
    }
    match with_sight(Sight::Obscured) {
        Some(each) => Trouble::Obscured(each.cell),
        None => Trouble::UnclearDots,
    }
}

impl Comparison {
    fn add(&mut self, judged: &Judged, is_in_doubt: bool) {
        let reading = judged.reading;
        let count = if self.underline == Some(judged.cell) {
            CURSOR_LINE
        } else {
            Dot::PER_CELL
        };
        let mut wrong = Vec::new();
        let mut undecided = Vec::new();
        for (index, dot) in judged.cell.dots().enumerate().take(count) {
            let is_on = judged.expected.has(index);
            let expected = DotState::of(is_on);
            self.compared.push((dot, expected));
            match reading.outcome(index, is_on) {
                _ if is_in_doubt => undecided.push(dot),
                Outcome::Right => {}
                Outcome::Wrong => wrong.push(WrongDot { dot, expected }),
                Outcome::Undecided => undecided.push(dot),
            }
        }
        if judged.is_near_an_obstacle || undecided.len() > MAX_UNDECIDED_IN_CELL {
            undecided.extend(wrong.drain(..).map(|each| each.dot));
        }
        self.wrong.append(&mut wrong);
        self.undecided.extend(undecided);
    }
}
