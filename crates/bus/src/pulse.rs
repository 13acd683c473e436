//! One pulse of E, as it was commanded.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;

use crate::short_cycle::MovedLines;

/// What a good module answers in one read pulse.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExpectedLevels {
    pub(crate) levels: u8,
    /// The lines that are judged.
    pub(crate) lines: u8,
}

#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub operation: Operation,
    /// What a write drives. For a read, what the host left on the bus before it.
    pub data: u8,
    /// The data lines that carry the transfer.
    pub mask: u8,
    /// Present for a read in which the bridge samples the bus.
    pub(crate) expected: Option<ExpectedLevels>,
    /// Present where lines move close to an edge of E on purpose.
    pub(crate) moved: Option<MovedLines>,
    /// The earliest time at which E can rise.
    pub(crate) rise: Time,
    /// The shortest time for which E stays high.
    pub width: Time,
}

impl Pulse {
    /// Whether the bridge samples the bus in this pulse, and replies.
    pub fn is_sampled(&self) -> bool {
        self.expected.is_some()
    }

    /// The lines whose level in this pulse is judged.
    pub(crate) fn judged_lines(&self) -> u8 {
        self.expected
            .map_or(0, |expected| expected.lines & self.mask)
    }

    /// Whether `data` is what a good module answers.
    pub(crate) fn accepts(&self, data: u8) -> bool {
        self.expected
            .is_none_or(|expected| (data ^ expected.levels) & self.judged_lines() == 0)
    }
}
