//! Describes a capture file: its format, its rate and its channels.

use lcdhil_analysis::{ChannelMap, LineSelection, WiringGuesser};
use lcdhil_base::Result;
use lcdhil_waveform::{Channel, Edge, Extent, Info};
use serde::Serialize;

use super::CaptureSource;
use super::channels::{
    MAX_CHANNELS, distinct_channels, generic_profile, guessed_map, selection_of,
};

pub struct CaptureDescription {
    pub info: Info,
    pub extent: Extent,
    pub channels: Vec<ChannelDescription>,
    /// The lines, if the names of the channels say which they are.
    pub map: Option<ChannelMap>,
    /// Otherwise, the lines that the signals suggest.
    pub guessed_map: Option<ChannelMap>,
}

#[derive(Serialize)]
pub struct ChannelDescription {
    pub name: String,
    pub analog: bool,
    /// `None` for a channel beyond those that can be read at once.
    pub edges: Option<u64>,
}

pub fn describe(source: &CaptureSource) -> Result<CaptureDescription> {
    let profile = generic_profile()?;
    let capture = source.open()?;
    let info = capture.info.clone();
    let chosen = distinct_channels(&info.channels);
    let mut guesser = WiringGuesser::default();
    let mut counter = EdgeCounter::default();
    let extent = capture.read(&selection_of(&chosen, &profile), &mut |edges| {
        guesser.add(edges);
        counter.add(edges);
        Ok(())
    })?;

    let mut description = CaptureDescription {
        channels: describe_channels(&info.channels, &chosen, &counter),
        info,
        extent,
        map: None,
        guessed_map: None,
    };
    let channels = &description.info.channels;
    match LineSelection::choose(channels, &ChannelMap::default(), None, &profile) {
        Ok(by_name) => description.map = Some(by_name.map),
        Err(_) => description.guessed_map = guessed_map(&guesser, &chosen, channels),
    }
    Ok(description)
}

fn describe_channels(
    channels: &[Channel],
    chosen: &[usize],
    counter: &EdgeCounter,
) -> Vec<ChannelDescription> {
    let mut descriptions = Vec::new();
    for channel in channels {
        let bit = chosen
            .iter()
            .position(|&index| channels[index].signal == channel.signal);
        descriptions.push(ChannelDescription {
            name: channel.path(),
            analog: channel.analog,
            edges: bit.map(|bit| counter.counts[bit]),
        });
    }
    descriptions
}

/// Counts the changes of each bit.
#[derive(Default)]
struct EdgeCounter {
    counts: [u64; MAX_CHANNELS],
    last_levels: Option<u32>,
}

impl EdgeCounter {
    fn add(&mut self, edges: &[Edge]) {
        for edge in edges {
            let mut changed = self.last_levels.unwrap_or(edge.levels) ^ edge.levels;
            self.last_levels = Some(edge.levels);
            while changed != 0 {
                let bit = changed.trailing_zeros();
                self.counts[bit as usize] += 1;
                changed ^= 1 << bit;
            }
        }
    }
}
