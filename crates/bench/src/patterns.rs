//! What the bench shows on the display during an inspection, and a picture of each.

use lcdhil_analysis::display_of;
use lcdhil_base::Result;
use lcdhil_bus::{DISPLAY_ON, INCREMENT, function_set};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{CancelToken, Rig};
use lcdhil_protocol::{Controller, Glyph, Instruction, Operation};
use lcdhil_record::Display;
use lcdhil_spec::checklist::Pattern;
use lcdhil_spec::{BusWidth, Glass, Profile};

use crate::session::Session;

/// One row of a character's five dots.
pub(crate) const ALL_DOTS: u8 = 0b11111;
pub(crate) const NO_DOTS: u8 = 0b00000;
pub(crate) const OUTER_DOTS: u8 = 0b10101;
pub(crate) const INNER_DOTS: u8 = 0b01010;

/// The code of the character that a frame defines.
const OWN_CHARACTER: u8 = 0;
/// Lower codes are those of CGRAM.
const FIRST_ROM_CODE: u8 = 0x10;
/// Just past the longest word that a frame shows.
const CURSOR_COLUMN: u8 = 6;

/// In 2-line mode, the second line starts at this address.
const SECOND_LINE: u8 = 0x40;
const DDRAM_CELLS: usize = 80;
const SIDE_DOTS: u8 = 0b10001;
/// The upper eight rows of a box that fills the 5x10 font.
const BOX_TOP: [u8; 8] = [
    ALL_DOTS, SIDE_DOTS, SIDE_DOTS, SIDE_DOTS, SIDE_DOTS, SIDE_DOTS, SIDE_DOTS, SIDE_DOTS,
];
/// Its last two rows, the cursor's row, and five rows that this font does not show.
const BOX_BOTTOM: [u8; 8] = [
    SIDE_DOTS, ALL_DOTS, NO_DOTS, NO_DOTS, NO_DOTS, NO_DOTS, NO_DOTS, NO_DOTS,
];

/// Each frame starts with these, and then defines its own character.
const OPENING: [Instruction; 4] = [
    Instruction::Clear,
    INCREMENT,
    DISPLAY_ON,
    Instruction::CgramAddress(0),
];

#[derive(Clone, Copy)]
enum Write {
    /// The function set for one line in the 5x10 font, at the bus width in use.
    TallFont,
    Instruction(Instruction),
    Data(u8),
}

/// One screenful.
pub struct Frame {
    pub title: String,
    /// What should be seen.
    pub picture: Display,
    writes: Vec<Write>,
}

/// What a frame is made of.
#[derive(Default)]
pub(crate) struct Content<'a> {
    /// The rows of dots of `OWN_CHARACTER`.
    pub(crate) glyph: Glyph,
    /// Those of the codes after it.
    pub(crate) more_glyphs: &'a [Glyph],
    /// The character at each place, counted along the rows. The rest are spaces.
    pub(crate) codes: &'a [u8],
    /// Sent after the characters.
    pub(crate) then: &'a [Instruction],
}

impl Frame {
    pub(crate) fn new(title: &str, glass: &Glass, content: &Content) -> Self {
        let mut writes = OPENING.map(Write::Instruction).to_vec();
        writes.extend(content.glyph.map(Write::Data));
        writes.extend(content.more_glyphs.concat().into_iter().map(Write::Data));
        let mut codes = content.codes.iter().copied();
        for &address in &glass.row_addresses {
            writes.push(Write::Instruction(Instruction::DdramAddress(address)));
            for _ in 0..glass.size.columns {
                writes.push(Write::Data(codes.next().unwrap_or(b' ')));
            }
        }
        writes.extend(content.then.iter().copied().map(Write::Instruction));
        Self {
            title: title.into(),
            picture: picture_of(&writes, glass),
            writes,
        }
    }

    /// Initialises first, as the module may have been handled or unplugged since the last frame.
    pub fn show(&self, session: &mut Session) -> Result<()> {
        tracing::info!("showing the pattern: {}", self.title);
        let mut sequence = session.bus.sequence();
        sequence.resynchronise(sequence.mode);
        for &write in &self.writes {
            match write {
                Write::TallFont => sequence.instruction(Instruction::FunctionSet {
                    bus: sequence.mode,
                    two_lines: false,
                    tall_font: true,
                }),
                Write::Instruction(instruction) => sequence.instruction(instruction),
                Write::Data(byte) => sequence.write(byte),
            }
        }
        session.bus.play(sequence)?;
        Ok(())
    }
}

fn picture_of(writes: &[Write], glass: &Glass) -> Display {
    let mut controller = Controller::default();
    controller.apply(
        Operation::Instruction,
        function_set(BusWidth::Eight).encode(),
    );
    for &write in writes {
        match write {
            // The picture of that font is made from two lines of the usual one.
            Write::TallFont => {}
            Write::Instruction(instruction) => {
                controller.apply(Operation::Instruction, instruction.encode())
            }
            Write::Data(byte) => controller.apply(Operation::WriteData, byte),
        }
    }
    display_of(&controller, glass)
}

pub fn frames(patterns: &[Pattern], glass: &Glass) -> Vec<Frame> {
    patterns
        .iter()
        .flat_map(|&pattern| frames_of(pattern, glass))
        .collect()
}

fn frames_of(pattern: Pattern, glass: &Glass) -> Vec<Frame> {
    match pattern {
        Pattern::AllOn => vec![filled("All dots on", glass, ALL_DOTS, ALL_DOTS)],
        Pattern::AllOff => vec![filled("All dots off", glass, NO_DOTS, NO_DOTS)],
        Pattern::Checkerboard => vec![filled("Checkerboard", glass, OUTER_DOTS, INNER_DOTS)],
        Pattern::InverseCheckerboard => vec![filled(
            "Inverse checkerboard",
            glass,
            INNER_DOTS,
            OUTER_DOTS,
        )],
        Pattern::Rom => rom_pages(glass),
        Pattern::TallFont => vec![tall_boxes(glass)],
        Pattern::Cursor => {
            let underline = Instruction::Display {
                on: true,
                cursor: true,
                blink: false,
            };
            let then = [move_past_word(glass), underline];
            vec![word("A steady line after the word", glass, "Cursor", &then)]
        }
        Pattern::Blink => {
            let blink = Instruction::Display {
                on: true,
                cursor: false,
                blink: true,
            };
            let then = [move_past_word(glass), blink];
            vec![word(
                "A whole cell blinks where this picture has a line",
                glass,
                "Blink",
                &then,
            )]
        }
        Pattern::Shift => {
            let right = [Instruction::ShiftDisplay { right: true }; 3];
            let left = [Instruction::ShiftDisplay { right: false }; 2];
            vec![
                word(
                    "The word has moved three places to the right",
                    glass,
                    "Shift",
                    &right,
                ),
                word(
                    "The word has moved left, and two letters are hidden",
                    glass,
                    "Shift",
                    &left,
                ),
            ]
        }
    }
}

pub(crate) fn places(glass: &Glass) -> usize {
    usize::from(glass.size.columns) * usize::from(glass.size.rows)
}

/// Every cell shows rows of dots that alternate between `even` and `odd`.
fn filled(title: &str, glass: &Glass, even: u8, odd: u8) -> Frame {
    let content = Content {
        glyph: [even, odd, even, odd, even, odd, even, odd],
        codes: &vec![OWN_CHARACTER; places(glass)],
        ..Content::default()
    };
    Frame::new(title, glass, &content)
}

/// The 5x10 font has one line, which drives common lines 1 to 11. A display with 5x8 cells
/// has common lines 9 to 11 at the top of its second line, so each box ends there.
fn tall_boxes(glass: &Glass) -> Frame {
    let mut writes = vec![Write::TallFont];
    writes.extend(OPENING.map(Write::Instruction));
    writes.extend(BOX_TOP.map(Write::Data));
    writes.extend(BOX_BOTTOM.map(Write::Data));

    // In the 5x8 font, the same bytes of CGRAM are two characters.
    let mut drawn = writes.clone();
    for &address in &glass.row_addresses {
        let code = OWN_CHARACTER + address / SECOND_LINE;
        drawn.push(Write::Instruction(Instruction::DdramAddress(address)));
        drawn.extend(vec![Write::Data(code); glass.size.columns.into()]);
    }

    writes.push(Write::Instruction(Instruction::DdramAddress(0)));
    writes.extend([Write::Data(OWN_CHARACTER); DDRAM_CELLS]);
    Frame {
        title: "Boxes in the 5x10 font, which continue in the row below".into(),
        picture: picture_of(&drawn, glass),
        writes,
    }
}

fn word(title: &str, glass: &Glass, word: &str, then: &[Instruction]) -> Frame {
    let content = Content {
        codes: word.as_bytes(),
        then,
        ..Content::default()
    };
    Frame::new(title, glass, &content)
}

fn move_past_word(glass: &Glass) -> Instruction {
    Instruction::DdramAddress(glass.row_addresses[0] + CURSOR_COLUMN)
}

fn rom_pages(glass: &Glass) -> Vec<Frame> {
    let all_codes: Vec<u8> = (FIRST_ROM_CODE..=u8::MAX).collect();
    let mut pages = Vec::new();
    for codes in all_codes.chunks(places(glass)) {
        let first = codes[0];
        let last = codes[codes.len() - 1];
        let title = format!("Character ROM, 0x{first:02X} to 0x{last:02X}");
        let content = Content {
            codes,
            ..Content::default()
        };
        pages.push(Frame::new(&title, glass, &content));
    }
    pages
}

/// A powered module that shows frames. Dropping it leaves the bench safe.
pub struct PatternDisplay<'a> {
    session: Session<'a>,
}

impl<'a> PatternDisplay<'a> {
    pub fn open(
        rig: &mut dyn Rig,
        bench: &'a BenchSettings,
        profile: &'a Profile,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let mut session = Session::open(rig, bench, profile, cancel)?;
        session.power_on()?;
        Ok(Self { session })
    }

    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        frame.show(&mut self.session)
    }
}
