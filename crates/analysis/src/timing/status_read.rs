//! Tells a late answer to a status read from a status that changed during the read.

use lcdhil_base::Time;
use lcdhil_spec::{BusWidth, Line, Parameter, Verdict};

use crate::collector::CheckCollector;
use crate::strobe::Strobe;

/// Changes of the bus that are kept for one status read.
const MAX_CHANGES: usize = 64;
/// Lines that move within this time of one another are one change of the bus.
const LINE_SKEW: Time = Time::ns(30);

#[derive(Clone, Copy)]
struct BusChange {
    time: Time,
    lines: u32,
}

/// The changes of the data lines during the present status read.
#[derive(Default)]
pub(super) struct StatusChanges {
    changes: Vec<BusChange>,
}

impl StatusChanges {
    pub(super) fn clear(&mut self) {
        self.changes.clear();
    }

    pub(super) fn add(&mut self, lines: u32, time: Time) {
        if lines & Line::DATA_MASK == 0 {
            return;
        }
        // Only the latest changes can fail, so the earliest makes room.
        if self.changes.len() == MAX_CHANGES {
            self.changes.remove(0);
        }
        self.changes.push(BusChange { time, lines });
    }

    /// When the read was answered, leaving out late changes that the end of an instruction
    /// explains. Each instruction explains only two, so a slow module still shows.
    pub(super) fn answer_time(
        &mut self,
        strobe: &Strobe,
        width: BusWidth,
        status_updates: &mut u8,
        collector: &CheckCollector,
    ) -> Option<Time> {
        let data_lines = u32::from(width.mask());
        self.changes
            .retain(|change| change.lines & data_lines != 0 && change.time < strobe.fall);
        while *status_updates > 0 {
            let last = self.changes.last()?.time;
            if collector.verdict_for(Parameter::ReadDelay, last - strobe.rise) == Verdict::Pass {
                break;
            }
            let update_start = last - LINE_SKEW - collector.resolution().uncertainty();
            self.changes.retain(|change| change.time < update_start);
            *status_updates -= 1;
        }
        self.changes.last().map(|change| change.time)
    }
}
