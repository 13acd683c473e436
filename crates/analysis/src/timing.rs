//! The rules for the rows of the write and read timing tables.

mod holds;
mod status_read;

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::{BusWidth, Line, Parameter};

use crate::collector::CheckCollector;
use crate::span::Span;
use crate::strobe::Strobe;
use holds::{HoldQueue, PendingHold};
use status_read::StatusChanges;

/// The rows that the write table and the read table both have.
struct TableRows {
    cycle: Parameter,
    pulse: Parameter,
    address_setup: Parameter,
    address_hold: Parameter,
    data_hold: Parameter,
}

const WRITE_ROWS: TableRows = TableRows {
    cycle: Parameter::WriteCycle,
    pulse: Parameter::WritePulse,
    address_setup: Parameter::WriteAddressSetup,
    address_hold: Parameter::WriteAddressHold,
    data_hold: Parameter::WriteDataHold,
};

const READ_ROWS: TableRows = TableRows {
    cycle: Parameter::ReadCycle,
    pulse: Parameter::ReadPulse,
    address_setup: Parameter::ReadAddressSetup,
    address_hold: Parameter::ReadAddressHold,
    data_hold: Parameter::ReadDataHold,
};

impl TableRows {
    #[inline(always)]
    fn of(strobe: &Strobe) -> Self {
        if strobe.operation.is_read() {
            READ_ROWS
        } else {
            WRITE_ROWS
        }
    }
}

/// A cycle that the next strobe ends.
#[derive(Clone, Copy)]
struct OpenCycle {
    parameter: Parameter,
    strobe: u64,
    rise_start: Time,
    fall_end: Time,
}

/// The state that the timing rows need from one strobe to the next, within one capture.
#[derive(Default)]
pub(crate) struct TimingRules {
    address_holds: HoldQueue,
    write_holds: HoldQueue,
    read_hold: Option<PendingHold>,
    /// The last strobe read a status that may have changed in the sample in which E fell.
    status_may_change: bool,
    open_cycle: Option<OpenCycle>,
    status_changes: StatusChanges,
    /// As `Setup::answer_delay`.
    answer_delay: Time,
}

impl TimingRules {
    pub(crate) fn new(answer_delay: Time) -> Self {
        Self {
            answer_delay,
            ..Self::default()
        }
    }

    pub(crate) fn on_pulse_start(&mut self) {
        // What moves the bus from here on is the next cycle, not the end of the last read.
        self.read_hold = None;
        self.status_changes.clear();
    }

    /// Ends the holds of the lines that changed.
    #[inline(always)]
    pub(crate) fn on_change(&mut self, changed: u32, time: Time, collector: &mut CheckCollector) {
        self.address_holds.end(changed, time, collector);
        self.write_holds.end(changed, time, collector);
        if let Some(hold) = self.read_hold.take_if(|hold| hold.is_ended_by(changed)) {
            let is_status_update = self.status_may_change && time == hold.start;
            if !is_status_update {
                hold.measure(time - self.answer_delay, collector);
            }
        }
    }

    pub(crate) fn on_change_in_status_read(&mut self, changed: u32, time: Time) {
        self.status_changes.add(changed, time);
    }

    /// `status_updates` is how many times the status may still change by itself.
    #[inline(always)]
    pub(crate) fn on_strobe(
        &mut self,
        number: u64,
        strobe: &Strobe,
        width: BusWidth,
        status_updates: &mut u8,
        collector: &mut CheckCollector,
    ) {
        let rows = TableRows::of(strobe);
        self.status_may_change = strobe.operation == Operation::Status && *status_updates > 0;

        let previous_fall = self.next_cycle(number, strobe, collector);
        let all_lines_moved =
            strobe.control_changed > previous_fall && strobe.data_changed(width) > previous_fall;
        collector.set_all_lines_moved(all_lines_moved);

        collector.measure(rows.pulse, number, strobe.span());
        if let Some(changed) = strobe.control_changed {
            collector.measure(
                rows.address_setup,
                number,
                Span::new(changed, strobe.rise_start),
            );
        }
        self.begin_holds(number, strobe, width, collector);
        if !strobe.operation.is_read() {
            measure_data_setup(number, strobe, width, collector);
        } else if let Some(answered) = self.answer_time(strobe, width, status_updates, collector) {
            collector.measure(
                Parameter::ReadDelay,
                number,
                Span::new(strobe.rise, answered - self.answer_delay),
            );
        }
    }

    /// Measures the cycle that this strobe ends. Returns when E fell in that cycle.
    #[inline(always)]
    fn next_cycle(
        &mut self,
        number: u64,
        strobe: &Strobe,
        collector: &mut CheckCollector,
    ) -> Option<Time> {
        let ended = self.open_cycle.replace(OpenCycle {
            parameter: TableRows::of(strobe).cycle,
            strobe: number,
            rise_start: strobe.rise_start,
            fall_end: strobe.fall_end,
        })?;
        let cycle = Span::new(ended.rise_start, strobe.rise_start);
        let low = Span::new(ended.fall_end, strobe.rise_start);
        collector.measure(ended.parameter, ended.strobe, cycle);
        collector.measure(Parameter::LowPulse, ended.strobe, low);
        Some(ended.fall_end)
    }

    #[inline(always)]
    fn begin_holds(
        &mut self,
        number: u64,
        strobe: &Strobe,
        width: BusWidth,
        collector: &mut CheckCollector,
    ) {
        let rows = TableRows::of(strobe);
        let address_hold = PendingHold {
            parameter: rows.address_hold,
            strobe: number,
            start: strobe.fall_end,
            lines: Line::CONTROL_MASK,
        };
        self.address_holds.begin(address_hold, collector);

        let data_hold = PendingHold {
            parameter: rows.data_hold,
            lines: width.mask().into(),
            ..address_hold
        };
        if let Some(changed) = strobe.data_changed_in_fall(width) {
            data_hold.measure(changed, collector);
        } else if strobe.operation.is_read() {
            self.read_hold = Some(data_hold);
        } else {
            self.write_holds.begin(data_hold, collector);
        }
    }

    /// When the module answered a read. `None` if it moved no line, or left one undefined.
    #[inline(always)]
    fn answer_time(
        &mut self,
        strobe: &Strobe,
        width: BusWidth,
        status_updates: &mut u8,
        collector: &CheckCollector,
    ) -> Option<Time> {
        if strobe.undefined & u32::from(width.mask()) != 0 {
            return None;
        }
        if self.status_may_change {
            return self
                .status_changes
                .answer_time(strobe, width, status_updates, collector);
        }
        Some(strobe.rise + strobe.read_delay(width)?)
    }
}

#[inline(always)]
fn measure_data_setup(
    number: u64,
    strobe: &Strobe,
    width: BusWidth,
    collector: &mut CheckCollector,
) {
    let changed_with_enable = strobe.changed_at_fall & u32::from(width.mask()) != 0;
    if changed_with_enable && collector.resolution().max_uncertainty() > Time::ZERO {
        // That change is taken as a hold of zero, but it may have come just before the fall.
        collector.unknown_order(Parameter::WriteDataSetup, number, strobe.fall);
    } else if let Some(changed) = strobe.data_changed(width) {
        collector.measure(
            Parameter::WriteDataSetup,
            number,
            Span::new(changed, strobe.fall),
        );
    }
}
