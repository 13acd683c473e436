//! A change on the channels of a capture.

use lcdhil_base::Time;

/// The state of up to 32 channels from `time` on. A stream opens with the initial state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub time: Time,
    pub levels: u32,
    /// Channels that are neither high nor low: `x`, `z`, or between the thresholds.
    /// Their bit in `levels` is clear.
    pub unknown: u32,
}

impl Edge {
    pub const fn new(time: Time, levels: u32) -> Self {
        Self {
            time,
            levels,
            unknown: 0,
        }
    }

    /// The channels whose state differs.
    #[inline]
    pub fn changes_from(&self, earlier: &Self) -> u32 {
        (self.levels ^ earlier.levels) | (self.unknown ^ earlier.unknown)
    }

    /// Sets the channels in `mask`; `None` is unknown.
    #[inline]
    pub(crate) fn set(&mut self, mask: u32, level: Option<bool>) {
        let high = if level == Some(true) { mask } else { 0 };
        let unknown = if level.is_none() { mask } else { 0 };
        self.levels = (self.levels & !mask) | high;
        self.unknown = (self.unknown & !mask) | unknown;
    }
}
