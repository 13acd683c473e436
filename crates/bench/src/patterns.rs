//! What the bench shows on the glass during an inspection, and a picture of each.

use lcdhil_analysis::display_of;
use lcdhil_base::Result;
use lcdhil_protocol::{Controller, Instruction, Operation};
use lcdhil_record::Display;
use lcdhil_spec::checklist::Pattern;
use lcdhil_spec::{BusWidth, Glass, Profile};

use crate::bus::script::{DISPLAY_ON, INCREMENT, function_set};
use crate::config::Bench;
use crate::session::Session;
use crate::{Rig, Stop};

pub struct Frame {
    pub title: String,
    /// What should be seen.
    pub picture: Display,
    writes: Vec<(Operation, u8)>,
}

impl Frame {
    /// Code 0 is `glyph`, and `code` gives the character at each place, counted along the rows.
    fn new(
        title: &str,
        glass: &Glass,
        glyph: [u8; 8],
        code: impl Fn(usize) -> u8,
        after: &[Instruction],
    ) -> Self {
        let instruction = |instruction: Instruction| (Operation::Instruction, instruction.encode());
        let mut writes: Vec<_> = [
            Instruction::Clear,
            INCREMENT,
            DISPLAY_ON,
            Instruction::CgramAddress(0),
        ]
        .map(instruction)
        .into();
        writes.extend(glyph.map(|row| (Operation::WriteData, row)));
        let columns = usize::from(glass.size.columns);
        for (row, &address) in glass.row_addresses.iter().enumerate() {
            writes.push(instruction(Instruction::DdramAddress(address)));
            writes.extend(
                (0..columns).map(|column| (Operation::WriteData, code(row * columns + column))),
            );
        }
        writes.extend(after.iter().copied().map(instruction));
        let mut controller = Controller::default();
        controller.apply(
            Operation::Instruction,
            function_set(BusWidth::Eight, true).encode(),
        );
        writes
            .iter()
            .for_each(|&(operation, byte)| controller.apply(operation, byte));
        Self {
            title: title.into(),
            picture: display_of(&controller, glass),
            writes,
        }
    }
}

pub fn frames(patterns: &[Pattern], glass: &Glass) -> Vec<Frame> {
    patterns
        .iter()
        .flat_map(|&pattern| frames_of(pattern, glass))
        .collect()
}

fn frames_of(pattern: Pattern, glass: &Glass) -> Vec<Frame> {
    let filled = |title: &str, even: u8, odd: u8| {
        vec![Frame::new(
            title,
            glass,
            [even, odd, even, odd, even, odd, even, odd],
            |_| 0,
            &[],
        )]
    };
    let worded = |title: &str, word: &str, after: &[Instruction]| {
        Frame::new(
            title,
            glass,
            [0; 8],
            |place| word.as_bytes().get(place).copied().unwrap_or(b' '),
            after,
        )
    };
    let at_sixth = |cursor: bool| {
        [
            Instruction::DdramAddress(glass.row_addresses[0] + 6),
            Instruction::Display {
                on: true,
                cursor,
                blink: !cursor,
            },
        ]
    };
    match pattern {
        Pattern::AllOn => filled("All dots on", 0x1F, 0x1F),
        Pattern::AllOff => filled("All dots off", 0x00, 0x00),
        Pattern::Checkerboard => filled("Checkerboard", 0x15, 0x0A),
        Pattern::InverseCheckerboard => filled("The other checkerboard", 0x0A, 0x15),
        Pattern::Rom => {
            let places = usize::from(glass.size.columns) * usize::from(glass.size.rows);
            let page = |first: usize| {
                let title = format!(
                    "Character ROM, 0x{first:02X} to 0x{:02X}",
                    (first + places - 1).min(0xFF)
                );
                Frame::new(
                    &title,
                    glass,
                    [0; 8],
                    |place| u8::try_from(first + place).unwrap_or(b' '),
                    &[],
                )
            };
            (0x10..0x100).step_by(places).map(page).collect()
        }
        Pattern::Cursor => vec![worded(
            "A steady line after the word",
            "Cursor",
            &at_sixth(true),
        )],
        Pattern::Blink => vec![worded(
            "A whole cell blinks where the line is drawn",
            "Blink",
            &at_sixth(false),
        )],
        Pattern::Shift => vec![
            worded(
                "The word has moved three places to the right",
                "Shift",
                &[Instruction::ShiftDisplay { right: true }; 3],
            ),
            worded(
                "The word has lost its first two letters to the left",
                "Shift",
                &[Instruction::ShiftDisplay { right: false }; 2],
            ),
        ],
    }
}

/// A powered module that shows frames. Dropping it leaves the bench safe.
pub struct Stage<'a>(Session<'a>);

impl<'a> Stage<'a> {
    pub fn open(
        rig: &mut dyn Rig,
        bench: &'a Bench,
        profile: &'a Profile,
        stop: &Stop,
    ) -> Result<Self> {
        let mut session = Session::open(rig, bench, profile, &bench.probes(), stop)?;
        session.power(true)?;
        Ok(Self(session))
    }

    /// Initialises first, as the module may have been handled or unplugged since the last frame.
    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        let mut script = self.0.script();
        script.resynchronise(script.mode);
        for &(operation, byte) in &frame.writes {
            if operation == Operation::WriteData {
                script.write(byte)
            } else {
                script.instruction(Instruction::decode(byte))
            }
        }
        Ok(self.0.play(script).map(drop)?)
    }
}
