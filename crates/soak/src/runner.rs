//! Takes a soak through its phases, and through the loss of its devices.

use std::time::{Duration, Instant};

use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_record::journal::Journal;
use lcdhil_record::soak::Confirmation;
use lcdhil_record::{Check, Kind, Record, RunFolder};
use lcdhil_spec::{Quantity, SoakCheck};

use crate::climate::Climate;
use crate::entry::{Entry, Event, FORMAT};

use crate::phases::Phase;
use crate::{History, Origin, Schedule};
use lcdhil_bench::{Console, Job, OperatorAnswer, Session};
use lcdhil_devices::{Clock, Rig};
use lcdhil_instruments::Readings;

const RETRY_EVERY: Time = Time::seconds(2);
/// A longer pause between two processes is taken for a change of the wall clock.
const LONGEST_BELIEVED_GAP_S: f64 = 90.0 * 86_400.0;
/// Samples come far faster than this only in virtual time, where they can be made again.
const SYNC_SAMPLES_EVERY: Duration = Duration::from_millis(500);

/// Why a phase did not reach its end.
pub(crate) enum SoakError {
    /// A device or a chamber's log may work again, so it is worth waiting for.
    Retry(Error),
    /// Trying again would not help.
    Fatal(Error),
}

impl From<Error> for SoakError {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Input | ErrorKind::Busy | ErrorKind::NoDevice | ErrorKind::Device => {
                Self::Retry(error)
            }
            ErrorKind::Storage
            | ErrorKind::Damaged
            | ErrorKind::Unsupported
            | ErrorKind::Cancelled
            | ErrorKind::Internal => Self::Fatal(error),
        }
    }
}

pub struct Soak<'a> {
    pub(crate) job: Job<'a>,
    pub(crate) folder: &'a RunFolder,
    pub(crate) rig: &'a mut dyn Rig,
    pub(crate) console: &'a mut dyn Console,
    pub(crate) clock: Box<dyn Clock>,
    pub(crate) history: History,
    journal: Journal,
    last_sync: Instant,
    /// The clock's reading, and the elapsed seconds that go with it.
    epoch: (Time, f64),
    pub(crate) session: Option<Session<'a>>,
    pub(crate) climate: Option<Climate>,
    /// When a device was lost, and what was said about it.
    pub(crate) lost: Option<(Time, String)>,
    /// The bench has been opened by this process, which therefore holds its lock.
    has_opened: bool,
    was_resumed: bool,
}

impl<'a> Soak<'a> {
    /// Starts the journal. `record` says who, what and where.
    pub fn begin(
        folder: &RunFolder,
        job: Job,
        origin: Origin,
        schedule: Schedule,
        mut record: Record,
    ) -> Result<History> {
        // The journal keeps the waivers and limits, so that its result does not depend on later settings.
        let limits = job.blank_reading(Quantity::SupplyCurrent);
        let declare = |&id: &SoakCheck| Check {
            reading: limits.clone().filter(|_| id == SoakCheck::Current),
            ..Check::new(id)
        };
        record.checks = SoakCheck::ALL.iter().map(declare).collect();
        job.config.apply_waivers(&mut record.checks);
        let entry = Entry {
            at: record.metadata.started,
            elapsed_s: 0.0,
            event: Event::Begin {
                format: FORMAT,
                origin,
                schedule,
                record: Box::new(record),
            },
        };
        let mut journal = Journal::open(&folder.journal(), 0)?;
        journal.append(&entry)?;
        journal.sync()?;
        History::read(folder)
    }

    /// Goes on until the test ends or cannot go on. `save` is given the record at each milestone.
    pub fn run(
        history: History,
        was_resumed: bool,
        rig: &'a mut dyn Rig,
        job: Job<'a>,
        console: &'a mut dyn Console,
        save: &mut dyn FnMut(&Record) -> Result<()>,
    ) -> Result<Record> {
        let folder = job
            .folder
            .ok_or_else(|| Error::input("a soak needs a folder", "Give --out."))?;
        let (journal, clock) = (
            Journal::open(&folder.journal(), history.length)?,
            rig.clock(),
        );
        let pause = clock.wall().duration_since(history.last.0).as_secs_f64();
        let pause = Some(pause)
            .filter(|pause| was_resumed && (0.0..LONGEST_BELIEVED_GAP_S).contains(pause));
        let epoch = (clock.now(), history.last.1 + pause.unwrap_or(0.0));
        let mut soak = Self {
            job,
            folder,
            rig,
            console,
            clock,
            history,
            journal,
            last_sync: Instant::now(),
            epoch,
            session: None,
            climate: None,
            lost: None,
            has_opened: false,
            was_resumed,
        };
        let outcome = soak.go_on(pause, save);
        let safe = soak
            .session
            .take()
            .map_or(Ok(()), |mut session| session.make_safe());
        soak.climate = None;
        if let Some(error) = outcome.err() {
            let (SoakError::Retry(error) | SoakError::Fatal(error)) = error;
            let was_stopped = error.kind() == ErrorKind::Cancelled || job.cancel.is_requested();
            let error = if was_stopped {
                None
            } else {
                Some(error.to_string())
            };
            // With the disk full this cannot be written, and the record must say so all the same.
            if soak.write(Event::Halted(error.clone())).is_err() {
                soak.history.halted = Some(error);
            }
        }
        safe.err().into_iter().for_each(|error| {
            soak.console.say(&format!(
                "Warning: the bench could not be left safe: {error}"
            ))
        });
        let mut record = soak.history.record();
        record.simulated |= soak.rig.is_simulated();
        Ok(record)
    }

    fn go_on(
        &mut self,
        pause: Option<f64>,
        save: &mut dyn FnMut(&Record) -> Result<()>,
    ) -> Result<(), SoakError> {
        if self.was_resumed {
            self.write(Event::Gap {
                length_s: pause,
                reason: "lcdhil was not running.".into(),
            })?;
        }
        while let Some(phase) = self.history.current_phase().cloned() {
            self.job.cancel.check()?;
            match self.take(&phase) {
                Err(SoakError::Retry(error)) => self.wait_for_device(error)?,
                outcome => outcome?,
            }
            if matches!(phase, Phase::Qualify) && !self.history.is_finished() && self.lost.is_none()
            {
                save(&self.history.record()).map_err(SoakError::Fatal)?;
            }
        }
        Ok(())
    }

    fn wait_for_device(&mut self, error: Error) -> Result<(), SoakError> {
        self.job.cancel.check()?;
        self.session = None;
        let retry_for = self.job.config.soak.retry_for;
        if self.lost.is_none() {
            // A bench that has never worked is better reported at once.
            if !self.was_resumed && self.history.qualifications.is_empty() {
                return Err(SoakError::Fatal(error));
            }
            self.console.say(&format!(
                "Bench fault; trying again for {retry_for}: {error}"
            ));
        }
        let since = self
            .lost
            .get_or_insert_with(|| (self.clock.now(), error.cause().into()))
            .0;
        if self.clock.now() - since >= retry_for {
            return Err(SoakError::Fatal(error));
        }
        self.sleep_until(self.clock.now() + RETRY_EVERY.min(retry_for))
    }

    /// Call once the devices have done a piece of real work again.
    pub(crate) fn note_recovery(&mut self) -> Result<(), SoakError> {
        let Some((since, cause)) = self.lost.take() else {
            return Ok(());
        };
        self.console.say("The bench is working again.");
        self.write(Event::Gap {
            length_s: Some((self.clock.now() - since).as_seconds()),
            reason: format!("Bench fault: {cause}."),
        })
    }

    pub(crate) fn sleep_until(&mut self, time: Time) -> Result<(), SoakError> {
        while self.clock.now() < time {
            self.job.cancel.check()?;
            self.clock.sleep(time - self.clock.now());
        }
        Ok(self.job.cancel.check()?)
    }

    pub(crate) fn elapsed_s(&self) -> f64 {
        ((self.epoch.1 + (self.clock.now() - self.epoch.0).as_seconds()) * 1e3).round() / 1e3
    }

    /// Nothing counts until it is in the journal.
    pub(crate) fn write(&mut self, event: Event) -> Result<(), SoakError> {
        let is_routine = matches!(event, Event::Sample(_) | Event::Timing(_));
        let at = self.clock.wall();
        let entry = Entry {
            at: at.round(jiff::Unit::Millisecond).unwrap_or(at),
            elapsed_s: self.elapsed_s(),
            event,
        };
        self.journal.append(&entry).map_err(SoakError::Fatal)?;
        self.history.apply(entry);
        if !is_routine || self.last_sync.elapsed() >= SYNC_SAMPLES_EVERY || !self.rig.is_simulated()
        {
            self.journal.sync().map_err(SoakError::Fatal)?;
            self.last_sync = Instant::now();
        }
        Ok(())
    }

    pub(crate) fn open_session(&mut self) -> Result<Session<'a>, SoakError> {
        let Job {
            bench,
            profile,
            cancel,
            ..
        } = self.job;
        let session = self
            .session
            .take()
            .map_or_else(|| Session::open(self.rig, bench, profile, cancel), Ok)?;
        self.has_opened = true;
        // A real test must never be continued on a simulation, or the reverse.
        if self
            .history
            .qualifications
            .first()
            .is_some_and(|first| first.simulated != self.rig.is_simulated())
        {
            return Err(SoakError::Fatal(Error::input(
                "the bench is not the one that the soak began on: one of them is simulated",
                "Restore hil.toml.",
            )));
        }
        Ok(session)
    }

    fn take(&mut self, phase: &Phase) -> Result<(), SoakError> {
        let is_powered =
            matches!(phase, Phase::Qualify) || matches!(phase, Phase::Hold(hold) if hold.powered);
        // After a kill the module may still be powered, so the bench is opened even to leave it off.
        if !is_powered && (self.session.is_some() || !self.has_opened) {
            self.open_session()?.make_safe()?;
        }
        match phase {
            Phase::Qualify => self.qualify(),
            Phase::Instruct(text) => self.consult(text, "Done?", true),
            Phase::Confirm(text) => self.consult(text, "Was this done as stated?", false),
            Phase::Question(text) => self.consult(text, "", false),
            Phase::Hold(hold) => self.hold(*hold),
        }
    }

    fn qualify(&mut self) -> Result<(), SoakError> {
        let is_baseline = self.history.needs_baseline();
        let (opening, none) = (self.history.opening(), Readings::default());
        let mut record = Record::begin(Kind::Run, self.job.profile, opening.metadata.clone());
        let mut session = self.open_session()?;
        record.simulated = self.rig.is_simulated();
        // Readings from a file were taken before the stress, and must not vouch for afterwards.
        let job = Job {
            readings: if is_baseline {
                self.job.readings
            } else {
                &none
            },
            ..self.job
        };
        lcdhil_bench::qualify_in(
            &mut session,
            self.rig,
            job,
            if is_baseline { "before-" } else { "after-" },
            self.console,
            &mut record,
        )?;
        session.make_safe()?;
        lcdhil_bench::conclude(&mut record, Ok(()), job);
        self.note_recovery()?;
        self.write(Event::Qualified(Box::new(record)))
    }

    /// With `needs_yes`, the test goes no further until the answer is yes.
    fn consult(&mut self, text: &str, question: &str, needs_yes: bool) -> Result<(), SoakError> {
        match self
            .console
            .confirm(format!("{text} {question}").trim())
            .filter(|answer| answer.yes || !needs_yes)
        {
            Some(OperatorAnswer { yes, by }) => self.write(Event::Confirmed(Confirmation {
                text: text.into(),
                yes,
                by,
                at: self.clock.wall(),
            })),
            None => {
                self.console.say(&format!(
                    "The test waits for the operator; resume it in a terminal. {text}"
                ));
                Err(Error::cancelled().into())
            }
        }
    }
}
