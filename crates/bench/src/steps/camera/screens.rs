//! The patterns that the camera is shown, each with the dots that it should see.

use lcdhil_protocol::{Glyph, Instruction, is_confirmed};
use lcdhil_record::Dot;
use lcdhil_spec::Glass;
use lcdhil_vision::{DotGrid, Expected, expected_dots};

use crate::patterns::{ALL_DOTS, Content, Frame, INNER_DOTS, NO_DOTS, OUTER_DOTS, places};

/// With their inverses, they are the marker's characters. Their blocks are large enough to be
/// found in a blurred picture, and none is the same upside down or mirrored.
const MARKER_GLYPHS: [Glyph; 4] = [
    [
        0b11100, 0b11100, 0b11100, 0b00011, 0b00011, 0b00011, 0b11000, 0b11000,
    ],
    [
        0b11111, 0b11111, 0b00000, 0b00000, 0b11100, 0b11100, 0b00111, 0b00111,
    ],
    [
        0b11000, 0b11000, 0b11000, 0b11000, 0b11111, 0b11111, 0b00011, 0b00011,
    ],
    [
        0b00111, 0b00111, 0b11100, 0b11100, 0b11100, 0b00000, 0b00000, 0b00000,
    ],
];
const MARKER_SEED: u64 = 44_780;

pub(super) struct Screen {
    /// For the picture's file.
    pub(super) name: String,
    pub(super) frame: Frame,
    pub(super) expected: DotGrid<Expected>,
}

/// A place on the display, from 0.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) row: u8,
    pub(super) column: u8,
}

impl Cell {
    pub(super) fn middle_of(glass: &Glass) -> Self {
        Self {
            row: glass.size.rows / 2,
            column: glass.size.columns / 2,
        }
    }

    pub(super) fn dots(self) -> impl Iterator<Item = Dot> {
        Dot::of_cell(self.row, self.column)
    }
}

impl Screen {
    fn new(name: &str, title: &str, glass: &Glass, content: &Content) -> Self {
        let frame = Frame::new(title, glass, content);
        let picture = &frame.picture;
        Self {
            name: name.into(),
            expected: expected_dots(glass.size, &picture.codes, &picture.cgram, glass.rom),
            frame,
        }
    }

    pub(super) fn dots_on(&self) -> DotGrid<bool> {
        DotGrid::from_fn(self.expected.size(), |dot| {
            self.expected[dot] == Expected::On
        })
    }

    pub(super) fn all_on(glass: &Glass) -> Self {
        Self::filled("all-on", "All dots on", glass, [ALL_DOTS, ALL_DOTS])
    }

    pub(super) fn all_off(glass: &Glass) -> Self {
        Self::filled("all-off", "All dots off", glass, [NO_DOTS, NO_DOTS])
    }

    pub(super) fn checkerboard(glass: &Glass) -> Self {
        Self::filled(
            "checkerboard",
            "Checkerboard",
            glass,
            [OUTER_DOTS, INNER_DOTS],
        )
    }

    pub(super) fn inverse_checkerboard(glass: &Glass) -> Self {
        let rows = [INNER_DOTS, OUTER_DOTS];
        Self::filled("inverse-checkerboard", "Inverse checkerboard", glass, rows)
    }

    fn filled(name: &str, title: &str, glass: &Glass, [even, odd]: [u8; 2]) -> Self {
        let content = Content {
            glyph: [even, odd, even, odd, even, odd, even, odd],
            codes: &vec![0; places(glass)],
            ..Content::default()
        };
        Self::new(name, title, glass, &content)
    }

    /// Shows the camera where the display is, and which way up.
    pub(super) fn marker(glass: &Glass) -> Self {
        Self::marker_then("marker", "Marker pattern", glass, &[])
    }

    /// By unlike steps, so that one direction cannot pass for the other.
    pub(super) fn shifts(glass: &Glass) -> [Self; 2] {
        let right = [Instruction::ShiftDisplay { right: true }; 3];
        let left = [Instruction::ShiftDisplay { right: false }; 2];
        [
            Self::marker_then("shift-right", "Shifted three places right", glass, &right),
            Self::marker_then("shift-left", "Shifted two places left", glass, &left),
        ]
    }

    fn marker_then(name: &str, title: &str, glass: &Glass, then: &[Instruction]) -> Self {
        let mut glyphs = MARKER_GLYPHS.to_vec();
        glyphs.extend(MARKER_GLYPHS.map(|glyph| glyph.map(|row| row ^ ALL_DOTS)));
        // Each eight places have every character once, so the pattern is half on everywhere.
        let mut random = fastrand::Rng::with_seed(MARKER_SEED);
        let mut codes: Vec<u8> = (0..places(glass))
            .map(|at| (at % glyphs.len()) as u8)
            .collect();
        for group in codes.chunks_mut(glyphs.len()) {
            random.shuffle(group);
        }
        let content = Content {
            glyph: glyphs[0],
            more_glyphs: &glyphs[1..],
            codes: &codes,
            then,
        };
        Self::new(name, title, glass, &content)
    }

    pub(super) fn cursor(glass: &Glass, cell: Cell) -> Self {
        let mut screen = Self::blank_with("cursor", "Cursor", glass, cell, false);
        for dot in cell.dots().filter(|dot| dot.y == Dot::DOWN - 1) {
            screen.expected[dot] = Expected::On;
        }
        screen
    }

    /// Its dots are those of the phase in which the cell is blank.
    pub(super) fn blink(glass: &Glass, cell: Cell) -> Self {
        Self::blank_with("blink", "Blink", glass, cell, true)
    }

    fn blank_with(name: &str, title: &str, glass: &Glass, cell: Cell, blink: bool) -> Self {
        let address = glass.row_addresses[usize::from(cell.row)] + cell.column;
        let control = Instruction::Display {
            on: true,
            cursor: !blink,
            blink,
        };
        // A blank of CGRAM, so that a fault of the ROM has no part in this.
        let content = Content {
            codes: &vec![0; places(glass)],
            then: &[Instruction::DdramAddress(address), control],
            ..Content::default()
        };
        Self::new(name, title, glass, &content)
    }

    /// The characters whose drawing is confirmed.
    pub(super) fn rom_pages(glass: &Glass) -> Vec<Self> {
        let mut pages = Vec::new();
        for (index, codes) in confirmed_codes(glass).chunks(places(glass)).enumerate() {
            let name = format!("rom-{}", index + 1);
            let title = format!("Character ROM, page {}", index + 1);
            let content = Content {
                codes,
                ..Content::default()
            };
            pages.push(Self::new(&name, &title, glass, &content));
        }
        pages
    }
}

pub(super) fn confirmed_codes(glass: &Glass) -> Vec<u8> {
    let codes = 0..=u8::MAX;
    codes
        .filter(|&code| is_confirmed(glass.rom, code))
        .collect()
}
