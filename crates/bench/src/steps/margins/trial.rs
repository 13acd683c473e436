//! One timing to try, and the bus cycles that try it.

use std::ops::Range;

use lcdhil_base::Time;
use lcdhil_bus::{BusTiming, INCREMENT, LcdSequence, LineGroup, Ram};
use lcdhil_spec::{Access, BusWidth, InstructionClass, MarginCheck};

/// Every line is high in some of these and low in others, in each half of a byte.
pub(super) const BYTES: [u8; 8] = [0x5A, 0xA5, 0x0F, 0xF0, 0x3C, 0xC3, 0x69, 0x96];
/// Makes both nibbles of each cell wrong before a burst, so that a lost write shows.
const SPOILER: u8 = 0x11;

#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub(super) check: MarginCheck,
    pub(super) access: Access,
    pub(super) mode: BusWidth,
    pub(super) timing: BusTiming,
    /// What the bridge is asked for. It decides the order of trials, and is never evidence.
    pub(super) aim: Time,
    /// One MPSSE command makes both ends of the interval, so it is the same in every cycle.
    pub(super) is_clocked: bool,
}

/// Where a trial's cycles, and the reads that verify them, are in their sequence.
pub(super) struct Burst {
    pub(super) trial: Trial,
    pub(super) pulses: Range<usize>,
    pub(super) reads: Range<usize>,
}

/// Brings the controller back from whatever a failed trial has made of it.
pub(super) fn recover(sequence: &mut LcdSequence, mode: BusWidth) {
    sequence.wait(sequence.timing.wait_after(InstructionClass::Clear));
    sequence.resynchronise(mode);
    sequence.instruction(INCREMENT);
}

impl Trial {
    pub(super) fn add_burst(self, sequence: &mut LcdSequence) -> Burst {
        match self.access {
            Access::Write => sequence.write_at(Ram::Ddram, 0, &BYTES.map(|byte| byte ^ SPOILER)),
            Access::Read => sequence.write_at(Ram::Ddram, 0, &BYTES),
        }
        let pulses = self.add_cycles(sequence, |sequence| {
            sequence.unbroken(|sequence| self.transfer_bytes(sequence));
        });

        let first_read = sequence.expectation_count();
        match self.access {
            Access::Write => {
                self.resynchronise(sequence);
                sequence.expect_at(Ram::Ddram, 0, &BYTES);
            }
            Access::Read => {
                sequence.expect_address("after reads in short cycles", BYTES.len() as u8);
                self.resynchronise(sequence);
            }
        }
        Burst {
            trial: self,
            pulses,
            reads: first_read..sequence.expectation_count(),
        }
    }

    /// Transfers one byte `count` times, evenly spaced, and returns the pulses.
    pub(super) fn add_repeats(self, sequence: &mut LcdSequence, count: usize) -> Range<usize> {
        self.add_cycles(sequence, |sequence| {
            for _ in 0..count {
                self.transfer(sequence, BYTES[0]);
            }
        })
    }

    /// Runs `build` at this trial's timing, from address 0, and returns its pulses.
    fn add_cycles(
        self,
        sequence: &mut LcdSequence,
        build: impl FnOnce(&mut LcdSequence),
    ) -> Range<usize> {
        let safe = sequence.timing;
        sequence.set_address(Ram::Ddram, 0);
        // The first cycle must not have a short address set-up that the trial did not ask for.
        sequence.drive(true, 0xFF);
        sequence.wait(safe.setup);

        let first_pulse = sequence.pulse_count();
        sequence.timing = self.timing;
        build(sequence);
        sequence.timing = safe;
        sequence.wait(safe.wait_after(InstructionClass::Data));
        first_pulse..sequence.pulse_count()
    }

    fn transfer_bytes(self, sequence: &mut LcdSequence) {
        if self.access == Access::Write && self.moves_address() {
            // Instructions make RS move the other way. The addresses fall, so a lost one shows.
            for (address, byte) in BYTES.into_iter().enumerate().rev() {
                sequence.write_at(Ram::Ddram, address as u8, &[byte]);
            }
            return;
        }
        for byte in BYTES {
            self.transfer(sequence, byte);
        }
    }

    fn transfer(self, sequence: &mut LcdSequence, byte: u8) {
        match (self.access, self.timing.short_cycle) {
            (Access::Read, Some(cycle)) => {
                sequence.read_in_short_cycles(byte, cycle);
                sequence.wait(self.timing.wait_after(InstructionClass::Data));
            }
            _ => sequence.write(byte),
        }
    }

    fn moves_address(self) -> bool {
        let change = self.timing.short_cycle.and_then(|cycle| cycle.change);
        change.is_some_and(|change| change.lines != LineGroup::Data)
    }

    /// A lost pulse leaves the nibbles out of step, and a wrong RS makes data into instructions.
    fn resynchronise(self, sequence: &mut LcdSequence) {
        if self.mode == BusWidth::Eight && !self.moves_address() {
            return;
        }
        // The longer first wait is for power-on. Here the slowest instruction is enough.
        let safe = sequence.timing;
        sequence.timing.first_init_wait = safe.wait_after(InstructionClass::Home);
        sequence.resynchronise(self.mode);
        sequence.timing = safe;
    }
}
