//! The text that a display should show, as a user writes it.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use lcdhil_base::{Error, Result, count_of, text};
use lcdhil_protocol::{Controller, Glyph, character, codes_of, is_confirmed};
use lcdhil_record::Dot;
use lcdhil_spec::{Glass, Rom, Size};

use super::cell::{ACROSS, Cell, DOWN, Shape};

/// Stands for a cell that is not to be judged.
pub const NOT_JUDGED: char = '▯';

/// A character that stands for the user's own dots in the expected text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CustomGlyph {
    pub character: char,
    pub glyph: Glyph,
}

impl FromStr for CustomGlyph {
    type Err = Error;

    fn from_str(definition: &str) -> Result<Self> {
        Self::parse(definition).ok_or_else(|| {
            Error::input(
                format!(
                    "`{}` does not define a character",
                    text::excerpt(definition)
                ),
                "Write the character, = and its 8 rows of 5 dots from the top, such as \
                 '♥=00000,01010,11111,11111,01110,00100,00000,00000'.",
            )
        })
    }
}

impl CustomGlyph {
    fn parse(definition: &str) -> Option<Self> {
        let mut characters = definition.chars();
        let character = characters.next()?;
        let mut rows = Vec::new();
        for row in characters
            .as_str()
            .strip_prefix('=')?
            .split(',')
            .map(str::trim)
        {
            if row.len() != ACROSS || row.starts_with('+') {
                return None;
            }
            rows.push(u8::from_str_radix(row, 2).ok()?);
        }
        let glyph: [u8; DOWN] = rows.try_into().ok()?;
        Some(Self { character, glyph })
    }
}

/// What is known about the dots of an expected character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Drawing {
    /// The user's own, or one that agrees with real displays.
    Confirmed(Shape),
    Unconfirmed(Shape),
    /// The drawing is from another ROM, because the module's is not known to have the character.
    OtherRom(Shape),
    NotJudged,
}

impl Drawing {
    pub(super) fn shape(self) -> Option<Shape> {
        match self {
            Self::Confirmed(shape) | Self::Unconfirmed(shape) | Self::OtherRom(shape) => {
                Some(shape)
            }
            Self::NotJudged => None,
        }
    }

    /// The shape, if it can be recognised in a picture.
    pub(super) fn character_shape(self) -> Option<Shape> {
        self.shape().filter(|shape| shape.is_character())
    }
}

#[derive(Clone, Debug)]
pub struct ExpectedText {
    pub(super) glass: Glass,
    characters: Vec<char>,
    drawings: Vec<Drawing>,
    /// The confirmed characters of the ROM.
    font: BTreeMap<Shape, char>,
    /// What a cell may show in place of its own character.
    alternatives: Vec<Shape>,
}

impl ExpectedText {
    /// Each row of the display needs a text. A short one is filled with spaces.
    pub fn new(glass: &Glass, rows: &[String], custom: &[CustomGlyph]) -> Result<Self> {
        require_distinct(custom)?;
        let characters = characters_of(glass.size, rows)?;
        let mut drawings = Vec::new();
        for (cell, &wanted) in Cell::all(glass.size).zip(&characters) {
            drawings
                .push(drawing_of(wanted, glass.rom, custom).map_err(|error| error.within(cell))?);
        }
        let font = confirmed_font(glass.rom);
        let mut alternatives: BTreeSet<Shape> = font.keys().copied().collect();
        for own in custom {
            // Without its inverse, one chequered pattern is taken for the other, a dot away.
            let shape = Shape::of_glyph(own.glyph);
            alternatives.extend([shape, shape.inverted()]);
        }
        alternatives.retain(|shape| shape.is_character());
        let alternatives = alternatives.into_iter().collect();
        Ok(Self {
            glass: glass.clone(),
            characters,
            drawings,
            font,
            alternatives,
        })
    }

    /// Each as long as a row of the display.
    pub fn rows(&self) -> Vec<String> {
        let rows = self.characters.chunks(self.size().columns.into());
        rows.map(String::from_iter).collect()
    }

    /// Whether a dot is on in the drawing of its character.
    pub fn is_on(&self, dot: Dot) -> bool {
        let shape = self.drawing(Cell::of(dot)).shape().unwrap_or_default();
        shape.is_on(dot.x.into(), dot.y.into())
    }

    pub fn size(&self) -> Size {
        self.glass.size
    }

    pub fn character(&self, cell: Cell) -> char {
        self.characters[cell.index(self.size())]
    }

    pub(super) fn drawing(&self, cell: Cell) -> Drawing {
        self.drawings[cell.index(self.size())]
    }

    /// The cells that can be recognised in a picture.
    pub(super) fn character_count(&self) -> usize {
        self.drawings
            .iter()
            .filter_map(|drawing| drawing.character_shape())
            .count()
    }

    pub(super) fn has_judged_cells(&self) -> bool {
        self.drawings
            .iter()
            .any(|drawing| matches!(drawing, Drawing::Confirmed(_)))
    }

    /// Whether there is a character of the ROM, which shows which way is up.
    pub(super) fn has_rom_characters(&self) -> bool {
        let mut shapes = self
            .drawings
            .iter()
            .filter_map(|drawing| drawing.character_shape());
        shapes.any(|shape| self.font.contains_key(&shape))
    }

    pub(super) fn alternatives(&self) -> &[Shape] {
        &self.alternatives
    }

    pub(super) fn character_with(&self, shape: Shape) -> Option<char> {
        self.font.get(&shape).copied()
    }
}

fn require_distinct(custom: &[CustomGlyph]) -> Result<()> {
    let mut taken = BTreeSet::from([NOT_JUDGED]);
    for CustomGlyph { character, .. } in custom {
        if !taken.insert(*character) {
            return Err(Error::input(
                format!("{character:?} has a meaning already"),
                "Use another character for this --glyph.",
            ));
        }
    }
    Ok(())
}

fn characters_of(size: Size, rows: &[String]) -> Result<Vec<char>> {
    if rows.len() != usize::from(size.rows) {
        return Err(Error::input(
            format!(
                "the display is {size}, but the expected text has {}",
                count_of(rows.len(), "row")
            ),
            "Give one --expect for each row, with '' for an empty row. If the size is wrong, \
             check --module and --size.",
        ));
    }
    let columns = usize::from(size.columns);
    let mut characters = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let length = row.chars().count();
        if length > columns {
            return Err(Error::input(
                format!(
                    "the display is {size}, but row {} has {length} characters",
                    index + 1
                ),
                "Shorten the row. If the size is wrong, check --module and --size.",
            ));
        }
        characters.extend(row.chars());
        characters.resize((index + 1) * columns, ' ');
    }
    Ok(characters)
}

fn drawing_of(wanted: char, rom: Rom, custom: &[CustomGlyph]) -> Result<Drawing> {
    if wanted == NOT_JUDGED {
        return Ok(Drawing::NotJudged);
    }
    if let Some(own) = custom.iter().find(|own| own.character == wanted) {
        return Ok(Drawing::Confirmed(Shape::of_glyph(own.glyph)));
    }
    if let Some((code, shape)) = find_in(rom, wanted) {
        if is_confirmed(rom, code) {
            return Ok(Drawing::Confirmed(shape));
        }
        return Ok(Drawing::Unconfirmed(shape));
    }
    // The tables of the ROMs have gaps, so the module may well have it.
    if let Some((_, shape)) = Rom::ALL.iter().find_map(|&other| find_in(other, wanted)) {
        return Ok(Drawing::OtherRom(shape));
    }
    Err(Error::input(
        format!("{wanted:?} is not in the {rom} character ROM"),
        format!("Write {NOT_JUDGED} to leave the cell out, or give its dots with --glyph."),
    ))
}

/// The code and the dots of a character. Of several codes, a confirmed one is taken.
fn find_in(rom: Rom, wanted: char) -> Option<(u8, Shape)> {
    let code = codes_of(rom, wanted).max_by_key(|&code| is_confirmed(rom, code))?;
    Some((code, Shape::of_glyph(Controller::glyph(&[], rom, code)?)))
}

fn confirmed_font(rom: Rom) -> BTreeMap<Shape, char> {
    let mut font = BTreeMap::new();
    for code in (0..=u8::MAX).filter(|&code| is_confirmed(rom, code)) {
        if let Some(glyph) = Controller::glyph(&[], rom, code)
            && let Some(shown) = character(rom, code)
        {
            font.insert(Shape::of_glyph(glyph), shown);
        }
    }
    font
}
