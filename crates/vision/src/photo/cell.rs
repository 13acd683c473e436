//! A character cell, and the dots that are on in it.

use lcdhil_protocol::Glyph;
use lcdhil_record::Dot;
use lcdhil_spec::Size;

pub(super) const ACROSS: usize = Dot::ACROSS as usize;
pub(super) const DOWN: usize = Dot::DOWN as usize;

/// Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub row: u8,
    pub column: u8,
}

impl Cell {
    /// In reading order, which is the order of every list of cells.
    pub(super) fn all(size: Size) -> impl Iterator<Item = Self> {
        (0..size.rows)
            .flat_map(move |row| (0..size.columns).map(move |column| Self { row, column }))
    }

    pub fn of(dot: Dot) -> Self {
        Self {
            row: dot.row,
            column: dot.column,
        }
    }

    pub(super) fn index(self, size: Size) -> usize {
        usize::from(self.row) * usize::from(size.columns) + usize::from(self.column)
    }

    pub fn dots(self) -> impl Iterator<Item = Dot> {
        Dot::of_cell(self.row, self.column)
    }

    /// The square of the distance, in widths of a cell.
    pub(super) fn distance_squared(self, other: Self) -> f32 {
        const HEIGHT: f32 = 1.5;
        let across = f32::from(self.column.abs_diff(other.column));
        let down = HEIGHT * f32::from(self.row.abs_diff(other.row));
        across * across + down * down
    }

    pub(super) fn is_beside(self, other: Self) -> bool {
        self.row.abs_diff(other.row) + self.column.abs_diff(other.column) == 1
    }
}

/// For people, who count from 1.
impl std::fmt::Display for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "row {}, character {}", self.row + 1, self.column + 1)
    }
}

/// One bit for each dot of a cell, line by line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape(u64);

impl Shape {
    pub(super) const FULL: Self = Self((1 << Dot::PER_CELL) - 1);

    pub(super) fn from_fn(is_on: impl Fn(usize) -> bool) -> Self {
        let mut bits = 0;
        for index in 0..Dot::PER_CELL {
            bits |= u64::from(is_on(index)) << index;
        }
        Self(bits)
    }

    pub(super) fn of_glyph(glyph: Glyph) -> Self {
        Self::from_fn(|index| glyph[index / ACROSS] >> (ACROSS - 1 - index % ACROSS) & 1 == 1)
    }

    #[inline]
    pub(super) fn has(self, index: usize) -> bool {
        self.0 >> index & 1 == 1
    }

    /// No dot is on outside the cell.
    #[inline]
    pub(super) fn is_on(self, x: i32, y: i32) -> bool {
        let is_inside = x >= 0 && y >= 0 && x < ACROSS as i32 && y < DOWN as i32;
        is_inside && self.has(y as usize * ACROSS + x as usize)
    }

    #[inline]
    pub(super) fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether it has dots of both kinds, so that it can be recognised.
    pub(super) fn is_character(self) -> bool {
        self != Self::default() && self != Self::FULL
    }

    /// Whether all dots are on, or nearly all.
    pub(super) fn is_block(self) -> bool {
        const MIN_DOTS: usize = 34;
        self.count() >= MIN_DOTS
    }

    pub(super) fn inverted(self) -> Self {
        Self(self.0 ^ Self::FULL.0)
    }

    pub(super) fn differences(self, other: Self) -> usize {
        Self(self.0 ^ other.0).count()
    }

    #[inline]
    pub(super) fn sum_of(self, values: &[f32; Dot::PER_CELL]) -> f32 {
        let mut sum = 0.0;
        let mut bits = self.0;
        while bits != 0 {
            sum += values[bits.trailing_zeros() as usize];
            bits &= bits - 1;
        }
        sum
    }
}

/// Where a dot is in its cell, by its number.
#[inline]
pub(super) fn place_of(index: usize) -> (i32, i32) {
    ((index % ACROSS) as i32, (index / ACROSS) as i32)
}
