//! Finds the expected text in a picture, at any size and angle.
//!
//! At some resolution, the dots of a character melt into one blob. A chain of such blobs gives
//! guesses at the display's place. Each guess is checked against the picture, and is then grown
//! into a fit of the whole display. The fit with the most characters wins.

mod blobs;
mod chains;
mod seeds;

use blobs::Ranges;
use seeds::{Guesser, Seed};

use super::fit::{Candidates, EXPECTED_MATCH, Fit, Frame, Patch};
use super::ink::{Brightness, Colour, Ink, Polarity};
use super::text::ExpectedText;
use crate::layout::CELL;
use crate::picture::Picture;

/// Blue counts for more than in brightness, so that a blue backlight has contrast too.
const GREY: Colour = [0.3, 0.5, 0.2];
/// A larger picture is searched at a lower resolution.
const MAX_PIXELS: usize = 13_000_000;
/// A plane that is smaller than this cannot hold three characters.
const MIN_SIDE: usize = 10;
/// A low threshold joins the dots of a character, and a high one parts characters that glow.
const LOW_THRESHOLD: f32 = 0.38;
const HIGH_THRESHOLD: f32 = 0.58;
/// For each resolution and polarity.
const MAX_CHECKED_SEEDS: usize = 120;
const MAX_GROWN_SEEDS: usize = 20;
/// In dots.
const SEED_RADIUS: f32 = 1.0;
/// A fit with this share of the expected characters ends the search at its resolution.
const GOOD_SHARE: f32 = 0.85;
/// A fit with less than this share is taken for chance.
const MIN_SHARE: f32 = 0.25;

pub(super) struct Found {
    pub(super) fit: Fit,
    pub(super) polarity: Polarity,
}

struct Search<'a> {
    text: &'a ExpectedText,
    guesser: Guesser,
    fits: Vec<Found>,
}

pub(super) fn find(picture: &Picture, text: &ExpectedText) -> Option<Found> {
    let levels = pyramid(picture);
    let mut search = Search {
        text,
        guesser: Guesser::new(text),
        fits: Vec::new(),
    };
    for (index, level) in levels.iter().enumerate().rev() {
        // The dots are clearer one step up.
        search.search(level, &levels[index.saturating_sub(1)]);
        if search.best_share() >= GOOD_SHARE {
            break;
        }
    }
    if search.best_share() < MIN_SHARE {
        return None;
    }
    search
        .fits
        .into_iter()
        .max_by(|one, other| one.fit.score().total_cmp(&other.fit.score()))
}

/// From the finest, in steps of about half an octave.
fn pyramid(picture: &Picture) -> Vec<Brightness> {
    let excess = (picture.width() * picture.height()).div_ceil(MAX_PIXELS);
    let finest = Brightness::of_picture(picture, GREY, (excess as f32).sqrt().ceil() as usize);
    let second = finest.two_thirds();
    let mut levels = vec![finest, second];
    loop {
        let next = levels[levels.len() - 2].halved();
        if next.plane.width().min(next.plane.height()) < MIN_SIDE {
            return levels;
        }
        levels.push(next);
    }
}

impl Search<'_> {
    fn best_share(&self) -> f32 {
        let most = self
            .fits
            .iter()
            .map(|found| found.fit.matches().count())
            .max();
        most.unwrap_or(0) as f32 / self.text.character_count().max(1) as f32
    }

    fn search(&mut self, level: &Brightness, finer: &Brightness) {
        let sharp = Ranges::new(&level.plane);
        // Only blur joins thin dots that touch at their corners.
        let blurred = level.plane.blurred(1);
        let blurred = Ranges::new(&blurred);
        let passes = [
            (&sharp, LOW_THRESHOLD),
            (&sharp, HIGH_THRESHOLD),
            (&blurred, LOW_THRESHOLD),
        ];
        for polarity in Polarity::BOTH {
            let mut seeds = Vec::new();
            for (ranges, threshold) in passes {
                let blobs = ranges.blobs(polarity, threshold);
                for chain in chains::find(&blobs) {
                    self.guesser.guess(level, &blobs, &chain, &mut seeds);
                }
            }
            seeds.sort_by(|one, other| other.score.total_cmp(&one.score));
            seeds.truncate(MAX_CHECKED_SEEDS);
            self.grow(
                &seeds,
                Ink {
                    brightness: finer,
                    polarity,
                },
            );
        }
    }

    fn grow(&mut self, seeds: &[Seed], ink: Ink) {
        let mut grown = 0;
        for seed in seeds {
            if grown == MAX_GROWN_SEEDS || self.best_share() >= 1.0 {
                return;
            }
            if self.is_known(seed, ink.polarity) || !self.shows_its_characters(seed, ink) {
                continue;
            }
            grown += 1;
            let start = Fit::from_part(seed.view, seed.cells[0], seed.cells[seed.cells.len() - 1]);
            if let Some(fit) = start.and_then(|fit| fit.grow(ink, self.text, Candidates::Expected))
            {
                self.fits.push(Found {
                    fit,
                    polarity: ink.polarity,
                });
            }
        }
    }

    /// Whether an earlier fit has the seed's characters in the same places.
    fn is_known(&self, seed: &Seed, polarity: Polarity) -> bool {
        let cell = seed.cells[seed.cells.len() / 2];
        let in_layout = seed.view.layout.cell_origin(cell.row, cell.column) + CELL * 0.5;
        let centre = seed.view.to_picture(in_layout);
        let tolerance = SEED_RADIUS * seed.view.dot_size_at(in_layout).length();
        self.fits.iter().any(|known| {
            known.polarity == polarity
                && known.fit.found(cell).is_some()
                && (known.fit.frame(cell).to_picture(CELL * 0.5) - centre).length() < tolerance
        })
    }

    /// Whether the picture has at least two thirds of them.
    fn shows_its_characters(&self, seed: &Seed, ink: Ink) -> bool {
        let mut missing = 0;
        for &cell in &seed.cells {
            let frame = Frame::new(
                &seed.view,
                seed.view.layout.cell_origin(cell.row, cell.column),
            );
            let shape = self.text.drawing(cell).character_shape();
            if Patch::new(ink, frame, SEED_RADIUS)
                .best(shape.as_slice(), EXPECTED_MATCH)
                .is_none()
            {
                missing += 1;
            }
            if 3 * missing > seed.cells.len() {
                return false;
            }
        }
        true
    }
}
