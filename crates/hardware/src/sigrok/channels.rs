//! In the child: which of the device's channels to record.

use lcdhil_base::{Error, Result, choose};

use super::device::SigrokChannel;

/// An edge has one bit for each channel.
const MAX_CHANNELS: usize = u32::BITS as usize;

/// The channels to record.
pub(super) struct ChannelSelection<'a> {
    /// The channel behind each bit of an edge.
    by_bit: Vec<Option<&'a SigrokChannel>>,
    pub(super) max_index: usize,
}

impl<'a> ChannelSelection<'a> {
    /// No names at all means every logic channel.
    pub(super) fn new(all: &'a [SigrokChannel], names: &[Option<String>]) -> Result<Self> {
        let logic: Vec<&SigrokChannel> = all.iter().filter(|channel| channel.is_logic).collect();
        let mut by_bit = Vec::new();
        if names.is_empty() {
            by_bit = logic.iter().copied().take(MAX_CHANNELS).map(Some).collect();
        }
        for name in names {
            match name {
                Some(name) => by_bit.push(Some(find_channel(&logic, name)?)),
                None => by_bit.push(None),
            }
        }
        let Some(max_index) = by_bit.iter().flatten().map(|channel| channel.index).max() else {
            return Err(Error::input(
                "the device has no logic channel",
                "Choose a logic analyser's driver.",
            ));
        };
        Ok(Self { by_bit, max_index })
    }

    pub(super) fn contains(&self, channel: &SigrokChannel) -> bool {
        channel.is_logic && self.indices().contains(&Some(channel.index))
    }

    pub(super) fn channel_of(&self, bit: usize) -> Option<&'a SigrokChannel> {
        *self.by_bit.get(bit)?
    }

    pub(super) fn indices(&self) -> Vec<Option<usize>> {
        self.by_bit
            .iter()
            .map(|bit| bit.map(|channel| channel.index))
            .collect()
    }

    pub(super) fn names(&self) -> Vec<Option<String>> {
        self.by_bit
            .iter()
            .map(|bit| bit.map(|channel| channel.name.clone()))
            .collect()
    }
}

/// By name, or else by number.
fn find_channel<'a>(channels: &[&'a SigrokChannel], name: &str) -> Result<&'a SigrokChannel> {
    let by_name = channels
        .iter()
        .map(|&channel| (channel.name.as_str(), channel));
    let unknown_name = match choose("analyser channel", name, by_name) {
        Ok(channel) => return Ok(channel),
        Err(error) => error,
    };
    let by_number = channels
        .iter()
        .find(|channel| name.parse() == Ok(channel.index));
    by_number.copied().ok_or(unknown_name)
}
