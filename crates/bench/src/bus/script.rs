//! Instructions and data, with what a good module answers to each read.
//!
//! Expected values are stated by each step, from the datasheet. No model computes them.

use std::fmt;

use lcdhil_base::Time;
use lcdhil_protocol::{Instruction, Operation};
use lcdhil_spec::{BusWidth, Work};

use super::pace::Pace;
use super::program::{Program, Pulse};

pub(crate) const INCREMENT: Instruction = Instruction::EntryMode {
    increment: true,
    shift: false,
};
pub(crate) const DISPLAY_ON: Instruction = Instruction::Display {
    on: true,
    cursor: false,
    blink: false,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ram {
    Display,
    Characters,
}

impl Ram {
    /// In the order in which the address counter steps, in two-line mode.
    pub(crate) fn addresses(self) -> Vec<u8> {
        match self {
            Self::Display => (0x00..0x28).chain(0x40..0x68).collect(),
            Self::Characters => (0..0x40).collect(),
        }
    }

    /// Not every controller stores the three bits of CGRAM that make no dot.
    pub(crate) fn mask(self) -> u8 {
        if self == Self::Display { 0xFF } else { 0x1F }
    }
}

impl fmt::Display for Ram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Display {
            "DDRAM"
        } else {
            "CGRAM"
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Cell(Ram, u8),
    /// The status, with words for the occasion: "after clear".
    Status(&'static str),
}

/// A byte that is read, and what it should be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expectation {
    pub(crate) check: &'static str,
    pub(crate) subject: Subject,
    pub(crate) byte: u8,
    pub(crate) mask: u8,
    /// Its pulses in the program.
    pub(crate) first_pulse: usize,
    pub(crate) nibbles: bool,
}

impl Expectation {
    /// `answers` has the bus as the bridge sampled it in each pulse.
    pub(crate) fn answer(&self, answers: &[u8]) -> u8 {
        let first = answers[self.first_pulse];
        if self.nibbles {
            (first & 0xF0) | answers[self.first_pulse + 1] >> 4
        } else {
            first
        }
    }

    pub(crate) fn is_met_by(&self, answer: u8) -> bool {
        (answer ^ self.byte) & self.mask == 0
    }

    pub(crate) fn describe(&self, answer: u8) -> String {
        let subject = match self.subject {
            Subject::Cell(ram, address) => format!("{ram} 0x{address:02X}"),
            Subject::Status(occasion) => format!("The status {occasion}"),
        };
        format!(
            "{subject} reads 0x{:02X}, not 0x{:02X}.",
            answer & self.mask,
            self.byte & self.mask
        )
    }
}

pub(crate) struct Script {
    pub(crate) program: Program,
    pub(crate) pace: Pace,
    /// The mode that the controller is in.
    pub(crate) mode: BusWidth,
    /// The check that reads count towards.
    pub(crate) check: &'static str,
    pub(crate) expectations: Vec<Expectation>,
    /// Before each read the host leaves the opposite of the answer on the bus, so that every
    /// line has to move. Otherwise it leaves ones, as the pull-ups would.
    pub(crate) contrary: bool,
    /// The wait after every write pulse, for when each pulse may be taken as a whole byte.
    pub(crate) wait_each_pulse: Option<Time>,
    whole: bool,
}

impl Script {
    pub(crate) fn new(program: Program, pace: Pace) -> Self {
        let mode = program.layout.bus;
        Self {
            program,
            pace,
            mode,
            check: "",
            expectations: Vec::new(),
            contrary: false,
            wait_each_pulse: None,
            whole: false,
        }
    }

    /// What `build` adds stays in one USB batch and one capture.
    pub(crate) fn unbroken<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.whole = true;
        let result = build(self);
        self.whole = false;
        self.wait(Time::ZERO);
        result
    }

    #[inline]
    pub(crate) fn wait(&mut self, time: Time) {
        self.program.wait(time);
        if !self.whole {
            self.program.cut();
        }
    }

    /// One write pulse, whatever the mode.
    #[inline]
    pub(crate) fn pulse(&mut self, rs: bool, data: u8) {
        let mask = self.mode.mask() & self.program.layout.bus.mask();
        self.program.write(rs, data | !mask, mask, &self.pace);
        self.wait_each_pulse
            .into_iter()
            .for_each(|wait| self.program.wait(wait));
    }

    #[inline]
    fn parts(&self, byte: u8) -> impl Iterator<Item = u8> + use<> {
        [byte, byte << 4]
            .into_iter()
            .take(if self.mode == BusWidth::Four { 2 } else { 1 })
    }

    /// Writes a byte and does not wait for it.
    #[inline]
    pub(crate) fn send(&mut self, rs: bool, byte: u8) {
        self.parts(byte).for_each(|part| self.pulse(rs, part));
    }

    pub(crate) fn instruction(&mut self, instruction: Instruction) {
        self.send(false, instruction.encode());
        self.wait(self.pace.wait(instruction.work()));
    }

    #[inline]
    pub(crate) fn write(&mut self, byte: u8) {
        self.send(true, byte);
        self.wait(self.pace.wait(Work::Data));
    }

    pub(crate) fn point_at(&mut self, ram: Ram, address: u8) {
        self.instruction(if ram == Ram::Display {
            Instruction::DdramAddress(address)
        } else {
            Instruction::CgramAddress(address)
        });
    }

    pub(crate) fn write_at(&mut self, ram: Ram, address: u8, bytes: &[u8]) {
        self.point_at(ram, address);
        bytes.iter().for_each(|&byte| self.write(byte));
    }

    /// Reads the byte that the address counter points at, which is that of `address`.
    #[inline]
    pub(crate) fn expect_next(&mut self, ram: Ram, address: u8, byte: u8) {
        self.expect(
            Operation::ReadData,
            Subject::Cell(ram, address),
            byte,
            ram.mask(),
        );
        self.wait(self.pace.wait(Work::Data));
    }

    /// Reads from `address` on, without crossing the end of a line.
    pub(crate) fn expect_at(&mut self, ram: Ram, address: u8, bytes: &[u8]) {
        self.point_at(ram, address);
        (address..)
            .zip(bytes)
            .for_each(|(address, &byte)| self.expect_next(ram, address, byte));
    }

    /// Expects BF low and this address.
    pub(crate) fn expect_address(&mut self, occasion: &'static str, address: u8) {
        // In 8-bit mode on four lines, only the upper half of the status can be seen.
        let mask = self.program.layout.bus.mask() | !self.mode.mask();
        self.expect(Operation::Status, Subject::Status(occasion), address, mask);
        self.wait(Time::ZERO);
    }

    #[inline]
    fn expect(&mut self, operation: Operation, subject: Subject, byte: u8, mask: u8) {
        if !self.program.layout.can_read() {
            return;
        }
        let (first_pulse, nibbles) = (self.program.pulses.len(), self.mode == BusWidth::Four);
        self.expectations.push(Expectation {
            check: self.check,
            subject,
            byte,
            mask,
            first_pulse,
            nibbles,
        });
        for (part, counted) in self.parts(byte).zip(self.parts(mask)) {
            self.read_pulse(operation, Some((part, counted & self.mode.mask())));
        }
    }

    /// A read that only the analyser looks at, so that no reply holds up a train of them.
    pub(crate) fn glance(&mut self, operation: Operation) {
        self.parts(0).for_each(|_| self.read_pulse(operation, None));
    }

    #[inline]
    fn read_pulse(&mut self, operation: Operation, expected: Option<(u8, u8)>) {
        let was_reading = self
            .program
            .pulses
            .last()
            .is_some_and(|last| last.operation.is_read());
        let left = expected
            .filter(|_| self.contrary)
            .map_or(0xFF, |(part, _)| !part);
        if self.contrary || !was_reading {
            self.program.drive(operation.rs(), left);
            self.program.wait(self.pace.setup);
        }
        let rise = self.program.begin_read(operation.rs(), &self.pace);
        let mask = self.mode.mask() & self.program.layout.bus.mask();
        self.program.end_read(
            Pulse {
                operation,
                data: left,
                mask,
                sampled: expected.is_some(),
                expected,
                rise,
                width: Time::ZERO,
            },
            &self.pace,
        );
        if self.wait_each_pulse.is_some() {
            self.program.wait(self.pace.wait(Work::Data));
        }
    }

    /// 3, 3, 3 and perhaps 2: reaches `mode` from any state, and sets two lines.
    pub(crate) fn resynchronise(&mut self, mode: BusWidth) {
        self.mode = BusWidth::Eight;
        for wait in [
            self.pace.init_waits[0],
            self.pace.init_waits[1],
            self.pace.init_waits[1],
        ] {
            self.pulse(false, 0x38);
            self.wait(wait);
        }
        if mode == BusWidth::Four {
            self.instruction(function_set(mode, true));
        }
        self.mode = mode;
        self.instruction(function_set(mode, true));
    }

    /// Hitachi's initialisation, which every controller accepts, then the display on.
    pub(crate) fn initialise(&mut self) {
        self.resynchronise(self.program.layout.bus);
        let off = Instruction::Display {
            on: false,
            cursor: false,
            blink: false,
        };
        [off, Instruction::Clear, INCREMENT, DISPLAY_ON]
            .into_iter()
            .for_each(|instruction| self.instruction(instruction));
    }
}

pub(crate) fn function_set(bus: BusWidth, two_lines: bool) -> Instruction {
    Instruction::FunctionSet {
        bus,
        two_lines,
        tall_font: false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::program::Layout;
    use BusWidth::*;

    #[rstest::rstest]
    #[case(Eight, Eight, 0xFF)]
    #[case(Eight, Four, 0xFF)]
    #[case(Four, Four, 0xFF)]
    #[case(Four, Eight, 0xF0)]
    fn every_bit_of_the_status_that_can_be_seen_counts(
        #[case] wired: BusWidth,
        #[case] mode: BusWidth,
        #[case] mask: u8,
    ) {
        let layout = Layout::new(&Default::default(), wired);
        let pace = Pace::new(&lcdhil_spec::load_profile("WH1602B").unwrap(), Time::ZERO);
        let mut script = Script {
            mode,
            ..Script::new(Program::new(layout.clone(), layout.safe_pins()), pace)
        };
        script.expect_address("", 0x27);
        assert_eq!(script.expectations[0].mask, mask);
    }
}
