//! One pulse of E, and what the other lines did around it.

mod finder;

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::BusWidth;

use crate::masks::{DB0_TO_3, DB4_TO_7};
use crate::span::Span;

pub use finder::strobes_of;
pub(crate) use finder::{EnableEvent, StrobeFinder};

/// A whole pulse of E. On a logic channel each edge starts and ends at one instant; on an
/// analogue one it runs from one threshold to the other.
#[derive(Clone, Copy, Debug)]
pub struct Strobe {
    pub rise_start: Time,
    pub rise: Time,
    pub fall: Time,
    pub fall_end: Time,
    /// RS and RW at the rise.
    pub operation: Operation,
    /// DB7-0 just before the fall.
    pub data: u8,
    /// DB7-0 just before the rise.
    pub data_before: u8,
    /// Lines that were neither high nor low when they counted.
    pub undefined: u32,
    /// The last change of RS or RW before the rise.
    pub(crate) control_changed: Option<Time>,
    /// From the first to the last change of RS or RW during the pulse.
    pub(crate) control_moved: Option<Span>,
    /// The lines that changed in the same sample in which E fell.
    pub(crate) changed_at_fall: u32,
    /// DB4-7 changed between the last pulse and this one.
    pub(crate) data_set_early: bool,
    /// The last change before the fall.
    last_data_change: DataChange,
    /// The first change while E was falling.
    data_change_in_fall: DataChange,
}

impl Strobe {
    /// The last change before the fall of a data line that counts.
    #[inline]
    pub fn data_changed(&self, width: BusWidth) -> Option<Time> {
        let change = self.last_data_change;
        match width {
            BusWidth::Four => change.db4_to_7,
            BusWidth::Eight => change.db4_to_7.max(change.db0_to_3),
        }
    }

    /// The module's delay in a read, if it moved a line.
    pub fn read_delay(&self, width: BusWidth) -> Option<Time> {
        let changed = self.data_changed(width)?;
        if changed < self.rise_start {
            return None;
        }
        Some(changed - self.rise)
    }

    /// The first change, while E was falling, of a data line that counts.
    #[inline]
    pub(crate) fn data_changed_in_fall(&self, width: BusWidth) -> Option<Time> {
        let change = self.data_change_in_fall;
        if width == BusWidth::Four {
            return change.db4_to_7;
        }
        match (change.db4_to_7, change.db0_to_3) {
            (Some(upper), Some(lower)) => Some(upper.min(lower)),
            (upper, lower) => upper.or(lower),
        }
    }

    /// The time for which E is high.
    #[inline]
    pub(crate) fn span(&self) -> Span {
        Span::new(self.rise, self.fall)
    }

    /// DB7-4, if this strobe writes an instruction.
    #[inline]
    pub(crate) fn instruction_nibble(&self) -> Option<u8> {
        match self.operation {
            Operation::Instruction => Some(self.data >> 4),
            _ => None,
        }
    }

    /// The data lines that were high or undefined at the fall.
    #[inline]
    pub(crate) fn data_not_low(&self) -> u32 {
        u32::from(self.data | self.undefined as u8)
    }
}

/// When each half of the data bus changed. They are apart because DB0-3 may not count.
#[derive(Clone, Copy, Debug, Default)]
struct DataChange {
    db4_to_7: Option<Time>,
    db0_to_3: Option<Time>,
}

impl DataChange {
    #[inline(always)]
    fn keep_last(&mut self, changed: u32, time: Time) {
        if changed & DB4_TO_7 != 0 {
            self.db4_to_7 = Some(time);
        }
        if changed & DB0_TO_3 != 0 {
            self.db0_to_3 = Some(time);
        }
    }

    #[inline(always)]
    fn keep_first(&mut self, changed: u32, time: Time) {
        if changed & DB4_TO_7 != 0 {
            self.db4_to_7.get_or_insert(time);
        }
        if changed & DB0_TO_3 != 0 {
            self.db0_to_3.get_or_insert(time);
        }
    }
}
