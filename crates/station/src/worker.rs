//! The thread that owns the bench: one unit or one rack at a time, from its scan to its verdict.

use lcdhil_base::{Error, Result};
use lcdhil_devices::CancelToken;
use lcdhil_quality::Checklist;
use lcdhil_record::RunFolder;
use lcdhil_spec::Verdict;
use lcdhil_workflow::inspection::{
    GroupWalk, InspectionSession, InterviewRequest, RunToInspect, inspect_after_run,
    is_worth_inspecting,
};
use lcdhil_workflow::run::{RunRequest, run};
use lcdhil_workflow::store::StoredRun;
use lcdhil_workflow::{BenchLog, PreparedTest, TestContext, TestRequest};

use crate::checklist::ChecklistDialogue;
use crate::operator::Operator;
use crate::order::Order;
use crate::rack::RackTask;
use crate::scan::Scan;
use crate::shared::Shared;
use crate::view::ResultView;
use crate::{lot, soaks};

pub(crate) struct Worker<'a> {
    pub(crate) shared: &'a Shared,
    pub(crate) operator: Operator<'a>,
    /// What `test` was prepared from.
    pub(crate) request: &'a TestRequest,
    pub(crate) test: &'a PreparedTest,
    pub(crate) inspects: bool,
    pub(crate) log: &'a BenchLog,
    pub(crate) last_unit: Option<TestedUnit>,
}

#[derive(Clone)]
pub(crate) struct TestedUnit {
    serial: String,
    operator: String,
    folder: RunFolder,
}

impl Worker<'_> {
    pub(crate) fn work(mut self, cancel: &CancelToken) {
        while !cancel.is_requested() {
            let outcome = match self.operator.poll_order() {
                Some(Order::Scan(scan)) => self.test_unit(&scan),
                Some(Order::Reopen { .. }) => self.reopen(),
                Some(Order::ScanRack(form)) => self.rack_task().start(&form),
                Some(Order::Resume { rack, operator }) => self.rack_task().resume(&rack, operator),
                _ => continue,
            };
            if self.test.bench.rack.is_some() {
                soaks::refresh(self.shared);
            }
            let scan = self.shared.view().scan.clone();
            let lot = match outcome {
                Ok(_) => lot::progress(self.shared, self.test, &scan),
                Err(_) => self.shared.view().lot.clone(),
            };
            self.shared.view().return_to_ready(outcome, lot);
        }
    }

    fn rack_task(&mut self) -> RackTask<'_> {
        RackTask {
            shared: self.shared,
            request: self.request,
            test: self.test,
            context: TestContext {
                console: &mut self.operator,
                cancel: &self.shared.abort,
                log: self.log,
            },
        }
    }

    fn test_unit(&mut self, scan: &Scan) -> Result<ResultView> {
        let is_new_lot = self.shared.view().scan.lot != scan.lot;
        self.shared.view().show_scan(scan);
        let metadata = self.test.metadata(&scan.labels())?;
        let (Some(serial), Some(operator)) = (metadata.serial.clone(), metadata.operator.clone())
        else {
            return Err(Error::input(
                "The test needs a serial and the operator's name",
                "Fill them in, and scan again.",
            ));
        };
        // A wrong lot size is refused before the test, not after it.
        scan.lot_size()?;
        let request = RunRequest {
            metadata,
            out: None,
            extra_faults: scan.faults()?,
        };
        let context = TestContext {
            console: &mut self.operator,
            cancel: &self.shared.abort,
            log: self.log,
        };
        let mut finished = run(self.test, request, context)?;
        self.shared.view().simulated |= finished.stored.record.simulated;
        let unit = TestedUnit {
            serial,
            operator,
            folder: finished.stored.folder.clone(),
        };
        self.last_unit = Some(unit.clone());
        if !self.inspects || !is_worth_inspecting(self.test, &finished.stored.record) {
            return Ok(self.result(&unit, &finished.stored));
        }

        let inspected =
            inspect_after_run(self.test, &mut finished, &self.shared.abort, |session| {
                if is_new_lot {
                    let lot = lot::progress(self.shared, self.test, scan);
                    self.shared.view().lot = lot;
                }
                self.ask_checklist(session, &unit)
            });
        self.inspection_result(&unit, inspected)
    }

    fn reopen(&self) -> Result<ResultView> {
        let Some(unit) = &self.last_unit else {
            return Err(Error::internal("there is no checklist to open again"));
        };
        let request = InterviewRequest {
            items: Vec::new(),
            use_bench: true,
            by_groups: true,
        };
        let run = RunToInspect::open(unit.folder.clone(), Checklist::Standard)?;
        let inspected = run.interview(&request, &self.test.config, &self.shared.abort, |session| {
            self.ask_checklist(session, unit)
        });
        self.inspection_result(unit, inspected.map(|_| ()))
    }

    fn ask_checklist(&self, session: &mut InspectionSession, unit: &TestedUnit) -> Result<()> {
        if session
            .record()
            .inspection
            .as_ref()
            .is_none_or(|inspection| inspection.items.is_empty())
        {
            return Ok(());
        }
        let path = unit.folder.path();
        let folder = path
            .canonicalize()
            .map_err(|error| Error::read(path, &error))?;
        let walk = GroupWalk::new(session, &self.test.config, &unit.operator)?;
        ChecklistDialogue::new(self.shared, &self.operator, &unit.operator, folder, walk).run()
    }

    /// The page shows what is on the disk.
    fn inspection_result(&self, unit: &TestedUnit, inspected: Result<()>) -> Result<ResultView> {
        let stored = StoredRun {
            record: unit.folder.record()?,
            folder: unit.folder.clone(),
        };
        let mut result = self.result(unit, &stored);
        if let Err(error) = inspected
            && !self.shared.abort.is_requested()
        {
            result
                .lines
                .insert(0, format!("The inspection stopped early: {error}"));
        }
        Ok(result)
    }

    fn result(&self, unit: &TestedUnit, run: &StoredRun) -> ResultView {
        let report = run.folder.report().canonicalize().ok();
        ResultView {
            verdict: run.record.verdict,
            serial: unit.serial.clone(),
            lines: explanation(run),
            report: report.map(|report| self.shared.link_to(&report)),
            can_reopen: run.record.inspection.is_some(),
        }
    }
}

/// The lines under the verdict.
fn explanation(run: &StoredRun) -> Vec<String> {
    let record = &run.record;
    let mut lines = record.diagnosis.clone();
    lines.extend_from_slice(&record.reasons);
    lines.extend_from_slice(&record.warnings);
    if record.verdict == Verdict::Pass && record.inspection.is_none() {
        lines.push("This covers the electrical tests only.".into());
    }
    if let Some(log) = run.log_path() {
        lines.push(format!("Log: {}", log.display()));
    }
    lines
}
