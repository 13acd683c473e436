//! Holds one climate for its dwell, exercising the module if it is powered.

use lcdhil_base::{Error, Time};
use lcdhil_record::CaptureFile;
use lcdhil_record::soak::ReadBackError;
use lcdhil_spec::{Quantity, Verdict};

use crate::climate::{Climate, Reading};
use crate::entry::{Event, Sample, Timing};
use crate::phases::Hold;
use crate::runner::{Soak, SoakError};
use lcdhil_bench::{Progress, Session, exercise};
use lcdhil_bus::SequenceResult;

/// These bound what a bad module can put on the disk.
const ERRORS_WITH_ENTRIES: u64 = 1000;
const ERRORS_WITH_CAPTURES: u64 = 20;
const TIMINGS_WITH_CAPTURES: u64 = 10;
/// A sample this late means that the process, or the machine, was held up.
const HELD_UP: Time = Time::minutes(1);

const CYCLE_EVERY: Time = Time::seconds(1);
const VIRTUAL_CYCLE_EVERY: Time = Time::seconds(45);

/// What has happened since the last sample.
struct Stretch {
    /// When that sample was taken, if it was in tolerance.
    good_since: Option<Time>,
    reading: Reading,
    cycles: u64,
    errors: u64,
    /// When the climate was last right, or the phase began.
    last_good: Time,
}

impl Soak<'_> {
    pub(crate) fn hold(&mut self, hold: Hold) -> Result<(), SoakError> {
        if hold.stage.temperature.is_some() {
            let mut climate = self
                .climate
                .take()
                .map_or_else(|| Climate::open(self.rig, self.job, self.folder), Ok)?;
            let request = climate.aim(hold, self.job.profile.ratings, self.folder)?;
            request
                .iter()
                .filter(|_| self.lost.is_none())
                .for_each(|text| self.console.say(text));
            self.climate = Some(climate);
        }
        let mut session = hold.powered.then(|| self.open_session()).transpose()?;
        if let Some(session) = &mut session {
            session.power_on()?;
            session.initialise()?;
        }
        let outcome = self.dwell(hold, session.as_mut());
        self.session = session;
        outcome
    }

    fn dwell(&mut self, hold: Hold, mut session: Option<&mut Session>) -> Result<(), SoakError> {
        let (settings, phase, start) = (self.job.config.soak, self.history.phase, self.clock.now());
        let cycle_every = settings
            .cycle_every
            .unwrap_or(if self.job.bench.simulation.is_some() {
                VIRTUAL_CYCLE_EVERY
            } else {
                CYCLE_EVERY
            });
        let mut stretch = Stretch {
            good_since: None,
            reading: Reading::default(),
            cycles: 0,
            errors: 0,
            last_good: start,
        };
        let (mut next_cycle, mut next_sample, mut next_timing) = (start, start, start);
        while self.history.phase == phase && !self.history.is_finished() {
            let now = self.clock.now();
            if let Some(session) = session.as_deref_mut().filter(|_| now >= next_cycle) {
                next_cycle = now + cycle_every;
                if !self.is_beyond_rating(stretch.reading) {
                    self.cycle(session, &mut stretch)?;
                }
                if stretch.good_since.is_some() && now >= next_timing {
                    next_timing = now + settings.capture_every;
                    self.check_timing(session, &mut stretch)?;
                }
            }
            // The last sample waits for the first timing check, so that a short test has one.
            let awaits_timing =
                hold.powered && stretch.good_since.is_some() && next_timing == start;
            if self.clock.now() >= next_sample && !awaits_timing && !self.history.is_finished() {
                let taken = self.sample(hold, session.as_deref_mut(), &mut stretch)?;
                let left = if stretch.good_since.is_some() {
                    hold.stage.dwell - self.history.dwell
                } else {
                    Time::MAX
                };
                next_sample = taken + settings.sample_every.min(left.max(Time::ms(1)));
                if next_timing == start && stretch.good_since.is_some() {
                    next_cycle = taken;
                }
            }
            if self.history.phase == phase {
                self.sleep_until(if hold.powered {
                    next_cycle.min(next_sample)
                } else {
                    next_sample
                })?;
            }
        }
        Ok(())
    }

    /// A module that the chamber has taken past its rating is not to be blamed.
    fn is_beyond_rating(&self, reading: Reading) -> bool {
        let tolerance = self.history.schedule.tolerance.0.0;
        let rated = self.job.profile.ratings.map(|ratings| ratings.operating);
        reading
            .temperature
            .zip(rated)
            .is_some_and(|((least, most), [lowest, highest])| {
                least < lowest.0 - tolerance || most > highest.0 + tolerance
            })
    }

    /// Time is credited only between two samples that are both in tolerance. Returns its time.
    fn sample(
        &mut self,
        hold: Hold,
        session: Option<&mut Session>,
        stretch: &mut Stretch,
    ) -> Result<Time, SoakError> {
        let now = self.clock.now();
        let with_humidity = self
            .history
            .schedule
            .holds()
            .any(|hold| hold.stage.humidity.is_some());
        stretch.reading = Reading::default();
        if let Some(mut climate) = self.climate.take() {
            stretch.reading = climate.read(now, with_humidity)?;
            self.climate = Some(climate);
        }
        let current = session
            .map(|session| session.measure(Quantity::SupplyCurrent))
            .transpose()?
            .flatten();
        self.note_recovery()?;
        if let Some(since) = stretch
            .good_since
            .take_if(|since| now - *since > self.job.config.soak.sample_every + HELD_UP)
        {
            self.write(Event::Gap {
                length_s: Some((now - since).as_seconds()),
                reason: "lcdhil was held up.".into(),
            })?;
        }
        let in_tolerance = stretch
            .reading
            .suits(hold, self.history.schedule.tolerance.1);
        let credit = std::mem::replace(&mut stretch.good_since, in_tolerance.then_some(now))
            .filter(|_| in_tolerance)
            .map_or(Time::ZERO, |since| now - since);
        self.write(Event::Sample(Sample {
            credit_ms: credit.0 / Time::ms(1).0,
            in_tolerance,
            cycles: std::mem::take(&mut stretch.cycles),
            errors: std::mem::take(&mut stretch.errors),
            temperature_c: stretch.reading.temperature,
            humidity: stretch.reading.humidity,
            current_ma: current.map(|current| current.value.number()),
        }))?;
        self.report_progress(hold, stretch.reading, in_tolerance);
        if in_tolerance {
            stretch.last_good = now;
        } else if now - stretch.last_good > self.job.config.soak.settle_within {
            let cause = format!(
                "no reading has shown {} for {}",
                hold.stage.climate(),
                self.job.config.soak.settle_within
            );
            return Err(SoakError::Fatal(Error::device(
                cause,
                "Check the chamber and its readings, then resume.",
            )));
        }
        Ok(now)
    }

    fn report_progress(&mut self, hold: Hold, reading: Reading, in_tolerance: bool) {
        let history = &self.history;
        let (activity, done, total) = match hold.recovery {
            true => (
                "Recovery",
                history
                    .current_hold()
                    .map_or(hold.stage.dwell, |_| history.dwell),
                hold.stage.dwell,
            ),
            false => (
                history.schedule.title.as_str(),
                history.credited(),
                history.schedule.required(),
            ),
        };
        let state = match (reading.temperature, in_tolerance) {
            (Some((_, degrees)), true) => format!(", at {degrees:.1} °C"),
            (Some((_, degrees)), false) => format!(", not counting at {degrees:.1} °C"),
            (None, true) => String::new(),
            (None, false) => ", waiting for a reading".into(),
        };
        let errors = if hold.powered {
            format!(", {} cycles, {} errors", history.cycles, history.errors)
        } else {
            String::new()
        };
        let left = Time::seconds((total - done).as_seconds().ceil() as i64);
        let left = if left > Time::ZERO {
            format!("{left} left")
        } else {
            "done".into()
        };
        self.console.progress(&Progress {
            activity,
            detail: Some(format!("{left}{state}{errors}")),
            done: done.as_seconds() as u64,
            total: total.as_seconds() as u64,
        });
    }

    fn cycle(&mut self, session: &mut Session, stretch: &mut Stretch) -> Result<(), SoakError> {
        let played = exercise::write_and_verify(session, self.history.cycles + stretch.cycles)?;
        stretch.cycles += 1;
        self.note_mistakes(session, &played, stretch)
    }

    fn note_mistakes(
        &mut self,
        session: &mut Session,
        played: &SequenceResult,
        stretch: &mut Stretch,
    ) -> Result<(), SoakError> {
        let Some(read) = played.wrong_reads().next() else {
            return Ok(());
        };
        let text = format!(
            "{} {} of {} bytes were wrong.",
            read,
            played.wrong_reads().count(),
            played.reads.len()
        );
        if let Err(error) = session.bus.verified_strobes(played) {
            if self.history.doubt.is_none() {
                self.write(Event::Doubt(format!(
                    "A cycle read back wrong while the bench was at fault: {text}"
                )))?;
            }
            return Err(error.into());
        }
        let number = self.history.errors + stretch.errors + 1;
        if number > ERRORS_WITH_ENTRIES {
            stretch.errors += 1;
        } else {
            // The entry matters more than its capture, so a capture that cannot be stored is only left out.
            let files = (number <= ERRORS_WITH_CAPTURES)
                .then(|| {
                    self.keep(session, played, &format!("error-{number:02}"))
                        .ok()
                })
                .flatten()
                .unwrap_or_default();
            let temperature = self.climate.as_mut().and_then(Climate::temperature_now);
            let error = ReadBackError {
                elapsed_s: self.elapsed_s(),
                at: self.clock.wall(),
                cycle: self.history.cycles + stretch.cycles,
                temperature_c: temperature.or(stretch.reading.temperature.map(|(_, most)| most)),
                text,
                capture: files.first().map(|file| file.name.clone()),
            };
            self.write(Event::Error {
                error,
                cycles: std::mem::take(&mut stretch.cycles),
                files,
            })?;
        }
        if self.job.config.soak.stop_on_error {
            return self.write(Event::Abandoned(
                "The test was ended at its first error, as hil.toml asks.".into(),
            ));
        }
        Ok(session.initialise()?)
    }

    fn check_timing(
        &mut self,
        session: &mut Session,
        stretch: &mut Stretch,
    ) -> Result<(), SoakError> {
        let checked = exercise::check_timing(session)?;
        let captures = [checked.reads, checked.clear];
        let mut timing = Timing {
            verdict: checked.verdict,
            data_delay_ns: checked.data_delay_ns,
            clear_ns: checked.clear_ns,
            finding: checked.finding,
            files: Vec::new(),
        };
        let so_far = &self.history.timing;
        if so_far.count == 0
            || (timing.verdict == Verdict::Fail && so_far.failed < TIMINGS_WITH_CAPTURES)
        {
            for (played, kind) in captures.iter().zip(["reads", "clear"]) {
                timing.files.extend(
                    self.keep(
                        session,
                        played,
                        &format!("timing-{:05}-{kind}", so_far.count + 1),
                    )
                    .map_err(SoakError::Fatal)?,
                );
            }
        }
        self.write(Event::Timing(timing))?;
        self.note_mistakes(session, &captures[0], stretch)
    }

    fn keep(
        &self,
        session: &Session,
        played: &SequenceResult,
        name: &str,
    ) -> Result<Vec<CaptureFile>, Error> {
        let part = |index: usize| {
            if played.captures.len() > 1 {
                format!("-{}", index + 1)
            } else {
                String::new()
            }
        };
        played
            .captures
            .iter()
            .enumerate()
            .map(|(index, capture)| {
                session.store(capture, self.folder, &format!("{name}{}.sr", part(index)))
            })
            .collect()
    }
}
