//! Reads the first strobes of a capture under some wiring, and says whether they are an
//! initialisation as drivers send it. Nothing else on this bus is so easy to recognise.

use std::cmp::Reverse;

use lcdhil_base::Time;
use lcdhil_protocol::{Instruction, Operation};
use lcdhil_spec::{BusWidth, Line};
use lcdhil_waveform::Edge;

use crate::setup::Setup;

const MAX_STROBES: usize = 96;
/// Single nibbles before the first whole function set.
const MAX_LONE_NIBBLES: usize = 10;
/// So many function sets in a row are no chance.
const SERIES: usize = 3;
const LONE_NIBBLES: [u8; 3] = [0x00, 0x20, 0x30];
const FUNCTION_SETS_4_BIT: [u8; 6] = [0x20, 0x24, 0x28, 0x29, 0x2A, 0x2C];
const FUNCTION_SETS_8_BIT: [u8; 5] = [0x30, 0x34, 0x38, 0x3C, 0x3F];
const CLEAR: [u8; 1] = [0x01];
const DISPLAY_ON: [u8; 4] = [0x0C, 0x0D, 0x0E, 0x0F];
/// Clear, home, the usual entry mode, display control, and moves of the cursor.
const USUAL_STEPS: [u8; 10] = [0x01, 0x02, 0x06, 0x08, 0x0C, 0x0D, 0x0E, 0x0F, 0x10, 0x14];
const SHIFTS: [u8; 2] = [0x18, 0x1C];
const DEGREE: u8 = 0xDF;
const FULL_BLOCK: u8 = 0xFF;
const ROWS_PER_GLYPH: u8 = 8;
const LINE_2_START: u8 = 0x40;
const CELLS_PER_LINE: u8 = 40;
/// From here up, an instruction sets an address.
const FIRST_ADDRESS_INSTRUCTION: u8 = 0x40;
/// Even a host that polls waits longer than this after a clear.
const MIN_WAIT_AFTER_CLEAR: Time = Time::us(400);

/// Which probe is taken for each line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rewiring {
    /// Indexed by `Line`: the line whose probe really carries it.
    pub(crate) probes: [Line; Line::ALL.len()],
    pub(crate) inverted: u32,
    /// Lines whose level is not known.
    pub(crate) stuck: u32,
}

impl Rewiring {
    pub(crate) fn none() -> Self {
        Self {
            probes: std::array::from_fn(|index| Line::ALL[index]),
            inverted: 0,
            stuck: 0,
        }
    }

    /// Those that are moved or inverted.
    pub(crate) fn changed_lines(&self) -> u32 {
        let mut lines = self.inverted;
        for (&line, &probe) in Line::ALL.iter().zip(&self.probes) {
            if line != probe {
                lines |= line.mask();
            }
        }
        lines
    }

    fn apply(&self, levels: u32) -> u32 {
        let mut rewired = 0;
        for (line, &probe) in self.probes.iter().enumerate() {
            rewired |= (levels >> probe as u32 & 1) << line;
        }
        (rewired ^ self.inverted) & !self.stuck
    }
}

/// From the worst fit to the best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum InitFit {
    #[default]
    None,
    /// Function sets, and nothing unusual after them.
    Partial,
    /// It also clears the display and switches it on.
    Whole,
}

#[derive(Clone, Default)]
pub(crate) struct Opening {
    pub(crate) fit: InitFit,
    pub(crate) function_sets: usize,
    /// The data that is written after the initialisation.
    pub(crate) data: Vec<u8>,
    /// How many bytes are unusual.
    pub(crate) oddities: usize,
    usual_bytes: usize,
}

/// A strobe that is no status read, or a byte of two such strobes.
#[derive(Clone, Copy)]
struct Access {
    time: Time,
    operation: Operation,
    value: u8,
}

impl Access {
    fn is_one_of(self, instructions: &[u8], stuck: u8) -> bool {
        self.operation == Operation::Instruction
            && instructions
                .iter()
                .any(|instruction| (instruction ^ self.value) & !stuck == 0)
    }
}

impl Opening {
    pub(crate) fn read(setup: &Setup, edges: &[Edge], wiring: &Rewiring, width: BusWidth) -> Self {
        let strobes = accesses(setup, edges, wiring);
        let stuck = wiring.stuck as u8 & width.mask();
        let is_rs_stuck = wiring.stuck & Line::Rs.mask() != 0;
        if width == BusWidth::Eight {
            return Self::of_bytes(&strobes, &FUNCTION_SETS_8_BIT, stuck, is_rs_stuck);
        }

        let is_lone = |strobe: &&Access| strobe.is_one_of(&LONE_NIBBLES, stuck | !width.mask());
        let lone_nibbles = strobes.iter().take_while(is_lone).count();
        let mut readings = Vec::new();
        // A capture that is no initialisation may start with the second half of a byte.
        let most_skipped = lone_nibbles.clamp(1, MAX_LONE_NIBBLES).min(strobes.len());
        for skipped in 0..=most_skipped {
            let bytes = pairs(&strobes[skipped..]);
            // The end of the strobes may cut a byte. A pair that does not match is odd.
            let unpaired = (strobes.len() - skipped) / 2 - bytes.len();
            let stuck_in_byte = stuck | stuck >> 4;
            let mut opening =
                Self::of_bytes(&bytes, &FUNCTION_SETS_4_BIT, stuck_in_byte, is_rs_stuck);
            opening.function_sets += skipped;
            opening.oddities += unpaired;
            if skipped > lone_nibbles {
                opening.fit = InitFit::None;
            }
            readings.push(opening);
        }
        Self::best_of(readings)
    }

    fn of_bytes(bytes: &[Access], function_sets: &[u8], stuck: u8, is_rs_stuck: bool) -> Self {
        let is_function_set = |byte: &&Access| byte.is_one_of(function_sets, stuck);
        let count = bytes.iter().take_while(is_function_set).count();
        let oddities = count_oddities(bytes, function_sets);
        let mut opening = Self {
            fit: InitFit::None,
            function_sets: count,
            data: Vec::new(),
            oddities,
            usual_bytes: bytes.len() - oddities,
        };
        if count > 0 {
            opening.fit = fit_of(&bytes[1..], function_sets, stuck, is_rs_stuck);
        }
        for byte in bytes {
            if byte.operation == Operation::WriteData {
                opening.data.push(byte.value);
            }
        }
        opening
    }

    /// How much speaks for this reading. A series of function sets counts twice.
    pub(crate) fn weight(&self) -> isize {
        let mut weight = self.usual_bytes as isize - self.oddities as isize;
        if self.function_sets >= SERIES {
            weight += SERIES as isize;
        }
        weight
    }

    /// It has instructions and text, and nothing unusual.
    pub(crate) fn is_plain_traffic(&self) -> bool {
        self.oddities == 0 && (1..self.usual_bytes).contains(&self.data.len())
    }

    /// The best fit. Of those that fit alike, the first with the fewest oddities.
    pub(crate) fn best_of(readings: Vec<Self>) -> Self {
        let rank = |opening: &Self| (Reverse(opening.fit), opening.oddities);
        readings.into_iter().min_by_key(rank).unwrap_or_default()
    }
}

/// `steps` follow the first function set.
fn fit_of(steps: &[Access], function_sets: &[u8], stuck: u8, is_rs_stuck: bool) -> InitFit {
    let mut is_cleared = false;
    let mut is_on = false;
    for (index, &step) in steps.iter().enumerate() {
        if !step.is_one_of(&USUAL_STEPS, stuck) && !step.is_one_of(function_sets, stuck) {
            let is_unusual = step.operation == Operation::Instruction
                && step.value < FIRST_ADDRESS_INSTRUCTION
                && !SHIFTS.contains(&step.value);
            // With RS stuck, the text that follows looks like instructions too.
            if is_unusual && !is_rs_stuck {
                return InitFit::None;
            }
            break;
        }
        let waits = steps
            .get(index + 1)
            .is_none_or(|next| next.time - step.time >= MIN_WAIT_AFTER_CLEAR);
        if !is_cleared && waits && step.is_one_of(&CLEAR, stuck) {
            is_cleared = true;
        } else {
            is_on |= step.is_one_of(&DISPLAY_ON, stuck);
        }
    }
    if is_cleared && is_on {
        InitFit::Whole
    } else {
        InitFit::Partial
    }
}

/// The bytes that few programs would send.
fn count_oddities(bytes: &[Access], function_sets: &[u8]) -> usize {
    let mut count = 0;
    let mut is_in_cgram = false;
    let mut has_data = false;
    for byte in bytes {
        let value = byte.value;
        let is_usual = match byte.operation {
            Operation::WriteData if is_in_cgram => value < b' ' || value == FULL_BLOCK,
            Operation::WriteData => matches!(value, 0..8 | b' '..=b'~' | DEGREE | FULL_BLOCK),
            Operation::Instruction => match Instruction::decode(value) {
                Instruction::CgramAddress(address) => {
                    is_in_cgram = true;
                    address.is_multiple_of(ROWS_PER_GLYPH)
                }
                Instruction::DdramAddress(address) => {
                    is_in_cgram = false;
                    address % LINE_2_START < CELLS_PER_LINE
                }
                other => {
                    is_in_cgram &= !matches!(other, Instruction::Clear | Instruction::Home);
                    let shifts_text = has_data && SHIFTS.contains(&value);
                    shifts_text || USUAL_STEPS.contains(&value) || function_sets.contains(&value)
                }
            },
            Operation::Status | Operation::ReadData => false,
        };
        has_data |= byte.operation == Operation::WriteData;
        count += usize::from(!is_usual);
    }
    count
}

/// Under another wiring, it stops at once if the first strobe can start no initialisation.
fn accesses(setup: &Setup, edges: &[Edge], wiring: &Rewiring) -> Vec<Access> {
    let enable = wiring.probes[Line::E as usize].mask();
    let is_rewired = *wiring != Rewiring::none();
    let mut accesses = Vec::new();
    // A pulse that the start of the capture cuts is no strobe.
    let first_low = edges.iter().position(|edge| edge.levels & enable == 0);
    for pair in edges[first_low.unwrap_or(0)..].windows(2) {
        let before = pair[0].levels;
        let is_powered = setup.lines & !before & Line::Vdd.mask() == 0;
        if before & !pair[1].levels & enable == 0 || !is_powered {
            continue;
        }
        let levels = wiring.apply(before);
        let rs = levels & Line::Rs.mask() != 0;
        let operation = Operation::of(rs, levels & Line::Rw.mask() != 0);
        if operation == Operation::Status {
            continue;
        }
        let value = levels as u8;
        let starts_nothing = is_rewired && (rs || value >= FIRST_ADDRESS_INSTRUCTION);
        if accesses.len() == MAX_STROBES || (accesses.is_empty() && starts_nothing) {
            break;
        }
        accesses.push(Access {
            time: pair[1].time,
            operation,
            value,
        });
    }
    accesses
}

fn pairs(nibbles: &[Access]) -> Vec<Access> {
    let mut bytes = Vec::new();
    for [high, low] in nibbles.as_chunks().0 {
        if high.operation != low.operation {
            break;
        }
        bytes.push(Access {
            value: high.value & 0xF0 | low.value >> 4,
            ..*low
        });
    }
    bytes
}
