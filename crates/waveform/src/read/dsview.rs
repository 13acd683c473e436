//! DSView `.dsl` files: a zip with a `header` and, for each channel, blocks of one bit a sample.
//!
//! The format is not published. The first sample is taken to be a byte's lowest bit, as in
//! the one real file that the tests read.

use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, sha256_of_file};

use super::archive::{Archive, Member, MemberStream, damaged, total_size};
use super::errors::checked_stamp;
use super::source::{Batcher, EndOfCapture, Opened, Source};
use super::time_base::{TimeEvidence, parse_rate, sample_clock};
use crate::channel::{Channel, Selection};
use crate::clock::SampleClock;
use crate::edge::Edge;
use crate::info::StatedRate;

const MAX_CHANNELS: usize = 64;
/// Samples are compared this many at a time, as the bits of a `u64`.
const WORD_SAMPLES: u64 = 64;

struct DsviewFile {
    archive: Archive,
    path: PathBuf,
    clock: SampleClock,
    samples: u64,
    /// For each channel, its blocks in order.
    blocks: Vec<Vec<Member>>,
}

pub(super) fn open(
    archive: Archive,
    header: Member,
    path: &Path,
    stated: Option<StatedRate>,
) -> Result<Opened> {
    let settings = archive.settings(header)?;
    let Some(Ok(samples)) = settings.get("total samples").map(str::parse::<u64>) else {
        return Err(damaged("its header gives no total samples"));
    };
    let mut channels = Vec::new();
    let mut blocks = Vec::new();
    for probe in settings.numbered("probe").iter().take(MAX_CHANNELS) {
        let number = probe.number;
        let members = archive.numbered(&format!("L-{number}/"), 0)?;
        let stored = total_size(&members) * 8;
        if stored == 0 {
            continue;
        }
        if stored < samples {
            return Err(damaged(format!(
                "channel {number} is cut off after {stored} of {samples} samples"
            )));
        }
        channels.push(Channel::logic(probe.value, blocks.len()));
        blocks.push(members);
    }
    if channels.is_empty() {
        return Err(Error::input(
            "this DSView file holds no logic channels",
            "In DSView, export it as CSV.",
        ));
    }
    let rate = settings.get("samplerate").and_then(parse_rate);
    let clock = sample_clock(rate, stated)?;
    let evidence = TimeEvidence {
        rate,
        ..TimeEvidence::default()
    };
    Ok(Opened {
        info: evidence.into_info("DSView session", channels, stated),
        source: Box::new(DsviewFile {
            archive,
            path: path.into(),
            clock,
            samples,
            blocks,
        }),
    })
}

/// Reads one selected channel, a word of samples at a time.
struct WordReader<'a> {
    stream: BufReader<MemberStream<'a>>,
    /// The channel's bit in each edge.
    mask: u32,
    word: u64,
}

impl WordReader<'_> {
    /// Reads `samples` more, and returns a set bit for each that differs from the one before.
    #[inline(always)]
    fn advance(&mut self, samples: u64) -> Result<u64> {
        let mut bytes = [0; 8];
        let length = samples.div_ceil(8) as usize;
        self.stream
            .read_exact(&mut bytes[..length])
            .map_err(damaged)?;
        let previous_sample = self.word >> (WORD_SAMPLES - 1);
        self.word = u64::from_le_bytes(bytes);
        Ok(self.word ^ (self.word << 1 | previous_sample))
    }
}

impl Source for DsviewFile {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<EndOfCapture> {
        let end = checked_stamp(self.clock.time_of(self.samples))?;
        let mut readers = Vec::new();
        for selected in selection.selected() {
            readers.push(WordReader {
                stream: BufReader::new(self.archive.stream(&self.blocks[selected.channel])),
                mask: selected.mask,
                word: 0,
            });
        }
        for first in (0..self.samples).step_by(WORD_SAMPLES as usize) {
            let count = (self.samples - first).min(WORD_SAMPLES);
            // The very first sample is always an edge.
            let mut changes = u64::from(first == 0);
            for reader in &mut readers {
                changes |= reader.advance(count)?;
            }
            changes &= u64::MAX >> (WORD_SAMPLES - count);
            while changes != 0 {
                let bit = changes.trailing_zeros();
                let high = readers.iter().filter(|reader| reader.word >> bit & 1 == 1);
                let levels = high.map(|reader| reader.mask).sum();
                let time = self.clock.time_of(first + u64::from(bit));
                edges.push(Edge::new(time, levels));
                changes &= changes - 1;
            }
            edges.still_wanted()?;
        }
        // Padding follows the samples, and a block's checksum is tested only at its end.
        for reader in &mut readers {
            io::copy(&mut reader.stream, &mut io::sink()).map_err(damaged)?;
        }
        Ok(EndOfCapture {
            end,
            sha256: sha256_of_file(&self.path)?,
        })
    }
}
