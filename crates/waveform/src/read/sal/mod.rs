//! Saleae Logic 2's `.sal` sessions: a zip with `meta.json`, and a `digital-N.bin` for each channel.
//!
//! Saleae does not publish the format, so whatever does not add up is refused, with the name of
//! the export to use.

mod meta;
mod runs;

use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Hertz, Result, sha256_of_file};

use super::archive::{Archive, Member};
use super::errors::{SALEAE_EXPORT_HINT, checked_stamp};
use super::source::{Batcher, EndOfCapture, Opened, Source};
use super::time_base::TimeEvidence;
use crate::channel::{Channel, Selection};
use crate::clock::SampleClock;
use crate::edge::Edge;
use crate::info::StatedRate;
use meta::Meta;
use runs::{ChannelHeader, EdgeReader, NO_EDGE};

const MAX_CHANNELS: usize = 64;
const TRIM_WARNING: &str = "This session seems to be trimmed. lcdhil reads all the samples that \
    it still holds, which can be more than Logic shows.";
const GLITCH_FILTER_WARNING: &str = "Logic's glitch filter was on. lcdhil does not apply it, and \
    cannot see a pulse that it removed. Capture again with the filter off.";

struct Session {
    archive: Archive,
    path: PathBuf,
    clock: SampleClock,
    /// Never empty.
    channels: Vec<StoredChannel>,
}

struct StoredChannel {
    number: usize,
    member: Member,
}

pub(super) fn open(
    archive: Archive,
    meta: Member,
    path: &Path,
    stated: Option<StatedRate>,
) -> Result<Opened> {
    let meta = Meta::read(&archive, meta)?;
    let stored = stored_channels(&archive, &meta)?;
    let header = common_header(&archive, &stored)?;

    let mut channels = Vec::new();
    for (index, channel) in stored.iter().enumerate() {
        channels.push(Channel {
            role: meta.role_of(channel.number),
            ..Channel::logic(&meta.name_of(channel.number), index)
        });
    }
    let evidence = TimeEvidence {
        rate: Some(header.rate),
        simulated: meta.is_from_demo_device(),
        ..TimeEvidence::default()
    };
    let mut info = evidence.into_info("Saleae Logic 2 session", channels, stated);
    if header.is_trimmed {
        info.warnings.push(TRIM_WARNING.into());
    }
    if meta.has_glitch_filter() {
        info.warnings.push(GLITCH_FILTER_WARNING.into());
    }
    let source = Box::new(Session {
        archive,
        path: path.into(),
        clock: SampleClock::new(header.rate),
        channels: stored,
    });
    Ok(Opened { info, source })
}

fn not_understood(reason: impl std::fmt::Display) -> Error {
    Error::input(
        format!("this Saleae session is damaged, or of a kind that lcdhil cannot read ({reason})"),
        SALEAE_EXPORT_HINT,
    )
}

fn stored_channels(archive: &Archive, meta: &Meta) -> Result<Vec<StoredChannel>> {
    let mut channels = Vec::new();
    for number in 0..MAX_CHANNELS {
        let name = format!("digital-{number}.bin");
        match archive.member(&name) {
            Some(member) => channels.push(StoredChannel { number, member }),
            None if meta.lists_file(&name) => {
                return Err(not_understood(format!("{name} is missing")));
            }
            None => {}
        }
    }
    if channels.is_empty() {
        return Err(Error::input(
            "this Saleae session holds no digital channel",
            "Capture again with digital channels, or export the analogue data as CSV.",
        ));
    }
    Ok(channels)
}

fn common_header(archive: &Archive, channels: &[StoredChannel]) -> Result<ChannelHeader> {
    let mut common = ChannelHeader {
        rate: Hertz(0.0),
        is_trimmed: false,
    };
    for (index, channel) in channels.iter().enumerate() {
        let header = channel.open(archive)?.header;
        if index > 0 && header.rate != common.rate {
            return Err(not_understood("its channels have different sample rates"));
        }
        common.rate = header.rate;
        common.is_trimmed |= header.is_trimmed;
    }
    Ok(common)
}

impl StoredChannel {
    fn open<'a>(&'a self, archive: &'a Archive) -> Result<EdgeReader<'a>> {
        EdgeReader::open(archive, &self.member, self.number)
    }
}

/// The selected channels, while their edges are merged in order of time.
struct Merger<'a> {
    readers: Vec<EdgeReader<'a>>,
    /// Each reader's bit in an edge.
    masks: Vec<u32>,
    /// The sample of each reader's next edge. They lie together, as every edge compares them all.
    next_edges: Vec<u64>,
    levels: u32,
}

impl<'a> Merger<'a> {
    fn add(&mut self, mut reader: EdgeReader<'a>, mask: u32) -> Result<()> {
        if reader.starts_high {
            self.levels |= mask;
        }
        self.next_edges.push(reader.next_edge()?);
        self.masks.push(mask);
        self.readers.push(reader);
        Ok(())
    }

    #[inline]
    fn next_sample(&self) -> u64 {
        self.next_edges.iter().copied().min().unwrap_or(NO_EDGE)
    }

    /// Applies the edges at `sample`, which is the next one that has any.
    #[inline]
    fn take_edges_at(&mut self, sample: u64) -> Result<()> {
        // Which channels change follows no pattern, so they are found without a branch.
        let mut changing: u32 = 0;
        for (index, &next) in self.next_edges.iter().enumerate() {
            changing |= u32::from(next == sample) << index;
        }
        while changing != 0 {
            let index = changing.trailing_zeros() as usize;
            self.levels ^= self.masks[index];
            self.next_edges[index] = self.readers[index].next_edge()?;
            changing &= changing - 1;
        }
        Ok(())
    }
}

impl Session {
    fn merger(&self, selection: &Selection) -> Result<Merger<'_>> {
        let mut merger = Merger {
            readers: Vec::new(),
            masks: Vec::new(),
            next_edges: Vec::new(),
            levels: 0,
        };
        for selected in selection.selected() {
            let reader = self.channels[selected.channel].open(&self.archive)?;
            merger.add(reader, selected.mask)?;
        }
        if merger.readers.is_empty() {
            // Any channel says how long the capture is.
            merger.add(self.channels[0].open(&self.archive)?, 0)?;
        }
        Ok(merger)
    }
}

impl Source for Session {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<EndOfCapture> {
        let mut merger = self.merger(selection)?;
        // Logic drops its oldest blocks when its buffer is full. The capture starts where every
        // channel has samples.
        let starts = merger.readers.iter().map(|reader| reader.start);
        let mut sample = starts.max().unwrap_or_default();
        while merger.next_sample() <= sample {
            merger.take_edges_at(merger.next_sample())?;
        }
        let mut last_edge = sample;
        while sample != NO_EDGE {
            merger.take_edges_at(sample)?;
            let time = checked_stamp(self.clock.time_of(sample))?;
            edges.push(Edge::new(time, merger.levels));
            edges.still_wanted()?;
            last_edge = sample;
            sample = merger.next_sample();
        }

        let ends = merger.readers.iter().map(EdgeReader::end);
        let end = ends.min().unwrap_or_default();
        if end <= last_edge {
            return Err(not_understood("one channel ends before the others"));
        }
        Ok(EndOfCapture {
            end: checked_stamp(self.clock.time_of(end))?,
            sha256: sha256_of_file(&self.path)?,
        })
    }
}
