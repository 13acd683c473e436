//! What one side puts on the bus.

/// Both fields are masks of `Line`s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Drive {
    /// The lines that are driven.
    pub(crate) lines: u32,
    pub(crate) levels: u32,
}

impl Drive {
    /// The levels on a bus where this side is stronger than whatever gave `below`.
    #[inline]
    pub(crate) fn over(self, below: u32) -> u32 {
        (self.levels & self.lines) | (below & !self.lines)
    }
}
