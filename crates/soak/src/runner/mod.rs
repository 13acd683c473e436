//! Takes a soak through its phases, until it ends or cannot continue.

mod current;
mod dwell;
mod exercise;
mod isolation;
mod look;
mod operator;
mod outage;
mod progress;
mod qualify;
mod sample;
mod unit;
mod watch;

use lcdhil_base::{Error, ErrorKind, Result};
use lcdhil_bench::{Console, Job, Session};
use lcdhil_devices::Rig;
use lcdhil_record::{Check, Record, RunFolder};
use lcdhil_spec::{Quantity, SoakCheck};

use crate::climate::ClimateSource;
use crate::clock::{SoakClock, SoakMoment};
use crate::entry::{FORMAT, HaltReason, JournalEntry, Origin, SoakEvent};
use crate::error::SoakError;
use crate::history::History;
use crate::journal::ModuleJournal;
use crate::schedule::{Schedule, SoakPhase};
use outage::Outage;
pub use unit::SoakedModule;
use unit::{Exercise, Unit, UnitIndex};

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

    // The modules.
    /// Never empty. They all have the same schedule.
    units: Vec<Unit<'a>>,
    turn: UnitIndex,
    /// The first phase that a module has still to finish.
    phase_index: usize,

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
                origin: Box::new(origin),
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
        let module = SoakedModule {
            history,
            folder,
            save,
        };
        let mut records = Self::run_together(vec![module], start, rig, job, console)?;
        Ok(records.remove(0))
    }

    /// As `run`, for the modules of a rack. Returns a record for each, in the same order.
    pub fn run_together(
        modules: Vec<SoakedModule<'a>>,
        start: SoakStart,
        rig: &'a mut dyn Rig,
        job: Job<'a>,
        console: &'a mut dyn Console,
    ) -> Result<Vec<Record>> {
        let mut units = Vec::new();
        for module in modules {
            units.push(Unit::open(module)?);
        }
        let Some(last) = last_entry_of(&units) else {
            return Err(Error::internal("a soak was started without a module"));
        };
        let mut runner = Self {
            job,
            console,
            start,
            units,
            turn: 0,
            phase_index: 0,
            climate: None,
            clock: SoakClock::starting_at(rig.clock(), last.elapsed_s),
            rig,
            session: None,
            has_opened_bench: false,
            outage: None,
        };
        let outcome = runner.run_phases(last);
        Ok(runner.finish(outcome))
    }

    fn run_phases(&mut self, last: SoakMoment) -> Result<(), SoakError> {
        if self.start == SoakStart::Resumed {
            self.write_pause(last)?;
        }
        self.follow_requests_to_take_out()?;
        while let Some(phase) = self.enter_next_phase() {
            tracing::info!(
                "starting phase {} of {}: {phase}",
                self.phase_index + 1,
                self.history().schedule.phases.len()
            );
            self.run_phase_with_retries(&phase)?;
            self.retract_common_failure()?;
            if matches!(phase, SoakPhase::Qualify) {
                for index in self.unfinished() {
                    let journal = &mut self.units[index].journal;
                    journal.save_record().map_err(SoakError::Fatal)?;
                }
            }
            self.release_finished()?;
        }
        Ok(())
    }

    /// `None` once every module has finished.
    fn enter_next_phase(&mut self) -> Option<SoakPhase> {
        let unfinished = self.unfinished().into_iter();
        self.turn = unfinished.min_by_key(|&index| self.units[index].history().phase_index)?;
        self.phase_index = self.history().phase_index;
        self.history().current_phase().cloned()
    }

    /// Notes the time in which no process was running the soak.
    fn write_pause(&mut self, last: SoakMoment) -> Result<(), SoakError> {
        tracing::info!("resuming the soak at {} s", last.elapsed_s);
        let gap = SoakEvent::Gap {
            length_s: self.clock.add_pause_since(last.wall),
            reason: "lcdhil was not running.".into(),
        };
        self.write_to_each(self.unfinished(), &gap)
    }

    fn run_phase_with_retries(&mut self, phase: &SoakPhase) -> Result<(), SoakError> {
        // A phase can end, or the test be abandoned, just before a device is lost.
        while let Some(&first) = self.in_phase().first() {
            self.turn = first;
            self.job.cancel.check()?;
            self.clock.require_time_left().map_err(SoakError::Fatal)?;
            match self.run_phase(phase) {
                Err(SoakError::Retry(error)) => self.wait_to_retry(error)?,
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// A phase that is about one module is run for the one whose turn it is.
    fn run_phase(&mut self, phase: &SoakPhase) -> Result<(), SoakError> {
        // After a kill the module may still be powered, so the bench is opened to switch it off.
        let may_be_powered = self.session.is_some() || !self.has_opened_bench;
        if may_be_powered && !phase.is_powered() {
            self.take_session()?.make_safe()?;
        }
        for unit in &mut self.units {
            unit.exercise = Exercise::default();
        }
        match phase {
            SoakPhase::Qualify => self.qualify_each(),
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
    fn finish(mut self, outcome: Result<(), SoakError>) -> Vec<Record> {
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

        // A module of a rack that has its verdict is not affected by what stops the others.
        let halted = if self.is_rack() {
            self.unfinished()
        } else {
            vec![self.turn]
        };
        if let Some(reason) = &halt_reason {
            for &index in &halted {
                if let Err(error) = self.write_to(index, SoakEvent::Halted(reason.clone())) {
                    tracing::info!("the stop is not in the journal: {}", error.into_error());
                }
            }
        }

        let mut records = Vec::new();
        for (index, unit) in self.units.into_iter().enumerate() {
            let mut history = unit.journal.into_history();
            // With the disk full the journal cannot say so, but the record must.
            if halted.contains(&index) {
                history.halt_reason = halt_reason.clone();
            }
            let mut record = history.record();
            record.simulated |= self.rig.is_simulated();
            records.push(record);
        }
        records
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

/// The latest entry in any of the journals.
fn last_entry_of(units: &[Unit]) -> Option<SoakMoment> {
    let entries = units.iter().map(|unit| unit.history().last_entry);
    entries.max_by(|one, other| one.elapsed_s.total_cmp(&other.elapsed_s))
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
