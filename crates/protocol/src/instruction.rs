use std::fmt;

use lcdhil_spec::{BusWidth, InstructionClass};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// The byte 0x00, which the datasheet leaves undefined.
    Nothing,
    Clear,
    Home,
    EntryMode {
        increment: bool,
        shift: bool,
    },
    Display {
        on: bool,
        cursor: bool,
        blink: bool,
    },
    MoveCursor {
        right: bool,
    },
    ShiftDisplay {
        right: bool,
    },
    FunctionSet {
        bus: BusWidth,
        two_lines: bool,
        tall_font: bool,
    },
    CgramAddress(u8),
    DdramAddress(u8),
}

impl Instruction {
    /// The highest set bit selects the instruction.
    #[inline]
    pub fn decode(byte: u8) -> Self {
        let bit = |position: u8| byte >> position & 1 == 1;
        match byte {
            0x00 => Self::Nothing,
            0x01 => Self::Clear,
            0x02..=0x03 => Self::Home,
            0x04..=0x07 => Self::EntryMode {
                increment: bit(1),
                shift: bit(0),
            },
            0x08..=0x0F => Self::Display {
                on: bit(2),
                cursor: bit(1),
                blink: bit(0),
            },
            0x10..=0x17 => Self::MoveCursor { right: bit(2) },
            0x18..=0x1F => Self::ShiftDisplay { right: bit(2) },
            0x20..=0x3F => Self::FunctionSet {
                bus: if bit(4) {
                    BusWidth::Eight
                } else {
                    BusWidth::Four
                },
                two_lines: bit(3),
                tall_font: bit(2),
            },
            0x40..=0x7F => Self::CgramAddress(byte & 0x3F),
            0x80..=0xFF => Self::DdramAddress(byte & 0x7F),
        }
    }

    pub fn encode(self) -> u8 {
        let bit = |flag: bool, position: u8| u8::from(flag) << position;
        match self {
            Self::Nothing => 0x00,
            Self::Clear => 0x01,
            Self::Home => 0x02,
            Self::EntryMode { increment, shift } => 0x04 | bit(increment, 1) | bit(shift, 0),
            Self::Display { on, cursor, blink } => {
                0x08 | bit(on, 2) | bit(cursor, 1) | bit(blink, 0)
            }
            Self::MoveCursor { right } => 0x10 | bit(right, 2),
            Self::ShiftDisplay { right } => 0x18 | bit(right, 2),
            Self::FunctionSet {
                bus,
                two_lines,
                tall_font,
            } => 0x20 | bit(bus == BusWidth::Eight, 4) | bit(two_lines, 3) | bit(tall_font, 2),
            Self::CgramAddress(address) => 0x40 | (address & 0x3F),
            Self::DdramAddress(address) => 0x80 | address,
        }
    }

    pub fn class(self) -> InstructionClass {
        match self {
            Self::Clear => InstructionClass::Clear,
            Self::Home => InstructionClass::Home,
            _ => InstructionClass::Command,
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = |on: bool| if on { "on" } else { "off" };
        let side = |right: bool| if right { "right" } else { "left" };
        match *self {
            Self::Nothing => write!(f, "no instruction"),
            Self::Clear => write!(f, "clear display"),
            Self::Home => write!(f, "return home"),
            Self::EntryMode { increment, shift } => {
                write!(
                    f,
                    "entry mode: {}, shift {}",
                    if increment { "increment" } else { "decrement" },
                    state(shift)
                )
            }
            Self::Display { on, cursor, blink } => {
                write!(
                    f,
                    "display {}, cursor {}, blink {}",
                    state(on),
                    state(cursor),
                    state(blink)
                )
            }
            Self::MoveCursor { right } => write!(f, "move cursor {}", side(right)),
            Self::ShiftDisplay { right } => write!(f, "shift display {}", side(right)),
            Self::FunctionSet {
                bus,
                two_lines,
                tall_font,
            } => {
                let lines = if two_lines { "2 lines" } else { "1 line" };
                write!(
                    f,
                    "function set: {bus}-bit, {lines}, 5x{} dots",
                    if tall_font { 10 } else { 8 }
                )
            }
            Self::CgramAddress(address) => write!(f, "set CGRAM address 0x{address:02X}"),
            Self::DdramAddress(address) => write!(f, "set DDRAM address 0x{address:02X}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(0x01, "clear display")]
    #[case(0x02, "return home")]
    #[case(0x06, "entry mode: increment, shift off")]
    #[case(0x05, "entry mode: decrement, shift on")]
    #[case(0x0E, "display on, cursor on, blink off")]
    #[case(0x09, "display off, cursor off, blink on")]
    #[case(0x14, "move cursor right")]
    #[case(0x18, "shift display left")]
    #[case(0x28, "function set: 4-bit, 2 lines, 5x8 dots")]
    #[case(0x34, "function set: 8-bit, 1 line, 5x10 dots")]
    #[case(0x48, "set CGRAM address 0x08")]
    #[case(0xC0, "set DDRAM address 0x40")]
    fn follows_the_instruction_table(#[case] byte: u8, #[case] text: &str) {
        assert_eq!(Instruction::decode(byte).to_string(), text);
        assert_eq!(Instruction::decode(byte).encode(), byte);
    }
}
