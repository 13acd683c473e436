//! How much a capture, under one wiring, looks like a program that initialises a display and
//! writes text.

use lcdhil_protocol::{Instruction, NibbleState, Operation};

const MISPAIRED_POINTS: i64 = -6;

/// The channel that is tried as each line.
pub(super) struct Roles {
    pub(super) rs: usize,
    pub(super) rw: Option<usize>,
    /// From the lowest line up.
    pub(super) data: Vec<usize>,
}

impl Roles {
    fn operation(&self, levels: u32) -> Operation {
        let rw = self.rw.is_some_and(|rw| is_high(levels, rw));
        Operation::of(is_high(levels, self.rs), rw)
    }

    /// DB7-0. Lines that are not connected read as high.
    fn data(&self, levels: u32) -> u8 {
        let mut byte = 0xFF;
        for &channel in &self.data {
            byte = byte >> 1 | u8::from(is_high(levels, channel)) << 7;
        }
        byte
    }
}

fn is_high(levels: u32, channel: usize) -> bool {
    levels >> channel & 1 == 1
}

/// The best score from any state that the controller may have started in.
pub(super) fn score(latched: &[u32], roles: &Roles) -> i64 {
    let mut best = score_from(NibbleState::EightBit, latched, roles);
    if roles.data.len() == 4 {
        for state in [NibbleState::AwaitingHigh, NibbleState::AwaitingLow(0)] {
            best = best.max(score_from(state, latched, roles));
        }
    }
    best
}

fn score_from(mut state: NibbleState, latched: &[u32], roles: &Roles) -> i64 {
    let has_four_lines = roles.data.len() == 4;
    let mut score = 0;
    let mut previous_operation = None;
    let mut in_cgram = false;
    for &levels in latched {
        let operation = roles.operation(levels);
        let is_lone_nibble = has_four_lines && state == NibbleState::EightBit;
        let is_mispaired = !state.starts_byte()
            && previous_operation.is_some_and(|previous| previous != operation);
        previous_operation = Some(operation);
        let Some(byte) = state.latch(operation, roles.data(levels)) else {
            continue;
        };

        let points = if is_mispaired {
            MISPAIRED_POINTS
        } else if is_lone_nibble {
            lone_nibble_points(operation, byte)
        } else {
            match operation {
                Operation::Instruction => instruction_points(byte),
                Operation::Status => 0,
                Operation::WriteData if in_cgram && is_row_of_dots(byte) => 1,
                Operation::WriteData => character_points(byte),
                Operation::ReadData if byte.is_ascii_graphic() => 0,
                Operation::ReadData => -1,
            }
        };
        let strobes_in_byte = if has_four_lines && !is_lone_nibble {
            2
        } else {
            1
        };
        score += points * strobes_in_byte;

        if operation == Operation::Instruction {
            in_cgram = matches!(Instruction::decode(byte), Instruction::CgramAddress(_));
        }
    }
    score
}

/// Before the switch to 4 bits, only function sets make sense.
fn lone_nibble_points(operation: Operation, byte: u8) -> i64 {
    if operation == Operation::Instruction && Instruction::is_function_set(byte) {
        4
    } else {
        -3
    }
}

fn instruction_points(byte: u8) -> i64 {
    match byte {
        // Nearly every initialisation has these.
        0x01 | 0x06 | 0x08 | 0x0C | 0x28 | 0x30 | 0x38 => 4,
        // Return home, a cursor, 1 line, and the starts of CGRAM and of the four rows.
        0x02 | 0x0E | 0x0F | 0x20 | 0x40 | 0x80 | 0xC0 | 0x94 | 0xD4 => 2,
        // Any other address that DDRAM has.
        0x80..=0xA7 | 0xC0..=0xE7 => 0,
        _ => -1,
    }
}

fn is_row_of_dots(byte: u8) -> bool {
    byte <= 0b1_1111
}

fn character_points(byte: u8) -> i64 {
    match byte {
        b' ' | b'a'..=b'z' => 3,
        b'0'..=b'9' | b'A'..=b'Z' => 2,
        _ if byte.is_ascii_graphic() => 0,
        _ => -1,
    }
}
