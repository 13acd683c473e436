//! Judges one picture of a display against the text that it should show.
//!
//! `finder` looks for the display, `fit` lays the grid of cells over it, `reader` reads each dot,
//! and `compare` sets them against the text.

mod cell;
mod compare;
mod finder;
mod findings;
mod fit;
mod ink;
mod reader;
mod surroundings;
mod text;
mod trouble;

pub use cell::Cell;
pub use findings::{Findings, Omission, OmittedCell};
use fit::{Candidates, Fit};
use ink::{Brightness, Ink, Polarity};
use reader::CellReading;
use text::Drawing;
pub use text::{CustomGlyph, ExpectedText, NOT_JUDGED};
pub use trouble::Trouble;

use lcdhil_record::Dot;

use crate::geometry::Corners;
use crate::layout::{Layout, View};
use crate::picture::Picture;

/// With two pixels a dot, or fewer, a dot can fall between them.
const MIN_PIXELS_PER_DOT: f32 = 2.2;
/// The same, by corners that may be a dot off.
const MIN_ROUGH_PIXELS_PER_DOT: f32 = 1.6;
/// How far a corner that a user gives may be outside the picture, in dots.
const CORNER_TOLERANCE: f32 = 2.0;
/// The middle of every dot must be in the picture, so this much of a dot may be outside.
const CROP_TOLERANCE: f32 = 0.25;
/// A fit with this share of the expected characters shows that the polarity is right.
const SURE_SHARE: f32 = 0.7;
/// A cell with more lit dots than this shows something, and not just a fault.
const MAX_STRAY_DOTS: usize = 8;
/// A picture is mirrored if its mirror image has this many times fewer wrong dots.
const MIRROR_ADVANTAGE: usize = 2;

/// With no corners, it looks for the display.
pub fn judge_picture(picture: &Picture, text: &ExpectedText, corners: Option<Corners>) -> Findings {
    let findings = judge_as_it_is(picture, text, corners);
    let wrong = findings.dots.wrong.len();
    if wrong > Dot::PER_CELL && fits_a_mirror(picture, text, wrong) {
        return Findings::unreadable(findings.view, Trouble::Mirrored);
    }
    findings
}

/// Some cameras mirror their pictures, and enough letters are symmetric for a fit.
fn fits_a_mirror(picture: &Picture, text: &ExpectedText, wrong_unmirrored: usize) -> bool {
    let dots = judge_as_it_is(&picture.mirrored(), text, None).dots;
    let doubtful = dots.wrong.len() + dots.undecided as usize;
    dots.compared > 0 && doubtful * MIRROR_ADVANTAGE < wrong_unmirrored
}

fn judge_as_it_is(picture: &Picture, text: &ExpectedText, corners: Option<Corners>) -> Findings {
    let mut attempt = Attempt {
        picture,
        text,
        view: None,
    };
    let outcome = match corners {
        _ if !text.has_judged_cells() => Err(Trouble::NothingToCompare),
        Some(corners) => attempt.between(corners),
        None => attempt.anywhere(),
    };
    outcome.unwrap_or_else(|trouble| Findings::unreadable(attempt.view, attempt.explained(trouble)))
}

struct Attempt<'a> {
    picture: &'a Picture,
    text: &'a ExpectedText,
    /// The best that is known so far.
    view: Option<View>,
}

impl Attempt<'_> {
    fn between(&mut self, corners: Corners) -> Result<Findings, Trouble> {
        let view =
            View::new(Layout::usual(self.text.size()), corners).ok_or(Trouble::NoCharacters)?;
        self.place(view, CORNER_TOLERANCE, MIN_ROUGH_PIXELS_PER_DOT)?;
        let brightness = Brightness::of_display(self.picture, &view);
        let (fit, ink) = self
            .fit_from(view, &brightness)
            .ok_or(Trouble::NoCharacters)?;
        let readings = self.read(&fit, ink)?;
        Ok(self.findings(&fit, &readings))
    }

    fn anywhere(&mut self) -> Result<Findings, Trouble> {
        if self.text.character_count() == 0 {
            return Err(Trouble::NothingToCompare);
        }
        let found = finder::find(self.picture, self.text).ok_or(Trouble::NotFound)?;
        let brightness = Brightness::of_display(self.picture, found.fit.view());
        let ink = Ink {
            brightness: &brightness,
            polarity: found.polarity,
        };
        let fit = found.fit.grow(ink, self.text, Candidates::Any);
        let fit = fit
            .and_then(|fit| fit.polish(ink, self.text))
            .ok_or(Trouble::NotFound)?;
        let readings = self.read(&fit, ink).map_err(|trouble| match trouble {
            Trouble::NoCharacters => Trouble::NotFound,
            other => other,
        })?;
        surroundings::check(self.picture, ink, &fit, self.text, &readings)?;
        Ok(self.findings(&fit, &readings))
    }

    /// Tries more ways to start, and then more characters, until most of the text is found.
    fn fit_from<'a>(&self, view: View, brightness: &'a Brightness) -> Option<(Fit, Ink<'a>)> {
        let enough = SURE_SHARE * self.text.character_count() as f32;
        let mut best: Option<(Fit, Ink)> = None;
        'search: for candidates in [Candidates::Expected, Candidates::Any] {
            // A chequered pattern fits its own inverse a dot away, unless both are tried.
            if candidates == Candidates::Expected && !self.text.has_rom_characters() {
                continue;
            }
            for start in [Some(view), squared(view)]
                .into_iter()
                .flatten()
                .filter_map(Fit::from_corners)
            {
                let fits = Polarity::BOTH.into_iter().filter_map(|polarity| {
                    let ink = Ink {
                        brightness,
                        polarity,
                    };
                    Some((start.clone().grow(ink, self.text, candidates)?, ink))
                });
                best = fits
                    .chain(best)
                    .max_by(|one, other| one.0.score().total_cmp(&other.0.score()));
                if best
                    .as_ref()
                    .is_some_and(|(fit, _)| fit.matches().count() as f32 > enough)
                {
                    break 'search;
                }
            }
        }
        let (fit, ink) = best?;
        Some((fit.polish(ink, self.text)?, ink))
    }

    fn place(
        &mut self,
        view: View,
        tolerance: f32,
        min_pixels_per_dot: f32,
    ) -> Result<(), Trouble> {
        self.view = Some(view);
        let corners = view.corners_with_margin(-tolerance).0;
        if !corners.iter().all(|&corner| self.picture.contains(corner)) {
            return Err(Trouble::Cropped);
        }
        if view.pixels_per_dot() < min_pixels_per_dot {
            return Err(Trouble::TooSmall);
        }
        Ok(())
    }

    fn read(&mut self, fit: &Fit, ink: Ink) -> Result<Vec<CellReading>, Trouble> {
        self.place(*fit.view(), CROP_TOLERANCE, MIN_PIXELS_PER_DOT)?;
        let readings = reader::read(self.picture, fit, ink.weights())?;
        self.require_a_display(&readings)?;
        Ok(readings)
    }

    /// Most of what is lit must be characters, or the grid lies on something else.
    fn require_a_display(&self, readings: &[CellReading]) -> Result<(), Trouble> {
        let mut characters = 0;
        let mut others = 0;
        for (cell, reading) in Cell::all(self.text.size()).zip(readings) {
            if reading.has_character {
                characters += 1;
            } else if self.text.drawing(cell) != Drawing::NotJudged
                && reading.lit.is_character()
                && reading.lit.count() > MAX_STRAY_DOTS
            {
                others += 1;
            }
        }
        if others >= characters {
            return Err(Trouble::NoCharacters);
        }
        Ok(())
    }

    fn findings(&self, fit: &Fit, readings: &[CellReading]) -> Findings {
        Findings::new(
            *fit.view(),
            self.text,
            readings,
            compare::compare(self.text, readings),
        )
    }

    /// Names darkness where that is why nothing was found.
    fn explained(&self, trouble: Trouble) -> Trouble {
        let is_dark = || {
            self.picture
                .rgb()
                .iter()
                .all(|&level| f32::from(level) < reader::MIN_BRIGHTNESS)
        };
        match trouble {
            Trouble::NotFound | Trouble::NoCharacters if is_dark() => Trouble::Dark,
            other => other,
        }
    }
}

/// With both ends alike. In a long, low display, an error of one dot in a corner looks like a
/// strong perspective, which would move the cells in the middle by many dots.
fn squared(view: View) -> Option<View> {
    let [top_left, top_right, bottom_right, bottom_left] = view.corners().0;
    let left = (top_left + bottom_left) * 0.5;
    let right = (top_right + bottom_right) * 0.5;
    let half_down = (bottom_left - top_left + bottom_right - top_right) * 0.25;
    let corners = [
        left - half_down,
        right - half_down,
        right + half_down,
        left + half_down,
    ];
    View::new(view.layout, Corners(corners))
}
