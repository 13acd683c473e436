//! All that a soak has done so far: its journal's entries, applied in order.

use jiff::Timestamp;
use lcdhil_base::{Error, Result, Time, strict_toml};
use lcdhil_record::soak::{Confirmation, Gap, ReadBackError};
use lcdhil_record::{CaptureFile, Check, Record, RunFolder, journal};
use lcdhil_spec::Verdict;

use crate::entry::{Entry, Event, FORMAT, Sample};
use crate::phases::{Hold, Phase};
use crate::trend::Series;
use crate::{Origin, Schedule};
use lcdhil_spec::SoakCheck;

/// Errors and gaps that the record lists.
const MOST_LISTED: usize = 200;

#[derive(Clone, Default)]
pub(crate) struct Trends {
    pub(crate) temperature: Series,
    pub(crate) humidity: Series,
    pub(crate) current: Series,
    pub(crate) data_delay: Series,
    pub(crate) clear: Series,
    pub(crate) errors: Series,
}

pub struct History {
    pub origin: Origin,
    pub(crate) schedule: Schedule,
    /// The record as the soak began: who, what and where.
    pub(crate) opening: Record,
    /// The phase under way, and the time credited to it.
    pub(crate) phase: usize,
    pub(crate) dwell: Time,
    /// The stress of the phases that are over.
    pub(crate) banked: Time,
    pub(crate) stages_done: u32,
    /// The wall clock and the elapsed time at the last entry.
    pub(crate) last: (Timestamp, f64),
    pub(crate) qualifications: Vec<Record>,
    pub(crate) confirmations: Vec<(Confirmation, Verdict)>,
    pub(crate) cycles: u64,
    pub(crate) errors: u64,
    pub(crate) error_list: Vec<ReadBackError>,
    pub(crate) doubt: Option<String>,
    pub(crate) gaps: Vec<Gap>,
    pub(crate) timing: Check,
    /// The least and the most supply current under stress.
    pub(crate) current: Option<(f64, f64)>,
    pub(crate) files: Vec<CaptureFile>,
    pub(crate) trends: Trends,
    pub(crate) halted: Option<Option<String>>,
    pub(crate) abandoned: Option<String>,
    /// The time of the phase's last sample, once it has been in tolerance.
    reached: Option<f64>,
    /// Where the journal's whole entries end.
    pub(crate) length: u64,
}

impl History {
    pub(crate) fn begin(entry: Entry) -> Result<Self> {
        let Event::Begin {
            format,
            origin,
            schedule,
            record,
        } = entry.event
        else {
            return Err(Error::input(
                "the journal does not start at its beginning",
                "Restore it from a backup.",
            ));
        };
        strict_toml::require_format(format.into(), FORMAT)?;
        Ok(Self {
            origin,
            schedule,
            opening: *record,
            phase: 0,
            dwell: Time::ZERO,
            banked: Time::ZERO,
            stages_done: 0,
            last: (entry.at, 0.0),
            qualifications: Vec::new(),
            confirmations: Vec::new(),
            cycles: 0,
            errors: 0,
            error_list: Vec::new(),
            doubt: None,
            gaps: Vec::new(),
            timing: Check::new(SoakCheck::Timing),
            current: None,
            files: Vec::new(),
            trends: Trends::default(),
            halted: None,
            abandoned: None,
            reached: None,
            length: 0,
        })
    }

    /// Works while the soak is running.
    pub fn read(folder: &RunFolder) -> Result<Self> {
        let not_a_soak = || {
            Error::input(
                format!("{} holds no soak that has begun", folder.path().display()),
                "Start one with `lcdhil soak --test NAME`.",
            )
        };
        if !folder.journal().is_file() {
            return Err(not_a_soak());
        }
        let mut history = None::<Self>;
        let length = journal::replay(&folder.journal(), &mut |entry: Entry| {
            match &mut history {
                Some(history) => history.apply(entry),
                None => history = Some(Self::begin(entry)?),
            }
            Ok(())
        })?;
        history
            .map(|history| Self { length, ..history })
            .ok_or_else(not_a_soak)
    }

    pub fn is_finished(&self) -> bool {
        self.current_phase().is_none()
    }

    /// The wall clock and the time on the bench at the last entry.
    pub fn last_moment(&self) -> lcdhil_devices::BenchMoment {
        lcdhil_devices::BenchMoment {
            wall: self.last.0,
            elapsed: Time::from_seconds(self.last.1),
        }
    }

    pub fn needs_baseline(&self) -> bool {
        self.qualifications.is_empty()
    }

    pub fn opening(&self) -> &Record {
        &self.opening
    }

    pub(crate) fn current_phase(&self) -> Option<&Phase> {
        self.schedule
            .phases
            .get(self.phase)
            .filter(|_| self.abandoned.is_none())
    }

    pub(crate) fn current_hold(&self) -> Option<Hold> {
        if let Some(Phase::Hold(hold)) = self.schedule.phases.get(self.phase) {
            Some(*hold)
        } else {
            None
        }
    }

    /// The stress that has been credited.
    pub(crate) fn credited(&self) -> Time {
        self.banked
            + self
                .current_hold()
                .filter(|hold| !hold.recovery)
                .map_or(Time::ZERO, |_| self.dwell)
    }

    pub(crate) fn apply(&mut self, entry: Entry) {
        let now = entry.elapsed_s;
        (self.last, self.halted) = ((entry.at, now), None);
        match entry.event {
            Event::Begin { .. } => {}
            Event::Qualified(record) => {
                if self.needs_baseline() && record.verdict == Verdict::Fail {
                    self.abandoned =
                        Some("The module failed before the stress, so none was applied.".into());
                }
                self.qualifications.push(*record);
                self.next_phase();
            }
            Event::Confirmed(confirmation) => {
                let if_refused = if matches!(self.current_phase(), Some(Phase::Question(_))) {
                    Verdict::Fail
                } else {
                    Verdict::Inconclusive
                };
                let verdict = if confirmation.yes {
                    Verdict::Pass
                } else {
                    if_refused
                };
                self.confirmations.push((confirmation, verdict));
                self.next_phase();
            }
            Event::Sample(sample) => self.sample(now, sample),
            Event::Timing(timing) => {
                match timing.finding {
                    Some(finding) if timing.verdict > self.timing.verdict => self.timing.judge(
                        timing.verdict,
                        format!("After {}: {finding}", Time::from_seconds(now)),
                    ),
                    _ => self.timing.add(timing.verdict),
                }
                timing
                    .data_delay_ns
                    .into_iter()
                    .for_each(|ns| self.trends.data_delay.add(now, (ns, ns), true));
                timing
                    .clear_ns
                    .into_iter()
                    .for_each(|ns| self.trends.clear.add(now, (ns / 1e6, ns / 1e6), true));
                self.files.extend(timing.files);
            }
            Event::Error {
                error,
                cycles,
                files,
            } => {
                self.count(now, cycles, 1);
                self.error_list
                    .extend(Some(error).filter(|_| self.error_list.len() < MOST_LISTED));
                self.files.extend(files);
            }
            Event::Doubt(text) => self.doubt = self.doubt.take().or(Some(text)),
            Event::Gap { length_s, reason } => {
                self.gap(now - length_s.unwrap_or(0.0), length_s, reason);
                self.reached = None;
            }
            Event::Halted(error) => self.halted = Some(error),
            Event::Abandoned(reason) => self.abandoned = Some(reason),
        }
    }

    fn next_phase(&mut self) {
        (self.phase, self.dwell, self.reached) = (self.phase + 1, Time::ZERO, None);
    }

    fn count(&mut self, now: f64, cycles: u64, errors: u64) {
        (self.cycles, self.errors) = (self.cycles + cycles, self.errors + errors);
        if self.cycles > 0 {
            self.trends
                .errors
                .add(now, (self.errors as f64, self.errors as f64), false);
        }
    }

    fn gap(&mut self, start: f64, length_s: Option<f64>, reason: String) {
        // A thermal cycle counts only with its whole dwell in one piece.
        if self.schedule.cycling.is_some() && self.current_hold().is_some_and(|hold| !hold.recovery)
        {
            self.dwell = Time::ZERO;
        }
        let goes_on = |last: &&mut Gap| {
            last.reason == reason
                && last
                    .length_s
                    .is_some_and(|length| (last.elapsed_s + length - start).abs() < 1e-3)
        };
        if let Some(last) = self.gaps.last_mut().filter(goes_on) {
            last.length_s = length_s.map(|length| start + length - last.elapsed_s);
        } else if self.gaps.len() < MOST_LISTED {
            self.gaps.push(Gap {
                elapsed_s: start,
                length_s,
                reason,
            });
        }
    }

    fn sample(&mut self, now: f64, sample: Sample) {
        self.count(now, sample.cycles, sample.errors);
        let Some(hold) = self.current_hold() else {
            return;
        };
        let steady = sample.credit_ms > 0 && !hold.recovery && self.schedule.cycling.is_none();
        let current = sample.current_ma.map(|current| (current, current));
        let Trends {
            temperature,
            humidity,
            current: currents,
            ..
        } = &mut self.trends;
        for (series, range) in [
            (temperature, sample.temperature_c),
            (humidity, sample.humidity),
            (currents, current),
        ] {
            range
                .into_iter()
                .for_each(|range| series.add(now, range, steady));
        }
        self.current = self
            .current
            .into_iter()
            .chain(current)
            .reduce(|(least, most), (low, high)| (least.min(low), most.max(high)));
        if let Some(since) = self.reached.filter(|_| sample.credit_ms == 0) {
            self.gap(
                since,
                Some(now - since),
                "The climate was out of tolerance, or not known.".into(),
            );
        }
        self.reached = (self.reached.is_some() || sample.in_tolerance).then_some(now);
        self.dwell += Time::ms(sample.credit_ms);
        if sample.in_tolerance && self.dwell >= hold.stage.dwell {
            if !hold.recovery {
                (self.banked, self.stages_done) =
                    (self.banked + hold.stage.dwell, self.stages_done + 1);
            }
            self.next_phase();
        }
    }
}
