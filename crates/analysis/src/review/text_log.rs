//! Where the characters went, and what kind they were. The hints are drawn from this.

use lcdhil_base::Time;
use lcdhil_protocol::{Instruction, Operation};

use crate::transfer::{RamAddress, Transfer};

const DDRAM_ADDRESSES: usize = 128;
const ROWS_IN_GLYPH: u8 = 8;
const GLYPHS: u8 = 8;
/// The highest CGRAM byte that holds only dots.
const ALL_DOTS: u8 = 0x1F;
/// Of the text that went to CGRAM, this much is kept to quote.
const MAX_QUOTED: usize = 16;

/// A set of DDRAM addresses.
#[derive(Clone, Copy, Default)]
pub(crate) struct CellSet(u128);

impl CellSet {
    #[inline(always)]
    pub(crate) fn add(&mut self, address: u8) {
        self.0 |= 1 << (address % DDRAM_ADDRESSES as u8);
    }

    pub(crate) fn has(self, address: u8) -> bool {
        usize::from(address) < DDRAM_ADDRESSES && self.0 >> address & 1 == 1
    }

    pub(crate) fn addresses(self) -> impl Iterator<Item = u8> {
        (0..DDRAM_ADDRESSES as u8).filter(move |&address| self.has(address))
    }
}

pub(crate) struct TextLog {
    /// Data writes that did not go to CGRAM.
    pub(crate) characters: u64,
    /// Since the last instruction that switched the display on or off.
    pub(crate) characters_since_switch: u64,
    pub(crate) was_ever_on: bool,
    pub(crate) was_cleared: bool,
    pub(crate) was_shifted: bool,
    /// The last function set that had all its bits.
    pub(crate) function_set: Option<(Time, u8)>,

    /// The cells that were written since the last clear.
    pub(crate) written: CellSet,
    /// For each address that was set, the most characters that followed it.
    pub(crate) longest_run: [u8; DDRAM_ADDRESSES],
    run_start: Option<u8>,
    run_length: u8,

    /// Indexed by the code of a character in DDRAM.
    pub(crate) codes_used: [bool; 256],
    /// Indexed by a code below 16: when it first ended some text.
    pub(crate) after_text: [Option<Time>; 16],
    pub(crate) has_cr_lf: bool,
    last_code: u8,
    pub(crate) utf8: Utf8Log,
    pub(crate) cgram: CgramLog,
}

#[derive(Default)]
pub(crate) struct Utf8Log {
    pending: Vec<u8>,
    /// The codes from 0x80 up, and those of them that were part of a whole sequence.
    pub(crate) high_codes: u64,
    pub(crate) codes_in_sequences: u64,
    pub(crate) first: Option<(Time, char)>,
}

#[derive(Default)]
pub(crate) struct CgramLog {
    /// Bit `n` is set if glyph `n` was written.
    glyphs: u8,
    /// Bytes that have bits 5-7 set, and those of them that are printable.
    pub(crate) wide_bytes: u64,
    pub(crate) text_bytes: u64,
    pub(crate) text: String,
    pub(crate) text_at: Time,
    pub(crate) starts_with_text: bool,
}

impl Default for TextLog {
    fn default() -> Self {
        Self {
            characters: 0,
            characters_since_switch: 0,
            was_ever_on: false,
            was_cleared: false,
            was_shifted: false,
            function_set: None,
            written: CellSet::default(),
            longest_run: [0; DDRAM_ADDRESSES],
            run_start: None,
            run_length: 0,
            codes_used: [false; 256],
            after_text: [None; 16],
            has_cr_lf: false,
            last_code: 0,
            utf8: Utf8Log::default(),
            cgram: CgramLog::default(),
        }
    }
}

impl TextLog {
    pub(crate) fn codes(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(|&code| self.codes_used[usize::from(code)])
    }

    #[inline(always)]
    pub(super) fn on_transfer(&mut self, transfer: Transfer) {
        let Some(byte) = transfer.byte else { return };
        match (transfer.operation, transfer.address) {
            (Operation::WriteData, Some(RamAddress::Ddram(address))) => {
                self.add_character(address, byte, transfer.time);
            }
            (Operation::WriteData, Some(RamAddress::Cgram(address))) => {
                self.cgram.add(address, byte, transfer.time);
            }
            (Operation::WriteData, None) => self.count_character(),
            (Operation::Instruction, _) if !transfer.upper_half_only => {
                self.on_instruction(byte, transfer.time);
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn count_character(&mut self) {
        self.characters += 1;
        self.characters_since_switch += 1;
    }

    #[inline(always)]
    fn add_character(&mut self, address: u8, code: u8, time: Time) {
        self.count_character();
        self.written.add(address);
        self.codes_used[usize::from(code)] = true;
        if let Some(start) = self.run_start {
            self.run_length = self.run_length.saturating_add(1);
            let longest = &mut self.longest_run[usize::from(start) % DDRAM_ADDRESSES];
            *longest = self.run_length.max(*longest);
        }

        let last_code = std::mem::replace(&mut self.last_code, code);
        if let Some(after_text) = self.after_text.get_mut(usize::from(code)) {
            let is_cr_lf = last_code == b'\r' && code == b'\n';
            self.has_cr_lf |= is_cr_lf;
            if is_cr_lf || (b' '..=b'~').contains(&last_code) {
                after_text.get_or_insert(time);
            }
        } else if !code.is_ascii() {
            self.utf8.add(code, last_code, time);
        }
    }

    fn on_instruction(&mut self, byte: u8, time: Time) {
        self.last_code = 0;
        match Instruction::decode(byte) {
            Instruction::Clear => {
                self.was_cleared = true;
                self.written = CellSet::default();
                self.start_run(Some(0));
            }
            Instruction::Home => self.start_run(Some(0)),
            Instruction::DdramAddress(address) => self.start_run(Some(address)),
            Instruction::MoveCursor { .. } => self.start_run(None),
            Instruction::Display { on, .. } => {
                self.was_ever_on |= on;
                self.characters_since_switch = 0;
            }
            Instruction::EntryMode { shift, .. } => self.was_shifted |= shift,
            Instruction::ShiftDisplay { .. } => self.was_shifted = true,
            Instruction::FunctionSet { .. } => self.function_set = Some((time, byte)),
            Instruction::CgramAddress(_) | Instruction::Nothing => {}
        }
    }

    fn start_run(&mut self, address: Option<u8>) {
        self.run_start = address;
        self.run_length = 0;
    }
}

impl Utf8Log {
    /// For a code from 0x80 up.
    fn add(&mut self, code: u8, last_code: u8, time: Time) {
        self.high_codes += 1;
        let continues = code < 0xC0 && !last_code.is_ascii() && !self.pending.is_empty();
        if !continues {
            self.pending.clear();
        }
        self.pending.push(code);
        match std::str::from_utf8(&self.pending) {
            Ok(text) => {
                self.codes_in_sequences += text.len() as u64;
                if self.first.is_none() {
                    self.first = text.chars().next().map(|character| (time, character));
                }
                self.pending.clear();
            }
            Err(error) if error.error_len().is_some() => self.pending.clear(),
            // The sequence is not whole yet.
            Err(_) => {}
        }
    }
}

impl CgramLog {
    /// Whether the glyph that `code` shows was written.
    pub(crate) fn defines(&self, code: u8) -> bool {
        self.glyphs >> (code % GLYPHS) & 1 == 1
    }

    fn add(&mut self, address: u8, byte: u8, time: Time) {
        let is_first = self.glyphs == 0;
        self.glyphs |= 1 << (address / ROWS_IN_GLYPH % GLYPHS);
        self.wide_bytes += u64::from(byte > ALL_DOTS);
        if !(b' '..=b'~').contains(&byte) {
            return;
        }
        if self.text_bytes == 0 {
            self.text_at = time;
            self.starts_with_text = is_first;
        }
        self.text_bytes += 1;
        if self.text.len() < MAX_QUOTED {
            self.text.push(byte.into());
        }
    }

    pub(crate) fn holds_text(&self) -> bool {
        self.text_bytes * 2 > self.wide_bytes
    }
}
