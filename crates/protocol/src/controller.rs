//! The controller's registers and memories, with no notion of time.

use lcdhil_spec::{Glass, Rom};

use crate::font::{self, Glyph};
use crate::{Instruction, Operation, character};

const SPACE: u8 = 0x20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Controller {
    /// By address; the gaps between the lines are unused.
    pub ddram: [u8; 128],
    pub cgram: [u8; 64],
    pub address: u8,
    pub in_cgram: bool,
    pub two_lines: bool,
    pub on: bool,
    pub cursor: bool,
    pub blink: bool,
    increment: bool,
    shift_on_write: bool,
    /// How far the display has moved left, modulo 80.
    shift: u8,
    /// What the next data read gives. Reads are fetched ahead.
    data_register: u8,
}

/// The state after the internal reset.
impl Default for Controller {
    fn default() -> Self {
        Self {
            ddram: [SPACE; 128],
            cgram: [0; 64],
            address: 0,
            in_cgram: false,
            two_lines: false,
            on: false,
            cursor: false,
            blink: false,
            increment: true,
            shift_on_write: false,
            shift: 0,
            data_register: SPACE,
        }
    }
}

impl Controller {
    /// Carries out a whole byte. For a read, `byte` is not looked at.
    #[inline]
    pub fn apply(&mut self, operation: Operation, byte: u8) {
        match operation {
            Operation::Instruction => self.execute(Instruction::decode(byte)),
            Operation::Status => {}
            Operation::WriteData => {
                (*self.cell(), self.data_register) = (byte, byte);
                self.step(self.increment);
                if self.shift_on_write && !self.in_cgram {
                    self.shift_display(!self.increment);
                }
            }
            Operation::ReadData => {
                self.step(self.increment);
                self.data_register = *self.cell();
            }
        }
    }

    pub fn data_register(&self) -> u8 {
        self.data_register
    }

    /// Whether DDRAM has a cell at `address` in the present line mode.
    pub fn has_address(&self, address: u8) -> bool {
        if self.two_lines {
            address & 0x3F < 0x28
        } else {
            address < 0x50
        }
    }

    fn execute(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Nothing => {}
            Instruction::Clear => {
                (self.ddram, self.increment) = ([SPACE; 128], true);
                self.execute(Instruction::Home);
            }
            Instruction::Home => (self.address, self.in_cgram, self.shift) = (0, false, 0),
            Instruction::EntryMode { increment, shift } => {
                (self.increment, self.shift_on_write) = (increment, shift)
            }
            Instruction::Display { on, cursor, blink } => {
                (self.on, self.cursor, self.blink) = (on, cursor, blink)
            }
            Instruction::MoveCursor { right } => {
                self.step(right);
                self.data_register = *self.cell();
            }
            Instruction::ShiftDisplay { right } => self.shift_display(right),
            Instruction::FunctionSet { two_lines, .. } => self.two_lines = two_lines,
            Instruction::CgramAddress(address) => self.point_at(address, true),
            Instruction::DdramAddress(address) if self.has_address(address) => {
                self.point_at(address, false)
            }
            // Undefined in the datasheet. Real parts take 0x28 as the start of line 2.
            Instruction::DdramAddress(address) => {
                self.point_at(if address < 0x40 { 0x40 } else { 0x00 }, false)
            }
        }
    }

    fn point_at(&mut self, address: u8, in_cgram: bool) {
        (self.address, self.in_cgram) = (address, in_cgram);
        self.data_register = *self.cell();
    }

    #[inline]
    fn cell(&mut self) -> &mut u8 {
        let address = usize::from(self.address);
        if self.in_cgram {
            &mut self.cgram[address % 64]
        } else {
            &mut self.ddram[address % 128]
        }
    }

    #[inline]
    fn step(&mut self, up: bool) {
        let next = if up {
            self.address.wrapping_add(1)
        } else {
            self.address.wrapping_sub(1)
        };
        self.address = match (self.in_cgram, self.two_lines, next, up) {
            (true, ..) => next % 64,
            (_, true, 0x28, true) => 0x40,
            (_, true, 0x3F, false) => 0x27,
            (_, true, 0x68, true) | (_, false, 0x50, true) => 0x00,
            (_, true, 0xFF, _) => 0x67,
            (_, false, 0xFF, _) => 0x4F,
            _ => next % 128,
        };
    }

    fn shift_display(&mut self, right: bool) {
        self.shift = (self.shift + if right { 79 } else { 1 }) % 80;
    }

    /// The DDRAM address behind a place on the glass; `None` where the row is not driven.
    fn address_at(&self, row_address: u8, column: u8) -> Option<u8> {
        let (line, offset) = (
            row_address & 0x40,
            (row_address & 0x3F) + column + self.shift,
        );
        if self.two_lines {
            Some(line + offset % 40)
        } else {
            (line == 0).then_some(offset % 80)
        }
    }

    fn each_place<T>(&self, glass: &Glass, value: impl Fn(Option<u8>) -> T) -> Vec<Vec<T>> {
        let row = |&start: &u8| {
            (0..glass.size.columns)
                .map(|column| value(self.address_at(start, column)))
                .collect()
        };
        glass.row_addresses.iter().map(row).collect()
    }

    /// The character codes on the glass, whether or not the display is on.
    pub fn codes(&self, glass: &Glass) -> Vec<Vec<u8>> {
        self.each_place(glass, |address| {
            address.map_or(SPACE, |address| self.ddram[usize::from(address)])
        })
    }

    /// `(row, column)` of the address counter, if it is on the glass.
    pub fn cursor_place(&self, glass: &Glass) -> Option<(usize, usize)> {
        let places = self.each_place(glass, |address| {
            address == Some(self.address) && !self.in_cgram
        });
        places
            .iter()
            .enumerate()
            .find_map(|(row, places)| Some((row, places.iter().position(|&here| here)?)))
    }

    /// The dots of a character code; `None` for a ROM character that has no drawing here.
    pub fn glyph(cgram: &[u8], rom: Rom, code: u8) -> Option<Glyph> {
        if code < 0x10 {
            let rows = cgram.as_chunks::<8>().0.get(usize::from(code % 8))?;
            return Some(rows.map(|row| row & 0x1F));
        }
        font::glyph(character(rom, code)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Operation::{Instruction as I, ReadData as R, WriteData as W};
    use rstest::rstest;

    fn after(steps: &[(Operation, u8)]) -> Controller {
        let mut controller = Controller::default();
        steps
            .iter()
            .for_each(|&(operation, byte)| controller.apply(operation, byte));
        controller
    }

    fn rows(controller: &Controller, size: &str) -> Vec<String> {
        let codes = controller.codes(&Glass::with_size(size.parse().unwrap(), Rom::Japanese));
        codes
            .into_iter()
            .map(|row| String::from_utf8(row).unwrap())
            .collect()
    }

    #[rstest]
    #[case(0x38, 0x06, 0xA7, 0x40)]
    #[case(0x38, 0x06, 0xE7, 0x00)]
    #[case(0x38, 0x04, 0xC0, 0x27)]
    #[case(0x38, 0x04, 0x80, 0x67)]
    #[case(0x30, 0x06, 0xA7, 0x28)]
    #[case(0x30, 0x06, 0xCF, 0x00)]
    #[case(0x30, 0x04, 0x80, 0x4F)]
    #[case(0x38, 0x06, 0x7F, 0x00)]
    #[case(0x38, 0x04, 0x40, 0x3F)]
    fn the_address_wraps(
        #[case] function: u8,
        #[case] entry: u8,
        #[case] set: u8,
        #[case] next: u8,
    ) {
        assert_eq!(
            after(&[(I, function), (I, entry), (I, set), (W, b'x')]).address,
            next
        );
    }

    #[test]
    fn clear_restores_increment_and_home_does_not() {
        assert_eq!(after(&[(I, 0x04), (I, 0x01), (W, b'x')]).address, 0x01);
        assert_eq!(after(&[(I, 0x04), (I, 0x02), (W, b'x')]).address, 0x4F);
    }

    #[test]
    fn each_line_shifts_within_itself() {
        let written = [(I, 0x38), (W, b'a'), (W, b'b'), (I, 0xE7), (W, b'z')];
        assert_eq!(
            rows(&after(&[&written[..], &[(I, 0x18)]].concat()), "3x2"),
            ["b  ", "   "]
        );
        assert_eq!(
            rows(&after(&[&written[..], &[(I, 0x1C)]].concat()), "3x2"),
            [" ab", "z  "]
        );
    }

    #[test]
    fn only_ddram_writes_shift_on_entry() {
        let controller = after(&[
            (I, 0x38),
            (I, 0x07),
            (I, 0x82),
            (W, b'a'),
            (R, 0),
            (I, 0x40),
            (W, 0x1F),
        ]);
        assert_eq!(rows(&controller, "3x1"), [" a "]);
    }

    #[test]
    fn a_read_after_a_write_is_stale_until_the_address_is_set() {
        assert_eq!(
            after(&[(W, b'a'), (W, b'b'), (I, 0x80), (W, b'c')]).data_register(),
            b'c'
        );
        assert_eq!(
            after(&[(W, b'a'), (W, b'b'), (I, 0x80), (R, 0)]).data_register(),
            b'b'
        );
    }

    #[test]
    fn one_line_mode_leaves_the_second_row_blank() {
        assert_eq!(
            rows(&after(&[(W, b'a'), (I, 0xC0), (W, b'b')]), "2x2"),
            ["a ", "  "]
        );
    }
}
