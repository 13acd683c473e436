//! Names the likely cause of a failure, and the pin to look at.
//!
//! A faulty line garbles the instructions as well as the data, so the wrong bits alone mislead.
//! Instead, each possible fault is played against the pulses that were driven, and the one that
//! predicts the module's answers is named.

use std::collections::BTreeMap;

use lcdhil_base::Amps;
use lcdhil_protocol::{Controller, Operation, Port};
use lcdhil_record::Check;
use lcdhil_spec::{BusWidth, Line, Profile, Verdict};

use crate::bus::script::{Expectation, Ram, Subject};
use crate::session::Played;
use crate::steps::{execution, memory};

/// Less than any controller draws.
const NO_CURRENT: Amps = Amps(20e-6);
const MOST_CELLS_NAMED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Suspect {
    Nothing,
    /// Nothing answers: no module, no supply, or E is open.
    Silent,
    StuckLow(usize),
    StuckHigh(usize),
    Open(usize),
    Short(usize, usize),
    RsOpen,
    RwOpen,
    BusyFlagStuck,
    NeverReady,
}

impl Suspect {
    /// Of two that predict the same answers, the earlier is the simpler explanation.
    fn all(bus: BusWidth) -> Vec<Self> {
        let bits = || (0..8).filter(move |bit| bus.mask() >> bit & 1 == 1);
        let single =
            bits().flat_map(|bit| [Self::StuckLow(bit), Self::StuckHigh(bit), Self::Open(bit)]);
        let shorts = bits().flat_map(|low| {
            bits()
                .filter(move |&high| high > low)
                .map(move |high| Self::Short(low, high))
        });
        [
            Self::Nothing,
            Self::Silent,
            Self::BusyFlagStuck,
            Self::NeverReady,
            Self::RsOpen,
            Self::RwOpen,
        ]
        .into_iter()
        .chain(single)
        .chain(shorts)
        .collect()
    }

    /// A byte after it has passed the fault, in either direction.
    fn distort(self, byte: u8) -> u8 {
        match self {
            Self::StuckLow(bit) => byte & !(1 << bit),
            Self::StuckHigh(bit) | Self::Open(bit) => byte | 1 << bit,
            Self::Short(low, high) if byte >> low & byte >> high & 1 == 0 => {
                byte & !(1 << low | 1 << high)
            }
            _ => byte,
        }
    }

    /// How many of the sampled bits this fault fails to predict. What CGRAM held is not known.
    fn misses(self, played: &Played, port: Port) -> u32 {
        let [zeros, ones] = [0x00, 0xFF].map(|cgram| self.wrong_bits(played, port, cgram));
        zeros
            .iter()
            .zip(ones)
            .map(|(zeros, ones)| (zeros & ones).count_ones())
            .sum()
    }

    fn wrong_bits(self, played: &Played, mut port: Port, cgram: u8) -> Vec<u8> {
        let (mut controller, mut wrong) = (Controller::default(), Vec::new());
        controller.cgram.fill(cgram);
        for (pulse, &answer) in played.pulses.iter().zip(&played.answers) {
            let operation = Operation::of(
                pulse.operation.rs() || self == Self::RsOpen,
                pulse.operation.is_read() || self == Self::RwOpen,
            );
            if pulse.sampled {
                let busy = if matches!(self, Self::BusyFlagStuck | Self::NeverReady) {
                    0x80
                } else {
                    0
                };
                let byte = if operation == Operation::Status {
                    busy | controller.address
                } else {
                    controller.data_register()
                };
                let undriven = !port.width().mask()
                    | match self {
                        Self::Silent => 0xFF,
                        Self::Open(bit) => 1 << bit,
                        _ => 0,
                    };
                // An undriven line keeps what the host left on it, or has been pulled up.
                let predicted = (self.distort(port.output(byte) | !port.width().mask())
                    & !undriven)
                    | (undriven & (pulse.data | answer));
                wrong.push((predicted ^ answer) & pulse.mask);
            }
            let on_bus = if pulse.sampled {
                answer | !pulse.mask
            } else {
                pulse.data
            };
            if self != Self::NeverReady
                && let Some(byte) = port.latch(operation, self.distort(on_bus))
            {
                controller.apply(operation, byte);
            }
        }
        wrong
    }

    fn describe(self, current: Option<Amps>, profile: &Profile) -> String {
        let pin = |line: Line| profile.pin_of(line);
        let data = |bit: usize| (Line::data(bit), pin(Line::data(bit)));
        match self {
            Self::StuckLow(bit) => format!("{} is stuck low: check {}", data(bit).0, data(bit).1),
            Self::StuckHigh(bit) => {
                format!("{} is stuck high: check {} for a short to VDD or a broken joint", data(bit).0, data(bit).1)
            }
            Self::Open(bit) => format!("{} is open: check {}", data(bit).0, data(bit).1),
            Self::Short(low, high) => {
                format!("{} and {} are shorted: check {} and {}", data(low).0, data(high).0, data(low).1, data(high).1)
            }
            Self::RsOpen => format!("RS is open or stuck high: check {}", pin(Line::Rs)),
            Self::RwOpen => format!("RW is open or stuck high: check {}", pin(Line::Rw)),
            Self::BusyFlagStuck => "The busy flag is stuck high: the controller is faulty".into(),
            Self::NeverReady => {
                "The busy flag is stuck high and no instruction is carried out: check the oscillator's resistor".into()
            }
            Self::Silent | Self::Nothing => match current {
                Some(current) if current < NO_CURRENT => {
                    format!("No module answers, and no current flows: check that one is fitted, and {}", pin(Line::Vdd))
                }
                Some(_) => format!("E is open, as the module draws current but never answers: check {}", pin(Line::E)),
                None => format!(
                    "No module answers: it is missing, has no supply, or E is open. Check {} and {}",
                    pin(Line::Vdd),
                    pin(Line::E)
                ),
            },
        }
    }
}

/// The fault of a line that explains a failed walk, if one does.
pub(crate) fn of_lines(
    played: &Played,
    bus: BusWidth,
    current: Option<Amps>,
    profile: &Profile,
) -> Option<String> {
    let misses = |suspect: Suspect| {
        [Port::EightBit, Port::AwaitingHigh, Port::AwaitingLow(0)]
            .map(|port| suspect.misses(played, port))
            .into_iter()
            .min()
            .unwrap_or(0)
    };
    let scored: Vec<(u32, Suspect)> = Suspect::all(bus)
        .into_iter()
        .map(|suspect| (misses(suspect), suspect))
        .collect();
    let fewest = scored.iter().map(|(misses, _)| *misses).min()?;
    if fewest * 4 >= misses(Suspect::Nothing) {
        return None;
    }
    let best: Vec<Suspect> = scored
        .iter()
        .filter(|(misses, _)| *misses == fewest)
        .map(|(_, suspect)| *suspect)
        .collect();
    // A line that reads high is already described as perhaps open.
    let is_covered = |suspect: &&Suspect| matches!(suspect, Suspect::Open(bit) if best.contains(&Suspect::StuckHigh(*bit)));
    let named = best
        .iter()
        .filter(|suspect| !is_covered(suspect))
        .take(if best[0] == Suspect::Silent { 1 } else { 4 });
    Some(
        named
            .map(|suspect| suspect.describe(current, profile))
            .collect::<Vec<_>>()
            .join(". Or else, "),
    )
}

/// Cells that read back wrong although the lines are sound.
pub(crate) fn of_memory(mistakes: &[(Expectation, u8)]) -> Vec<String> {
    let mut cells: BTreeMap<(Ram, u8), Vec<(Expectation, u8)>> = BTreeMap::new();
    for &(expectation, answer) in mistakes {
        if let Subject::Cell(ram, address) = expectation.subject {
            cells
                .entry((ram, address))
                .or_default()
                .push((expectation, answer));
        }
    }
    // A bad cell is wrong every time. Several that are each wrong once, in one bit, share a line.
    let flipped =
        |(expectation, answer): &(Expectation, u8)| (expectation.byte ^ answer) & expectation.mask;
    let bits = mistakes
        .iter()
        .fold(0, |bits, mistake| bits | flipped(mistake));
    if cells.len() > 1
        && bits.is_power_of_two()
        && cells.values().filter(|wrong| wrong.len() == 1).count() * 2 > cells.len()
    {
        return vec![format!(
            "Bit {} reads wrong now and then, in {} cells: suspect a loose contact on its data line",
            bits.trailing_zeros(),
            cells.len()
        )];
    }
    if cells.len() > MOST_CELLS_NAMED {
        return vec![format!(
            "{} cells read back wrong: suspect the supply, a loose contact or the controller rather than single cells",
            cells.len()
        )];
    }
    if cells.is_empty() && !mistakes.is_empty() {
        return vec![
            "The address counter does not step as the datasheet says: the controller is faulty or of another kind"
                .into(),
        ];
    }
    let aliases: Vec<(Ram, u8, u8)> = cells
        .iter()
        .filter_map(|(&(ram, address), wrong)| Some((ram, address, alias_of(ram, address, wrong)?)))
        .collect();
    let alias_texts = aliases.iter().map(|(ram, one, other)| {
        format!(
            "{ram} addresses 0x{one:02X} and 0x{other:02X} are one cell (an address alias): the controller is faulty"
        )
    });
    let is_aliased = |ram: Ram, address: u8| {
        aliases
            .iter()
            .any(|&(of, one, other)| of == ram && [one, other].contains(&address))
    };
    let cell_texts = cells
        .iter()
        .filter(|((ram, address), _)| !is_aliased(*ram, *address))
        .map(|((ram, address), wrong)| {
            let (rose, fell) = wrong.iter().fold((0, 0), |(rose, fell), mistake| {
                (
                    rose | (flipped(mistake) & mistake.1),
                    fell | (flipped(mistake) & !mistake.1),
                )
            });
            let fault = match (rose, fell) {
                (0, bit) | (bit, 0) if u8::is_power_of_two(bit) && wrong.len() > 1 => {
                    format!(
                        "has bit {} stuck {}",
                        bit.trailing_zeros(),
                        if rose == 0 { "low" } else { "high" }
                    )
                }
                _ => format!("loses bits 0x{:02X}", rose | fell),
            };
            format!("{ram} cell 0x{address:02X} {fault}: the controller's RAM is faulty")
        });
    alias_texts.chain(cell_texts).collect()
}

/// The cell whose own values this one gave back in the test of addresses.
fn alias_of(ram: Ram, address: u8, wrong: &[(Expectation, u8)]) -> Option<u8> {
    let in_test = wrong.iter().filter(|(expectation, _)| {
        memory::READ_BACK_CHECKS
            .iter()
            .any(|(check, _)| *check == expectation.check)
    });
    let answers: Vec<u8> = in_test.map(|(_, answer)| answer & ram.mask()).collect();
    let gives_them = |other: &u8| {
        let differing = memory::signature(*other)
            .into_iter()
            .zip(memory::signature(address))
            .filter(|(its, own)| (its ^ own) & ram.mask() != 0);
        differing
            .map(|(its, _)| its & ram.mask())
            .eq(answers.iter().copied())
    };
    ram.addresses()
        .into_iter()
        .filter(|&other| other != address)
        .find(gives_them)
}

/// What failed checks of the module's own timing and current mean.
pub(crate) fn of_timing(checks: &[Check]) -> Vec<String> {
    let meaning = |check: &Check| {
        match check.id.as_str() {
        "read.tDDR" => Some(format!(
            "Slow read: data comes {} after E rises. Check the supply and the load on the data lines",
            check.value_text()
        )),
        execution::OSCILLATOR if check.value_text().is_empty() => Some(
            "The busy flag does not follow the instructions: the oscillator has nearly stopped, or the flag is stuck"
                .into(),
        ),
        execution::OSCILLATOR => {
            Some(format!("Slow oscillator, at about {}: check the resistor between OSC1 and OSC2", check.value_text()))
        }
        "electrical.supply-current" => Some(format!(
            "The supply current of {} is out of its limits: look for leakage on the board",
            check.value_text()
        )),
        "edge.tR" | "edge.tF" => Some("E's edge is slow. That is the bench's wiring, not the module".into()),
        _ => None,
    }
    };
    let mut meanings: Vec<String> = checks
        .iter()
        .filter(|check| check.verdict == Verdict::Fail)
        .filter_map(meaning)
        .collect();
    meanings.dedup();
    meanings
}
