//! The dots that a display should show.

use lcdhil_protocol::{CGRAM_CODES, Controller, is_confirmed};
use lcdhil_record::{Dot, DotState};
use lcdhil_spec::{Rom, Size};

use crate::grid::DotGrid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    On,
    Off,
    /// From a drawing that has not been compared with a real display, so it cannot fail a module.
    Unconfirmed {
        on: bool,
    },
    /// There is no drawing, or the cell is not to be judged.
    Unknown,
}

impl Expected {
    /// The state that the dot must have, if it can be judged.
    #[inline]
    pub fn state(self) -> Option<DotState> {
        match self {
            Self::On => Some(DotState::On),
            Self::Off => Some(DotState::Off),
            Self::Unconfirmed { .. } | Self::Unknown => None,
        }
    }

    /// Whether the dot is on in our drawing, confirmed or not.
    #[inline]
    pub fn drawn(self) -> Option<bool> {
        match self {
            Self::On => Some(true),
            Self::Off => Some(false),
            Self::Unconfirmed { on } => Some(on),
            Self::Unknown => None,
        }
    }
}

/// The dots of character codes, which are given row by row. A cell with no code is unknown.
pub fn expected_dots(size: Size, codes: &[Vec<u8>], cgram: &[u8], rom: Rom) -> DotGrid<Expected> {
    let mut grid = DotGrid::filled(size, Expected::Unknown);
    for (row, row_codes) in (0..size.rows).zip(codes) {
        for (column, &code) in (0..size.columns).zip(row_codes) {
            let Some(glyph) = Controller::glyph(cgram, rom, code) else {
                continue;
            };
            let is_certain = CGRAM_CODES.contains(&code) || is_confirmed(rom, code);
            for dot in Dot::of_cell(row, column) {
                let on = glyph[usize::from(dot.y)] >> (Dot::ACROSS - 1 - dot.x) & 1 == 1;
                grid[dot] = match (is_certain, on) {
                    (true, true) => Expected::On,
                    (true, false) => Expected::Off,
                    (false, on) => Expected::Unconfirmed { on },
                };
            }
        }
    }
    grid
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rom_and_cgram_give_dots_and_an_unconfirmed_drawing_gives_no_state() {
        let mut cgram = [0; 64];
        cgram[8 + 7] = 0b00001;
        let codes = [vec![b'L', 1, b'q']];
        let grid = expected_dots("4x1".parse().unwrap(), &codes, &cgram, Rom::Japanese);
        let at = |column, x, y| {
            grid[Dot {
                row: 0,
                column,
                x,
                y,
            }]
        };

        assert_eq!([at(0, 0, 0), at(0, 4, 0)], [Expected::On, Expected::Off]);
        assert_eq!([at(1, 4, 7), at(1, 0, 7)], [Expected::On, Expected::Off]);
        assert_eq!(at(2, 0, 0), Expected::Unconfirmed { on: false });
        assert_eq!(at(3, 0, 0), Expected::Unknown);
    }
}
