//! Guesses which characters of the expected text a chain of blobs is, and so where the display is.

use super::blobs::{Blob, Labeller, Spread};
use super::chains::{Chain, Line, MIN_LINKS};
use crate::geometry::{Corners, Point};
use crate::layout::{Layout, View};
use crate::photo::cell::{ACROSS, Cell, DOWN, Shape};
use crate::photo::ink::Brightness;
use crate::photo::text::ExpectedText;
use crate::statistics::{Mean, median};

/// The height of a dot over its width, as a camera at a slant may see it.
const ASPECTS: std::ops::RangeInclusive<f32> = 0.6..=1.9;
/// How far a blob's standard deviations may be from its character's, in dots.
const SIZE_TOLERANCE: f32 = 0.5;
/// How far its centre may be, in dots.
const PLACE_TOLERANCE: f32 = 1.0;
/// About two good blobs.
const MIN_SCORE: f32 = 1.5;
/// A pattern with no letters may look the same upside down, so it must be this near to upright.
const MIN_UPRIGHT_COSINE: f32 = 0.2;

/// A view that is good near some cells of one row.
pub(super) struct Seed {
    pub(super) view: View,
    pub(super) cells: Vec<Cell>,
    pub(super) score: f32,
}

/// The centre and the spread of a character, or of a blob that may be one.
#[derive(Clone, Copy)]
struct Outline {
    centre: Point,
    /// The standard deviations across and down, in dots.
    size: Point,
    covariance: f32,
}

impl Outline {
    fn new(centre: Point, spread: Spread) -> Self {
        Self {
            centre,
            size: Point::new(spread.xx.sqrt(), spread.yy.sqrt()),
            covariance: spread.xy,
        }
    }

    /// Of the largest connected part, such as the stem of an `i`.
    fn of_shape(shape: Shape) -> Option<Self> {
        let mut labeller = Labeller::default();
        for y in 0..DOWN {
            let line: Vec<bool> = (0..ACROSS).map(|x| shape.has(y * ACROSS + x)).collect();
            let mut start = 0;
            for run in line.chunk_by(|one, next| one == next) {
                if run[0] {
                    labeller.add_run(start, start + run.len());
                }
                start += run.len();
            }
            labeller.end_line();
        }
        let blob = labeller
            .patches()
            .max_by(|one, other| one.area.total_cmp(&other.area))?
            .blob();
        Some(Self::new(blob.centre, blob.spread))
    }
}

/// A blob, and the character that it is taken for.
struct Pairing {
    cell: Cell,
    blob: Outline,
    character: Outline,
}

pub(super) struct Guesser {
    layout: Layout,
    /// For each cell.
    characters: Vec<Option<Outline>>,
    may_be_turned: bool,
}

impl Guesser {
    pub(super) fn new(text: &ExpectedText) -> Self {
        let outline = |cell| Outline::of_shape(text.drawing(cell).character_shape()?);
        Self {
            layout: Layout::usual(text.size()),
            characters: Cell::all(text.size()).map(outline).collect(),
            may_be_turned: text.has_rom_characters(),
        }
    }

    /// Tries the chain at every place of every row, read in both directions.
    pub(super) fn guess(
        &self,
        level: &Brightness,
        blobs: &[Blob],
        chain: &Chain,
        seeds: &mut Vec<Seed>,
    ) {
        let size = self.layout.size;
        for direction in [1, -1] {
            let across = chain.line.step * (direction as f32 / self.layout.cell_pitch.x);
            if !self.may_be_turned && across.x < MIN_UPRIGHT_COSINE * across.length() {
                continue;
            }
            let mut links: Vec<(i32, Outline)> = Vec::new();
            for link in &chain.links {
                let blob = &blobs[link.blob];
                let outline =
                    Outline::new(level.to_picture(blob.centre), blob.spread.in_frame(across));
                links.push((link.position * direction, outline));
            }
            links.sort_by_key(|link| link.0);
            let mut pairings = Vec::new();
            for start in Cell::all(size) {
                self.pair(&links, start, &mut pairings);
                if pairings.len() >= MIN_LINKS && 2 * pairings.len() > links.len() {
                    seeds.extend(self.seed(&pairings, across * level.step));
                }
            }
        }
    }

    /// With the first link at `start`: the blobs that are about as large as their characters.
    fn pair(&self, links: &[(i32, Outline)], start: Cell, pairings: &mut Vec<Pairing>) {
        pairings.clear();
        for &(position, blob) in links {
            let column = start.column + (position - links[0].0) as u8;
            if column >= self.layout.size.columns {
                return;
            }
            let cell = Cell { column, ..start };
            if let Some(character) = self.characters[cell.index(self.layout.size)]
                && (blob.size.x - character.size.x).abs() <= SIZE_TOLERANCE
                && ASPECTS.contains(&(blob.size.y / character.size.y))
            {
                pairings.push(Pairing {
                    cell,
                    blob,
                    character,
                });
            }
        }
    }

    /// `across` is one dot along the chain, in pixels of the picture.
    fn seed(&self, pairings: &[Pairing], across: Point) -> Option<Seed> {
        let aspect = median(
            pairings
                .iter()
                .map(|each| each.blob.size.y / each.character.size.y),
        );
        let mut slant = Mean::default();
        for Pairing {
            blob, character, ..
        } in pairings
        {
            let variance = character.size.y * character.size.y;
            slant.add(
                (blob.covariance / aspect - character.covariance) / variance,
                variance,
            );
        }
        let down = across * slant.value() + Point::new(-across.y, across.x) * aspect;
        let origin_of = |each: &Pairing| {
            let centre = each.character.centre;
            (
                i32::from(each.cell.column),
                each.blob.centre - across * centre.x - down * centre.y,
            )
        };
        let origins = Line::through(pairings.iter().map(origin_of));

        let mut score = 0.0;
        for each in pairings {
            let (column, origin) = origin_of(each);
            let place_error =
                origins.error(column, origin) * (self.layout.cell_pitch.x / PLACE_TOLERANCE);
            let size = Point::new(each.blob.size.x, each.blob.size.y / aspect);
            let size_error = (size - each.character.size) * (1.0 / SIZE_TOLERANCE);
            score += (1.0 - place_error.dot(place_error) - size_error.dot(size_error)).max(0.0);
        }
        if score < MIN_SCORE {
            return None;
        }
        let across = origins.step * (1.0 / self.layout.cell_pitch.x);
        let top_left = origins.at(0) - down * self.layout.cell_origin(pairings[0].cell.row, 0).y;
        let corners = self
            .layout
            .outline()
            .0
            .map(|corner| top_left + across * corner.x + down * corner.y);
        Some(Seed {
            view: View::new(self.layout, Corners(corners))?,
            cells: pairings.iter().map(|each| each.cell).collect(),
            score,
        })
    }
}
