//! Qualifies the module before or after the stress.

use lcdhil_base::{Error, ErrorKind, Result};
use lcdhil_bench::{FailureWatch, Job, Session};
use lcdhil_instruments::Readings;
use lcdhil_record::{Check, Kind, Record};
use lcdhil_spec::Verdict;

use super::SoakRunner;
use crate::entry::{BenchState, JournalEntry, SoakEvent};
use crate::error::SoakError;
use crate::journal::SyncPolicy;

impl SoakRunner<'_> {
    /// In a rack, only the module that is being qualified has power.
    pub(super) fn qualify_each(&mut self) -> Result<(), SoakError> {
        self.require_uncrossed_sockets()?;
        for index in self.in_phase() {
            self.turn = index;
            if self.is_rack() {
                self.console
                    .say(&format!("{}qualifying.", self.unit().label()));
            }
            self.qualify()?;
        }
        Ok(())
    }

    fn qualify(&mut self) -> Result<(), SoakError> {
        let no_readings = Readings::default();
        let mut job = Job {
            folder: Some(self.folder()),
            ..self.job
        };
        if !self.history().needs_baseline() {
            // Readings from a file were taken before the stress, and say nothing about afterwards.
            job.readings = &no_readings;
        }

        let metadata = self.history().opening().metadata.clone();
        let mut record = Record::begin(Kind::Run, job.profile, metadata);
        let mut session = self.take_session()?;
        self.turn_to(self.turn, &mut session)?;
        record.simulated = self.rig.is_simulated();
        if let Err(error) = self.take_steps(&mut session, job, &mut record) {
            // It may hold a rejected capture.
            self.session = Some(session);
            if error.kind() == ErrorKind::Cancelled {
                job.config.apply_waivers(&mut record.checks);
                self.write_failures(&record)?;
            }
            self.end_attempt(bench_state_after(&error, job))?;
            return Err(error.into());
        }

        lcdhil_bench::conclude(&mut record, Ok(()), job);
        if let Err(error) = session.make_safe() {
            self.write_failures(&record)?;
            self.end_attempt(BenchState::Sound)?;
            return Err(error.into());
        }
        self.end_outage()?;
        self.write(SoakEvent::Qualified(Box::new(record)))
    }

    /// Each failure goes into the journal as soon as it is found.
    fn take_steps(&mut self, session: &mut Session, job: Job, record: &mut Record) -> Result<()> {
        let file_prefix = self.file_prefix();
        let mut on_failure = |so_far: Record| {
            let Some(event) = failures_of(&so_far) else {
                return;
            };
            let entry = JournalEntry::at(self.clock.moment(), event);
            // The qualification's own entry holds the failure too, and reports a full disk.
            let journal = &mut self.units[self.turn].journal;
            if let Err(error) = journal.write(entry, SyncPolicy::EveryEntry) {
                tracing::info!("the failure is not in the journal yet: {error}");
            }
        };
        let mut console = FailureWatch::new(self.console, job.config, &mut on_failure);
        lcdhil_bench::qualify_in(session, self.rig, job, &file_prefix, &mut console, record)
    }

    /// The captures of an earlier attempt that found a failure are not replaced.
    fn file_prefix(&self) -> String {
        let stage = if self.history().needs_baseline() {
            "before"
        } else {
            "after"
        };
        match self.history().failed_attempts() {
            0 => format!("{stage}-"),
            attempts => format!("{stage}-retry{attempts}-"),
        }
    }

    fn write_failures(&mut self, record: &Record) -> Result<(), SoakError> {
        match failures_of(record) {
            Some(event) => self.write(event),
            None => Ok(()),
        }
    }

    fn end_attempt(&mut self, bench: BenchState) -> Result<(), SoakError> {
        if !self.history().is_failing_qualification() {
            return Ok(());
        }
        self.write(SoakEvent::Interrupted { bench })
    }
}

/// A signal also ends the analyser's process, which would look like a fault.
fn bench_state_after(error: &Error, job: Job) -> BenchState {
    let is_stop = error.kind() == ErrorKind::Cancelled || job.cancel.is_requested();
    if is_stop || error.kind() == ErrorKind::Storage {
        BenchState::Sound
    } else {
        BenchState::Faulty
    }
}

/// `None` if no check has failed, other than those that are waived.
fn failures_of(record: &Record) -> Option<SoakEvent> {
    let mut failed: Vec<Check> = record.checks.clone();
    failed.retain(|check| check.effective_verdict() == Verdict::Fail);
    if failed.is_empty() {
        return None;
    }
    Some(SoakEvent::Failing(failed))
}
