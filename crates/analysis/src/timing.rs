//! The rows of the write and read timing tables.

use std::collections::VecDeque;

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::{BusWidth, Line, Parameter, Verdict};

use crate::ledger::CheckCollector;
use crate::strobe::Strobe;

/// Holds that wait for a change. One this many strobes old has long outlasted any limit.
const MOST_PENDING: usize = 256;
/// Changes of the bus that are kept for one status read.
const MOST_CHANGES: usize = 64;
/// Lines that move within this time of one another are one change of the bus.
const SKEW: Time = Time::ns(30);

/// A strobe whose hold time ends at the next change of `lines`.
#[derive(Clone, Copy)]
struct Hold {
    parameter: Parameter,
    strobe: u64,
    fall: Time,
    lines: u32,
}

#[derive(Default)]
struct Holds(VecDeque<Hold>);

impl Holds {
    #[inline(always)]
    fn begin(&mut self, hold: Hold, ledger: &mut CheckCollector) {
        if self.0.len() == MOST_PENDING
            && let Some(oldest) = self.0.pop_front()
            && ledger.would_be(oldest.parameter, hold.fall - oldest.fall) == Verdict::Pass
        {
            ledger.pass(oldest.parameter);
        }
        self.0.push_back(hold);
    }

    /// The latest goes first: it is the shortest, and the one whose edges are still in memory.
    #[inline(always)]
    fn end(&mut self, changed: u32, time: Time, ledger: &mut CheckCollector) {
        while let Some(hold) = self.0.pop_back_if(|hold| hold.lines & changed != 0) {
            ledger.measure(hold.parameter, hold.strobe, hold.fall, time);
        }
    }
}

/// The state that the timing rows need from one strobe to the next, within one capture.
#[derive(Default)]
pub(crate) struct Timing {
    control_holds: Holds,
    write_holds: Holds,
    read_hold: Option<Hold>,
    /// That read was of a status that may have changed in the very sample in which E fell.
    status_was_unsettled: bool,
    /// The last strobe's cycle row, number, rise and fall.
    previous: Option<(Parameter, u64, Time, Time)>,
    /// The changes of the bus during the present read: `(time, lines)`.
    read_changes: Vec<(Time, u32)>,
}

impl Timing {
    pub(crate) fn pulse_started(&mut self) {
        // What moves the bus from here on is the next cycle, not the end of the last read.
        self.read_hold = None;
        self.read_changes.clear();
    }

    #[inline(always)]
    pub(crate) fn lines_changed(&mut self, changed: u32, time: Time, ledger: &mut CheckCollector) {
        self.control_holds.end(changed, time, ledger);
        self.write_holds.end(changed, time, ledger);
        if let Some(hold) = self.read_hold.take_if(|hold| hold.lines & changed != 0)
            && !(self.status_was_unsettled && time == hold.fall)
        {
            ledger.measure(hold.parameter, hold.strobe, hold.fall, time);
        }
    }

    pub(crate) fn changed_during_status_read(&mut self, changed: u32, time: Time) {
        if changed & Line::DATA_MASK != 0 {
            // It is the latest changes that can fail, so the earliest makes room.
            if self.read_changes.len() == MOST_CHANGES {
                self.read_changes.remove(0);
            }
            self.read_changes.push((time, changed));
        }
    }

    /// `updates` is how many times the status may still change by itself.
    #[inline(always)]
    pub(crate) fn strobe(
        &mut self,
        number: u64,
        strobe: &Strobe,
        width: BusWidth,
        updates: &mut u8,
        ledger: &mut CheckCollector,
    ) {
        use Parameter::*;
        let is_read = strobe.operation.is_read();
        let [cycle, pulse, setup, hold] = if is_read {
            [ReadCycle, ReadPulse, ReadAddressSetup, ReadAddressHold]
        } else {
            [WriteCycle, WritePulse, WriteAddressSetup, WriteAddressHold]
        };
        let data_changed = strobe.data_changed(width);
        self.status_was_unsettled = strobe.operation == Operation::Status && *updates > 0;
        let previous = self
            .previous
            .replace((cycle, number, strobe.rise_start, strobe.fall_end));
        if let Some((cycle, number, rise, fall)) = previous {
            ledger.measure(cycle, number, rise, strobe.rise_start);
            ledger.measure(LowPulse, number, fall, strobe.rise_start);
        }
        ledger.eventful =
            strobe.control_changed.min(data_changed) > previous.map(|(_, _, _, fall)| fall);
        ledger.measure(pulse, number, strobe.rise, strobe.fall);
        if let Some(changed) = strobe.control_changed {
            ledger.measure(setup, number, changed, strobe.rise_start);
        }
        let held = |parameter, lines| Hold {
            parameter,
            strobe: number,
            fall: strobe.fall_end,
            lines,
        };
        self.control_holds
            .begin(held(hold, Line::CONTROL_MASK), ledger);
        let data_hold = held(
            if is_read { ReadDataHold } else { WriteDataHold },
            width.mask().into(),
        );
        match strobe.data_left(width) {
            Some(left) => ledger.measure(data_hold.parameter, number, strobe.fall_end, left),
            None if is_read => self.read_hold = Some(data_hold),
            None => self.write_holds.begin(data_hold, ledger),
        }
        if !is_read
            && strobe.changed_at_fall & u32::from(width.mask()) != 0
            && ledger.resolution().max_uncertainty() > Time::ZERO
        {
            // That change is taken as a hold of zero, but may as well have come just before the fall.
            ledger.leave_undecided(WriteDataSetup, number, strobe.fall);
        } else if !is_read {
            data_changed
                .into_iter()
                .for_each(|changed| ledger.measure(WriteDataSetup, number, changed, strobe.fall));
        } else if strobe.undefined & u32::from(width.mask()) == 0 {
            let answered = match strobe.operation {
                Operation::Status if *updates > 0 => {
                    self.without_updates(strobe, width, updates, ledger)
                }
                _ => strobe.read_delay(width).map(|delay| strobe.rise + delay),
            };
            answered
                .into_iter()
                .for_each(|answered| ledger.measure(ReadDelay, number, strobe.rise, answered));
        }
    }

    /// When a status read was answered, leaving out late changes that the end of an
    /// instruction explains. Each instruction explains only two, so a slow module still shows.
    fn without_updates(
        &mut self,
        strobe: &Strobe,
        width: BusWidth,
        updates: &mut u8,
        ledger: &CheckCollector,
    ) -> Option<Time> {
        let changes = &mut self.read_changes;
        changes.retain(|&(time, lines)| lines & u32::from(width.mask()) != 0 && time < strobe.fall);
        while let Some(&(last, _)) = changes.last().filter(|_| *updates > 0) {
            if ledger.would_be(Parameter::ReadDelay, last - strobe.rise) == Verdict::Pass {
                break;
            }
            let burst = last - SKEW - ledger.resolution().uncertainty();
            changes.retain(|&(time, _)| time < burst);
            *updates -= 1;
        }
        changes.last().map(|&(time, _)| time)
    }
}
