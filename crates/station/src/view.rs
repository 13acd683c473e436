//! What the page shows.

use lcdhil_base::Result;
use lcdhil_bench::Progress;
use lcdhil_spec::Verdict;
use lcdhil_workflow::PreparedTest;
use serde::Serialize;

use crate::group_view::{GroupView, PatternView};
use crate::item_view::ItemView;
use crate::key_guard::KeyGuard;
use crate::rack::{RackForm, RackView};
use crate::scan::Scan;

const MAX_NOTES: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum StationPhase {
    /// Waiting for a scan, with the last verdict still shown.
    #[default]
    Ready,
    Testing,
    Inspecting,
}

#[derive(Clone, Default, Serialize)]
pub(crate) struct View {
    pub(crate) module: String,
    pub(crate) bench: String,
    pub(crate) is_virtual: bool,
    pub(crate) simulated: bool,
    pub(crate) phase: StationPhase,
    /// Grows whenever what is being asked changes.
    pub(crate) turn: u64,
    pub(crate) scan: Scan,
    /// The steps so far; the last is under way.
    pub(crate) steps: Vec<String>,
    pub(crate) steps_done: u64,
    pub(crate) step_count: u64,
    /// What the test is waiting to be told.
    pub(crate) question: Option<String>,
    pub(crate) asks_yes_or_no: bool,
    /// For a program that answers the checklist item by item. The page shows `group`.
    pub(crate) item: Option<ItemView>,
    pub(crate) group: Option<GroupView>,
    pub(crate) pattern: Option<PatternView>,
    /// The group has been shown for long enough, with all its patterns.
    pub(crate) can_confirm: bool,
    #[serde(skip)]
    pub(crate) key_guard: KeyGuard,
    /// Why the last order could not be carried out.
    pub(crate) problem: Option<String>,
    pub(crate) result: Option<ResultView>,
    pub(crate) lot: Option<LotView>,
    pub(crate) soaks: Vec<SoakView>,
    /// `None` at a bench with one socket.
    pub(crate) rack_form: Option<RackForm>,
    pub(crate) racks: Vec<RackView>,
    /// The latest things that a rack's test has said.
    pub(crate) notes: Vec<String>,
}

impl View {
    pub(crate) fn new(test: &PreparedTest) -> Self {
        let is_virtual = test.is_virtual();
        let scan = Scan {
            operator: test.config.operator.clone().unwrap_or_default(),
            ..Scan::default()
        };
        Self {
            module: test.profile.part.clone(),
            bench: test.bench.name.clone(),
            is_virtual,
            simulated: is_virtual,
            scan,
            rack_form: RackForm::of(test),
            ..Self::default()
        }
    }

    pub(crate) fn start_testing(&mut self) {
        self.phase = StationPhase::Testing;
        self.result = None;
        self.problem = None;
        self.steps.clear();
        self.steps_done = 0;
        self.notes.clear();
    }

    /// A rack's test goes on for days, so only its present step is kept.
    pub(crate) fn show_progress(&mut self, progress: &Progress) {
        if self.rack_form.is_some() {
            self.steps.clear();
        }
        self.steps.push(match &progress.detail {
            Some(detail) => format!("{}: {detail}", progress.activity),
            None => progress.activity.into(),
        });
        self.steps_done = progress.done;
        self.step_count = progress.total;
    }

    pub(crate) fn add_note(&mut self, text: String) {
        self.notes.truncate(MAX_NOTES - 1);
        self.notes.insert(0, text);
    }

    pub(crate) fn rack(&self, name: &str) -> Option<&RackView> {
        self.racks.iter().find(|rack| rack.name == name)
    }

    pub(crate) fn show_scan(&mut self, scan: &Scan) {
        if self.scan.lot != scan.lot {
            self.lot = scan.lot_name().map(|name| LotView {
                name: name.into(),
                state: "Judged after this test".into(),
                ..LotView::default()
            });
        }
        self.scan = scan.clone();
    }

    pub(crate) fn show_question(&mut self, question: &str) {
        self.question = Some(question.into());
        self.turn += 1;
    }

    pub(crate) fn clear_question(&mut self) {
        self.question = None;
        self.asks_yes_or_no = false;
        self.problem = None;
    }

    pub(crate) fn can_reopen(&self) -> bool {
        self.result.as_ref().is_some_and(|result| result.can_reopen)
    }

    /// Starts a new turn.
    pub(crate) fn show_checklist(
        &mut self,
        item: Option<ItemView>,
        group: GroupView,
        pattern: Option<PatternView>,
    ) {
        self.phase = StationPhase::Inspecting;
        self.item = item;
        self.group = Some(group);
        self.pattern = pattern;
        self.can_confirm = false;
        self.problem = None;
        self.turn += 1;
    }

    pub(crate) fn return_to_ready(&mut self, outcome: Result<ResultView>, lot: Option<LotView>) {
        self.phase = StationPhase::Ready;
        self.item = None;
        self.group = None;
        self.pattern = None;
        self.can_confirm = false;
        self.clear_question();
        self.result = None;
        match outcome {
            Ok(result) => self.result = Some(result),
            Err(error) => self.problem = Some(error.to_string()),
        }
        self.lot = lot;
        self.turn += 1;
    }
}

#[derive(Clone, Serialize)]
pub(crate) struct ResultView {
    pub(crate) verdict: Verdict,
    pub(crate) serial: String,
    pub(crate) lines: Vec<String>,
    pub(crate) report: Option<String>,
    /// The module was inspected, and its answers can be corrected.
    pub(crate) can_reopen: bool,
}

#[derive(Clone, Default, Serialize)]
pub(crate) struct LotView {
    pub(crate) name: String,
    pub(crate) state: String,
    pub(crate) done: u32,
    pub(crate) total: u32,
    /// `None` until the lot has a size.
    pub(crate) verdict: Option<Verdict>,
    pub(crate) sample_size: u32,
    pub(crate) passed: usize,
    pub(crate) failed: usize,
    /// Tested, and not decided.
    pub(crate) open: usize,
    /// The serials of the units that were measured. `None` if no unit was inspected.
    pub(crate) measured: Option<Vec<String>>,
    pub(crate) lines: Vec<String>,
}

#[derive(Clone, Serialize)]
pub(crate) struct SoakView {
    pub(crate) title: String,
    pub(crate) state: String,
    pub(crate) done: u64,
    pub(crate) total: u64,
    pub(crate) report: String,
}
