//! sigrok session files, versions 1 and 2. Source: libsigrok's `session_file.c` and `srzip.c`.

use std::collections::HashMap;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, SyncSender};
use std::thread;

use lcdhil_base::{Error, Result, Time, sha256_of_file};

use super::{Evidence, Opened, checked_stamp, rate_in, sample_clock};
use crate::archive::{Archive, Inflater, Member, damaged};
use crate::capture::Source;
use crate::edge::{BATCH, Batcher, slice};
use crate::limits::{self, exceeded};
use crate::{Channel, Edge, SampleClock, Scanner, Selection, StatedRate};

/// Chunks up to this size are inflated whole; sigrok writes 4 or 10 MiB. Larger ones stream.
const WHOLE_CHUNK_BYTES: u64 = 12 << 20;
const WORKERS: usize = 2;

enum Probe {
    Logic { bit: usize },
    Analog { chunks: Vec<Member> },
}

struct Session {
    archive: Archive,
    path: PathBuf,
    clock: SampleClock,
    unit: usize,
    logic: Vec<Member>,
    probes: Vec<Probe>,
}

pub(super) fn open(
    archive: Archive,
    metadata: Member,
    path: &Path,
    stated: Option<StatedRate>,
) -> Result<Opened> {
    let settings = archive.settings(metadata)?;
    let mut version = String::new();
    if let Some(member) = archive.member("version") {
        archive
            .stream(&[member])
            .take(16)
            .read_to_string(&mut version)
            .map_err(damaged)?;
    }
    if !["1", "2"].contains(&version.trim()) {
        let cause = format!(
            "sigrok session version `{}` is not known",
            version.trim().escape_debug()
        );
        return Err(Error::input(cause, "Export the capture as VCD."));
    }
    let (unit, logic) = match settings.get("capturefile") {
        Some(name) => {
            let unit = settings
                .get("unitsize")
                .and_then(|unit| unit.parse().ok())
                .filter(|&unit| unit > 0);
            let chunks = archive.member(name).map_or_else(
                || archive.numbered(&format!("{name}-"), 1),
                |only| Ok(vec![only]),
            );
            (
                unit.ok_or_else(|| damaged("it gives no unitsize"))?,
                chunks?,
            )
        }
        None => (1, Vec::new()),
    };
    if unit > limits::BYTES_PER_SAMPLE {
        return Err(exceeded(
            "the number of logic channels",
            8 * limits::BYTES_PER_SAMPLE,
        ));
    }
    let (mut channels, mut probes) = (Vec::new(), Vec::new());
    for (number, name) in
        numbered_keys(&settings, "probe").filter(|(number, _)| (1..=unit * 8).contains(number))
    {
        channels.push(Channel::new(name, probes.len(), false));
        probes.push(Probe::Logic { bit: number - 1 });
    }
    for (number, name) in numbered_keys(&settings, "analog").take(64) {
        channels.push(Channel::new(name, probes.len(), true));
        probes.push(Probe::Analog {
            chunks: archive.numbered(&format!("analog-1-{number}-"), 1)?,
        });
    }
    let rate = settings.get("samplerate").and_then(|rate| rate_in(rate));
    let clock = sample_clock(rate, stated)?;
    let simulated = settings
        .get("simulated")
        .is_some_and(|value| value == "true");
    let info = Evidence {
        rate,
        simulated,
        ..Evidence::default()
    }
    .into_info("sigrok session", channels, stated);
    Ok((
        info,
        Box::new(Session {
            archive,
            path: path.into(),
            clock,
            unit,
            logic,
            probes,
        }),
    ))
}

/// The values of `probe1`, `probe2`, … in order.
pub(super) fn numbered_keys<'a>(
    settings: &'a HashMap<String, String>,
    prefix: &str,
) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
    let number = |key: &str| key.strip_prefix(prefix)?.parse::<usize>().ok();
    let mut found: Vec<_> = settings
        .iter()
        .filter_map(|(key, value)| Some((number(key)?, value.as_str())))
        .collect();
    found.sort_unstable();
    found.into_iter()
}

impl Source for Session {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<(Time, String)> {
        let bit_of = |channel: &Option<usize>| match self.probes[(*channel)?] {
            Probe::Logic { bit } => Some(bit),
            Probe::Analog { .. } => None,
        };
        let sources: Vec<_> = selection.channels.iter().map(bit_of).collect();
        let chunks_of = |(channel, mask): (usize, u32)| match &self.probes[channel] {
            Probe::Analog { chunks } => Some((&chunks[..], mask)),
            Probe::Logic { .. } => None,
        };
        let analog: Vec<_> = selection.masks().filter_map(chunks_of).collect();
        let fits = |chunk: &Member| {
            chunk.size.max(chunk.packed_size) <= WHOLE_CHUNK_BYTES
                && chunk.size.is_multiple_of(self.unit as u64)
        };
        let samples = if !analog.is_empty() {
            self.read_mixed(&sources, &analog, selection, edges)?
        } else if self.logic.iter().all(fits) {
            self.read_in_parallel(&sources, edges)?
        } else {
            self.read_streaming(&sources, edges)?
        };
        Ok((
            checked_stamp(self.clock.time_of(samples))?,
            sha256_of_file(&self.path)?,
        ))
    }
}

/// A batch of a chunk's edges, and whether it is the chunk's last.
type Found = Result<(Vec<Edge>, bool)>;

impl Session {
    fn logic_samples(&self) -> u64 {
        self.logic.iter().map(|chunk| chunk.size).sum::<u64>() / self.unit as u64
    }

    fn read_in_parallel(&self, sources: &[Option<usize>], edges: &mut Batcher) -> Result<u64> {
        thread::scope(|scope| {
            let workers: [_; WORKERS] = std::array::from_fn(|worker| {
                let (sender, receiver) = mpsc::sync_channel(16);
                scope.spawn(move || self.scan_share(worker, sources, &sender));
                receiver
            });
            for worker in workers.iter().cycle().take(self.logic.len()) {
                for found in worker {
                    let (batch, is_last) = found?;
                    batch.into_iter().for_each(|edge| edges.push(edge));
                    edges.still_wanted()?;
                    if is_last {
                        break;
                    }
                }
            }
            Ok(self.logic_samples())
        })
    }

    /// Scans every `WORKERS`th chunk, from chunk `worker` on.
    fn scan_share(
        &self,
        worker: usize,
        sources: &[Option<usize>],
        sender: &SyncSender<Found>,
    ) -> Option<()> {
        let mut scanner = Scanner::new(self.unit, sources, self.clock);
        let mut inflater = Inflater::default();
        let mut first_sample = 0;
        for (index, &chunk) in self.logic.iter().enumerate() {
            if index % WORKERS == worker {
                let bytes = inflater
                    .inflate(&self.archive, chunk)
                    .map_err(|error| sender.send(Err(error)))
                    .ok()?;
                scanner.restart_at(first_sample);
                let mut batch = Vec::new();
                for part in bytes.chunks(BATCH * self.unit) {
                    scanner.feed(part, &mut |edge| batch.push(edge));
                    if batch.len() >= BATCH {
                        sender.send(Ok((std::mem::take(&mut batch), false))).ok()?;
                    }
                }
                sender.send(Ok((batch, true))).ok()?;
            }
            first_sample += chunk.size / self.unit as u64;
        }
        Some(())
    }

    fn read_streaming(&self, sources: &[Option<usize>], edges: &mut Batcher) -> Result<u64> {
        let mut scanner = Scanner::new(self.unit, sources, self.clock);
        let (mut stream, mut buffer) = (self.archive.stream(&self.logic), vec![0; 1 << 18]);
        while let count @ 1.. = stream.read(&mut buffer).map_err(damaged)? {
            scanner.feed(&buffer[..count], &mut |edge| edges.push(edge));
            edges.still_wanted()?;
        }
        if scanner.is_mid_sample() {
            return Err(damaged(format!(
                "it is cut off within a sample, at {}",
                scanner.end().precise()
            )));
        }
        Ok(scanner.samples())
    }

    fn read_mixed(
        &self,
        sources: &[Option<usize>],
        analog: &[(&[Member], u32)],
        selection: &Selection,
        edges: &mut Batcher,
    ) -> Result<u64> {
        let has_logic = sources.iter().any(Option::is_some);
        let length = |chunks: &[Member]| chunks.iter().map(|chunk| chunk.size).sum::<u64>() / 4;
        let samples = length(analog[0].0);
        if analog.iter().any(|(chunks, _)| length(chunks) != samples)
            || (has_logic && self.logic_samples() != samples)
        {
            return Err(Error::input(
                "the channels hold different numbers of samples, so their times cannot be matched",
                "Record analogue and logic channels at one rate, or map only one kind.",
            ));
        }
        let mut scanner = Scanner::new(self.unit, sources, self.clock);
        let mut logic = BufReader::new(self.archive.stream(&self.logic));
        let mut streams: Vec<_> = analog
            .iter()
            .map(|&(chunks, mask)| (BufReader::new(self.archive.stream(chunks)), mask))
            .collect();
        let (mut logic_levels, mut bytes) = (0, [0; limits::BYTES_PER_SAMPLE]);
        for sample in 0..samples {
            if has_logic {
                logic.read_exact(&mut bytes[..self.unit]).map_err(damaged)?;
                scanner.feed(&bytes[..self.unit], &mut |edge| logic_levels = edge.levels);
            }
            let mut edge = Edge::new(self.clock.time_of(sample), logic_levels);
            for (stream, mask) in &mut streams {
                let mut float = [0; 4];
                stream.read_exact(&mut float).map_err(damaged)?;
                edge.set(
                    *mask,
                    slice(f32::from_le_bytes(float).into(), selection.thresholds),
                );
            }
            edges.push(edge);
            edges.still_wanted()?;
        }
        Ok(samples)
    }
}
