//! All that a soak has done to one module so far: its journal's entries, applied in order.

mod apply;
mod checks;
mod interrupted;
mod looks;
mod record;
mod series;
mod summary;
#[cfg(test)]
mod tests;
mod trends;

use lcdhil_base::{Error, Result, Time, strict_toml};
use lcdhil_devices::BenchMoment;
use lcdhil_record::soak::{Confirmation, Gap, ReadBackError};
use lcdhil_record::{CaptureFile, Check, Record, RunFolder, journal};
use lcdhil_spec::{SoakCheck, Verdict};

use crate::clock::SoakMoment;
use crate::entry::{FORMAT, HaltReason, JournalEntry, Origin, SoakEvent};
use crate::min_max::MinMax;
use crate::schedule::{Dwell, Schedule, SoakPhase};
use interrupted::InterruptedFailures;
use looks::Looks;
use trends::Trends;

/// An answer of the operator, and what it means for the test.
struct JudgedAnswer {
    confirmation: Confirmation,
    verdict: Verdict,
}

pub struct History {
    pub origin: Origin,
    pub(crate) schedule: Schedule,
    /// The record as the soak began: who, what and where.
    opening: Record,
    pub(crate) last_entry: SoakMoment,
    /// Where the journal's whole entries ended when it was read.
    pub(crate) journal_length: u64,

    // How far the test has come.
    pub(crate) phase_index: usize,
    /// The time that counts towards the dwell under way.
    pub(crate) counted_in_phase: Time,
    /// The stress of the dwells that are over.
    counted_in_earlier_phases: Time,
    stages_done: u32,
    /// When the last sample was taken. `None` until the climate first reaches its tolerance, in
    /// each phase and after each interruption: the way there is not a gap.
    last_settled_sample_s: Option<f64>,
    gaps: Vec<Gap>,
    /// Set if the last entry is the end of a process.
    pub(crate) halt_reason: Option<HaltReason>,
    abandon_reason: Option<String>,

    // What has been found.
    /// The one before the stress, and then the one after it.
    qualifications: Vec<Record>,
    interrupted: InterruptedFailures,
    /// Those of a qualification that was taken back. They stay in doubt until it is made again.
    retracted: InterruptedFailures,
    notes: Vec<String>,
    answers: Vec<JudgedAnswer>,
    pub(crate) cycles: u64,
    pub(crate) errors: u64,
    replays: u64,
    error_list: Vec<ReadBackError>,
    /// The first wrong read during a bench fault.
    pub(crate) unverified_error: Option<String>,
    pub(crate) timing_check: Check,
    pub(crate) looks: Looks,
    /// The supply current under stress.
    current_ma: Option<MinMax>,
    /// The captures made under stress.
    files: Vec<CaptureFile>,
    trends: Trends,
}

impl History {
    /// Works while the soak is running.
    pub fn read(folder: &RunFolder) -> Result<Self> {
        if !folder.journal().is_file() {
            return Err(no_soak_in(folder));
        }
        let mut history: Option<Self> = None;
        let length = journal::replay(&folder.journal(), &mut |entry: JournalEntry| {
            match &mut history {
                Some(history) => history.apply(entry),
                None => history = Some(Self::begin(entry)?),
            }
            Ok(())
        })?;
        let Some(mut history) = history else {
            return Err(no_soak_in(folder));
        };
        history.journal_length = length;
        Ok(history)
    }

    fn begin(entry: JournalEntry) -> Result<Self> {
        let SoakEvent::Begin {
            format,
            origin,
            schedule,
            record,
        } = entry.event
        else {
            return Err(Error::damaged(
                "the first entry of the journal is missing",
                "Restore the journal from a backup.",
            ));
        };
        strict_toml::require_format(format.into(), FORMAT)?;
        Ok(Self {
            origin: *origin,
            schedule,
            opening: *record,
            last_entry: SoakMoment {
                wall: entry.at,
                elapsed_s: 0.0,
            },
            journal_length: 0,
            phase_index: 0,
            counted_in_phase: Time::ZERO,
            counted_in_earlier_phases: Time::ZERO,
            stages_done: 0,
            last_settled_sample_s: None,
            gaps: Vec::new(),
            halt_reason: None,
            abandon_reason: None,
            qualifications: Vec::new(),
            interrupted: InterruptedFailures::default(),
            retracted: InterruptedFailures::default(),
            notes: Vec::new(),
            answers: Vec::new(),
            cycles: 0,
            errors: 0,
            replays: 0,
            error_list: Vec::new(),
            unverified_error: None,
            timing_check: Check::new(SoakCheck::Timing),
            looks: Looks::default(),
            current_ma: None,
            files: Vec::new(),
            trends: Trends::default(),
        })
    }

    /// Cuts off a line that a kill left unfinished. The caller holds the folder's lock.
    pub fn drop_torn_entry(&self, folder: &RunFolder) -> Result<()> {
        let path = folder.journal();
        let metadata = path
            .metadata()
            .map_err(|error| Error::read(&path, &error))?;
        if metadata.len() > self.journal_length {
            journal::Journal::open(&path, self.journal_length)?;
        }
        Ok(())
    }

    pub fn is_finished(&self) -> bool {
        self.current_phase().is_none()
    }

    /// The wall clock and the time on the bench at the last entry.
    pub fn last_moment(&self) -> BenchMoment {
        BenchMoment {
            wall: self.last_entry.wall,
            elapsed: Time::from_seconds(self.last_entry.elapsed_s),
        }
    }

    pub fn needs_baseline(&self) -> bool {
        self.baseline().is_none()
    }

    /// The record as the soak began: who, what and where.
    pub fn opening(&self) -> &Record {
        &self.opening
    }

    /// The qualification before the stress.
    pub fn baseline(&self) -> Option<&Record> {
        self.qualifications.first()
    }

    /// Whether a check has failed in the qualification under way.
    pub(crate) fn is_failing_qualification(&self) -> bool {
        self.interrupted.has_latest()
    }

    /// How many qualifications found a failure, and did not reach their end.
    pub(crate) fn failed_attempts(&self) -> u32 {
        self.interrupted.attempts()
    }

    /// Whether anything has failed that does not end the soak at once.
    pub fn has_failure(&self) -> bool {
        let mut own_checks = self.checks_with_waivers().into_iter();
        self.interrupted.has_failure()
            || own_checks.any(|check| check.effective_verdict() == Verdict::Fail)
    }

    /// Whether the module has been shown to draw more than its limit under stress.
    pub(crate) fn draws_too_much(&self) -> bool {
        let mut own_checks = self.checks_with_waivers().into_iter();
        own_checks.any(|check| {
            check.id == SoakCheck::Current.into()
                && check.effective_verdict() == Verdict::Fail
                && check
                    .reading
                    .is_some_and(|reading| reading.max.is_some() && reading.value > reading.max)
        })
    }

    pub(crate) fn has_note(&self, text: &str) -> bool {
        self.notes.iter().any(|note| note == text)
    }

    /// The result of the phase at `index`, if that is a qualification and has just ended.
    pub(crate) fn qualification_in(&self, index: usize) -> Option<&Record> {
        let is_qualification = matches!(self.schedule.phases.get(index), Some(SoakPhase::Qualify));
        if is_qualification && self.phase_index == index + 1 {
            self.qualifications.last()
        } else {
            None
        }
    }

    /// The qualification after the stress.
    fn final_qualification(&self) -> Option<&Record> {
        self.qualifications.get(1)
    }

    pub(crate) fn current_phase(&self) -> Option<&SoakPhase> {
        if self.abandon_reason.is_some() {
            return None;
        }
        self.schedule.phases.get(self.phase_index)
    }

    /// The dwell under way, or the one in which the test was abandoned.
    pub(crate) fn current_dwell(&self) -> Option<Dwell> {
        self.schedule.phases.get(self.phase_index)?.dwell()
    }

    fn is_in_stress(&self) -> bool {
        self.current_dwell().is_some_and(|dwell| dwell.is_stress())
    }

    /// The time under stress that counts.
    pub(crate) fn counted_time(&self) -> Time {
        if self.is_in_stress() {
            self.counted_in_earlier_phases + self.counted_in_phase
        } else {
            self.counted_in_earlier_phases
        }
    }
}

fn no_soak_in(folder: &RunFolder) -> Error {
    Error::input(
        format!("no soak has started in {}", folder.path().display()),
        "Start one with `lcdhil soak --test NAME`.",
    )
}
