//! What faults do to the levels on the module's pins.

use lcdhil_spec::Line;

use crate::fault::Fault;

/// Each field is a mask of `Line`s.
#[derive(Clone, Copy, Default)]
pub(crate) struct PinFaults {
    stuck_low: u32,
    stuck_high: u32,
    pub(crate) open: u32,
    shorted: u32,
}

impl PinFaults {
    pub(crate) fn of(faults: &[Fault]) -> Self {
        let mut pins = Self::default();
        for &fault in faults {
            pins.add(fault);
        }
        pins
    }

    pub(crate) fn add(&mut self, fault: Fault) {
        match fault {
            Fault::StuckLow(line) => self.stuck_low |= line.mask(),
            Fault::StuckHigh(line) => self.stuck_high |= line.mask(),
            Fault::Open(line) => self.open |= line.mask(),
            Fault::Short(line, other) => self.shorted |= line.mask() | other.mask(),
            _ => {}
        }
    }

    /// The levels that reach the controller. Every input but E has a pull-up.
    #[inline]
    pub(crate) fn inputs(self, connector: u32) -> u32 {
        let open_e = self.open & Line::E.mask();
        self.distort((connector | self.open) & !open_e)
    }

    /// Of two shorted lines, the low one wins.
    #[inline]
    pub(crate) fn distort(self, levels: u32) -> u32 {
        let levels = (levels | self.stuck_high) & !self.stuck_low;
        if levels & self.shorted == self.shorted {
            levels
        } else {
            levels & !self.shorted
        }
    }
}
