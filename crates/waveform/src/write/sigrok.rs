//! Writes sigrok session files, version 2.

use std::fmt::Write as _;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use lcdhil_base::Time;
use libdeflater::{CompressionLvl, Compressor};
use rawzip::{CompressionMethod, DataDescriptorOutput, ZipArchiveWriter};

use crate::{Edge, SampleClock, limits};

const CHUNK_BYTES: usize = 4 << 20;

enum Packer {
    Tight(Compressor),
    /// Three to seven times as quick on bus traffic, for files that are two to six times as large.
    Quick,
}

pub struct SrWriter<W: Write> {
    zip: ZipArchiveWriter<W>,
    packer: Packer,
    clock: SampleClock,
    unit: usize,
    /// The first edge's time, which becomes sample 0.
    origin: Option<Time>,
    levels: u32,
    samples: u64,
    chunk: Vec<u8>,
    chunks_written: usize,
    /// The last chunk as packed, with its CRC.
    packed: (Vec<u8>, u32),
    /// Set where the last chunk held one value throughout, so an idle bus is packed once.
    packed_idle_at: Option<u32>,
}

impl<W: Write> SrWriter<W> {
    /// `names[i]` is bit `i` of each edge, so there are at most 32. `None` leaves that channel out.
    pub fn new(
        out: W,
        names: &[Option<&str>],
        clock: SampleClock,
        simulated: bool,
    ) -> io::Result<Self> {
        let unit = names.len().div_ceil(8).next_power_of_two();
        let mut metadata = "[global]\nsigrok version=0.5.2\n\n".to_owned();
        if simulated {
            metadata += "[lcdhil]\nsimulated=true\n\n";
        }
        let rate = clock.rate().0.round();
        if (rate / clock.rate().0 - 1.0).abs() > 1e-6 {
            return Err(io::Error::other(format!(
                "a .sr file cannot hold a rate of {}",
                clock.rate()
            )));
        }
        let _ = write!(
            metadata,
            "[device 1]\ncapturefile=logic-1\ntotal probes={}\nsamplerate={rate}\ntotal analog=0\n",
            names.len()
        );
        for (index, name) in names
            .iter()
            .enumerate()
            .filter_map(|(index, name)| Some((index, (*name)?)))
        {
            let _ = writeln!(
                metadata,
                "probe{}={}",
                index + 1,
                name.replace(['\\', '\n', '\r'], "_")
            );
        }
        let _ = writeln!(metadata, "unitsize={unit}");
        let mut writer = Self {
            zip: ZipArchiveWriter::new(out),
            packer: Packer::Tight(Compressor::new(CompressionLvl::new(1).unwrap_or_default())),
            clock,
            unit,
            origin: None,
            levels: 0,
            samples: 0,
            chunk: Vec::new(),
            chunks_written: 0,
            packed: (Vec::new(), 0),
            packed_idle_at: None,
        };
        for (name, text) in [("version", "2"), ("metadata", &metadata)] {
            writer.packed = writer.packer.pack(text.as_bytes())?;
            writer.add_member(name, text.len())?;
        }
        Ok(writer)
    }

    /// Gives up some compression to keep up with an analyser.
    #[must_use]
    pub fn live(self) -> Self {
        Self {
            packer: Packer::Quick,
            ..self
        }
    }

    pub fn write(&mut self, edges: &[Edge]) -> io::Result<()> {
        for edge in edges {
            if edge.unknown != 0 {
                let at = edge.time.precise();
                return Err(io::Error::other(format!(
                    "a channel is x or z at {at}, which .sr cannot hold; write .vcd"
                )));
            }
            self.hold_until(edge.time)?;
            self.levels = edge.levels;
        }
        Ok(())
    }

    pub fn finish(mut self, end: Time) -> io::Result<W> {
        let last_edge = self.samples;
        self.hold_until(end)?;
        self.hold_for(u64::from(self.samples == last_edge))?;
        if !self.chunk.is_empty() {
            self.flush_chunk(None)?;
        }
        self.zip.finish().map_err(io::Error::other)
    }

    fn hold_until(&mut self, time: Time) -> io::Result<()> {
        let sample = self
            .clock
            .nearest_sample(time - *self.origin.get_or_insert(time));
        if sample.saturating_mul(self.unit as u64) / CHUNK_BYTES as u64
            > limits::ARCHIVE_MEMBERS as u64 / 2
        {
            return Err(io::Error::other(
                "the capture has too many samples for .sr; write .vcd or lower the rate",
            ));
        }
        self.hold_for(sample.saturating_sub(self.samples))
    }

    fn hold_for(&mut self, samples: u64) -> io::Result<()> {
        self.samples += samples;
        let mut remaining = samples * self.unit as u64;
        while remaining > 0 {
            let start = self.chunk.len();
            let count = remaining.min((CHUNK_BYTES - start) as u64) as usize;
            remaining -= count as u64;
            let idle = (count == CHUNK_BYTES).then_some(self.levels);
            if idle.is_some() && idle == self.packed_idle_at {
                self.add_chunk(CHUNK_BYTES)?;
                continue;
            }
            // Whole blocks are copied without a call, and the excess is then cut off.
            let block = [self.four_bytes_of_samples(); 32];
            (0..count.div_ceil(size_of_val(&block)))
                .for_each(|_| self.chunk.extend_from_slice(block.as_flattened()));
            self.chunk.truncate(start + count);
            if self.chunk.len() == CHUNK_BYTES {
                self.flush_chunk(idle)?;
            }
        }
        Ok(())
    }

    fn four_bytes_of_samples(&self) -> [u8; 4] {
        let word = match self.unit {
            1 => u32::from(self.levels as u8) * 0x0101_0101,
            2 => u32::from(self.levels as u16) * 0x0001_0001,
            _ => self.levels,
        };
        word.to_le_bytes()
    }

    fn flush_chunk(&mut self, idle_at: Option<u32>) -> io::Result<()> {
        (self.packed, self.packed_idle_at) = (self.packer.pack(&self.chunk)?, idle_at);
        self.add_chunk(self.chunk.len())?;
        self.chunk.clear();
        Ok(())
    }

    fn add_chunk(&mut self, size: usize) -> io::Result<()> {
        self.chunks_written += 1;
        self.add_member(&format!("logic-1-{}", self.chunks_written), size)
    }

    fn add_member(&mut self, name: &str, size: usize) -> io::Result<()> {
        let entry = self
            .zip
            .new_file(name)
            .compression_method(CompressionMethod::DEFLATE)
            .start();
        let (mut entry, _) = entry.map_err(io::Error::other)?;
        entry.write_all(&self.packed.0)?;
        entry
            .finish(DataDescriptorOutput::new(self.packed.1, size as u64))
            .map(drop)
            .map_err(io::Error::other)
    }
}

impl Packer {
    /// The deflated bytes, and the CRC of the plain ones.
    fn pack(&mut self, bytes: &[u8]) -> io::Result<(Vec<u8>, u32)> {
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
                let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
                encoder.write_all(bytes)?;
                encoder.finish()?
            }
        };
        Ok((packed, libdeflater::crc32(bytes)))
    }
}
