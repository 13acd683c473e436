//! What one picture shows of a display.

use std::collections::BTreeSet;

use lcdhil_record::{Diagnosis, DiagnosisCode, Dot, DotState, Dots};
use lcdhil_spec::Verdict;

use super::cell::Cell;
use super::compare::Comparison;
use super::reader::CellReading;
use super::text::{Drawing, ExpectedText};
use super::trouble::Trouble;
use crate::cause::{diagnose, listed};
use crate::layout::View;

/// One wrong dot can make another character by chance.
const MIN_DOTS_OF_OTHER_CHARACTER: usize = 2;

/// Why a cell, or a part of one, was not compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Omission {
    /// The user asked for it.
    NotJudged,
    UnconfirmedDrawing,
    NotInRom,
    /// Only its bottom line is left out.
    Underline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OmittedCell {
    pub cell: Cell,
    pub character: char,
    pub why: Omission,
}

#[derive(Debug, Default)]
pub struct Findings {
    /// Where the display was found or was said to be.
    pub view: Option<View>,
    pub dots: Dots,
    pub undecided: Vec<Dot>,
    /// How many of the compared dots should be on.
    pub expected_on: usize,
    pub omitted: Vec<OmittedCell>,
    pub diagnoses: Vec<Diagnosis>,
    pub trouble: Option<Trouble>,
}

impl Findings {
    /// A dot is wrong only where the picture is clear, so trouble elsewhere does not excuse it.
    pub fn verdict(&self) -> Verdict {
        if !self.dots.wrong.is_empty() {
            Verdict::Fail
        } else if self.trouble.is_some() || self.dots.compared == 0 {
            Verdict::Inconclusive
        } else {
            Verdict::Pass
        }
    }

    pub(super) fn unreadable(view: Option<View>, trouble: Trouble) -> Self {
        Self {
            view,
            trouble: Some(trouble),
            ..Self::default()
        }
    }

    pub(super) fn new(
        view: View,
        text: &ExpectedText,
        readings: &[CellReading],
        comparison: Comparison,
    ) -> Self {
        let compared = &comparison.compared;
        Self {
            view: Some(view),
            expected_on: compared
                .iter()
                .filter(|(_, state)| *state == DotState::On)
                .count(),
            omitted: omitted(text, comparison.underline),
            diagnoses: diagnoses(text, readings, &comparison),
            trouble: comparison.trouble,
            dots: Dots {
                compared: compared.len() as u64,
                undecided: comparison.undecided.len() as u64,
                wrong: comparison.wrong,
            },
            undecided: comparison.undecided.into_iter().collect(),
        }
    }
}

fn omitted(text: &ExpectedText, underline: Option<Cell>) -> Vec<OmittedCell> {
    let mut omitted = Vec::new();
    for cell in Cell::all(text.size()) {
        let why = match text.drawing(cell) {
            Drawing::NotJudged => Omission::NotJudged,
            Drawing::Unconfirmed(_) => Omission::UnconfirmedDrawing,
            Drawing::OtherRom(_) => Omission::NotInRom,
            Drawing::Confirmed(_) if underline == Some(cell) => Omission::Underline,
            Drawing::Confirmed(_) => continue,
        };
        omitted.push(OmittedCell {
            cell,
            character: text.character(cell),
            why,
        });
    }
    omitted
}

/// A cell that shows another character perfectly has good dots, so it is a cause of its own.
fn diagnoses(
    text: &ExpectedText,
    readings: &[CellReading],
    comparison: &Comparison,
) -> Vec<Diagnosis> {
    let mut wrong = comparison.wrong.clone();
    let mut places = Vec::new();
    for (cell, reading) in Cell::all(text.size()).zip(readings) {
        let count = wrong
            .iter()
            .filter(|each| Cell::of(each.dot) == cell)
            .count();
        if count >= MIN_DOTS_OF_OTHER_CHARACTER
            && reading.lit.is_character()
            && let Some(shown) = text.character_with(reading.lit)
        {
            places.push(format!(
                "{cell} is `{shown}`, not `{}`",
                text.character(cell)
            ));
            wrong.retain(|each| Cell::of(each.dot) != cell);
        }
    }
    let mut tested: BTreeSet<(Dot, DotState)> = comparison.compared.iter().copied().collect();
    tested.retain(|(dot, _)| !comparison.undecided.contains(dot));

    let mut diagnoses = Vec::new();
    if !places.is_empty() {
        let code = DiagnosisCode::WrongCharacter;
        let sentence = format!("{} Check the expected text.", listed(code, &places));
        diagnoses.push(Diagnosis::new(code, sentence));
    }
    diagnoses.extend(diagnose(&text.glass, &wrong, |dot, state| {
        tested.contains(&(dot, state))
    }));
    diagnoses
}
