//! Takes a soak through its phases, until it ends or cannot continue.

mod dwell;
mod exercise;
mod look;
mod operator;
mod outage;
mod progress;
mod qualify;
mod sample;
mod watch;

use lcdhil_base::{Error, ErrorKind, Result};
use lcdhil_bench::{Console, Job, Session};
use lcdhil_devices::Rig;
use lcdhil_record::{Check, Record, RunFolder};
use lcdhil_spec::{Quantity, SoakCheck};

use crate::climate::ClimateSource;
use crate::clock::SoakClock;
use crate::entry::{FORMAT, HaltReason, JournalEntry, Origin, SoakEvent};
use crate::error::SoakError;
use crate::history::History;
use crate::journal::{ModuleJournal, SyncPolicy};
use crate::schedule::{Schedule, SoakPhase};
use outage::Outage;

/// How this process came to run the soak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SoakStart {
    /// It has just begun the soak.
    New,
    /// An earlier process began it.
    Resumed,
}

pub struct SoakRunner<'a> {
    job: Job<'a>,
    console: &'a mut dyn Console,
    start: SoakStart,

    // The module.
    folder: &'a RunFolder,
    journal: ModuleJournal<'a>,

    // The chamber and the clock.
    /// Opened for the first dwell that has a temperature, and again after it failed.
    climate: Option<ClimateSource>,
    clock: SoakClock,

    // The bench.
    rig: &'a mut dyn Rig,
    /// Kept from one powered dwell to the next, and after an error until that is dealt with.
    session: Option<Session<'a>>,
    /// The bench has been opened by this process, which therefore holds its lock.
    has_opened_bench: bool,
    outage: Option<Outage>,
}

impl<'a> SoakRunner<'a> {
    /// Starts the journal. `record` says who, what and where.
    pub fn begin(
        folder: &RunFolder,
        job: Job,
        origin: Origin,
        mut schedule: Schedule,
        mut record: Record,
    ) -> Result<History> {
        if let Some(camera) = job.camera() {
            schedule.add_camera(camera);
        }
        record.checks = declare_checks(job);
        let first = JournalEntry {
            at: record.metadata.started,
            elapsed_s: 0.0,
            event: SoakEvent::Begin {
                format: FORMAT,
                origin,
                schedule,
                record: Box::new(record),
            },
        };
        ModuleJournal::create(folder, &first)?;
        History::read(folder)
    }

    /// Runs until the test ends or cannot continue. `save` is given the record once the baseline
    /// is known, and at the first failure; the caller saves the one that is returned.
    pub fn run(
        history: History,
        start: SoakStart,
        rig: &'a mut dyn Rig,
        job: Job<'a>,
        console: &'a mut dyn Console,
        save: &'a mut dyn FnMut(&Record) -> Result<()>,
    ) -> Result<Record> {
        let Some(folder) = job.folder else {
            return Err(Error::internal("a soak was started without a folder"));
        };
        let elapsed_s = history.last_entry.elapsed_s;
        let mut runner = Self {
            job,
            console,
            start,
            folder,
            journal: ModuleJournal::open(folder, history, save)?,
            climate: None,
            clock: SoakClock::starting_at(rig.clock(), elapsed_s),
            rig,
            session: None,
            has_opened_bench: false,
            outage: None,
        };
        let outcome = runner.run_phases();
        Ok(runner.finish(outcome))
    }

    fn history(&self) -> &History {
        self.journal.history()
    }

    fn write(&mut self, event: SoakEvent) -> Result<(), SoakError> {
        let entry = JournalEntry::at(self.clock.moment(), event);
        let policy = if self.rig.is_simulated() {
            SyncPolicy::BatchSamples
        } else {
            SyncPolicy::EveryEntry
        };
        self.journal.write(entry, policy).map_err(SoakError::Fatal)
    }

    fn run_phases(&mut self) -> Result<(), SoakError> {
        if self.start == SoakStart::Resumed {
            self.write_pause()?;
        }
        while let Some(phase) = self.history().current_phase().cloned() {
            tracing::info!(
                "starting phase {} of {}: {phase}",
                self.history().phase_index + 1,
                self.history().schedule.phases.len()
            );
            self.run_phase_with_retries(&phase)?;
            if matches!(phase, SoakPhase::Qualify) && !self.history().is_finished() {
                self.journal.save_record().map_err(SoakError::Fatal)?;
            }
        }
        Ok(())
    }

    /// Notes the time in which no process was running the soak.
    fn write_pause(&mut self) -> Result<(), SoakError> {
        let last = self.history().last_entry;
        tracing::info!("resuming the soak at {} s", last.elapsed_s);
        let length_s = self.clock.add_pause_since(last.wall);
        self.write(SoakEvent::Gap {
            length_s,
            reason: "lcdhil was not running.".into(),
        })
    }

    fn run_phase_with_retries(&mut self, phase: &SoakPhase) -> Result<(), SoakError> {
        let index = self.history().phase_index;
        // A phase can end, or the test be abandoned, just before a device is lost.
        while self.is_in_phase(index) {
            self.job.cancel.check()?;
            self.clock.require_time_left().map_err(SoakError::Fatal)?;
            match self.run_phase(phase) {
                Err(SoakError::Retry(error)) => self.wait_to_retry(error)?,
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn is_in_phase(&self, index: usize) -> bool {
        self.history().phase_index == index && !self.history().is_finished()
    }

    fn run_phase(&mut self, phase: &SoakPhase) -> Result<(), SoakError> {
        // After a kill the module may still be powered, so the bench is opened to switch it off.
        let may_be_powered = self.session.is_some() || !self.has_opened_bench;
        if may_be_powered && !phase.is_powered() {
            self.take_session()?.make_safe()?;
        }
        match phase {
            SoakPhase::Qualify => self.qualify(),
            SoakPhase::Instruct(text) => self.instruct_operator(text),
            SoakPhase::Confirm(text) => self.confirm_with_operator(text),
            SoakPhase::Question(text) => self.ask_operator(text),
            SoakPhase::Look(text) => self.ask_about_display(text),
            SoakPhase::Dwell(dwell) => self.run_dwell(*dwell),
        }
    }

    /// The session that is open, or else a new one.
    fn take_session(&mut self) -> Result<Session<'a>, SoakError> {
        let job = self.job;
        let session = match self.session.take() {
            Some(session) => session,
            None => Session::open(self.rig, job.bench, job.profile, job.cancel)?,
        };
        self.has_opened_bench = true;
        // A real test must never be continued on a simulation, or the reverse.
        if let Some(baseline) = self.history().baseline()
            && baseline.simulated != self.rig.is_simulated()
        {
            return Err(SoakError::Fatal(Error::input(
                "this is not the bench that the soak began on: one of them is simulated",
                "Restore hil.toml.",
            )));
        }
        Ok(session)
    }

    /// Leaves the bench and the chamber safe, and notes why the soak stopped early, if it did.
    fn finish(mut self, outcome: Result<(), SoakError>) -> Record {
        let halt_reason = match outcome {
            Ok(()) => None,
            Err(error) => Some(self.halt_reason(&error.into_error())),
        };
        if let Some(mut session) = self.session.take() {
            if let Err(error) = session.make_safe() {
                self.console.say(&format!(
                    "Warning: the bench could not be made safe: {error}"
                ));
            }
            if matches!(halt_reason, Some(HaltReason::Error(_))) {
                self.store_rejected_capture(&session);
            }
        }
        if let Some(source) = self.climate.take()
            && let Err(error) = source.close()
        {
            self.console.say(&format!("Warning: {error}"));
        }

        if let Some(reason) = &halt_reason
            && let Err(error) = self.write(SoakEvent::Halted(reason.clone()))
        {
            tracing::info!("the stop is not in the journal: {}", error.into_error());
        }
        let mut history = self.journal.into_history();
        // With the disk full the journal cannot say so, but the record must.
        history.halt_reason = halt_reason;

        let mut record = history.record();
        record.simulated |= self.rig.is_simulated();
        record
    }

    fn halt_reason(&self, error: &Error) -> HaltReason {
        // A signal also ends the analyser's process, which would look like a fault.
        if error.kind() == ErrorKind::Cancelled || self.job.cancel.is_requested() {
            tracing::info!("the soak was stopped");
            HaltReason::Requested
        } else {
            tracing::info!("the soak cannot continue: {error}");
            HaltReason::Error(error.to_string())
        }
    }
}

/// The journal keeps the waivers and limits, so that its result does not depend on later settings.
fn declare_checks(job: Job) -> Vec<Check> {
    let mut checks = Vec::new();
    for &id in SoakCheck::ALL.iter() {
        let mut check = Check::new(id);
        if id == SoakCheck::Current {
            check.reading = job.blank_reading(Quantity::SupplyCurrent);
        }
        checks.push(check);
    }
    job.config.apply_waivers(&mut checks);
    checks
}
