//! Works out the likely wiring from the traffic, for channels whose names say nothing.
//! The result is only ever printed for the user to confirm.

use lcdhil_protocol::{Instruction, NibbleState, Operation};
use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

use crate::strobe::{Strobe, strobes_of};

const MOST_EDGES: usize = 20_000;
const MOST_STROBES: usize = 400;
/// Active channels beside E that are tried in each role.
const MOST_ACTIVE: usize = 12;

/// The first edges of up to 32 channels.
#[derive(Default)]
pub struct Traffic(Vec<Edge>);

impl Traffic {
    /// Returns false once there is enough.
    pub fn add(&mut self, edges: &[Edge]) -> bool {
        self.0.extend(edges.iter().take(MOST_EDGES - self.0.len()));
        self.0.len() < MOST_EDGES
    }

    /// `(line, channel)` for the wiring under which the traffic makes most sense.
    pub fn guess(&self) -> Option<Vec<(Line, usize)>> {
        let toggles = |channel: usize| {
            self.0
                .windows(2)
                .filter(|pair| pair[1].changes_from(&pair[0]) >> channel & 1 == 1)
                .count()
        };
        let mut active: Vec<usize> = (0..32).filter(|&channel| toggles(channel) > 0).collect();
        active.sort_by_key(|&channel| std::cmp::Reverse(toggles(channel)));
        // E moves twice a strobe, so only an unrelated signal can be busier.
        let candidates = active.iter().take(3).filter_map(|&enable| {
            let mut others: Vec<usize> = active
                .iter()
                .copied()
                .filter(|&other| other != enable)
                .take(MOST_ACTIVE)
                .collect();
            others.sort_unstable();
            let latched = self.latched(enable);
            let (score, mut lines) = best_roles(&latched, &others)?;
            lines.push((Line::E, enable));
            // Any traffic fits some wiring a little; text scores several points a strobe.
            (score * 2 > latched.len().max(32) as i64).then_some((score, lines))
        });
        candidates
            .max_by_key(|(score, _)| *score)
            .map(|(_, lines)| lines)
    }

    /// All the channels' levels just before each fall of `enable`.
    fn latched(&self, enable: usize) -> Vec<u32> {
        let as_e =
            |edge: &Edge| Edge::new(edge.time, (edge.levels >> enable & 1) << Line::E as u32);
        let before_fall = |strobe: &Strobe| {
            self.0[self
                .0
                .partition_point(|edge| edge.time < strobe.fall)
                .saturating_sub(1)]
            .levels
        };
        strobes_of(&self.0.iter().map(as_e).collect::<Vec<_>>())
            .iter()
            .take(MOST_STROBES)
            .map(before_fall)
            .collect()
    }
}

struct Roles {
    rs: usize,
    rw: Option<usize>,
    /// From the lowest line up.
    data: Vec<usize>,
}

fn best_roles(latched: &[u32], channels: &[usize]) -> Option<(i64, Vec<(Line, usize)>)> {
    let mut best: Option<(i64, Roles)> = None;
    for &rs in channels {
        for rw in
            std::iter::once(None).chain(channels.iter().copied().filter(|&rw| rw != rs).map(Some))
        {
            let rest: Vec<usize> = channels
                .iter()
                .copied()
                .filter(|&other| other != rs && Some(other) != rw)
                .collect();
            for (penalty, data) in data_orders(&rest) {
                let roles = Roles { rs, rw, data };
                let starts: &[NibbleState] = if roles.data.len() == 8 {
                    &[NibbleState::EightBit]
                } else {
                    &[
                        NibbleState::EightBit,
                        NibbleState::AwaitingHigh,
                        NibbleState::AwaitingLow(0),
                    ]
                };
                let score = starts
                    .iter()
                    .map(|&port| sense(latched, &roles, port))
                    .max()?
                    - penalty
                    - i64::from(rw.is_some());
                if best.as_ref().is_none_or(|(best, _)| score > *best) {
                    best = Some((score, roles));
                }
            }
        }
    }
    let (score, Roles { rs, rw, data }) = best?;
    let data_lines = (8 - data.len()..8).map(Line::data).zip(data);
    Some((
        score,
        data_lines
            .chain([(Line::Rs, rs)])
            .chain(rw.map(|rw| (Line::Rw, rw)))
            .collect(),
    ))
}

/// People clip probes on in order, or in reverse. Four lines are also tried in every other order.
fn data_orders(channels: &[usize]) -> Vec<(i64, Vec<usize>)> {
    let mut orders = Vec::new();
    for run in channels.windows(4).chain(channels.windows(8)) {
        orders.extend([(0, run.to_vec()), (1, run.iter().rev().copied().collect())]);
        if run.len() == 4 && channels.len() <= 6 {
            let picks = (0..256_usize).map(|code| [0, 2, 4, 6].map(|shift| code >> shift & 3));
            orders.extend(
                picks
                    .filter(|pick| (0..4).all(|index| pick.contains(&index)))
                    .map(|pick| (4, pick.map(|index| run[index]).to_vec())),
            );
        }
    }
    orders
}

/// How much the traffic looks like a program that initialises a display and writes text.
fn sense(latched: &[u32], roles: &Roles, mut port: NibbleState) -> i64 {
    let (mut score, mut previous, mut in_cgram) = (0, None, false);
    for levels in latched {
        let level = |channel: usize| levels >> channel & 1 == 1;
        let operation = Operation::of(level(roles.rs), roles.rw.is_some_and(level));
        let data = roles.data.iter().fold(0xFF, |byte, &channel| {
            byte >> 1 | u8::from(level(channel)) << 7
        });
        let (is_lone, is_second) = (
            port == NibbleState::EightBit && roles.data.len() == 4,
            !port.starts_byte(),
        );
        let is_mispaired = previous
            .replace(operation)
            .is_some_and(|previous| is_second && previous != operation);
        let Some(byte) = port.latch(operation, data) else {
            continue;
        };
        let weight = if roles.data.len() == 8 || is_lone {
            1
        } else {
            2
        };
        score += weight
            * match (operation, byte) {
                _ if is_mispaired => -6,
                (Operation::Instruction, 0x20..=0x3F) if is_lone => 4,
                _ if is_lone => -3,
                (Operation::Instruction, 0x01 | 0x06 | 0x08 | 0x0C | 0x28 | 0x30 | 0x38) => 4,
                (
                    Operation::Instruction,
                    0x02 | 0x0E | 0x0F | 0x20 | 0x40 | 0x80 | 0xC0 | 0x94 | 0xD4,
                ) => 2,
                (Operation::Instruction, 0x80..=0xA7 | 0xC0..=0xE7) | (Operation::Status, _) => 0,
                (Operation::WriteData, 0x00..=0x1F) if in_cgram => 1,
                (Operation::WriteData, b' ' | b'a'..=b'z') => 3,
                (Operation::WriteData, b'0'..=b'9' | b'A'..=b'Z') => 2,
                (Operation::WriteData | Operation::ReadData, 0x21..=0x7E) => 0,
                _ => -1,
            };
        if operation == Operation::Instruction {
            in_cgram = matches!(Instruction::decode(byte), Instruction::CgramAddress(_));
        }
    }
    score
}
