//! A bus cycle with one or more intervals made short, to try a module at its limits.

use lcdhil_base::Time;
use lcdhil_spec::Line;

/// Every time in it is an aim. What the pins really did is known only from the capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShortCycle {
    pub width: Width,
    pub change: Option<LineChange>,
}

/// How long E is high. The bridge rounds it to what it can make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    AtLeast(Time),
    AtMost(Time),
}

/// Lines that are wrong until just before an edge of E, or from just after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineChange {
    pub lines: LineGroup,
    pub place: Place,
    /// Between the change and the edge.
    pub gap: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineGroup {
    /// RS and RW.
    Address,
    Data,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    BeforeRise,
    BeforeFall,
    AfterFall,
}

/// The lines that a pulse moves close to an edge of E.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MovedLines {
    pub(crate) mask: u32,
    pub(crate) place: Place,
}

impl LineChange {
    /// `data_mask` has the data lines that the host drives, so it is 0 in a read.
    pub(crate) fn moved_lines(self, data_mask: u8) -> MovedLines {
        // RW stays low ahead of a write. A module that missed its fall would drive the bus
        // against the bench.
        let address = if data_mask != 0 && self.place != Place::AfterFall {
            Line::Rs.mask()
        } else {
            Line::CONTROL_MASK
        };
        let mask = match self.lines {
            LineGroup::Address => address,
            LineGroup::Data => data_mask.into(),
            LineGroup::Both => address | u32::from(data_mask),
        };
        MovedLines {
            mask,
            place: self.place,
        }
    }
}
