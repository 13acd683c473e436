//! The controller's registers and memories, with no notion of time.

use lcdhil_spec::{Glass, Rom};

use crate::font::{self, Glyph};
use crate::instruction::Instruction;
use crate::operation::Operation;
use crate::rom::{CGRAM_CODES, character};

const SPACE: u8 = 0x20;
const DDRAM_ADDRESSES: usize = 128;
const CGRAM_BYTES: usize = 64;
const CGRAM_CHARACTERS: u8 = 8;
/// The bits of a CGRAM byte that are dots.
const DOTS_MASK: u8 = 0x1F;

/// The cells of DDRAM. In 1-line mode they are one line.
const CELLS: u8 = 80;
const LAST_CELL: u8 = CELLS - 1;

// The two lines of 2-line mode. An end is one past the last cell.
const LINE_LENGTH: u8 = 40;
const LINE_1_START: u8 = 0x00;
const LINE_1_END: u8 = LINE_1_START + LINE_LENGTH;
const LINE_2_START: u8 = 0x40;
const LINE_2_END: u8 = LINE_2_START + LINE_LENGTH;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Controller {
    /// By address; the gaps between the lines are unused.
    pub ddram: [u8; DDRAM_ADDRESSES],
    pub cgram: [u8; CGRAM_BYTES],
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
            ddram: [SPACE; DDRAM_ADDRESSES],
            cgram: [0; CGRAM_BYTES],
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
                *self.cell() = byte;
                self.data_register = byte;
                self.step(self.increment);
                if self.shift_on_write && !self.in_cgram {
                    self.shift_display(!self.increment);
                }
            }
            Operation::ReadData => {
                self.step(self.increment);
                self.fetch();
            }
        }
    }

    pub fn data_register(&self) -> u8 {
        self.data_register
    }

    /// Whether DDRAM has a cell at `address` in the present line mode.
    pub fn has_address(&self, address: u8) -> bool {
        if self.two_lines {
            address % LINE_2_START < LINE_LENGTH
        } else {
            address < CELLS
        }
    }

    /// Where the address counter goes when it is set to an address that DDRAM does not have.
    /// The datasheet leaves this undefined. Real modules take 0x28 as the start of line 2.
    pub fn next_line_start(address: u8) -> u8 {
        if address < LINE_2_START {
            LINE_2_START
        } else {
            LINE_1_START
        }
    }

    fn execute(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Nothing => {}
            Instruction::Clear => {
                self.ddram.fill(SPACE);
                self.increment = true;
                self.return_home();
            }
            Instruction::Home => self.return_home(),
            Instruction::EntryMode { increment, shift } => {
                self.increment = increment;
                self.shift_on_write = shift;
            }
            Instruction::Display { on, cursor, blink } => {
                self.on = on;
                self.cursor = cursor;
                self.blink = blink;
            }
            Instruction::MoveCursor { right } => {
                self.step(right);
                self.fetch();
            }
            Instruction::ShiftDisplay { right } => self.shift_display(right),
            Instruction::FunctionSet { two_lines, .. } => self.two_lines = two_lines,
            Instruction::CgramAddress(address) => {
                self.in_cgram = true;
                self.address = address;
                self.fetch();
            }
            Instruction::DdramAddress(address) => {
                self.in_cgram = false;
                self.address = if self.has_address(address) {
                    address
                } else {
                    Self::next_line_start(address)
                };
                self.fetch();
            }
        }
    }

    fn return_home(&mut self) {
        self.address = 0;
        self.in_cgram = false;
        self.shift = 0;
    }

    #[inline]
    fn fetch(&mut self) {
        self.data_register = *self.cell();
    }

    #[inline]
    fn cell(&mut self) -> &mut u8 {
        let address = usize::from(self.address);
        if self.in_cgram {
            &mut self.cgram[address % CGRAM_BYTES]
        } else {
            &mut self.ddram[address % DDRAM_ADDRESSES]
        }
    }

    #[inline]
    fn step(&mut self, up: bool) {
        self.address = if up {
            self.address_above()
        } else {
            self.address_below()
        };
    }

    #[inline]
    fn address_above(&self) -> u8 {
        let next = self.address.wrapping_add(1);
        if self.in_cgram {
            return next % CGRAM_BYTES as u8;
        }
        match next {
            LINE_1_END if self.two_lines => LINE_2_START,
            LINE_2_END if self.two_lines => LINE_1_START,
            CELLS if !self.two_lines => LINE_1_START,
            _ => next % DDRAM_ADDRESSES as u8,
        }
    }

    #[inline]
    fn address_below(&self) -> u8 {
        let next = self.address.wrapping_sub(1);
        if self.in_cgram {
            return next % CGRAM_BYTES as u8;
        }
        match self.address {
            LINE_2_START if self.two_lines => LINE_1_END - 1,
            LINE_1_START if self.two_lines => LINE_2_END - 1,
            LINE_1_START => LAST_CELL,
            _ => next % DDRAM_ADDRESSES as u8,
        }
    }

    fn shift_display(&mut self, right: bool) {
        let to_the_left = if right { CELLS - 1 } else { 1 };
        self.shift = (self.shift + to_the_left) % CELLS;
    }

    /// The DDRAM address behind a place on the display; `None` where the row is not driven.
    pub fn address_at(&self, row_address: u8, column: u8) -> Option<u8> {
        let line_start = row_address & LINE_2_START;
        let offset = row_address % LINE_2_START + column + self.shift;
        if self.two_lines {
            Some(line_start + offset % LINE_LENGTH)
        } else if line_start == LINE_1_START {
            Some(offset % CELLS)
        } else {
            None
        }
    }

    fn code_at(&self, row_address: u8, column: u8) -> u8 {
        match self.address_at(row_address, column) {
            Some(address) => self.ddram[usize::from(address)],
            None => SPACE,
        }
    }

    /// The character codes on the display, whether or not it is on.
    pub fn codes(&self, glass: &Glass) -> Vec<Vec<u8>> {
        let mut rows = Vec::new();
        for &row_address in &glass.row_addresses {
            let columns = 0..glass.size.columns;
            rows.push(
                columns
                    .map(|column| self.code_at(row_address, column))
                    .collect(),
            );
        }
        rows
    }

    /// `(row, column)` of the address counter, if it is on the display.
    pub fn cursor_place(&self, glass: &Glass) -> Option<(usize, usize)> {
        if self.in_cgram {
            return None;
        }
        for (row, &row_address) in glass.row_addresses.iter().enumerate() {
            for column in 0..glass.size.columns {
                if self.address_at(row_address, column) == Some(self.address) {
                    return Some((row, column.into()));
                }
            }
        }
        None
    }

    /// The dots of a character code; `None` for a ROM character that has no drawing here.
    pub fn glyph(cgram: &[u8], rom: Rom, code: u8) -> Option<Glyph> {
        if CGRAM_CODES.contains(&code) {
            let (glyphs, _) = cgram.as_chunks();
            let rows: &Glyph = glyphs.get(usize::from(code % CGRAM_CHARACTERS))?;
            return Some(rows.map(|row| row & DOTS_MASK));
        }
        font::glyph(character(rom, code)?)
    }
}

#[cfg(test)]
mod tests;
