//! Turns the chunks of a sigrok session into edges.

use std::io::{BufReader, Read};
use std::path::PathBuf;
use std::sync::mpsc::{self, SendError, SyncSender};
use std::thread;

use lcdhil_base::{Error, Result, sha256_of_file};

use crate::channel::{Selection, VoltageThresholds};
use crate::clock::SampleClock;
use crate::edge::Edge;
use crate::limits;
use crate::read::archive::{Archive, Inflater, Member, MemberStream, damaged, total_size};
use crate::read::errors::checked_stamp;
use crate::read::source::{BATCH_EDGES, Batcher, EndOfCapture, Source};
use crate::scan::Scanner;

/// Chunks up to this size are inflated whole; sigrok writes 4 or 10 MiB. Larger ones stream.
const MAX_WHOLE_CHUNK_BYTES: u64 = 12 << 20;
const STREAM_BUFFER_BYTES: usize = 256 << 10;
const WORKERS: usize = 2;
/// How many batches of edges a worker may be ahead.
const BATCHES_AHEAD: usize = 16;
/// An analogue sample is an `f32`.
const ANALOGUE_SAMPLE_BYTES: usize = 4;

pub(super) struct SigrokFile {
    pub(super) archive: Archive,
    pub(super) path: PathBuf,
    pub(super) clock: SampleClock,
    pub(super) logic: LogicChunks,
    pub(super) channels: Vec<ChannelData>,
}

/// The samples that all the logic channels share.
pub(super) struct LogicChunks {
    pub(super) sample_bytes: usize,
    pub(super) chunks: Vec<Member>,
}

/// Where a channel's samples are.
pub(super) enum ChannelData {
    Logic { bit: usize },
    Analogue { chunks: Vec<Member> },
}

/// A selected analogue channel.
struct AnalogueReader<'a> {
    stream: BufReader<MemberStream<'a>>,
    samples: u64,
    /// Its bit in each edge.
    mask: u32,
}

/// Some of the edges that a worker found in a chunk.
struct ChunkEdges {
    edges: Vec<Edge>,
    ends_chunk: bool,
}

impl LogicChunks {
    fn samples(&self) -> u64 {
        total_size(&self.chunks) / self.sample_bytes as u64
    }

    /// Whether each chunk fits in memory, and holds whole samples.
    fn can_be_read_separately(&self) -> bool {
        self.chunks.iter().all(|chunk| {
            chunk.size.max(chunk.packed_size) <= MAX_WHOLE_CHUNK_BYTES
                && chunk.size.is_multiple_of(self.sample_bytes as u64)
        })
    }
}

impl Source for SigrokFile {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<EndOfCapture> {
        let bits = self.logic_bits(selection);
        let analogue = self.analogue_readers(selection);
        let samples = if !analogue.is_empty() {
            self.read_mixed(&bits, analogue, selection.thresholds, edges)?
        } else if self.logic.can_be_read_separately() {
            self.read_in_parallel(&bits, edges)?
        } else {
            self.read_streaming(&bits, edges)?
        };
        Ok(EndOfCapture {
            end: checked_stamp(self.clock.time_of(samples))?,
            sha256: sha256_of_file(&self.path)?,
        })
    }
}

// Each `read_` function returns the number of samples.
impl SigrokFile {
    /// For each bit of an edge, the bit of a logic sample that it comes from.
    fn logic_bits(&self, selection: &Selection) -> Vec<Option<usize>> {
        let mut bits = Vec::new();
        for channel in &selection.channels {
            bits.push(match channel.map(|index| &self.channels[index]) {
                Some(ChannelData::Logic { bit }) => Some(*bit),
                _ => None,
            });
        }
        bits
    }

    fn analogue_readers(&self, selection: &Selection) -> Vec<AnalogueReader<'_>> {
        let mut readers = Vec::new();
        for selected in selection.selected() {
            if let ChannelData::Analogue { chunks } = &self.channels[selected.channel] {
                readers.push(AnalogueReader {
                    stream: BufReader::new(self.archive.stream(chunks)),
                    samples: total_size(chunks) / ANALOGUE_SAMPLE_BYTES as u64,
                    mask: selected.mask,
                });
            }
        }
        readers
    }

    fn scanner(&self, bits: &[Option<usize>]) -> Scanner {
        Scanner::new(self.logic.sample_bytes, bits, self.clock)
    }

    /// The workers take the chunks in turn, and their edges are collected in the same order.
    fn read_in_parallel(&self, bits: &[Option<usize>], edges: &mut Batcher) -> Result<u64> {
        thread::scope(|scope| {
            let mut receivers = Vec::new();
            for worker in 0..WORKERS {
                let (sender, receiver) = mpsc::sync_channel(BATCHES_AHEAD);
                scope.spawn(move || self.scan_share(worker, bits, &sender));
                receivers.push(receiver);
            }
            for chunk in 0..self.logic.chunks.len() {
                for found in &receivers[chunk % WORKERS] {
                    let found = found?;
                    for edge in found.edges {
                        edges.push(edge);
                    }
                    edges.still_wanted()?;
                    if found.ends_chunk {
                        break;
                    }
                }
            }
            Ok(self.logic.samples())
        })
    }

    /// Scans every `WORKERS`th chunk, from chunk `worker` on. It stops when nobody listens.
    fn scan_share(
        &self,
        worker: usize,
        bits: &[Option<usize>],
        sender: &SyncSender<Result<ChunkEdges>>,
    ) -> Result<(), SendError<Result<ChunkEdges>>> {
        let mut scanner = self.scanner(bits);
        let mut inflater = Inflater::default();
        let mut next_sample = 0;
        for (index, &chunk) in self.logic.chunks.iter().enumerate() {
            let first_sample = next_sample;
            next_sample += chunk.size / self.logic.sample_bytes as u64;
            if index % WORKERS != worker {
                continue;
            }
            let bytes = match inflater.inflate(&self.archive, chunk) {
                Ok(bytes) => bytes,
                Err(error) => return sender.send(Err(error)),
            };
            scanner.restart_at(first_sample);
            let mut edges = Vec::new();
            for part in bytes.chunks(BATCH_EDGES * self.logic.sample_bytes) {
                scanner.feed(part, &mut |edge| edges.push(edge));
                if edges.len() >= BATCH_EDGES {
                    sender.send(Ok(ChunkEdges {
                        edges: std::mem::take(&mut edges),
                        ends_chunk: false,
                    }))?;
                }
            }
            sender.send(Ok(ChunkEdges {
                edges,
                ends_chunk: true,
            }))?;
        }
        Ok(())
    }

    fn read_streaming(&self, bits: &[Option<usize>], edges: &mut Batcher) -> Result<u64> {
        let mut scanner = self.scanner(bits);
        let mut stream = self.archive.stream(&self.logic.chunks);
        let mut buffer = vec![0; STREAM_BUFFER_BYTES];
        while let count @ 1.. = stream.read(&mut buffer).map_err(damaged)? {
            scanner.feed(&buffer[..count], &mut |edge| edges.push(edge));
            edges.still_wanted()?;
        }
        if scanner.is_mid_sample() {
            let end = scanner.end().precise();
            return Err(damaged(format!("it is cut off within a sample, at {end}")));
        }
        Ok(scanner.samples())
    }

    /// `analogue` is not empty.
    fn read_mixed(
        &self,
        bits: &[Option<usize>],
        mut analogue: Vec<AnalogueReader<'_>>,
        thresholds: VoltageThresholds,
        edges: &mut Batcher,
    ) -> Result<u64> {
        let has_logic = bits.iter().any(Option::is_some);
        let samples = analogue[0].samples;
        if analogue.iter().any(|reader| reader.samples != samples)
            || (has_logic && self.logic.samples() != samples)
        {
            return Err(Error::input(
                "the channels hold different numbers of samples, so their times cannot be matched",
                "Record analogue and logic channels at one rate, or map only one kind.",
            ));
        }
        let mut scanner = self.scanner(bits);
        let mut logic = BufReader::new(self.archive.stream(&self.logic.chunks));
        let mut logic_buffer = [0; limits::BYTES_PER_SAMPLE];
        let logic_sample = &mut logic_buffer[..self.logic.sample_bytes];
        let mut logic_levels = 0;
        for sample in 0..samples {
            if has_logic {
                logic.read_exact(logic_sample).map_err(damaged)?;
                scanner.feed(logic_sample, &mut |edge| logic_levels = edge.levels);
            }
            let mut edge = Edge::new(self.clock.time_of(sample), logic_levels);
            for reader in &mut analogue {
                let mut bytes = [0; ANALOGUE_SAMPLE_BYTES];
                reader.stream.read_exact(&mut bytes).map_err(damaged)?;
                let volts = f64::from(f32::from_le_bytes(bytes));
                edge.set(reader.mask, thresholds.level_of(volts));
            }
            edges.push(edge);
            edges.still_wanted()?;
        }
        Ok(samples)
    }
}
