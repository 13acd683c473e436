//! The edges in one `digital-N.bin` of a session.
//!
//! A header is followed by blocks. Each block has its first and last sample, its first level, and
//! the lengths of the runs of alternating level that fill it.

use lcdhil_base::{Error, Result};

use super::fields::{Block, ChannelHeader, Fields, not_understood};
use crate::read::archive::{Archive, Member};

/// In place of a sample number, after a channel's last edge.
pub(super) const END: u64 = u64::MAX;

/// A run's length less one, high digits first: six bits, and then seven a byte.
const FIRST_BYTE_CONTINUES: u8 = 0x40;
const LATER_BYTE_CONTINUES: u8 = 0x80;
const LATER_BYTE_BITS: u32 = 7;
/// Runs are decoded this many bytes at a time.
const BYTES_AT_A_TIME: u64 = 2048;

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub(super) sample: u64,
    /// The bits of an edge that change.
    pub(super) bits: u32,
}

pub(super) struct EdgeReader<'a> {
    pub(super) header: ChannelHeader,
    pub(super) file_bytes: u64,
    pub(super) start: u64,
    /// The channel's bit, if it starts high.
    pub(super) first_levels: u32,
    number: usize,
    bit: u32,
    fields: Fields<'a>,
    /// Version 1 has a block's level after its runs, so a second reader goes ahead to find it.
    ahead: Option<Fields<'a>>,
    blocks_left: u64,
    block: Block,
    /// Where the next run begins.
    position: u64,
    /// The level after the last edge that was given out.
    is_high: bool,
    /// The digits of a run whose last byte is still to come.
    partial_run: Option<u64>,
}

impl<'a> EdgeReader<'a> {
    /// `bit` is the channel's bit in each edge, as a mask.
    pub(super) fn open(
        archive: &'a Archive,
        member: &'a Member,
        number: usize,
        bit: u32,
    ) -> Result<Self> {
        Self::read_start(archive, member, number, bit).map_err(|error| within_file(error, number))
    }

    fn read_start(
        archive: &'a Archive,
        member: &'a Member,
        number: usize,
        bit: u32,
    ) -> Result<Self> {
        let mut fields = Fields::open(archive, member);
        let header = fields.header()?;
        let mut ahead = None;
        if header.version == 1 {
            ahead.insert(Fields::open(archive, member)).header()?;
        }
        let block = fields.block(ahead.as_mut())?;
        Ok(Self {
            header,
            file_bytes: member.size,
            start: block.start,
            first_levels: if block.starts_high { bit } else { 0 },
            number,
            bit,
            fields,
            ahead,
            blocks_left: header.blocks - 1,
            block,
            position: block.start,
            is_high: block.starts_high,
            partial_run: None,
        })
    }

    /// The sample after the last. It is known once `END` has been given out.
    pub(super) fn end(&self) -> u64 {
        self.block.end
    }

    /// Fills an empty `changes` with at least one change. After the last edge, that is at `END`.
    pub(super) fn read_changes(&mut self, changes: &mut Vec<Change>) -> Result<()> {
        while changes.is_empty() {
            let outcome = if self.block.run_bytes > 0 {
                self.read_runs(changes)
            } else {
                self.end_block(changes)
            };
            outcome.map_err(|error| within_file(error, self.number))?;
        }
        Ok(())
    }

    fn read_runs(&mut self, changes: &mut Vec<Change>) -> Result<()> {
        let mut buffer = [0; BYTES_AT_A_TIME as usize];
        let count = self.block.run_bytes.min(BYTES_AT_A_TIME);
        let bytes = &mut buffer[..count as usize];
        self.fields.fill(bytes)?;
        self.block.run_bytes -= count;

        let mut position = self.position;
        let mut partial_run = self.partial_run;
        for &mut byte in bytes {
            let RunDigits { value, continues } = RunDigits::after(partial_run, byte)?;
            if continues {
                partial_run = Some(value);
                continue;
            }
            partial_run = None;
            if value >= self.block.end - position {
                return Err(runs_do_not_fill_block());
            }
            position += value + 1;
            changes.push(self.change_at(position));
        }
        // The last run ends with its block. The next block says whether that is an edge.
        if position == self.block.end {
            changes.pop();
        }
        self.is_high ^= changes.len() % 2 == 1;
        self.position = position;
        self.partial_run = partial_run;
        Ok(())
    }

    fn end_block(&mut self, changes: &mut Vec<Change>) -> Result<()> {
        if self.position != self.block.end || self.partial_run.is_some() {
            return Err(runs_do_not_fill_block());
        }
        self.fields
            .skip(std::mem::take(&mut self.block.index_bytes))?;
        if self.blocks_left == 0 {
            self.fields.require_end()?;
            changes.push(self.change_at(END));
            return Ok(());
        }
        self.blocks_left -= 1;
        self.block = self.fields.block(self.ahead.as_mut())?;
        if self.block.start != self.position {
            return Err(not_understood(
                "a block does not begin where the last ended",
            ));
        }
        if self.block.starts_high != self.is_high {
            changes.push(self.change_at(self.position));
            self.is_high = self.block.starts_high;
        }
        Ok(())
    }

    #[inline(always)]
    fn change_at(&self, sample: u64) -> Change {
        Change {
            sample,
            bits: self.bit,
        }
    }
}

/// A run's code, as far as it has been read.
struct RunDigits {
    value: u64,
    continues: bool,
}

impl RunDigits {
    #[inline(always)]
    fn after(earlier: Option<u64>, byte: u8) -> Result<Self> {
        match earlier {
            None if byte < LATER_BYTE_CONTINUES => Ok(Self {
                value: u64::from(byte & !FIRST_BYTE_CONTINUES),
                continues: byte & FIRST_BYTE_CONTINUES != 0,
            }),
            Some(value) if value.leading_zeros() >= LATER_BYTE_BITS => Ok(Self {
                value: value << LATER_BYTE_BITS | u64::from(byte & !LATER_BYTE_CONTINUES),
                continues: byte & LATER_BYTE_CONTINUES != 0,
            }),
            _ => Err(not_understood("a run has an unknown code")),
        }
    }
}

fn within_file(error: Error, number: usize) -> Error {
    error.within(format!("digital-{number}.bin"))
}

#[cold]
fn runs_do_not_fill_block() -> Error {
    not_understood("the runs of a block do not add up to its length")
}
