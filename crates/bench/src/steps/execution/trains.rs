//! Trains of status reads, and the execution time that they show.
//!
//! The time lies between the last read that shows BF high and the first that shows it low.
//! Trains that start at staggered moments narrow that to well under one read's spacing.

use std::ops::Range;

use lcdhil_analysis::Strobe;
use lcdhil_base::Time;
use lcdhil_bus::{DISPLAY_ON, INCREMENT, LcdSequence, Ram, function_set};
use lcdhil_protocol::{Instruction, Operation};
use lcdhil_spec::{ExecutionCheck, InstructionClass, Interval, Profile};

/// A train lasts this many times as long as the slowest good module needs.
pub(super) const PATIENCE: i64 = 3;
/// The trains for an instruction that is short beside the spacing of the reads.
const STAGGERED_TRAINS: i64 = 8;
/// The reads in the time that the slowest good module needs for a clear or a return home.
const READS_IN_LONG_LIMIT: i64 = 400;
/// The same, once past the limit. There the answer is a failure at any resolution.
const READS_PAST_LIMIT: i64 = 20;
const BUSY_FLAG: u8 = 0x80;

/// Something that makes the module busy, and the check on how long.
#[derive(Clone, Copy)]
pub(crate) struct Timed {
    pub(crate) check: ExecutionCheck,
    action: Action,
}

#[derive(Clone, Copy)]
enum Action {
    Instruction(Instruction),
    /// For the mode that the controller is in.
    FunctionSet,
    Write,
    Read,
}

pub(crate) const CLEAR: Timed = Timed::instruction(ExecutionCheck::Clear, Instruction::Clear);

pub(super) const TIMED: [Timed; 10] = [
    CLEAR,
    Timed::instruction(ExecutionCheck::Home, Instruction::Home),
    Timed::instruction(ExecutionCheck::EntryMode, INCREMENT),
    Timed::instruction(ExecutionCheck::DisplayControl, DISPLAY_ON),
    Timed::instruction(
        ExecutionCheck::Shift,
        Instruction::MoveCursor { right: true },
    ),
    Timed::new(ExecutionCheck::FunctionSet, Action::FunctionSet),
    Timed::instruction(ExecutionCheck::CgramAddress, Instruction::CgramAddress(0)),
    Timed::instruction(ExecutionCheck::DdramAddress, Instruction::DdramAddress(0)),
    Timed::new(ExecutionCheck::Write, Action::Write),
    Timed::new(ExecutionCheck::Read, Action::Read),
];

impl Timed {
    const fn new(check: ExecutionCheck, action: Action) -> Self {
        Self { check, action }
    }

    const fn instruction(check: ExecutionCheck, instruction: Instruction) -> Self {
        Self::new(check, Action::Instruction(instruction))
    }

    pub(super) fn class(self) -> InstructionClass {
        match self.action {
            Action::Instruction(instruction) => instruction.class(),
            Action::FunctionSet => InstructionClass::Command,
            Action::Write | Action::Read => InstructionClass::Data,
        }
    }

    fn is_long(self) -> bool {
        matches!(
            self.class(),
            InstructionClass::Clear | InstructionClass::Home
        )
    }

    fn start(self, sequence: &mut LcdSequence) {
        match self.action {
            Action::Instruction(instruction) => sequence.send(false, instruction.encode()),
            Action::FunctionSet => sequence.send(false, function_set(sequence.mode).encode()),
            Action::Write => sequence.send(true, b' '),
            Action::Read => sequence.read_unsampled(Operation::ReadData),
        }
    }
}

pub(crate) struct Train {
    /// The pulse that completes the instruction, and then those of the status reads.
    pulses: Range<usize>,
    pulses_in_read: usize,
}

/// Adds the trains that time one instruction.
pub(crate) fn add_trains(
    sequence: &mut LcdSequence,
    timed: Timed,
    profile: &Profile,
    command_time: Time,
) -> Vec<Train> {
    let limit = profile.execution.slowest(timed.class());
    let pulses_in_read = sequence.mode.pulses_in_byte();
    // One pin command raises E, and another lowers it.
    let read_spacing = (sequence.timing.cycle + command_time * 2) * pulses_in_read as i64;
    let count = if timed.is_long() { 1 } else { STAGGERED_TRAINS };

    let mut trains = Vec::new();
    for number in 0..count {
        if timed.class() == InstructionClass::Data {
            sequence.set_address(Ram::Ddram, 0);
        }
        let stagger = read_spacing * number / STAGGERED_TRAINS;
        let pulses = sequence.unbroken(|sequence| add_train(sequence, timed, limit, stagger));
        sequence.wait(limit);
        trains.push(Train {
            pulses,
            pulses_in_read,
        });
    }
    trains
}

fn add_train(sequence: &mut LcdSequence, timed: Timed, limit: Time, stagger: Time) -> Range<usize> {
    timed.start(sequence);
    let first_pulse = sequence.pulse_count() - 1;
    let start = sequence.min_duration();
    sequence.wait(sequence.timing.cycle + stagger);
    while sequence.min_duration() - start < limit * PATIENCE {
        sequence.read_unsampled(Operation::Status);
        if sequence.min_duration() - start > limit {
            sequence.wait(limit / READS_PAST_LIMIT);
        } else if timed.is_long() {
            sequence.wait(limit / READS_IN_LONG_LIMIT);
        }
    }
    first_pulse..sequence.pulse_count()
}

/// What the trains show of the execution time. Its maximum is `Time::MAX` if it never ended.
pub(crate) fn bracket(trains: &[Train], strobes: &[Strobe], uncertainty: Time) -> Interval {
    let brackets: Vec<Interval> = trains
        .iter()
        .map(|train| train.bracket(strobes, uncertainty))
        .collect();
    let min = brackets
        .iter()
        .map(|bracket| bracket.min)
        .max()
        .unwrap_or_default();
    // Where the time varies between trains, those that ended before the slowest say nothing of it.
    let maxima = brackets.iter().map(|bracket| bracket.max);
    let max = maxima.filter(|&max| max > min).min().unwrap_or(Time::MAX);
    Interval { min, max }
}

impl Train {
    fn bracket(&self, strobes: &[Strobe], uncertainty: Time) -> Interval {
        let strobes = &strobes[self.pulses.clone()];
        let start = strobes[0].fall;
        // BF is in the first pulse of each read.
        let reads: Vec<&Strobe> = strobes[1..].iter().step_by(self.pulses_in_read).collect();

        let min = match reads.iter().rfind(|read| is_busy(read)) {
            Some(last_busy) => last_busy.rise - start - uncertainty,
            None => Time::ZERO,
        };
        let max = match reads
            .iter()
            .find(|read| !is_busy(read) && read.fall - start > min)
        {
            Some(first_ready) => first_ready.fall - start + uncertainty,
            None => Time::MAX,
        };
        Interval { min, max }
    }
}

fn is_busy(status: &Strobe) -> bool {
    status.data & BUSY_FLAG != 0
}

#[cfg(test)]
mod tests {
    use lcdhil_spec::Line;
    use lcdhil_waveform::Edge;
    use rstest::rstest;

    use super::*;

    fn add_pulse(edges: &mut Vec<Edge>, rise_us: i64, data: u32) {
        edges.push(Edge::new(Time::us(rise_us), Line::E.mask() | data));
        edges.push(Edge::new(Time::us(rise_us + 2), 0));
    }

    /// Each train is the instruction, whose E falls at 0, and then pulses of 2 µs that rise at
    /// these times. A negative time shows BF high. Edges are known to 1 µs.
    #[rstest]
    #[case(&[&[-10, -20, 30, 40][..]], 19, Some(33))]
    #[case::staggered_trains_narrow_it(&[&[-20, 30][..], &[-15, 25], &[-22, 32]], 21, Some(28))]
    #[case::a_flag_that_rises_again(&[&[10, -20, 30][..]], 19, Some(33))]
    #[case::a_quick_train_says_nothing_of_a_slow_one(&[&[-5, 16][..], &[-20, 30]], 19, Some(33))]
    #[case(&[&[-10, -20][..]], 19, None)]
    #[case(&[&[10, 20][..]], 0, Some(13))]
    fn the_time_lies_between_the_last_busy_read_and_the_next(
        #[case] reads_of_each: &[&[i64]],
        #[case] min_us: i64,
        #[case] max_us: Option<i64>,
    ) {
        let mut edges = vec![Edge::default()];
        let mut trains = Vec::new();
        let mut start = 0;
        for &reads in reads_of_each {
            start += 1000;
            let first = edges.len() / 2;
            add_pulse(&mut edges, start - 2, 0x7F);
            for &read in reads {
                add_pulse(
                    &mut edges,
                    start + read.abs(),
                    if read < 0 { 0x80 } else { 0x7F },
                );
            }
            trains.push(Train {
                pulses: first..edges.len() / 2,
                pulses_in_read: 1,
            });
        }
        let found = bracket(&trains, &lcdhil_analysis::strobes_of(&edges), Time::us(1));
        assert_eq!(found.min, Time::us(min_us));
        assert_eq!(found.max, max_us.map_or(Time::MAX, Time::us));
    }
}
