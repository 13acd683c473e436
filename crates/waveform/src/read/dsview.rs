//! DSView `.dsl` files: a zip with a `header` and, for each channel, blocks of one bit a sample.
//!
//! The format is not published. The first sample is taken to be a byte's lowest bit, as in
//! the one real file that the tests read.

use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, Time, sha256_of_file};

use super::sigrok::numbered_keys;
use super::{Evidence, Opened, checked_stamp, rate_in, sample_clock};
use crate::archive::{Archive, Member, damaged};
use crate::capture::Source;
use crate::edge::Batcher;
use crate::{Channel, Edge, SampleClock, Selection, StatedRate};

struct Session {
    archive: Archive,
    path: PathBuf,
    clock: SampleClock,
    samples: u64,
    blocks: Vec<Vec<Member>>,
}

pub(super) fn open(
    archive: Archive,
    header: Member,
    path: &Path,
    stated: Option<StatedRate>,
) -> Result<Opened> {
    let settings = archive.settings(header)?;
    let samples = settings
        .get("total samples")
        .and_then(|samples| samples.parse::<u64>().ok());
    let samples = samples.ok_or_else(|| damaged("its header gives no total samples"))?;
    let (mut channels, mut blocks) = (Vec::new(), Vec::new());
    for (number, name) in numbered_keys(&settings, "probe").take(64) {
        let members = archive.numbered(&format!("L-{number}/"), 0)?;
        let held = members.iter().map(|member| member.size * 8).sum::<u64>();
        if held == 0 {
            continue;
        }
        if held < samples {
            return Err(damaged(format!(
                "channel {number} is cut off after {held} of {samples} samples"
            )));
        }
        channels.push(Channel::new(name, blocks.len(), false));
        blocks.push(members);
    }
    if channels.is_empty() {
        return Err(Error::input(
            "this DSView file holds no logic channels",
            "In DSView, export it as CSV.",
        ));
    }
    let rate = settings.get("samplerate").and_then(|rate| rate_in(rate));
    let clock = sample_clock(rate, stated)?;
    let info = Evidence {
        rate,
        ..Evidence::default()
    }
    .into_info("DSView session", channels, stated);
    Ok((
        info,
        Box::new(Session {
            archive,
            path: path.into(),
            clock,
            samples,
            blocks,
        }),
    ))
}

impl Source for Session {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<(Time, String)> {
        let end = checked_stamp(self.clock.time_of(self.samples))?;
        let open = |(channel, mask): (usize, u32)| {
            (
                BufReader::new(self.archive.stream(&self.blocks[channel])),
                mask,
                0_u64,
            )
        };
        let mut lanes: Vec<_> = selection.masks().map(open).collect();
        for first in (0..self.samples).step_by(64) {
            let count = (self.samples - first).min(64);
            let mut changes = u64::from(first == 0);
            for (stream, _, word) in &mut lanes {
                let mut bytes = [0; 8];
                stream
                    .read_exact(&mut bytes[..count.div_ceil(8) as usize])
                    .map_err(damaged)?;
                let last_before = *word >> 63;
                *word = u64::from_le_bytes(bytes);
                changes |= *word ^ (*word << 1 | last_before);
            }
            changes &= u64::MAX >> (64 - count);
            while changes != 0 {
                let bit = changes.trailing_zeros();
                let levels = lanes
                    .iter()
                    .filter(|(_, _, word)| word >> bit & 1 == 1)
                    .map(|(_, mask, _)| mask)
                    .sum();
                edges.push(Edge::new(
                    self.clock.time_of(first + u64::from(bit)),
                    levels,
                ));
                changes &= changes - 1;
            }
            edges.still_wanted()?;
        }
        // Padding follows the samples, and a block's checksum is tested only at its end.
        for (stream, _, _) in &mut lanes {
            std::io::copy(stream, &mut std::io::sink()).map_err(damaged)?;
        }
        Ok((end, sha256_of_file(&self.path)?))
    }
}
