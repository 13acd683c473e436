//! Works out the likely wiring from the signals, for channels whose names say nothing.
//! The result is only ever printed for the user to confirm.

mod score;

use std::cmp::Reverse;

use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

use super::lookup::data_lines;
use crate::strobe::strobes_of;
use score::{Roles, score};

const MAX_CHANNELS: usize = 32;
const MAX_EDGES: usize = 20_000;
const MAX_STROBES: usize = 400;
/// E moves twice a strobe, so only an unrelated signal can be busier. This many of the busiest
/// channels are tried as E.
const ENABLE_CANDIDATES: usize = 3;
/// Active channels beside E that are tried in each role.
const MAX_ACTIVE: usize = 12;
/// With at most this many channels left for the data, four lines are tried in every order.
const MAX_SHUFFLED: usize = 6;
/// A shorter capture must score as much as one with this many strobes.
const MIN_STROBES: usize = 32;

// Points taken off the score of a wiring that is less usual.
const RW_PENALTY: i64 = 1;
const REVERSED_PENALTY: i64 = 1;
const SHUFFLED_PENALTY: i64 = 4;

/// Collects the first edges of up to 32 channels.
#[derive(Default)]
pub struct WiringGuesser {
    edges: Vec<Edge>,
}

struct ScoredWiring {
    score: i64,
    enable: usize,
    roles: Roles,
}

impl WiringGuesser {
    /// Returns false once there is enough.
    pub fn add(&mut self, edges: &[Edge]) -> bool {
        let room = MAX_EDGES - self.edges.len();
        self.edges.extend(edges.iter().take(room));
        self.edges.len() < MAX_EDGES
    }

    /// The channels that change.
    pub fn active_channels(&self) -> Vec<usize> {
        (0..MAX_CHANNELS)
            .filter(|&channel| self.toggles(channel) > 0)
            .collect()
    }

    /// Each line with its channel, for the wiring under which the signals make most sense. The
    /// `clear` lines keep their channels.
    pub fn guess(&self, clear: &[(Line, usize)]) -> Option<Vec<(Line, usize)>> {
        let mut active = self.active_channels();
        active.sort_by_key(|&channel| Reverse(self.toggles(channel)));
        let ScoredWiring { enable, roles, .. } = active
            .iter()
            .filter(|&&enable| may_be(Line::E, enable, clear))
            .take(ENABLE_CANDIDATES)
            .filter_map(|&enable| self.wiring_with_enable(enable, &active, clear))
            .max_by_key(|wiring| wiring.score)?;

        let mut lines: Vec<_> = data_lines(roles.data.len()).zip(roles.data).collect();
        lines.push((Line::Rs, roles.rs));
        if let Some(rw) = roles.rw {
            lines.push((Line::Rw, rw));
        }
        lines.push((Line::E, enable));
        for known in clear {
            if !lines.contains(known) {
                lines.push(*known);
            }
        }
        Some(lines)
    }

    fn toggles(&self, channel: usize) -> usize {
        let changes = self
            .edges
            .windows(2)
            .map(|pair| pair[1].changes_from(&pair[0]));
        changes
            .filter(|changed| changed >> channel & 1 == 1)
            .count()
    }

    /// The best wiring in which `enable` is E, if that is good enough to suggest.
    fn wiring_with_enable(
        &self,
        enable: usize,
        active: &[usize],
        clear: &[(Line, usize)],
    ) -> Option<ScoredWiring> {
        let mut others = without(active, enable);
        others.truncate(MAX_ACTIVE);
        others.sort_unstable();
        let latched = self.latched_levels(enable);
        let best = best_wiring(enable, &latched, &others, clear)?;
        // Any signals fit some wiring a little. Text scores several points a strobe.
        if best.score * 2 <= latched.len().max(MIN_STROBES) as i64 {
            return None;
        }
        Some(best)
    }

    /// The levels of all the channels just before each fall of `enable`.
    fn latched_levels(&self, enable: usize) -> Vec<u32> {
        let mut enable_only = Vec::with_capacity(self.edges.len());
        for edge in &self.edges {
            let level = edge.levels >> enable & 1;
            enable_only.push(Edge::new(edge.time, level << Line::E as u32));
        }
        let mut latched = Vec::new();
        for strobe in strobes_of(&enable_only).iter().take(MAX_STROBES) {
            let fall = self.edges.partition_point(|edge| edge.time < strobe.fall);
            latched.push(self.edges[fall.saturating_sub(1)].levels);
        }
        latched
    }
}

/// Tries each of `channels` as RS and as RW. Of equal scores, the first wins.
fn best_wiring(
    enable: usize,
    latched: &[u32],
    channels: &[usize],
    clear: &[(Line, usize)],
) -> Option<ScoredWiring> {
    let mut best: Option<ScoredWiring> = None;
    for &rs in channels {
        if !may_be(Line::Rs, rs, clear) {
            continue;
        }
        let others = without(channels, rs);
        let mut rw_choices = vec![None];
        rw_choices.extend(others.iter().copied().map(Some));
        rw_choices.retain(|rw| rw.is_none_or(|rw| may_be(Line::Rw, rw, clear)));
        for rw in rw_choices {
            let mut data_channels = others.clone();
            data_channels.retain(|&channel| Some(channel) != rw);
            let rw_penalty = if rw.is_some() { RW_PENALTY } else { 0 };
            for order in data_orders(&data_channels) {
                let mut data = data_lines(order.channels.len()).zip(&order.channels);
                if !data.all(|(line, &channel)| may_be(line, channel, clear)) {
                    continue;
                }
                let roles = Roles {
                    rs,
                    rw,
                    data: order.channels,
                };
                let score = score(latched, &roles) - order.penalty - rw_penalty;
                if best.as_ref().is_none_or(|best| score > best.score) {
                    best = Some(ScoredWiring {
                        score,
                        enable,
                        roles,
                    });
                }
            }
        }
    }
    best
}

/// Whether neither the line nor the channel clearly belongs to another.
fn may_be(line: Line, channel: usize, clear: &[(Line, usize)]) -> bool {
    clear
        .iter()
        .all(|&(clear_line, its_channel)| (clear_line == line) == (its_channel == channel))
}

fn without(channels: &[usize], left_out: usize) -> Vec<usize> {
    channels
        .iter()
        .copied()
        .filter(|&channel| channel != left_out)
        .collect()
}

struct DataOrder {
    /// From the lowest line up.
    channels: Vec<usize>,
    penalty: i64,
}

/// People clip probes on in order, or in reverse. Four lines are also tried in every other order.
fn data_orders(channels: &[usize]) -> Vec<DataOrder> {
    let mut orders = Vec::new();
    for adjacent in channels.windows(4).chain(channels.windows(8)) {
        orders.push(DataOrder {
            channels: adjacent.to_vec(),
            penalty: 0,
        });
        orders.push(DataOrder {
            channels: adjacent.iter().rev().copied().collect(),
            penalty: REVERSED_PENALTY,
        });
        if adjacent.len() == 4 && channels.len() <= MAX_SHUFFLED {
            for shuffled in permutations(adjacent) {
                orders.push(DataOrder {
                    channels: shuffled,
                    penalty: SHUFFLED_PENALTY,
                });
            }
        }
    }
    orders
}

pub(crate) fn permutations(channels: &[usize]) -> Vec<Vec<usize>> {
    if channels.is_empty() {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for &last in channels {
        for mut order in permutations(&without(channels, last)) {
            order.push(last);
            all.push(order);
        }
    }
    all
}
