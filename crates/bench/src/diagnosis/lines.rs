//! Finds the faulty line.
//!
//! A faulty line garbles the instructions as well as the data, so the wrong bits alone mislead.
//! Instead, each possible fault is played against the pulses that were driven, and the one that
//! predicts the module's answers is named.

use lcdhil_base::Amps;
use lcdhil_bus::{Pulse, SequenceResult};
use lcdhil_protocol::{Controller, NibbleState, Operation};
use lcdhil_record::{Diagnosis, DiagnosisCode};
use lcdhil_spec::{BusWidth, Line, Profile};

/// Less than any controller draws.
const NO_CURRENT: Amps = Amps(20e-6);
/// A fault is named only if it leaves fewer than one in this many wrong bits unexplained.
const MIN_IMPROVEMENT: u32 = 4;
const MAX_ALTERNATIVES: usize = 4;
const BUSY_FLAG: u8 = 0x80;

/// The states that a controller can be in when the test starts.
const STARTS: [NibbleState; 3] = [
    NibbleState::EightBit,
    NibbleState::AwaitingHigh,
    NibbleState::AwaitingLow(0),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Suspect {
    NoFault,
    /// Nothing answers: no module, no supply, or E is open.
    Silent,
    StuckLow(Line),
    StuckHigh(Line),
    Open(Line),
    Short(Line, Line),
    RsOpen,
    RwOpen,
    BusyFlagStuck,
    NeverReady,
}

/// The fault of a line that explains a failed test of the lines, if one does.
pub(crate) fn of_lines(
    result: &SequenceResult,
    bus: BusWidth,
    current: Option<Amps>,
    profile: &Profile,
) -> Option<Diagnosis> {
    let mut fewest_misses = u32::MAX;
    let mut best = Vec::new();
    for suspect in Suspect::all(bus) {
        let misses = suspect.misses(result);
        if misses < fewest_misses {
            fewest_misses = misses;
            best.clear();
        }
        if misses == fewest_misses {
            best.push(suspect);
        }
    }
    if fewest_misses * MIN_IMPROVEMENT >= Suspect::NoFault.misses(result) {
        return None;
    }

    let mut named = worth_naming(&best).into_iter();
    let mut diagnosis = named.next()?.describe(current, profile);
    for alternative in named {
        diagnosis.text += ". Or else, ";
        diagnosis.text += &alternative.describe(current, profile).text;
    }
    Some(diagnosis)
}

/// `best` all predict the answers equally well.
fn worth_naming(best: &[Suspect]) -> Vec<Suspect> {
    if best.first() == Some(&Suspect::Silent) {
        return vec![Suspect::Silent];
    }
    let mut named = best.to_vec();
    // The text for a line that is stuck high already says that it may be open.
    named.retain(|suspect| match *suspect {
        Suspect::Open(line) => !best.contains(&Suspect::StuckHigh(line)),
        _ => true,
    });
    named.truncate(MAX_ALTERNATIVES);
    named
}

fn bit_of(line: Line) -> u8 {
    line.mask() as u8
}

impl Suspect {
    /// Of two that predict the same answers, the earlier is the simpler explanation.
    fn all(bus: BusWidth) -> Vec<Self> {
        let lines: Vec<Line> = Line::in_mask(bus.mask().into()).collect();
        let mut all = vec![
            Self::NoFault,
            Self::Silent,
            Self::BusyFlagStuck,
            Self::NeverReady,
            Self::RsOpen,
            Self::RwOpen,
        ];
        for &line in &lines {
            all.extend([
                Self::StuckLow(line),
                Self::StuckHigh(line),
                Self::Open(line),
            ]);
        }
        for (index, &lower) in lines.iter().enumerate() {
            for &higher in &lines[index + 1..] {
                all.push(Self::Short(lower, higher));
            }
        }
        all
    }

    /// How many of the sampled bits this fault fails to predict, from the start that suits it best.
    fn misses(self, result: &SequenceResult) -> u32 {
        let mut fewest = u32::MAX;
        for start in STARTS {
            // What CGRAM held is not known, so a bit is a miss only if it is wrong for both fills.
            let with_zeros = self.wrong_bits(result, start, 0x00);
            let with_ones = self.wrong_bits(result, start, 0xFF);
            let mut misses = 0;
            for (zeros, ones) in with_zeros.iter().zip(with_ones) {
                misses += (zeros & ones).count_ones();
            }
            fewest = fewest.min(misses);
        }
        fewest
    }

    /// Plays the pulses to a controller with this fault. For each sampled pulse, returns the bits
    /// in which the real answer differs from that controller's.
    fn wrong_bits(self, result: &SequenceResult, mut state: NibbleState, cgram: u8) -> Vec<u8> {
        let mut controller = Controller::default();
        controller.cgram.fill(cgram);
        let mut wrong = Vec::new();
        for (pulse, &answer) in result.pulses.iter().zip(&result.answers) {
            let operation = self.operation_seen(pulse);
            let mut on_bus = pulse.data;
            if pulse.is_sampled() {
                let driven = self.output(&controller, state, operation);
                let undriven = self.undriven_lines(state);
                // An undriven line keeps what the host left on it, or has been pulled up.
                let predicted = (driven & !undriven) | (undriven & (pulse.data | answer));
                wrong.push((predicted ^ answer) & pulse.mask);
                on_bus = answer | !pulse.mask;
            }
            if self != Self::NeverReady
                && let Some(byte) = state.latch(operation, self.distort(on_bus))
            {
                controller.apply(operation, byte);
            }
        }
        wrong
    }

    /// An open RS or RW is pulled high inside the module.
    fn operation_seen(self, pulse: &Pulse) -> Operation {
        Operation::of(
            pulse.operation.rs() || self == Self::RsOpen,
            pulse.operation.is_read() || self == Self::RwOpen,
        )
    }

    /// The levels that the module gives out in a read.
    fn output(self, controller: &Controller, state: NibbleState, operation: Operation) -> u8 {
        let byte = match (operation, self) {
            (Operation::Status, Self::BusyFlagStuck | Self::NeverReady) => {
                BUSY_FLAG | controller.address
            }
            (Operation::Status, _) => controller.address,
            _ => controller.data_register(),
        };
        self.distort(state.output(byte) | !state.width().mask())
    }

    fn undriven_lines(self, state: NibbleState) -> u8 {
        let unused = !state.width().mask();
        match self {
            Self::Silent => 0xFF,
            Self::Open(line) => unused | bit_of(line),
            _ => unused,
        }
    }

    /// A byte after it has passed the fault, in either direction.
    fn distort(self, byte: u8) -> u8 {
        match self {
            Self::StuckLow(line) => byte & !bit_of(line),
            Self::StuckHigh(line) | Self::Open(line) => byte | bit_of(line),
            Self::Short(line, other) => {
                // Of two shorted lines, the low one wins.
                let both = bit_of(line) | bit_of(other);
                if byte & both == both {
                    byte
                } else {
                    byte & !both
                }
            }
            _ => byte,
        }
    }

    fn describe(self, current: Option<Amps>, profile: &Profile) -> Diagnosis {
        match self {
            Self::StuckLow(line) => Diagnosis::new(
                DiagnosisCode::StuckLow(line),
                format!("{line} is stuck low: check {}", profile.pin_of(line)),
            ),
            Self::StuckHigh(line) => Diagnosis::new(
                DiagnosisCode::StuckHigh(line),
                format!(
                    "{line} is stuck high: check {} for a short to VDD or a broken joint",
                    profile.pin_of(line)
                ),
            ),
            Self::Open(line) => Diagnosis::new(
                DiagnosisCode::Open(line),
                format!("{line} is open: check {}", profile.pin_of(line)),
            ),
            Self::Short(line, other) => Diagnosis::new(
                DiagnosisCode::Short(line, other),
                format!(
                    "{line} and {other} are shorted: check {} and {}",
                    profile.pin_of(line),
                    profile.pin_of(other)
                ),
            ),
            Self::RsOpen => open_control_line(Line::Rs, profile),
            Self::RwOpen => open_control_line(Line::Rw, profile),
            Self::BusyFlagStuck => Diagnosis::new(
                DiagnosisCode::BusyStuck,
                "The busy flag is stuck high: the controller is faulty",
            ),
            Self::NeverReady => Diagnosis::new(
                DiagnosisCode::BusyStuck,
                "The busy flag is stuck high and no instruction is executed: check the \
                 oscillator's resistor",
            ),
            Self::Silent | Self::NoFault => no_answer(current, profile),
        }
    }
}

fn open_control_line(line: Line, profile: &Profile) -> Diagnosis {
    let text = format!(
        "{line} is open or stuck high: check {}",
        profile.pin_of(line)
    );
    Diagnosis::new(DiagnosisCode::Open(line), text)
}

/// The supply current, where it is known, tells a missing module from an open E.
fn no_answer(current: Option<Amps>, profile: &Profile) -> Diagnosis {
    let vdd = profile.pin_of(Line::Vdd);
    let e = profile.pin_of(Line::E);
    match current {
        Some(current) if current < NO_CURRENT => Diagnosis::new(
            DiagnosisCode::NoAnswer,
            format!("No module answers, and no current flows: check that one is fitted, and {vdd}"),
        ),
        Some(_) => Diagnosis::new(
            DiagnosisCode::Open(Line::E),
            format!("E is open, as the module draws current but never answers: check {e}"),
        ),
        None => Diagnosis::new(
            DiagnosisCode::NoAnswer,
            format!(
                "No module answers: it is missing, has no supply, or E is open. Check {vdd} and {e}"
            ),
        ),
    }
}
