//! Instructions and data, with what a good module answers to each read.
//!
//! Each step states its expected values, from the datasheet. No model computes them.

use lcdhil_base::Time;
use lcdhil_protocol::{Instruction, Operation};
use lcdhil_spec::{BusWidth, FunctionCheck, InstructionClass, Line};

use crate::buffer::{MpsseBuffer, Read};
use crate::expectation::{Expectation, Ram, Subject};
use crate::pulse::ExpectedLevels;
use crate::short_cycle::ShortCycle;
use crate::timing::BusTiming;

pub const INCREMENT: Instruction = Instruction::EntryMode {
    increment: true,
    shift: false,
};
pub const DISPLAY_ON: Instruction = Instruction::Display {
    on: true,
    cursor: false,
    blink: false,
};
const DISPLAY_OFF: Instruction = Instruction::Display {
    on: false,
    cursor: false,
    blink: false,
};

/// The levels of a bus that nothing drives.
const PULLED_UP: u8 = 0xFF;
const SPARE_CGRAM_ADDRESS_BIT: u8 = 0x40;

/// The function set that the bench uses: two lines of 5x8 dots.
pub fn function_set(bus: BusWidth) -> Instruction {
    Instruction::FunctionSet {
        bus,
        two_lines: true,
        tall_font: false,
    }
}

pub struct LcdSequence {
    pub timing: BusTiming,
    /// The mode that the controller is in.
    pub mode: BusWidth,
    /// The check that the next reads count towards.
    pub check: Option<FunctionCheck>,
    /// Before each read the host leaves the opposite of the answer on the bus, so that every
    /// line has to move. Otherwise it leaves ones, as the pull-ups would.
    pub precharge_opposite: bool,
    /// The wait after every write pulse, for when each pulse may be taken as a whole byte.
    pub wait_each_pulse: Option<Time>,
    pub(crate) buffer: MpsseBuffer,
    pub(crate) expectations: Vec<Expectation>,
    may_be_split: bool,
}

impl LcdSequence {
    pub(crate) fn new(buffer: MpsseBuffer, timing: BusTiming) -> Self {
        Self {
            timing,
            mode: buffer.layout.bus,
            check: None,
            precharge_opposite: false,
            wait_each_pulse: None,
            buffer,
            expectations: Vec::new(),
            may_be_split: true,
        }
    }

    pub fn pulse_count(&self) -> usize {
        self.buffer.pulses.len()
    }

    pub fn expectation_count(&self) -> usize {
        self.expectations.len()
    }

    /// The shortest time that the sequence so far can take.
    pub fn min_duration(&self) -> Time {
        self.buffer.clocked
    }

    /// Counts every read so far towards `check`.
    pub fn assign_reads_to(&mut self, check: FunctionCheck) {
        for expectation in &mut self.expectations {
            expectation.check = Some(check);
        }
    }

    /// What `build` adds stays in one USB batch and one capture.
    pub fn unbroken<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.may_be_split = false;
        let output = build(self);
        self.may_be_split = true;
        self.allow_split();
        output
    }

    #[inline]
    pub fn wait(&mut self, time: Time) {
        self.buffer.wait(time);
        self.allow_split();
    }

    #[inline]
    fn allow_split(&mut self) {
        if self.may_be_split {
            self.buffer.mark_boundary();
        }
    }

    /// Moves the bridge's power switch, if it has one.
    pub fn switch_power(&mut self, on: bool) {
        self.buffer.switch_power(on);
    }

    /// Sets every line low, so that none feeds a module whose power is off.
    pub fn lower_all(&mut self) {
        self.buffer.lower_all();
    }

    /// A wait that `BusDriver::record` captures, although it has no pulse.
    pub fn watch(&mut self, time: Time) {
        self.buffer.watch(time);
        self.allow_split();
    }

    /// Turns the bus round as for a read of 0xFF with `precharge_opposite`, but leaves E low for
    /// `time`. So only the pull-ups can raise the data lines.
    pub fn float_low_lines(&mut self, time: Time) {
        self.buffer.drive(true, 0x00);
        self.buffer.wait(self.timing.setup);
        self.buffer.release_bus(true);
        self.buffer.watch(time);
        self.buffer.drive(true, 0xFF);
    }

    /// Sets RS and RW high, and leaves the data lines to the module's pull-ups. E stays low.
    pub fn release_bus(&mut self) {
        self.buffer.release_bus(true);
    }

    /// Puts levels on RS and the data lines, with no pulse of E.
    pub fn drive(&mut self, rs: bool, data: u8) {
        self.buffer.drive(rs, data);
    }

    /// Sets every line low, and then raises each of `pulses` alone, for its time.
    pub fn raise_each_alone(&mut self, settle: Time, pulses: &[(Line, Time)]) {
        self.buffer.drive(false, 0x00);
        self.buffer.wait(settle);
        for &(line, time) in pulses {
            self.buffer.raise_alone(line, time);
        }
    }

    /// One write pulse, whatever the mode.
    #[inline]
    pub fn pulse(&mut self, rs: bool, data: u8) {
        let mask = self.transfer_mask();
        let data = data | !mask;
        match self.timing.short_cycle {
            Some(cycle) => {
                self.buffer
                    .short(Operation::of(rs, false), data, mask, cycle, &self.timing)
            }
            None => self.buffer.write(rs, data, mask, &self.timing),
        }
        if let Some(wait) = self.wait_each_pulse {
            self.buffer.wait(wait);
        }
    }

    /// Writes a byte and does not wait for it.
    #[inline]
    pub fn send(&mut self, rs: bool, byte: u8) {
        self.pulse(rs, byte);
        if self.mode == BusWidth::Four {
            self.pulse(rs, byte << 4);
        }
    }

    pub fn instruction(&mut self, instruction: Instruction) {
        self.send(false, instruction.encode());
        self.wait(self.timing.wait_after(instruction.class()));
    }

    #[inline]
    pub fn write(&mut self, byte: u8) {
        self.send(true, byte);
        self.wait(self.timing.wait_after(InstructionClass::Data));
    }

    pub fn set_address(&mut self, ram: Ram, address: u8) {
        self.instruction(match ram {
            Ram::Ddram => Instruction::DdramAddress(address),
            Ram::Cgram => Instruction::CgramAddress(address),
        });
    }

    pub fn write_at(&mut self, ram: Ram, address: u8, bytes: &[u8]) {
        self.set_address(ram, address);
        for &byte in bytes {
            self.write(byte);
        }
    }

    /// Writes every cell of `ram` with the value for its address.
    pub fn fill(&mut self, ram: Ram, value_at: impl Fn(u8) -> u8) {
        self.set_address(ram, 0);
        for address in ram.addresses() {
            self.write(value_at(address));
        }
    }

    /// Reads the byte that the address counter points at, which should be the cell at `address`.
    #[inline]
    pub fn expect_next(&mut self, ram: Ram, address: u8, byte: u8) {
        self.expect(Subject::Cell { ram, address }, byte, ram.mask());
        self.wait(self.timing.wait_after(InstructionClass::Data));
    }

    /// Reads from `address` on, without crossing the end of a line.
    pub fn expect_at(&mut self, ram: Ram, address: u8, bytes: &[u8]) {
        self.set_address(ram, address);
        for (address, &byte) in (address..).zip(bytes) {
            self.expect_next(ram, address, byte);
        }
    }

    /// Reads every cell of `ram`.
    pub fn expect_all(&mut self, ram: Ram, value_at: impl Fn(u8) -> u8) {
        self.set_address(ram, 0);
        for address in ram.addresses() {
            self.expect_next(ram, address, value_at(address));
        }
    }

    /// Expects BF low and this address.
    pub fn expect_address(&mut self, moment: &'static str, address: u8) {
        self.expect_status(moment, address, 0xFF);
    }

    fn expect_status(&mut self, moment: &'static str, address: u8, judged_bits: u8) {
        if let Some(last) = self.buffer.pulses.last() {
            let valid_at = last.rise + last.width + self.timing.busy_flag_delay;
            self.buffer.wait(valid_at - self.buffer.clocked);
        }
        // In 8-bit mode on four lines, only the upper half of the status can be seen.
        let mask = self.buffer.layout.bus.mask() | !self.mode.mask();
        self.expect(Subject::Status(moment), address, mask & judged_bits);
        self.allow_split();
    }

    /// As `expect_address`, for an address in CGRAM. No datasheet says what its seventh bit is.
    pub fn expect_cgram_address(&mut self, moment: &'static str, address: u8) {
        self.expect_status(moment, address, !SPARE_CGRAM_ADDRESS_BIT);
    }

    /// A read that only the analyser sees, so that no reply delays a train of them.
    pub fn read_unsampled(&mut self, operation: Operation) {
        self.read_pulse(operation, None);
        if self.mode == BusWidth::Four {
            self.read_pulse(operation, None);
        }
    }

    /// Reads a byte in short cycles, and does not wait for it. Before each pulse the host leaves
    /// the opposite of `expected` on the bus, so that only the module can put it there.
    pub fn read_in_short_cycles(&mut self, expected: u8, cycle: ShortCycle) {
        for part in [expected, expected << 4]
            .into_iter()
            .take(self.mode.pulses_in_byte())
        {
            self.buffer.drive(true, !part);
            self.buffer.wait(self.timing.setup);
            self.buffer.short(
                Operation::ReadData,
                !part,
                self.transfer_mask(),
                cycle,
                &self.timing,
            );
        }
    }

    /// Starts a data read and leaves E high, so that a meter can measure the module's outputs.
    pub fn begin_held_read(&mut self) {
        self.buffer.begin_read(true, &self.timing);
    }

    /// Ends the read that an earlier sequence left open.
    pub fn end_held_read(&mut self) {
        let read = Read {
            operation: Operation::ReadData,
            left_on_bus: 0,
            mask: 0,
            expected: None,
        };
        self.buffer.end_read(read, Time::ZERO, &self.timing);
    }

    /// Reaches `mode` from any state: three 8-bit function sets, and then that of `mode`.
    pub fn resynchronise(&mut self, mode: BusWidth) {
        self.mode = BusWidth::Eight;
        let later_wait = self.timing.later_init_wait;
        for wait in [self.timing.first_init_wait, later_wait, later_wait] {
            self.pulse(false, function_set(BusWidth::Eight).encode());
            self.wait(wait);
        }
        if mode == BusWidth::Four {
            // The controller takes this one in a single pulse, and changes its mode.
            self.instruction(function_set(mode));
        }
        self.mode = mode;
        self.instruction(function_set(mode));
    }

    /// Hitachi's initialisation, which every controller accepts, and then the display on.
    pub fn initialise(&mut self) {
        self.resynchronise(self.buffer.layout.bus);
        for instruction in [DISPLAY_OFF, Instruction::Clear, INCREMENT, DISPLAY_ON] {
            self.instruction(instruction);
        }
    }

    /// The data lines that are both wired and used in this mode.
    #[inline]
    fn transfer_mask(&self) -> u8 {
        self.mode.mask() & self.buffer.layout.bus.mask()
    }

    #[inline]
    fn expect(&mut self, subject: Subject, byte: u8, mask: u8) {
        if !self.buffer.layout.can_read() {
            return;
        }
        self.expectations.push(Expectation {
            check: self.check,
            subject,
            byte,
            mask,
            first_pulse: self.pulse_count(),
            mode: self.mode,
        });
        let operation = match subject {
            Subject::Cell { .. } => Operation::ReadData,
            Subject::Status(_) => Operation::Status,
        };
        let first = ExpectedLevels {
            levels: byte,
            lines: mask & self.mode.mask(),
        };
        self.read_pulse(operation, Some(first));
        if self.mode == BusWidth::Four {
            let second = ExpectedLevels {
                levels: byte << 4,
                lines: mask << 4,
            };
            self.read_pulse(operation, Some(second));
        }
    }

    #[inline]
    fn read_pulse(&mut self, operation: Operation, expected: Option<ExpectedLevels>) {
        let left_on_bus = match expected {
            Some(expected) if self.precharge_opposite => !expected.levels,
            _ => PULLED_UP,
        };
        let last_pulse = self.buffer.pulses.last();
        let was_reading = last_pulse.is_some_and(|last| last.operation.is_read());
        if self.precharge_opposite || !was_reading {
            self.buffer.drive(operation.rs(), left_on_bus);
            self.buffer.wait(self.timing.setup);
        }

        let read = Read {
            operation,
            left_on_bus,
            mask: self.transfer_mask(),
            expected,
        };
        let rise = self.buffer.begin_read(operation.rs(), &self.timing);
        self.buffer.end_read(read, rise, &self.timing);
        if self.wait_each_pulse.is_some() {
            self.buffer
                .wait(self.timing.wait_after(InstructionClass::Data));
        }
    }
}

#[cfg(test)]
mod tests {
    use BusWidth::{Eight, Four};
    use rstest::rstest;

    use super::*;
    use crate::layout::PinLayout;

    #[rstest]
    #[case(Eight, Eight, 0xFF)]
    #[case(Eight, Four, 0xFF)]
    #[case(Four, Four, 0xFF)]
    #[case(Four, Eight, 0xF0)]
    fn every_bit_of_the_status_that_can_be_seen_counts(
        #[case] wired: BusWidth,
        #[case] mode: BusWidth,
        #[case] mask: u8,
    ) {
        let layout = PinLayout::new(&Default::default(), wired);
        let buffer = MpsseBuffer::new(layout.clone(), layout.safe_pins());
        let profile = lcdhil_spec::load_profile("WH1602B").unwrap();
        let mut sequence = LcdSequence::new(buffer, BusTiming::new(&profile, Time::ZERO));
        sequence.mode = mode;
        sequence.expect_address("", 0x27);
        assert_eq!(sequence.expectations[0].mask, mask);
    }
}
