//! Remembers the latest edges and measurements, to draw the bus around a worst case.

use lcdhil_base::Time;
use lcdhil_record::Mark;
use lcdhil_spec::{Limit, Line, Parameter, Verdict};
use lcdhil_waveform::Edge;

const KEPT_EDGES: usize = 128;
const KEPT_CASES: usize = 64;
/// Edges to wait for after a worst case, so that its holds and the next rise are in.
pub(crate) const EDGES_AFTER: u64 = 16;
const MOST_DRAWN: usize = 36;

/// One occurrence of a check.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub(crate) parameter: Parameter,
    /// The number of the strobe that it belongs to.
    pub(crate) strobe: u64,
    pub(crate) from: Time,
    pub(crate) to: Time,
    /// `None` for an event rather than an interval.
    pub(crate) limit: Option<Limit>,
    pub(crate) verdict: Verdict,
}

impl Case {
    fn mark(&self) -> Mark {
        Mark {
            check: self.parameter.into(),
            from_ns: self.from.as_ns(),
            to_ns: self.to.as_ns(),
            limit: self.limit.map(|limit| (limit.bound, limit.value.as_ns())),
            verdict: self.verdict,
        }
    }
}

/// A copy of the memory, taken soon after a worst case. Copying is cheap, and only the last
/// copy for each check is ever drawn.
#[derive(Clone)]
pub(crate) struct Recent {
    edges: [Edge; KEPT_EDGES],
    cases: [Option<Case>; KEPT_CASES],
    pub(crate) edge_count: u64,
    case_count: usize,
}

impl Default for Recent {
    fn default() -> Self {
        Self {
            edges: [Edge::default(); KEPT_EDGES],
            cases: [None; KEPT_CASES],
            edge_count: 0,
            case_count: 0,
        }
    }
}

fn e_is_high(edge: &Edge) -> bool {
    (edge.levels | edge.unknown) & Line::E.mask() != 0
}

impl Recent {
    #[inline(always)]
    pub(crate) fn add_edge(&mut self, edge: Edge) {
        self.edges[self.edge_count as usize % KEPT_EDGES] = edge;
        self.edge_count += 1;
    }

    #[inline(always)]
    pub(crate) fn add_case(&mut self, case: Case) {
        self.cases[self.case_count % KEPT_CASES] = Some(case);
        self.case_count += 1;
    }

    /// The edges around `focus`, and its mark; with `whole_cycle`, its strobe's other marks too.
    pub(crate) fn excerpt(
        &self,
        focus: Case,
        whole_cycle: bool,
    ) -> (Vec<(f64, u32, u32)>, Vec<Mark>) {
        let kept = self.edge_count.saturating_sub(KEPT_EDGES as u64)..self.edge_count;
        let edges: Vec<Edge> = kept
            .map(|index| self.edges[index as usize % KEPT_EDGES])
            .collect();
        let index_at = |time: Time| {
            edges
                .partition_point(|edge| edge.time <= time)
                .saturating_sub(1)
        };
        let span = |case: &Case| {
            (
                index_at(case.from.min(case.to)),
                index_at(case.from.max(case.to)),
            )
        };
        // A set-up or hold that reaches past a neighbouring pulse would only clutter the picture.
        let is_near = |case: &Case| {
            let (first, last) = span(case);
            let between = &edges[first..last.max(first)];
            let falls = between
                .windows(2)
                .filter(|pair| e_is_high(&pair[0]) && !e_is_high(&pair[1]))
                .count();
            case.from >= edges[0].time && falls <= usize::from(case.parameter.symbol() == "tC")
        };
        let is_sibling = |case: &&Case| {
            case.strobe == focus.strobe
                && case.parameter != focus.parameter
                && case.parameter.table().is_some()
        };
        let mut cases: Vec<Case> = self
            .cases
            .iter()
            .flatten()
            .filter(is_sibling)
            .copied()
            .filter(|case| whole_cycle && is_near(case))
            .collect();
        cases.push(focus);
        cases.sort_by_key(|case| case.parameter);

        let mut first = cases
            .iter()
            .map(|case| span(case).0)
            .min()
            .unwrap_or(0)
            .saturating_sub(1);
        let mut last = cases.iter().map(|case| span(case).1).max().unwrap_or(0);
        // Show whole pulses.
        while first > 0 && e_is_high(&edges[first]) {
            first -= 1;
        }
        while last + 1 < edges.len() && e_is_high(&edges[last]) {
            last += 1;
        }
        let drawn = &edges[first.max((last + 1).saturating_sub(MOST_DRAWN))..=last];
        (
            drawn
                .iter()
                .map(|edge| (edge.time.as_ns(), edge.levels, edge.unknown))
                .collect(),
            cases.iter().map(Case::mark).collect(),
        )
    }
}
