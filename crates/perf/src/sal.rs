//! Writes a capture as a Saleae Logic 2 session, version 2.

use std::io::Write;

use lcdhil_base::Time;
use lcdhil_waveform::Edge;
use libdeflater::{CompressionLvl, Compressor};
use rawzip::{CompressionMethod, DataDescriptorOutput, ZipArchiveWriter};
use serde_json::json;

use crate::Result;
use crate::host::{self, CHANNELS};

const VERSION: u32 = 2;
const DIGITAL_TYPE: u32 = 100;
const RUNS_PER_BLOCK: u32 = 20_000;
/// The time of day, and two flags that say that the capture was not trimmed.
const UNUSED_HEADER_BYTES: usize = 18;

/// One channel's blocks, and the one that is being filled.
#[derive(Default)]
struct ChannelWriter {
    blocks: Vec<u8>,
    block_count: u64,
    block_start: u64,
    runs: Vec<u8>,
    run_count: u32,
    run_start: u64,
    is_high: bool,
}

impl ChannelWriter {
    fn end_run(&mut self, sample: u64) {
        let value = sample - self.run_start - 1;
        // Six bits in the first byte, and seven in each later one.
        let later_bytes = (u64::BITS - value.leading_zeros()) / 7;
        for place in (0..=later_bytes).rev() {
            let more = match place {
                0 => 0,
                _ if place == later_bytes => 0x40,
                _ => 0x80,
            };
            self.runs.push((value >> (7 * place)) as u8 & 0x7F | more);
        }
        self.run_start = sample;
        self.run_count += 1;
        self.is_high = !self.is_high;
        if self.run_count == RUNS_PER_BLOCK {
            self.end_block();
        }
    }

    fn end_block(&mut self) {
        let starts_high = self.is_high ^ (self.run_count % 2 == 1);
        self.blocks.extend(self.block_start.to_le_bytes());
        self.blocks.extend(self.run_start.to_le_bytes());
        self.blocks.extend(u16::from(starts_high).to_le_bytes());
        self.blocks.extend((self.runs.len() as u64).to_le_bytes());
        self.blocks.append(&mut self.runs);
        self.block_count += 1;
        self.block_start = self.run_start;
        self.run_count = 0;
    }

    fn finish(mut self, end: u64) -> Vec<u8> {
        self.end_run(end);
        if self.run_count > 0 {
            self.end_block();
        }
        let mut bytes = b"<SALEAE>".to_vec();
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend(DIGITAL_TYPE.to_le_bytes());
        bytes.push(1);
        bytes.extend(host::clock().rate().0.to_le_bytes());
        bytes.extend([0; UNUSED_HEADER_BYTES]);
        bytes.extend(self.block_count.to_le_bytes());
        bytes.extend(self.blocks);
        bytes
    }
}

pub(crate) fn write(out: impl Write, edges: impl Iterator<Item = Edge>, end: Time) -> Result {
    let clock = host::clock();
    let mut channels: [ChannelWriter; CHANNELS] = Default::default();
    for edge in edges {
        let sample = clock.nearest_sample(edge.time);
        for (bit, channel) in channels.iter_mut().enumerate() {
            let is_high = edge.levels >> bit & 1 == 1;
            if sample == 0 {
                channel.is_high = is_high;
            } else if is_high != channel.is_high {
                channel.end_run(sample);
            }
        }
    }

    let mut archive = ZipArchiveWriter::new(out);
    let mut rows = Vec::new();
    for (number, (channel, name)) in channels.into_iter().zip(host::names()).enumerate() {
        let bytes = channel.finish(clock.nearest_sample(end));
        add_member(&mut archive, &format!("digital-{number}.bin"), &bytes)?;
        rows.push(json!({"name": name, "channel": {"type": "Digital", "deviceChannel": number}}));
    }
    let meta = json!({"data": {"rowsSettings": rows}}).to_string();
    add_member(&mut archive, "meta.json", meta.as_bytes())?;
    archive.finish()?;
    Ok(())
}

fn add_member(archive: &mut ZipArchiveWriter<impl Write>, name: &str, bytes: &[u8]) -> Result {
    let mut compressor = Compressor::new(CompressionLvl::default());
    let mut packed = vec![0; compressor.deflate_compress_bound(bytes.len())];
    let length = compressor.deflate_compress(bytes, &mut packed)?;
    let (mut entry, _) = archive
        .new_file(name)
        .compression_method(CompressionMethod::DEFLATE)
        .start()?;
    entry.write_all(&packed[..length])?;
    let crc = libdeflater::crc32(bytes);
    entry.finish(DataDescriptorOutput::new(crc, bytes.len() as u64))?;
    Ok(())
}
