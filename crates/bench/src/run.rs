//! A qualification under way: what each step is given, and where it puts what it finds.

use lcdhil_analysis::{Checker, Strobe};
use lcdhil_base::{Error, Result, Time};
use lcdhil_bus::{Attempt, BusCapture, LcdSequence, ReadBack, Recorder, SequenceResult};
use lcdhil_record::{Check, Finding, Record};
use lcdhil_spec::{CheckId, Verdict};

use crate::console::Console;
use crate::job::Job;
use crate::session::Session;
use crate::steps::camera::viewer::Viewer;

/// Whether a capture's timing counts in the verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CaptureTiming {
    Judged,
    /// It breaks the rules on purpose, or is made where the datasheet promises nothing.
    Exempt,
}

/// A sequence whose captures match what was driven.
pub(crate) struct Captured {
    pub(crate) result: SequenceResult,
    /// One for each pulse.
    pub(crate) strobes: Vec<Strobe>,
}

pub(crate) struct Run<'r, 'a> {
    pub(crate) job: Job<'r>,
    pub(crate) session: &'r mut Session<'a>,
    pub(crate) console: &'r mut dyn Console,
    pub(crate) record: &'r mut Record,
    /// Until the step `camera` takes it.
    pub(crate) viewer: Option<Viewer>,
    pub(crate) checker: Checker<'a>,
    /// Starts the name of each capture file.
    pub(crate) file_prefix: &'r str,
    /// The wrong reads that no diagnosis explains yet.
    pub(crate) wrong_reads: Vec<ReadBack>,
    /// The module works only when the bus is much slower than usual.
    pub(crate) is_too_slow: bool,
    /// How long the bridge takes over one pin command, as captured.
    pub(crate) command_time: Time,
    /// The power-on wait, where the bridge timed it and no probe saw it.
    pub(crate) clocked_power_on: Option<Time>,
    /// A read of this step that belongs to no check, and was wrong only where no capture saw it.
    pub(crate) uncaptured_read: Option<ReadBack>,
}

/// Brings the module to the state in which a sequence begins, so that it can be replayed.
type Restart = fn(&mut Run) -> Result<()>;

/// Most sequences work from the state in which they leave the module.
const NO_RESTART: Restart = |_| Ok(());

impl Run<'_, '_> {
    pub(crate) fn sequence(&self) -> LcdSequence {
        self.session.bus.sequence()
    }

    /// A step can reach only a check that the plan declared before it started. Otherwise a check
    /// that was never made would leave no trace.
    pub(crate) fn check(&mut self, id: impl Into<CheckId>) -> Result<&mut Check> {
        let id = id.into();
        let declared = self.record.checks.iter_mut().find(|check| check.id == id);
        declared.ok_or_else(|| Error::internal(format!("no step declared the check {id}")))
    }

    /// Plays a sequence under the analyser, stores the captures, and compares them with it.
    pub(crate) fn capture(
        &mut self,
        name: &str,
        sequence: LcdSequence,
        timing: CaptureTiming,
    ) -> Result<Captured> {
        let captured = self.capture_with_restart(name, sequence, timing, NO_RESTART)?;
        if let Some(&read) = captured.result.uncaptured_wrong_reads.first() {
            self.uncaptured_read = Some(read);
        }
        Ok(captured)
    }

    fn capture_with_restart(
        &mut self,
        name: &str,
        sequence: LcdSequence,
        timing: CaptureTiming,
        restart: Restart,
    ) -> Result<Captured> {
        self.console.results_so_far(self.record);
        let mut recorder = Recorder::new(sequence, &self.session.bus);
        while recorder.attempt(&mut self.session.bus)? == Attempt::CutShort {
            restart(self)?;
        }
        let result = recorder.finish();
        let mut file_names = Vec::new();
        for capture in &result.captures {
            file_names.push(self.store(name, capture)?);
        }
        let strobes = self.session.bus.verified_strobes(&result)?;
        if timing == CaptureTiming::Judged {
            for (capture, file_name) in result.captures.iter().zip(file_names) {
                self.checker
                    .add_capture(file_name, &capture.edges, capture.end);
            }
        }
        Ok(Captured { result, strobes })
    }

    /// As `capture`, and counts each byte that was read towards its check.
    pub(crate) fn verify(
        &mut self,
        name: &str,
        sequence: LcdSequence,
        timing: CaptureTiming,
    ) -> Result<Captured> {
        self.verify_with_restart(name, sequence, timing, NO_RESTART)
    }

    /// As `verify`, for a sequence that uses up the state in which it begins.
    pub(crate) fn verify_with_restart(
        &mut self,
        name: &str,
        sequence: LcdSequence,
        timing: CaptureTiming,
        restart: Restart,
    ) -> Result<Captured> {
        let captured = self.capture_with_restart(name, sequence, timing, restart)?;
        for read in &captured.result.reads {
            let Some(id) = read.expectation.check else {
                return Err(Error::internal(format!(
                    "a read in `{name}` belongs to no check"
                )));
            };
            count_read(self.check(id)?, read);
        }
        self.wrong_reads.extend(captured.result.wrong_reads());
        self.console.results_so_far(self.record);
        Ok(captured)
    }

    /// Returns the file's name, if the job has a folder.
    fn store(&mut self, name: &str, capture: &BusCapture) -> Result<Option<String>> {
        let summary = &mut self.record.capture;
        summary.duration_ns += capture.end.as_ns();
        let Some(folder) = self.job.folder else {
            return Ok(None);
        };
        let number = summary.files.len() + 1;
        let file_name = format!("{}{number:02}-{name}.sr", self.file_prefix);
        let file = self.session.store(capture, folder, &file_name)?;
        summary.files.push(file.clone());
        Ok(Some(file.name))
    }
}

fn count_read(check: &mut Check, read: &ReadBack) {
    check.add(Verdict::of(read.is_right()));
    if !read.is_right() && check.findings.len() < Finding::KEPT {
        check.findings.push(Finding {
            verdict: Verdict::Fail,
            at_ns: None,
            capture: None,
            text: read.to_string(),
        });
    }
    if let Some(first) = check.findings.first() {
        check.detail = Some(format!(
            "{} {} of {} reads were wrong.",
            first.text, check.failed, check.count
        ));
    }
}
