//! The data behind a report's figures.

use lcdhil_spec::{Bound, CheckId, Verdict};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::dots::MarkedPicture;
use crate::soak::Trend;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Plots {
    pub histograms: Vec<Histogram>,
    pub diagrams: Vec<Diagram>,
    pub shmoos: Vec<Shmoo>,
    pub trends: Vec<Trend>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pictures: Vec<MarkedPicture>,
}

impl Plots {
    /// The running count of a soak's errors.
    pub fn error_count(&self) -> Option<&Trend> {
        self.trends.iter().find(|trend| trend.is_error_count())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Histogram {
    pub check: CheckId,
    /// Values are in per cent of the limit, because it differs between occurrences. Otherwise ns.
    pub relative: bool,
    pub bins: Vec<Bin>,
}

/// Occurrences with one verdict and nearly one value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Bin {
    #[serde(rename = "least")]
    pub min: f64,
    #[serde(rename = "most")]
    pub max: f64,
    pub count: u64,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DiagramKind {
    WorstWrite,
    WorstRead,
    Violation,
}

/// The bus around a worst case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Diagram {
    pub kind: DiagramKind,
    pub check: CheckId,
    pub capture: Option<String>,
    /// The captured lines. In this and the edges, bits 0-7 are DB0-7, then RS, RW, E and VDD.
    pub lines: u32,
    /// `[time in ns, high lines, undefined lines]`.
    pub edges: Vec<(f64, u32, u32)>,
    pub marks: Vec<Mark>,
}

/// One entry of [`Diagram::edges`]: the state of the bus from this time on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiagramEdge {
    pub time_ns: f64,
    pub high: u32,
    pub undefined: u32,
}

impl Diagram {
    /// The edges, which are stored as arrays, with their fields named.
    pub fn named_edges(&self) -> Vec<DiagramEdge> {
        let mut edges = Vec::with_capacity(self.edges.len());
        for &(time_ns, high, undefined) in &self.edges {
            edges.push(DiagramEdge {
                time_ns,
                high,
                undefined,
            });
        }
        edges
    }
}

/// An interval, or an instant, to point out in a diagram.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Mark {
    pub check: CheckId,
    pub from_ns: f64,
    pub to_ns: f64,
    pub limit: Option<(Bound, f64)>,
    pub verdict: Verdict,
}

/// Where read-back stops working as one interval is shortened.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Shmoo {
    pub check: CheckId,
    pub limit_ns: f64,
    pub rows: Vec<ShmooRow>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ShmooRow {
    /// Absent where the bench does not set the supply.
    pub supply_v: Option<f64>,
    pub points: Vec<ShmooPoint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ShmooPoint {
    /// The mean of the captured intervals.
    pub interval_ns: f64,
    pub works: bool,
}
