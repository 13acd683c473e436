//! Writes sigrok session files, version 2.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use lcdhil_base::Time;
use libdeflater::{CompressionLvl, Compressor};
use rawzip::{CompressionMethod, DataDescriptorOutput, ZipArchiveWriter};

use super::refusal::WriteRefusal;
use crate::clock::SampleClock;
use crate::edge::Edge;
use crate::limits;

const CHUNK_BYTES: usize = 4 << 20;
/// Well within what the reader accepts.
const MAX_CHUNKS: u64 = limits::ARCHIVE_MEMBERS as u64 / 2;
/// How far rounding to whole hertz may move the rate, as a fraction of it.
const MAX_RATE_ERROR: f64 = 1e-6;
/// A run of equal samples is written in blocks of this many four-byte words.
const BLOCK_WORDS: usize = 32;

/// Level 1 is hardly quicker, and its files are twice as large.
const QUICK_LEVEL: Compression = Compression::new(2);

/// A member of the archive, deflated.
#[derive(Default)]
struct PackedMember {
    bytes: Vec<u8>,
    plain_crc: u32,
    plain_size: usize,
}

enum Packer {
    Tight(Compressor),
    /// About eight times as quick on a bench's captures, for files three times as large.
    Quick,
}

pub struct SrWriter<W: Write> {
    zip: ZipArchiveWriter<W>,
    packer: Packer,
    clock: SampleClock,
    sample_bytes: usize,
    /// The first edge's time, which becomes sample 0.
    origin: Option<Time>,
    levels: u32,
    samples: u64,
    chunk: Vec<u8>,
    chunks_written: usize,
    /// The last member that was packed.
    packed: PackedMember,
    /// Set where the last chunk held one value throughout, so an idle bus is packed once.
    packed_idle_at: Option<u32>,
}

impl<W: Write> SrWriter<W> {
    /// `names[i]` is bit `i` of each edge, so there are at most 32. `None` leaves it out.
    pub fn new(
        out: W,
        names: &[Option<&str>],
        clock: SampleClock,
        simulated: bool,
    ) -> io::Result<Self> {
        let sample_bytes = names.len().div_ceil(8).next_power_of_two();
        let metadata = metadata(names, sample_bytes, clock, simulated)?;
        let mut writer = Self {
            zip: ZipArchiveWriter::new(out),
            packer: Packer::Tight(Compressor::new(CompressionLvl::new(1).unwrap_or_default())),
            clock,
            sample_bytes,
            origin: None,
            levels: 0,
            samples: 0,
            chunk: Vec::new(),
            chunks_written: 0,
            packed: PackedMember::default(),
            packed_idle_at: None,
        };
        for (name, text) in [("version", "2"), ("metadata", &metadata)] {
            writer.packed = writer.packer.pack(text.as_bytes())?;
            writer.add_packed(name)?;
        }
        Ok(writer)
    }

    /// Gives up some compression for speed.
    #[must_use]
    pub fn quick(self) -> Self {
        Self {
            packer: Packer::Quick,
            ..self
        }
    }

    pub fn write(&mut self, edges: &[Edge]) -> io::Result<()> {
        for edge in edges {
            if edge.unknown != 0 {
                return Err(WriteRefusal::UnknownLevel { at: edge.time }.into());
            }
            self.hold_until(edge.time)?;
            self.levels = edge.levels;
        }
        Ok(())
    }

    pub fn finish(mut self, end: Time) -> io::Result<W> {
        let last_edge = self.samples;
        self.hold_until(end)?;
        // The last edge needs a sample of its own.
        if self.samples == last_edge {
            self.hold_for(1)?;
        }
        if !self.chunk.is_empty() {
            self.flush_chunk(None)?;
        }
        self.zip.finish().map_err(io::Error::other)
    }

    fn hold_until(&mut self, time: Time) -> io::Result<()> {
        let origin = *self.origin.get_or_insert(time);
        let sample = self.clock.nearest_sample(time - origin);
        let bytes = sample.saturating_mul(self.sample_bytes as u64);
        if bytes / CHUNK_BYTES as u64 > MAX_CHUNKS {
            return Err(WriteRefusal::TooManySamples.into());
        }
        self.hold_for(sample.saturating_sub(self.samples))
    }

    fn hold_for(&mut self, samples: u64) -> io::Result<()> {
        self.samples += samples;
        let mut remaining = samples * self.sample_bytes as u64;
        while remaining > 0 {
            let start = self.chunk.len();
            let count = remaining.min((CHUNK_BYTES - start) as u64) as usize;
            remaining -= count as u64;
            let idle_at = if count == CHUNK_BYTES {
                Some(self.levels)
            } else {
                None
            };
            if idle_at.is_some() && idle_at == self.packed_idle_at {
                self.add_packed_chunk()?;
                continue;
            }
            // Whole blocks are copied without a call, and the excess is then cut off.
            let block = [self.four_bytes_of_samples(); BLOCK_WORDS];
            for _ in 0..count.div_ceil(size_of_val(&block)) {
                self.chunk.extend_from_slice(block.as_flattened());
            }
            self.chunk.truncate(start + count);
            if self.chunk.len() == CHUNK_BYTES {
                self.flush_chunk(idle_at)?;
            }
        }
        Ok(())
    }

    fn four_bytes_of_samples(&self) -> [u8; 4] {
        let word = match self.sample_bytes {
            1 => u32::from(self.levels as u8) * 0x0101_0101,
            2 => u32::from(self.levels as u16) * 0x0001_0001,
            _ => self.levels,
        };
        word.to_le_bytes()
    }

    fn flush_chunk(&mut self, idle_at: Option<u32>) -> io::Result<()> {
        self.packed = self.packer.pack(&self.chunk)?;
        self.packed_idle_at = idle_at;
        self.add_packed_chunk()?;
        self.chunk.clear();
        Ok(())
    }

    fn add_packed_chunk(&mut self) -> io::Result<()> {
        self.chunks_written += 1;
        self.add_packed(&format!("logic-1-{}", self.chunks_written))
    }

    fn add_packed(&mut self, name: &str) -> io::Result<()> {
        let file = self
            .zip
            .new_file(name)
            .compression_method(CompressionMethod::DEFLATE);
        let (mut entry, _) = file.start().map_err(io::Error::other)?;
        entry.write_all(&self.packed.bytes)?;
        let descriptor =
            DataDescriptorOutput::new(self.packed.plain_crc, self.packed.plain_size as u64);
        entry.finish(descriptor).map_err(io::Error::other)?;
        Ok(())
    }
}

fn metadata(
    names: &[Option<&str>],
    sample_bytes: usize,
    clock: SampleClock,
    simulated: bool,
) -> Result<String, WriteRefusal> {
    let rate = clock.rate().0.round();
    if (rate / clock.rate().0 - 1.0).abs() > MAX_RATE_ERROR {
        return Err(WriteRefusal::FractionalRate(clock.rate()));
    }
    let mut text = "[global]\nsigrok version=0.5.2\n\n".to_owned();
    if simulated {
        text += "[lcdhil]\nsimulated=true\n\n";
    }
    text += "[device 1]\ncapturefile=logic-1\n";
    text += &format!("total probes={}\n", names.len());
    text += &format!("samplerate={rate}\ntotal analog=0\n");
    for (index, name) in names.iter().enumerate() {
        if let Some(name) = name {
            let name = name.replace(['\\', '\n', '\r'], "_");
            text += &format!("probe{}={name}\n", index + 1);
        }
    }
    text += &format!("unitsize={sample_bytes}\n");
    Ok(text)
}

impl Packer {
    fn pack(&mut self, bytes: &[u8]) -> io::Result<PackedMember> {
        let packed = match self {
            Self::Tight(compressor) => {
                let mut packed = vec![0; compressor.deflate_compress_bound(bytes.len())];
                let length = compressor
                    .deflate_compress(bytes, &mut packed)
                    .map_err(io::Error::other)?;
                packed.truncate(length);
                packed
            }
            Self::Quick => {
                let mut encoder = DeflateEncoder::new(Vec::new(), QUICK_LEVEL);
                encoder.write_all(bytes)?;
                encoder.finish()?
            }
        };
        Ok(PackedMember {
            bytes: packed,
            plain_crc: libdeflater::crc32(bytes),
            plain_size: bytes.len(),
        })
    }
}
