//! Turns the statistics into histograms and timing diagrams.

use lcdhil_base::Time;
use lcdhil_record::{Diagram, DiagramKind, Histogram};
use lcdhil_spec::{Access, Verdict};

use super::case::Case;
use super::stats::WorstCase;
use super::{CheckCollector, MILLION};

const PICOSECONDS_PER_NS: f64 = 1e3;
const MILLIONTHS_PER_PERCENT: f64 = MILLION / 100.0;
/// A margin is compared as a share of its limit, or of this if the limit is smaller: a limit
/// of zero has no scale.
const MIN_SCALE: Time = Time::ns(10);

impl CheckCollector {
    pub(crate) fn histograms(&self) -> Vec<Histogram> {
        let mut histograms = Vec::new();
        for stats in self.stats.iter() {
            let relative = stats.limit.is_none();
            let unit = if relative {
                MILLIONTHS_PER_PERCENT
            } else {
                PICOSECONDS_PER_NS
            };
            let bins = stats.distribution.bins(unit);
            if !bins.is_empty() {
                histograms.push(Histogram {
                    check: stats.parameter.into(),
                    relative,
                    bins,
                });
            }
        }
        histograms
    }

    /// The worst write, the worst read, and the worst case of each check that failed.
    pub(crate) fn diagrams(&self, lines: u32) -> Vec<Diagram> {
        let mut diagrams = Vec::new();
        for access in [Access::Write, Access::Read] {
            let kind = match access {
                Access::Write => DiagramKind::WorstWrite,
                Access::Read => DiagramKind::WorstRead,
            };
            if let Some(worst) = self.worst_of_table(access)
                && let Some(diagram) = diagram_of(worst, kind, lines)
            {
                diagrams.push(diagram);
            }
        }
        for worst in self.stats.worst_cases() {
            if worst.case.verdict == Verdict::Fail
                && let Some(diagram) = diagram_of(worst, DiagramKind::Violation, lines)
            {
                diagrams.push(diagram);
            }
        }
        diagrams
    }

    fn worst_of_table(&self, access: Access) -> Option<&WorstCase> {
        self.stats
            .worst_cases()
            .filter(|worst| worst.case.parameter.table() == Some(access))
            .max_by_key(|worst| (worst.case.verdict, relative_nearness(worst)))
    }
}

/// In millionths of the limit, so that different rows can be compared.
fn relative_nearness(worst: &WorstCase) -> i64 {
    let scale = match worst.case.limit {
        Some(limit) => limit.value.max(MIN_SCALE),
        None => MIN_SCALE,
    };
    (worst.severity.nearness as f64 / scale.0 as f64 * MILLION) as i64
}

fn diagram_of(worst: &WorstCase, kind: DiagramKind, lines: u32) -> Option<Diagram> {
    let history = worst.history.as_ref()?;
    if !history.reaches_back_to(worst.case.span.to) {
        return None;
    }
    let mut cases = if kind == DiagramKind::Violation {
        Vec::new()
    } else {
        history.other_cases_of_strobe(worst.case)
    };
    cases.push(worst.case);
    cases.sort_by_key(|case| case.parameter);

    let edges = history.edges_around(&cases);
    Some(Diagram {
        kind,
        check: worst.case.parameter.into(),
        capture: worst.capture.clone(),
        lines,
        edges: edges
            .iter()
            .map(|edge| (edge.time.as_ns(), edge.levels, edge.unknown))
            .collect(),
        marks: cases.iter().map(Case::mark).collect(),
    })
}
