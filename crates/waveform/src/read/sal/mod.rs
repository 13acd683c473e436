//! Saleae Logic 2's `.sal` sessions: a zip with `meta.json`, and a `digital-N.bin` for each channel.
//!
//! Saleae does not publish the format, so whatever does not add up is refused, with the name of
//! the export to use.

mod fields;
mod merge;
mod meta;
mod runs;

use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, sha256_of_file};

use super::archive::{Archive, Member};
use super::errors::{checked_stamp, no_samples};
use super::source::{Batcher, EndOfCapture, Opened, Source};
use super::time_base::TimeEvidence;
use crate::channel::{Channel, Selection};
use crate::clock::SampleClock;
use crate::edge::Edge;
use crate::info::StatedRate;
use fields::{ChannelHeader, not_understood};
use merge::ChangeStream;
use meta::Meta;
use runs::{END, EdgeReader};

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

/// `channels` is not empty.
fn common_header(archive: &Archive, channels: &[StoredChannel]) -> Result<ChannelHeader> {
    let mut common = channels[0].open(archive, 0)?.header;
    for channel in &channels[1..] {
        let header = channel.open(archive, 0)?.header;
        if header.rate != common.rate {
            return Err(not_understood("its channels have different sample rates"));
        }
        common.is_trimmed |= header.is_trimmed;
    }
    Ok(common)
}

impl StoredChannel {
    fn open<'a>(&'a self, archive: &'a Archive, bit: u32) -> Result<EdgeReader<'a>> {
        EdgeReader::open(archive, &self.member, self.number, bit)
    }
}

impl Session {
    fn readers(&self, selection: &Selection) -> Result<Vec<EdgeReader<'_>>> {
        let mut readers = Vec::new();
        for selected in selection.selected() {
            readers.push(self.channels[selected.channel].open(&self.archive, selected.mask)?);
        }
        Ok(readers)
    }

    fn edge_at(&self, sample: u64, levels: u32) -> Result<Edge> {
        Ok(Edge::new(
            checked_stamp(self.clock.time_of(sample))?,
            levels,
        ))
    }
}

impl Source for Session {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<EndOfCapture> {
        let readers = self.readers(selection)?;
        // Logic drops its oldest blocks when its buffer is full. The capture starts where every
        // channel has samples.
        let starts = readers.iter().map(|reader| reader.start);
        let mut sample = starts.max().unwrap_or_default();
        let mut levels = readers.iter().map(|reader| reader.first_levels).sum();
        let mut stream = ChangeStream::of(readers).ok_or_else(no_samples)?;

        // An edge is given out when the next change shows that its sample is complete.
        'changes: loop {
            for change in stream.next_changes()? {
                if change.sample > sample {
                    edges.push(self.edge_at(sample, levels)?);
                    if change.sample == END {
                        break 'changes;
                    }
                    sample = change.sample;
                }
                levels ^= change.bits;
            }
            edges.still_wanted()?;
        }

        let end = stream.first_end();
        if end <= sample {
            return Err(not_understood("one channel ends before the others"));
        }
        Ok(EndOfCapture {
            end: checked_stamp(self.clock.time_of(end))?,
            sha256: sha256_of_file(&self.path)?,
        })
    }
}
