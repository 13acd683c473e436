//! The instruction set: bytes to instructions and back, and their names.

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
        match byte {
            0x00 => Self::Nothing,
            0x01 => Self::Clear,
            0x02..=0x03 => Self::Home,
            0x04..=0x07 => Self::EntryMode {
                increment: has_bit(byte, 1),
                shift: has_bit(byte, 0),
            },
            0x08..=0x0F => Self::Display {
                on: has_bit(byte, 2),
                cursor: has_bit(byte, 1),
                blink: has_bit(byte, 0),
            },
            0x10..=0x17 => Self::MoveCursor {
                right: has_bit(byte, 2),
            },
            0x18..=0x1F => Self::ShiftDisplay {
                right: has_bit(byte, 2),
            },
            0x20..=0x3F => Self::FunctionSet {
                bus: if has_bit(byte, 4) {
                    BusWidth::Eight
                } else {
                    BusWidth::Four
                },
                two_lines: has_bit(byte, 3),
                tall_font: has_bit(byte, 2),
            },
            0x40..=0x7F => Self::CgramAddress(byte & 0x3F),
            0x80..=0xFF => Self::DdramAddress(byte & 0x7F),
        }
    }

    pub fn encode(self) -> u8 {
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

    /// The upper nibble is enough to tell.
    #[inline]
    pub fn is_function_set(byte: u8) -> bool {
        matches!(Self::decode(byte), Self::FunctionSet { .. })
    }

    pub fn class(self) -> InstructionClass {
        match self {
            Self::Clear => InstructionClass::Clear,
            Self::Home => InstructionClass::Home,
            _ => InstructionClass::Command,
        }
    }
}

#[inline]
fn has_bit(byte: u8, position: u8) -> bool {
    byte >> position & 1 == 1
}

fn bit(is_set: bool, position: u8) -> u8 {
    u8::from(is_set) << position
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Nothing => write!(f, "no instruction"),
            Self::Clear => write!(f, "clear display"),
            Self::Home => write!(f, "return home"),
            Self::EntryMode { increment, shift } => {
                let step = if increment { "increment" } else { "decrement" };
                write!(f, "entry mode: {step}, shift {}", on_or_off(shift))
            }
            Self::Display { on, cursor, blink } => {
                write!(
                    f,
                    "display {}, cursor {}, blink {}",
                    on_or_off(on),
                    on_or_off(cursor),
                    on_or_off(blink)
                )
            }
            Self::MoveCursor { right } => write!(f, "move cursor {}", direction(right)),
            Self::ShiftDisplay { right } => write!(f, "shift display {}", direction(right)),
            Self::FunctionSet {
                bus,
                two_lines,
                tall_font,
            } => {
                let lines = if two_lines { "2 lines" } else { "1 line" };
                let dots = if tall_font { "5x10" } else { "5x8" };
                write!(f, "function set: {bus}-bit, {lines}, {dots} dots")
            }
            Self::CgramAddress(address) => write!(f, "set CGRAM address 0x{address:02X}"),
            Self::DdramAddress(address) => write!(f, "set DDRAM address 0x{address:02X}"),
        }
    }
}

fn on_or_off(on: bool) -> &'static str {
    if on { "on" } else { "off" }
}

fn direction(right: bool) -> &'static str {
    if right { "right" } else { "left" }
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
