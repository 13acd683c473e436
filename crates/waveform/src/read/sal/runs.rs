//! One `digital-N.bin` of a session. All numbers are little endian.
//!
//! A header is followed by blocks. Each block has its first and last sample, its first level, and
//! the lengths of the runs of alternating level that fill it.

use std::io::{self, BufRead, BufReader, Read};

use lcdhil_base::{Error, Hertz, Result};

use super::not_understood;
use crate::read::archive::{Archive, Member, MemberStream};
use crate::read::errors::SALEAE_EXPORT_HINT;
use crate::read::saleae::MAGIC;

/// In place of a sample number, once a channel has no more edges.
pub(super) const NO_EDGE: u64 = u64::MAX;

const DIGITAL_TYPE: u32 = 100;
/// The time of day at which the capture began.
const START_TIME_BYTES: u64 = 16;
/// Version 1 repeats the block's length and the rate, and has one more number.
const VERSION_1_EXTRA_BYTES: u64 = 24;
/// Version 1 has an index after each block's runs. An entry is two positions and a level.
const INDEX_POSITION_BYTES: u64 = 16;
const INDEX_ENTRY_BYTES: u64 = 20;
/// A run's length less one, high digits first: six bits, and then seven a byte.
const FIRST_BYTE_CONTINUES: u8 = 0x40;
const LATER_BYTE_CONTINUES: u8 = 0x80;
const LATER_BYTE_BITS: u32 = 7;
/// Edges are decoded this many at a time.
const BUFFERED_EDGES: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct ChannelHeader {
    pub(super) rate: Hertz,
    pub(super) is_trimmed: bool,
}

/// Gives the sample number of each of a channel's edges.
pub(super) struct EdgeReader<'a> {
    pub(super) header: ChannelHeader,
    pub(super) start: u64,
    pub(super) starts_high: bool,
    number: usize,
    stream: Stream<'a>,
    /// Version 1 has a block's level after its runs, so a second stream goes ahead to find it.
    index_stream: Option<Stream<'a>>,
    blocks_left: u64,
    block: Block,
    /// Where the next run begins.
    position: u64,
    /// The level of the run before `position`.
    is_high: bool,
    decoded: Vec<u64>,
    taken: usize,
}

#[derive(Clone, Copy, Default)]
struct Block {
    start: u64,
    end: u64,
    starts_high: bool,
    /// Of its runs.
    bytes_left: u64,
    index_bytes: u64,
}

impl<'a> EdgeReader<'a> {
    pub(super) fn open(archive: &'a Archive, member: &'a Member, number: usize) -> Result<Self> {
        Self::read_start(archive, member, number).map_err(|error| within_file(error, number))
    }

    fn read_start(archive: &'a Archive, member: &'a Member, number: usize) -> Result<Self> {
        let mut stream = Stream::open(archive, member);
        let version = stream.version()?;
        let header = stream.header()?;
        let blocks = stream.u64()?;
        if blocks == 0 {
            return Err(not_understood("it has no samples"));
        }
        let mut index_stream = None;
        if version == 1 {
            let mut ahead = Stream::open(archive, member);
            ahead.version()?;
            ahead.header()?;
            ahead.u64()?;
            index_stream = Some(ahead);
        }
        let block = stream.block(index_stream.as_mut())?;
        Ok(Self {
            header,
            start: block.start,
            starts_high: block.starts_high,
            number,
            stream,
            index_stream,
            blocks_left: blocks - 1,
            block,
            position: block.start,
            is_high: block.starts_high,
            decoded: Vec::new(),
            taken: 0,
        })
    }

    /// The sample after the last. It is known once `next_edge` has given `NO_EDGE`.
    pub(super) fn end(&self) -> u64 {
        self.block.end
    }

    #[inline]
    pub(super) fn next_edge(&mut self) -> Result<u64> {
        if self.taken == self.decoded.len() {
            self.decode()
                .map_err(|error| within_file(error, self.number))?;
        }
        let sample = self.decoded[self.taken];
        self.taken += 1;
        Ok(sample)
    }

    /// Leaves at least one sample number, or `NO_EDGE`, in `decoded`.
    #[inline(never)]
    fn decode(&mut self) -> Result<()> {
        self.decoded.clear();
        self.taken = 0;
        while self.decoded.len() < BUFFERED_EDGES {
            if self.block.bytes_left > 0 {
                self.decode_run()?;
                continue;
            }
            if self.position != self.block.end {
                return Err(runs_do_not_fill_block());
            }
            self.stream
                .skip(std::mem::take(&mut self.block.index_bytes))?;
            if self.blocks_left == 0 {
                self.stream.require_end()?;
                self.decoded.push(NO_EDGE);
                break;
            }
            self.begin_next_block()?;
        }
        Ok(())
    }

    #[inline]
    fn decode_run(&mut self) -> Result<()> {
        let length = self.run_length()?;
        if length > self.block.end - self.position {
            return Err(runs_do_not_fill_block());
        }
        self.position += length;
        // The last run ends with its block. The next block says whether that is an edge.
        if self.position < self.block.end {
            self.decoded.push(self.position);
            self.is_high = !self.is_high;
        }
        Ok(())
    }

    #[inline]
    fn run_length(&mut self) -> Result<u64> {
        let first = self.run_byte()?;
        if first >= LATER_BYTE_CONTINUES {
            return Err(not_understood("a run has an unknown code"));
        }
        let mut value = u64::from(first & !FIRST_BYTE_CONTINUES);
        let mut continues = first & FIRST_BYTE_CONTINUES != 0;
        while continues {
            if value.leading_zeros() <= LATER_BYTE_BITS {
                return Err(runs_do_not_fill_block());
            }
            let byte = self.run_byte()?;
            value = value << LATER_BYTE_BITS | u64::from(byte & !LATER_BYTE_CONTINUES);
            continues = byte & LATER_BYTE_CONTINUES != 0;
        }
        Ok(value + 1)
    }

    #[inline]
    fn run_byte(&mut self) -> Result<u8> {
        if self.block.bytes_left == 0 {
            return Err(runs_do_not_fill_block());
        }
        self.block.bytes_left -= 1;
        let [byte] = self.stream.bytes()?;
        Ok(byte)
    }

    fn begin_next_block(&mut self) -> Result<()> {
        self.blocks_left -= 1;
        self.block = self.stream.block(self.index_stream.as_mut())?;
        if self.block.start != self.position {
            return Err(not_understood(
                "a block does not begin where the last ended",
            ));
        }
        if self.block.starts_high != self.is_high {
            self.decoded.push(self.position);
            self.is_high = self.block.starts_high;
        }
        Ok(())
    }
}

fn within_file(error: Error, number: usize) -> Error {
    error.within(format!("digital-{number}.bin"))
}

#[cold]
fn runs_do_not_fill_block() -> Error {
    not_understood("the runs of a block do not add up to its length")
}

/// The fields of a channel's file, in order.
struct Stream<'a>(BufReader<MemberStream<'a>>);

impl<'a> Stream<'a> {
    fn open(archive: &'a Archive, member: &'a Member) -> Self {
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

    fn header(&mut self) -> Result<ChannelHeader> {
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
        Ok(ChannelHeader { rate, is_trimmed })
    }

    /// Reads up to a block's runs. `index_stream`, for version 1, is at the same block.
    fn block(&mut self, index_stream: Option<&mut Self>) -> Result<Block> {
        let Some(ahead) = index_stream else {
            let mut block = self.block_span()?;
            block.starts_high = level(u16::from_le_bytes(self.bytes()?).into())?;
            block.bytes_left = self.u64()?;
            return Ok(block);
        };
        let mut block = self.version_1_block()?;
        ahead.version_1_block()?;
        ahead.skip(block.bytes_left)?;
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
        block.bytes_left = self.u64()?;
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

    #[inline]
    fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT]> {
        let mut bytes = [0; COUNT];
        self.0.read_exact(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }

    fn skip(&mut self, count: u64) -> Result<()> {
        let mut part = self.0.by_ref().take(count);
        if io::copy(&mut part, &mut io::sink()).map_err(unreadable)? < count {
            return Err(unreadable(io::ErrorKind::UnexpectedEof.into()));
        }
        Ok(())
    }

    fn require_end(&mut self) -> Result<()> {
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
