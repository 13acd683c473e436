//! The thread that owns the bench: one unit at a time, from its scan to its verdict.

use lcdhil_base::{Error, Result};
use lcdhil_devices::CancelToken;
use lcdhil_spec::Verdict;
use lcdhil_workflow::inspection::{inspect_after_run, is_worth_inspecting};
use lcdhil_workflow::run::{FinishedRun, RunRequest, run};
use lcdhil_workflow::store::StoredRun;
use lcdhil_workflow::{BenchLog, PreparedTest, TestContext};

use crate::checklist::ChecklistDialogue;
use crate::lot;
use crate::operator::Operator;
use crate::order::Scan;
use crate::shared::Shared;
use crate::view::ResultView;

pub(crate) struct Worker<'a> {
    pub(crate) shared: &'a Shared,
    pub(crate) operator: Operator<'a>,
    pub(crate) test: &'a PreparedTest,
    pub(crate) inspects: bool,
    pub(crate) log: &'a BenchLog,
}

impl Worker<'_> {
    pub(crate) fn work(mut self, cancel: &CancelToken) {
        while !cancel.is_requested() {
            let Some(scan) = self.operator.poll_scan() else {
                continue;
            };
            self.shared.view().show_scan(&scan);
            let outcome = self.test_unit(&scan);
            let lot = lot::progress(self.shared, self.test, &scan);
            self.shared.view().return_to_ready(outcome, lot);
        }
    }

    fn test_unit(&mut self, scan: &Scan) -> Result<ResultView> {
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

        let mut lines = Vec::new();
        if self.inspects && is_worth_inspecting(self.test, &finished.stored.record) {
            if let Err(error) = self.inspect(&mut finished, &operator)
                && !self.shared.abort.is_requested()
            {
                lines.push(format!("The inspection stopped early: {error}"));
            }
            // The page shows what is on the disk.
            finished.stored.record = finished.stored.folder.record()?;
        }
        lines.extend(explanation(&finished.stored));
        let report = finished.stored.folder.report().canonicalize().ok();
        Ok(ResultView {
            verdict: finished.stored.record.verdict,
            serial,
            lines,
            report: report.map(|report| self.shared.link_to(&report)),
        })
    }

    fn inspect(&self, finished: &mut FinishedRun, operator_name: &str) -> Result<()> {
        let mut dialogue = ChecklistDialogue {
            shared: self.shared,
            operator: &self.operator,
            operator_name,
            last_outcome: None,
        };
        inspect_after_run(self.test, finished, &self.shared.abort, |session| {
            dialogue.run(session)
        })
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
