//! Remembers the latest edges and cases, to draw the bus around a worst case.

use lcdhil_base::Time;
use lcdhil_spec::{Line, Parameter};
use lcdhil_waveform::Edge;

use super::case::Case;

const KEPT_EDGES: usize = 128;
const KEPT_CASES: usize = 64;
const MAX_DRAWN_EDGES: usize = 36;

/// Two ring buffers, which are copied soon after each worst case. Copying is cheap, and only
/// the last copy for each check is drawn.
#[derive(Clone)]
pub(super) struct History {
    edges: [Edge; KEPT_EDGES],
    cases: [Option<Case>; KEPT_CASES],
    edge_count: u64,
    case_count: usize,
}

impl Default for History {
    fn default() -> Self {
        Self {
            edges: [Edge::default(); KEPT_EDGES],
            cases: [None; KEPT_CASES],
            edge_count: 0,
            case_count: 0,
        }
    }
}

impl History {
    #[inline(always)]
    pub(super) fn edge_count(&self) -> u64 {
        self.edge_count
    }

    #[inline(always)]
    pub(super) fn add_edge(&mut self, edge: Edge) {
        self.edges[self.edge_count as usize % KEPT_EDGES] = edge;
        self.edge_count += 1;
    }

    #[inline(always)]
    pub(super) fn add_case(&mut self, case: Case) {
        self.cases[self.case_count % KEPT_CASES] = Some(case);
        self.case_count += 1;
    }

    pub(super) fn latest_case(&self) -> Option<Case> {
        self.cases[self.case_count.wrapping_sub(1) % KEPT_CASES]
    }

    /// A cause may be found long after its edges have left the history.
    pub(super) fn reaches_back_to(&self, time: Time) -> bool {
        let edges = self.edges_in_order();
        edges.first().is_some_and(|oldest| oldest.time <= time)
    }

    /// The other rows of the timing table that are worth drawing with `focus`.
    pub(super) fn other_cases_of_strobe(&self, focus: Case) -> Vec<Case> {
        let edges = self.edges_in_order();
        let mut others = Vec::new();
        for case in self.cases.iter().flatten() {
            let is_other_row =
                case.parameter != focus.parameter && case.parameter.table().is_some();
            if case.strobe == focus.strobe && is_other_row && stays_near_its_pulse(case, &edges) {
                others.push(*case);
            }
        }
        others
    }

    /// The edges that show `cases`, widened to whole pulses.
    pub(super) fn edges_around(&self, cases: &[Case]) -> Vec<Edge> {
        let edges = self.edges_in_order();
        let starts = cases.iter().map(|case| first_index(case, &edges));
        let ends = cases.iter().map(|case| last_index(case, &edges));
        let mut first = starts.min().unwrap_or(0).saturating_sub(1);
        let mut last = ends.max().unwrap_or(0);
        while first > 0 && is_in_pulse(&edges[first]) {
            first -= 1;
        }
        while last + 1 < edges.len() && is_in_pulse(&edges[last]) {
            last += 1;
        }
        first = first.max((last + 1).saturating_sub(MAX_DRAWN_EDGES));
        edges[first..=last].to_vec()
    }

    fn edges_in_order(&self) -> Vec<Edge> {
        let oldest = self.edge_count.saturating_sub(KEPT_EDGES as u64);
        (oldest..self.edge_count)
            .map(|index| self.edges[index as usize % KEPT_EDGES])
            .collect()
    }
}

/// A set-up or hold that reaches past the next pulse would only clutter the picture.
fn stays_near_its_pulse(case: &Case, edges: &[Edge]) -> bool {
    let during = &edges[first_index(case, edges)..last_index(case, edges)];
    let falls = during
        .windows(2)
        .filter(|pair| is_in_pulse(&pair[0]) && !is_in_pulse(&pair[1]))
        .count();
    let own_falls = match case.parameter {
        Parameter::WriteCycle | Parameter::ReadCycle => 1,
        _ => 0,
    };
    case.span.from >= edges[0].time && falls <= own_falls
}

fn first_index(case: &Case, edges: &[Edge]) -> usize {
    index_at(case.span.from.min(case.span.to), edges)
}

fn last_index(case: &Case, edges: &[Edge]) -> usize {
    index_at(case.span.from.max(case.span.to), edges)
}

/// The last edge at or before `time`, or else the first edge.
fn index_at(time: Time, edges: &[Edge]) -> usize {
    edges
        .partition_point(|edge| edge.time <= time)
        .saturating_sub(1)
}

fn is_in_pulse(edge: &Edge) -> bool {
    (edge.levels | edge.unknown) & Line::E.mask() != 0
}
