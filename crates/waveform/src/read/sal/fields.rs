//! The header of a `digital-N.bin`, and those of its blocks. All numbers are little endian.

use std::io::{self, BufRead, BufReader, Read};

use lcdhil_base::{Error, Hertz, Result};

use crate::read::archive::{Archive, Member, MemberStream};
use crate::read::errors::SALEAE_EXPORT_HINT;
use crate::read::saleae::MAGIC;

const DIGITAL_TYPE: u32 = 100;
/// The time of day at which the capture began.
const START_TIME_BYTES: u64 = 16;
/// Version 1 repeats the block's length and the rate, and has one more number.
const VERSION_1_EXTRA_BYTES: u64 = 24;
/// Version 1 has an index after each block's runs. An entry is two positions and a level.
const INDEX_POSITION_BYTES: u64 = 16;
const INDEX_ENTRY_BYTES: u64 = 20;

#[derive(Clone, Copy)]
pub(super) struct ChannelHeader {
    pub(super) version: u32,
    pub(super) rate: Hertz,
    pub(super) is_trimmed: bool,
    /// At least one.
    pub(super) blocks: u64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) starts_high: bool,
    /// Both count what has not been read yet.
    pub(super) run_bytes: u64,
    pub(super) index_bytes: u64,
}

#[cold]
pub(super) fn not_understood(reason: impl std::fmt::Display) -> Error {
    Error::input(
        format!("this Saleae session is damaged, or of a kind that lcdhil cannot read ({reason})"),
        SALEAE_EXPORT_HINT,
    )
}

/// The fields of a channel's file, in order.
pub(super) struct Fields<'a>(BufReader<MemberStream<'a>>);

impl<'a> Fields<'a> {
    pub(super) fn open(archive: &'a Archive, member: &'a Member) -> Self {
        Self(BufReader::new(archive.stream(std::slice::from_ref(member))))
    }

    fn version(&mut self) -> Result<u32> {
        if self.bytes::<8>()? != MAGIC {
            return Err(not_understood("it does not begin with <SALEAE>"));
        }
        match u32::from_le_bytes(self.bytes()?) {
            version @ 1..=3 => Ok(version),
            version => Err(Error::input(
                format!(
                    "this Saleae session has version {version}, and lcdhil reads versions 1 to 3"
                ),
                SALEAE_EXPORT_HINT,
            )),
        }
    }

    pub(super) fn header(&mut self) -> Result<ChannelHeader> {
        let version = self.version()?;
        if u32::from_le_bytes(self.bytes()?) != DIGITAL_TYPE || !self.flag()? {
            return Err(not_understood("it is not a digital channel"));
        }
        let rate = Hertz(f64::from_le_bytes(self.bytes()?))
            .as_sample_rate()
            .map_err(|_| not_understood("its sample rate is impossible"))?;
        self.skip(START_TIME_BYTES)?;
        // A first and a last sample may follow.
        let mut is_trimmed = false;
        for _ in 0..2 {
            if self.flag()? {
                self.u64()?;
                is_trimmed = true;
            }
        }
        let blocks = self.u64()?;
        if blocks == 0 {
            return Err(not_understood("it has no samples"));
        }
        Ok(ChannelHeader {
            version,
            rate,
            is_trimmed,
            blocks,
        })
    }

    /// Reads up to a block's runs. `ahead`, for version 1, is at the same block.
    pub(super) fn block(&mut self, ahead: Option<&mut Self>) -> Result<Block> {
        let Some(ahead) = ahead else {
            let mut block = self.block_span()?;
            block.starts_high = level(u16::from_le_bytes(self.bytes()?).into())?;
            block.run_bytes = self.u64()?;
            return Ok(block);
        };
        let mut block = self.version_1_block()?;
        ahead.version_1_block()?;
        ahead.skip(block.run_bytes)?;
        let entries = ahead.u64()?;
        if entries == 0 {
            return Err(not_understood("a block has no level"));
        }
        ahead.skip(INDEX_POSITION_BYTES)?;
        block.starts_high = level(u32::from_le_bytes(ahead.bytes()?))?;
        ahead.skip((entries - 1).saturating_mul(INDEX_ENTRY_BYTES))?;
        // The skip has shown that the file holds this many bytes.
        block.index_bytes = size_of::<u64>() as u64 + entries * INDEX_ENTRY_BYTES;
        Ok(block)
    }

    fn version_1_block(&mut self) -> Result<Block> {
        let mut block = self.block_span()?;
        self.skip(VERSION_1_EXTRA_BYTES)?;
        block.run_bytes = self.u64()?;
        Ok(block)
    }

    fn block_span(&mut self) -> Result<Block> {
        let start = self.u64()?;
        let end = self.u64()?;
        if end <= start {
            return Err(not_understood("a block has no samples"));
        }
        Ok(Block {
            start,
            end,
            ..Block::default()
        })
    }

    fn flag(&mut self) -> Result<bool> {
        match self.bytes()? {
            [0] => Ok(false),
            [1] => Ok(true),
            _ => Err(not_understood("its header has an unknown flag")),
        }
    }

    fn u64(&mut self) -> Result<u64> {
        Ok(u64::from_le_bytes(self.bytes()?))
    }

    fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT]> {
        let mut bytes = [0; COUNT];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.0.read_exact(bytes).map_err(unreadable)
    }

    pub(super) fn skip(&mut self, count: u64) -> Result<()> {
        let mut part = self.0.by_ref().take(count);
        if io::copy(&mut part, &mut io::sink()).map_err(unreadable)? < count {
            return Err(unreadable(io::ErrorKind::UnexpectedEof.into()));
        }
        Ok(())
    }

    pub(super) fn require_end(&mut self) -> Result<()> {
        if self.0.fill_buf().map_err(unreadable)?.is_empty() {
            Ok(())
        } else {
            Err(not_understood("there is more data after its last block"))
        }
    }
}

fn level(stored: u32) -> Result<bool> {
    match stored {
        0 => Ok(false),
        1 => Ok(true),
        _ => Err(not_understood("a level is neither 0 nor 1")),
    }
}

#[cold]
fn unreadable(error: io::Error) -> Error {
    if error.kind() == io::ErrorKind::UnexpectedEof {
        not_understood("it is cut off")
    } else {
        not_understood(error)
    }
}
