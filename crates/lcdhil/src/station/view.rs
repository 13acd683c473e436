//! What the page shows, and what it can ask for.

use lcdhil_spec::Verdict;
use serde::{Deserialize, Serialize};

use crate::benches::Prepared;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Phase {
    /// Waiting for a scan, with the last verdict still up.
    #[default]
    Ready,
    Testing,
    Inspecting,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Scan {
    pub(super) serial: String,
    pub(super) lot: String,
    pub(super) lot_size: String,
    pub(super) operator: String,
    /// For a virtual bench.
    pub(super) fault: String,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "order", rename_all = "kebab-case")]
pub(super) enum Order {
    Scan(Scan),
    /// `turn` is that of the view which was answered, so that a stale tab answers nothing.
    Answer {
        turn: u64,
        answer: String,
        remark: String,
    },
    Move {
        turn: u64,
        items: isize,
        frames: isize,
    },
    Abort,
}

#[derive(Clone, Default, Serialize)]
pub(super) struct View {
    pub(super) module: String,
    pub(super) bench: String,
    pub(super) is_virtual: bool,
    pub(super) simulated: bool,
    pub(super) phase: Phase,
    /// Grows whenever what is being asked changes.
    pub(super) turn: u64,
    pub(super) scan: Scan,
    /// The steps so far; the last is under way.
    pub(super) steps: Vec<String>,
    pub(super) step_count: u64,
    /// A reading that the test is waiting for.
    pub(super) question: Option<String>,
    pub(super) item: Option<ItemView>,
    /// Why the last order could not be carried out.
    pub(super) problem: Option<String>,
    pub(super) result: Option<ResultView>,
    pub(super) lot: Option<LotView>,
    pub(super) soaks: Vec<SoakView>,
}

impl View {
    pub(super) fn new(prepared: &Prepared) -> Self {
        let is_virtual = prepared.bench.simulation.is_some();
        let scan = Scan {
            operator: prepared.config.operator.clone().unwrap_or_default(),
            ..Scan::default()
        };
        Self {
            module: prepared.profile.part.clone(),
            bench: prepared.bench.name.clone(),
            is_virtual,
            simulated: is_virtual,
            scan,
            ..Self::default()
        }
    }
}

#[derive(Clone, Serialize)]
pub(super) struct ItemView {
    pub(super) id: String,
    pub(super) group: String,
    pub(super) text: String,
    pub(super) hint: String,
    pub(super) earlier: Option<String>,
    pub(super) answered: usize,
    pub(super) count: usize,
    /// The outcome of the answer before this one.
    pub(super) last: Option<String>,
    pub(super) frame: Option<FrameView>,
}

#[derive(Clone, Serialize)]
pub(super) struct FrameView {
    pub(super) title: String,
    /// Our own drawing; it holds no user's text.
    pub(super) svg: String,
    pub(super) number: usize,
    pub(super) count: usize,
}

#[derive(Clone, Serialize)]
pub(super) struct ResultView {
    pub(super) verdict: Verdict,
    pub(super) serial: String,
    pub(super) lines: Vec<String>,
    pub(super) report: Option<String>,
}

#[derive(Clone, Serialize)]
pub(super) struct LotView {
    pub(super) name: String,
    pub(super) state: String,
    pub(super) done: u32,
    pub(super) total: u32,
    pub(super) lines: Vec<String>,
}

#[derive(Clone, Serialize)]
pub(super) struct SoakView {
    pub(super) title: String,
    pub(super) state: String,
    pub(super) done: u64,
    pub(super) total: u64,
    pub(super) report: String,
}
