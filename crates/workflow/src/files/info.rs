//! Describes a capture file: its format, its rate and its channels.

use lcdhil_analysis::{ChannelMap, LineSelection, WiringGuesser, other_bus};
use lcdhil_base::Result;
use lcdhil_waveform::{Channel, Edge, Extent, Info, Selection};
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
    let mut info = capture.info.clone();
    let chosen = distinct_channels(&info.channels);
    let no_map = ChannelMap::default();
    let by_name = LineSelection::choose(&info.channels, &no_map, None, &profile).ok();
    let selection = Selection {
        optional: unused_bits(&info.channels, &chosen, by_name.as_ref()),
        ..selection_of(&chosen, &profile)
    };
    let mut guesser = WiringGuesser::default();
    let mut counter = EdgeCounter::default();
    let extent = capture.read(&selection, &mut |edges| {
        guesser.add(edges);
        counter.add(edges);
        Ok(())
    })?;

    let mut guess = None;
    if by_name.is_none() {
        match other_bus(&info.channels, &no_map) {
            Some(error) => info.warnings.push(error.to_string()),
            None => guess = guessed_map(&guesser, &chosen, &info.channels, &no_map),
        }
    }
    Ok(CaptureDescription {
        channels: describe_channels(&info.channels, &chosen, &counter),
        info,
        extent,
        map: by_name.map(|wiring| wiring.map),
        guessed_map: guess,
    })
}

/// The bits of the `chosen` channels that `check` would not read. They may hold anything.
fn unused_bits(channels: &[Channel], chosen: &[usize], wiring: Option<&LineSelection>) -> u32 {
    let mut unused = u32::MAX;
    let Some(wiring) = wiring else { return unused };
    for (bit, &index) in chosen.iter().enumerate() {
        let mut used = wiring.selection.channels.iter().flatten();
        if used.any(|&line| channels[line].signal == channels[index].signal) {
            unused &= !(1 << bit);
        }
    }
    unused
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
