//! Pulses of E as MPSSE bytes, with a list of what the pins should then do.
//!
//! Every minimum time is made of clocked delays. The time that a pin command takes is not
//! documented, so it is counted as zero, and USB gaps can only add to it.

mod short_pulses;

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::Line;

use crate::layout::PinLayout;
use crate::mpsse::{self, Period, Pins, Port};
use crate::pulse::{ExpectedLevels, Pulse};
use crate::rack::{STROBE_STEP, SocketPower, register_byte};
use crate::short_cycle::ShortCycle;
use crate::timing::BusTiming;
use short_pulses::Levels;

/// The longest that one command has been reported to take, for sizing captures.
const MAX_COMMAND_TIME: Time = Time::ns(500);

/// A place in a buffer where E is low, so that a batch or a capture may end there.
/// Each count is of all that comes before it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Boundary {
    pub(crate) bytes: usize,
    pub(crate) pulses: usize,
    pub(crate) replies: usize,
    /// The longest that the commands up to here should take.
    pub(crate) max_time: Time,
    /// The same, up to the end of the last pulse.
    pub(crate) max_time_to_last_pulse: Time,
}

/// A read pulse to be made.
#[derive(Clone, Copy)]
pub(crate) struct Read {
    pub(crate) operation: Operation,
    /// What the host left on the bus.
    pub(crate) left_on_bus: u8,
    pub(crate) mask: u8,
    /// With none, the bridge does not sample the bus.
    pub(crate) expected: Option<ExpectedLevels>,
}

pub(crate) struct MpsseBuffer {
    pub(crate) layout: PinLayout,
    /// The state of the pins after the last command.
    pub(crate) pins: Pins,
    pub(crate) bytes: Vec<u8>,
    pub(crate) pulses: Vec<Pulse>,
    pub(crate) boundaries: Vec<Boundary>,
    /// The time in clocked delays so far.
    pub(crate) clocked: Time,
    /// Not the base one only within a short cycle.
    period: Period,
    commands: i64,
    replies: usize,
    max_time_to_last_pulse: Time,
    /// The host may not drive the bus before this.
    module_drives_until: Time,
}

impl MpsseBuffer {
    pub(crate) fn new(layout: PinLayout, pins: Pins) -> Self {
        Self {
            layout,
            pins,
            bytes: Vec::new(),
            pulses: Vec::new(),
            boundaries: vec![Boundary::default()],
            clocked: Time::ZERO,
            period: Period::BASE,
            commands: 0,
            replies: 0,
            max_time_to_last_pulse: Time::ZERO,
            module_drives_until: Time::ZERO,
        }
    }

    #[inline]
    pub(crate) fn mark_boundary(&mut self) {
        let last = self.boundaries.last();
        if last.is_some_and(|last| last.bytes == self.bytes.len()) {
            return;
        }
        self.boundaries.push(Boundary {
            bytes: self.bytes.len(),
            pulses: self.pulses.len(),
            replies: self.replies,
            max_time: self.max_time(),
            max_time_to_last_pulse: self.max_time_to_last_pulse,
        });
    }

    #[inline]
    pub(crate) fn wait(&mut self, time: Time) {
        let delay = mpsse::delay(&mut self.bytes, time);
        self.clocked += delay.time;
        self.commands += delay.commands;
    }

    pub(crate) fn switch_power(&mut self, on: bool) {
        let Some(socket) = self.layout.switched_socket() else {
            self.set(self.layout.with_power(self.pins, on));
            return;
        };
        let power = if on {
            SocketPower::On
        } else {
            SocketPower::Off
        };
        self.drive(false, 0x00);
        let byte = register_byte(socket, power);
        for pins in self.layout.register_write(self.pins, byte) {
            self.set(pins);
            self.wait(STROBE_STEP);
        }
    }

    /// Sets every line low. Unused data lines stay so until the next pulse.
    pub(crate) fn lower_all(&mut self) {
        self.drive(false, 0x00);
        self.set(self.pins.low(self.layout.feeding_pins()));
    }

    /// A wait that a capture has to hold, although it has no pulse.
    pub(crate) fn watch(&mut self, time: Time) {
        self.wait(time);
        self.max_time_to_last_pulse = self.max_time();
    }

    /// Puts `data` on the bus with RW low. If the module had the bus, it is turned round first.
    #[inline]
    pub(crate) fn drive(&mut self, rs: bool, data: u8) {
        if !self.drives_data() {
            self.wait(self.module_drives_until - self.clocked);
            let towards_module = self
                .pins
                .low(self.layout.rw | self.layout.oe)
                .high(self.layout.dir);
            self.set(towards_module);
        }
        let pins = self
            .pins
            .low(self.layout.rw)
            .with_level(self.layout.rs, rs)
            .driving(self.layout.data_pins(), self.layout.pins_of_byte(data));
        self.set(pins);
    }

    /// Raises one line for `time`, and then waits as long again. RW or E is low all the while,
    /// so the module never drives the bus.
    pub(crate) fn raise_alone(&mut self, line: Line, time: Time) {
        let pin = self.layout.pin_of(line);
        self.set(self.pins.high(pin));
        self.wait(time);
        self.set(self.pins.low(pin));
        self.watch(time);
    }

    #[inline]
    pub(crate) fn write(&mut self, rs: bool, data: u8, mask: u8, timing: &BusTiming) {
        self.drive(rs, data);
        let rise = self.raise_enable(timing);
        self.wait(timing.write_pulse);
        let pulse = Pulse {
            operation: Operation::of(rs, false),
            data,
            mask,
            expected: None,
            moved: None,
            rise,
            width: self.clocked - rise,
        };
        self.lower_enable(pulse, timing);
    }

    /// One pulse of a short cycle. `data` is what a write drives. In a read, only the analyser
    /// sees the module's answer, as the bridge cannot sample the bus within a TMS command.
    pub(crate) fn short(
        &mut self,
        operation: Operation,
        data: u8,
        mask: u8,
        cycle: ShortCycle,
        timing: &BusTiming,
    ) {
        let mut right = u32::from(data);
        if operation.rs() {
            right |= Line::Rs.mask();
        }
        let mut driven_data = mask;
        if operation.is_read() {
            right |= Line::Rw.mask();
            driven_data = 0;
            self.set(self.pins.releasing(self.layout.data_pins()));
            self.set(self.pins.low(self.layout.dir));
        } else if !self.drives_data() {
            self.drive(operation.rs(), data);
        }

        let moved = cycle.change.map(|change| change.moved_lines(driven_data));
        let wrong = right ^ moved.map_or(0, |moved| moved.mask);
        let edges = self.short_pulse(cycle, Levels { right, wrong }, timing);
        if operation.is_read() {
            self.module_drives_until = edges.fall + timing.turnaround;
        }
        let pulse = Pulse {
            operation,
            data,
            mask,
            expected: None,
            moved,
            rise: edges.rise,
            width: edges.fall - edges.rise,
        };
        self.end_pulse(pulse, timing);
    }

    /// Leaves the bus to the module, which drives it only while E is high.
    #[inline]
    pub(crate) fn release_bus(&mut self, rs: bool) {
        self.set(self.pins.releasing(self.layout.data_pins()));
        let towards_bridge = self
            .pins
            .high(self.layout.rw)
            .low(self.layout.dir)
            .with_level(self.layout.rs, rs);
        self.set(towards_bridge);
    }

    /// Releases the bus and raises E, so that the module drives the bus until `end_read`.
    /// Returns the time of the rise.
    #[inline]
    pub(crate) fn begin_read(&mut self, rs: bool, timing: &BusTiming) -> Time {
        self.release_bus(rs);
        let rise = self.raise_enable(timing);
        self.wait(timing.read_pulse);
        rise
    }

    #[inline]
    pub(crate) fn end_read(&mut self, read: Read, rise: Time, timing: &BusTiming) {
        if read.expected.is_some() {
            for port in Port::holding(self.layout.data_pins()) {
                mpsse::read_port(&mut self.bytes, port);
                self.commands += 1;
                self.replies += 1;
            }
        }
        self.module_drives_until = self.clocked + timing.turnaround;
        let pulse = Pulse {
            operation: read.operation,
            data: read.left_on_bus,
            mask: read.mask,
            expected: read.expected,
            moved: None,
            rise,
            width: self.clocked - rise,
        };
        self.lower_enable(pulse, timing);
    }

    /// Ends the buffer so that the next one may start at once.
    pub(crate) fn finish(&mut self, timing: &BusTiming) {
        if let Some(last) = self.pulses.last() {
            let bus_is_free = (last.rise + timing.cycle).max(self.module_drives_until);
            self.wait(bus_is_free - self.clocked);
        }
        self.mark_boundary();
    }

    fn max_time(&self) -> Time {
        self.clocked + MAX_COMMAND_TIME * self.commands
    }

    #[inline]
    fn set(&mut self, pins: Pins) {
        for port in Port::holding(pins.changes_from(self.pins)) {
            mpsse::set_port(&mut self.bytes, port, pins);
            self.commands += 1;
        }
        self.pins = pins;
    }

    #[inline]
    fn drives_data(&self) -> bool {
        let data_pins = self.layout.data_pins();
        self.pins.outputs() & data_pins == data_pins
    }

    /// Waits for the set-up time, and for the end of the last cycle.
    #[inline]
    fn wait_for_rise(&mut self, timing: &BusTiming) {
        if self.pins.outputs() & self.layout.unused_data != 0 {
            // In 8-bit mode the module drives these lines too.
            self.set(self.pins.releasing(self.layout.unused_data));
        }
        let cycle_left = match self.pulses.last() {
            Some(last) => last.rise + timing.cycle - self.clocked,
            None => Time::ZERO,
        };
        self.wait(timing.setup.max(cycle_left));
    }

    #[inline]
    fn raise_enable(&mut self, timing: &BusTiming) -> Time {
        self.wait_for_rise(timing);
        self.set(self.pins.high(self.layout.e));
        self.clocked
    }

    #[inline]
    fn lower_enable(&mut self, pulse: Pulse, timing: &BusTiming) {
        self.set(self.pins.low(self.layout.e));
        self.end_pulse(pulse, timing);
    }

    #[inline]
    fn end_pulse(&mut self, pulse: Pulse, timing: &BusTiming) {
        self.pulses.push(pulse);
        self.wait(timing.hold);
        self.max_time_to_last_pulse = self.max_time();
    }
}

#[cfg(test)]
mod tests;
