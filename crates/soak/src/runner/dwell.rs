//! Keeps one climate for its dwell, and decides when to sample it and to exercise the module.

use lcdhil_base::Time;
use lcdhil_bench::Session;

use super::SoakRunner;
use super::current::KnownSum;
use crate::climate::{ClimateReading, ClimateSource, ClimateWatch};
use crate::error::SoakError;
use crate::schedule::Dwell;

/// Unless `hil.toml` says otherwise.
const CYCLE_EVERY: Time = Time::seconds(1);
const VIRTUAL_CYCLE_EVERY: Time = Time::seconds(45);
/// The journal counts time in milliseconds, so a shorter wait would count for nothing.
const MIN_SAMPLE_INTERVAL: Time = Time::ms(1);

/// A dwell under way. None of this is stored, so it starts again after an interruption.
struct DwellState {
    dwell: Dwell,
    climate: ClimateWatch,
    known_sum: Option<KnownSum>,
    next_cycle: Time,
    next_sample: Time,
    /// `None` until the first timing check.
    next_timing: Option<Time>,
    next_look: Option<Time>,
}

impl DwellState {
    fn awaits_first_timing_check(&self) -> bool {
        self.dwell.powered && self.climate.is_in_tolerance() && self.next_timing.is_none()
    }

    fn next_task(&self) -> Time {
        if self.dwell.powered {
            self.next_cycle.min(self.next_sample)
        } else {
            self.next_sample
        }
    }
}

impl SoakRunner<'_> {
    pub(super) fn run_dwell(&mut self, dwell: Dwell) -> Result<(), SoakError> {
        if dwell.stage.temperature.is_some() {
            self.set_climate(dwell)?;
        }
        if !dwell.powered {
            return self.wait_out(dwell, None);
        }
        let mut session = self.take_session()?;
        if self.is_rack() {
            session.make_safe()?;
        }
        for index in self.in_phase() {
            self.switch_on(index, &mut session)?;
        }
        let outcome = self.wait_out(dwell, Some(&mut session));
        self.session = Some(session);
        outcome
    }

    /// A module that has finished, or waits in a later phase, must not add to the others' current.
    fn switch_off_others(&mut self, session: &mut Session) -> Result<(), SoakError> {
        let in_phase = self.in_phase();
        for index in 0..self.units.len() {
            if self.units[index].exercise.is_powered && !in_phase.contains(&index) {
                self.switch_off(index, session)?;
            }
        }
        Ok(())
    }

    fn set_climate(&mut self, dwell: Dwell) -> Result<(), SoakError> {
        // The operator's readings of a rack's chamber are kept in its first folder.
        let folder = self.units[0].folder;
        // If the source fails it is not put back, so a retry opens it again.
        let mut source = match self.climate.take() {
            Some(source) => source,
            None => ClimateSource::open(self.rig, self.job, folder)?,
        };
        let request = source.set_target(dwell, self.job.profile.ratings, folder)?;
        self.climate = Some(source);
        // The operator is not told again at each retry.
        if let Some(text) = request
            && self.outage.is_none()
        {
            self.console.say(&text);
        }
        Ok(())
    }

    /// Returns once the whole dwell has been counted, or the test is abandoned. There is a
    /// `session` if the module is powered.
    fn wait_out(
        &mut self,
        dwell: Dwell,
        mut session: Option<&mut Session>,
    ) -> Result<(), SoakError> {
        let start = self.clock.now();
        let mut state = DwellState {
            dwell,
            climate: ClimateWatch::starting_at(start),
            known_sum: None,
            next_cycle: start,
            next_sample: start,
            next_timing: None,
            next_look: None,
        };
        while !self.in_phase().is_empty() {
            self.clock.require_time_left().map_err(SoakError::Fatal)?;
            if let Some(session) = session.as_deref_mut() {
                self.exercise_if_due(session, &mut state)?;
            }
            self.sample_if_due(session.as_deref_mut(), &mut state)?;
            if let Some(session) = session.as_deref_mut() {
                self.switch_off_others(session)?;
            }
            self.release_finished()?;
            if !self.in_phase().is_empty() {
                self.clock.sleep_until(state.next_task(), self.job.cancel)?;
            }
        }
        Ok(())
    }

    fn exercise_if_due(
        &mut self,
        session: &mut Session,
        state: &mut DwellState,
    ) -> Result<(), SoakError> {
        let now = self.clock.now();
        if now < state.next_cycle {
            return Ok(());
        }
        let reading = state.climate.reading;
        state.next_cycle = now + self.cycle_interval();
        // An error outside the module's rating would not be the module's fault.
        if !self.is_outside_rating(reading) {
            self.for_each_in_phase(session, reading, Self::run_cycle)?;
        }

        let timing_is_due = state.next_timing.is_none_or(|due| now >= due);
        if timing_is_due && state.climate.is_in_tolerance() {
            state.next_timing = Some(now + self.job.config.soak.capture_every);
            self.for_each_in_phase(session, reading, Self::check_timing)?;
        }
        if state.climate.is_in_tolerance() {
            self.look_if_due(session, state.dwell, &mut state.next_look)?;
        }
        Ok(())
    }

    fn for_each_in_phase(
        &mut self,
        session: &mut Session,
        reading: ClimateReading,
        task: fn(&mut Self, &mut Session, ClimateReading) -> Result<(), SoakError>,
    ) -> Result<(), SoakError> {
        for index in self.in_phase() {
            // The turn of one module can end the test of another.
            if !self.units[index].history().is_finished() {
                self.turn_to(index, session)?;
                task(self, session, reading)?;
                self.switch_off_others(session)?;
            }
        }
        Ok(())
    }

    fn sample_if_due(
        &mut self,
        session: Option<&mut Session>,
        state: &mut DwellState,
    ) -> Result<(), SoakError> {
        // A sample may end the dwell. It waits for the first timing check, so a short test has one.
        if self.clock.now() < state.next_sample
            || state.awaits_first_timing_check()
            || self.in_phase().is_empty()
        {
            return Ok(());
        }
        let taken = self.take_sample(
            state.dwell,
            session,
            &mut state.climate,
            &mut state.known_sum,
        )?;
        self.follow_requests_to_take_out()?;

        let mut interval = self.job.config.soak.sample_every;
        if state.climate.is_in_tolerance() {
            for index in self.in_phase() {
                let counted = self.units[index].history().counted_in_phase;
                let time_left = state.dwell.stage.dwell - counted;
                interval = interval.min(time_left.max(MIN_SAMPLE_INTERVAL));
            }
        }
        state.next_sample = taken + interval;
        if state.awaits_first_timing_check() {
            state.next_cycle = taken;
        }
        Ok(())
    }

    fn cycle_interval(&self) -> Time {
        match self.job.config.soak.cycle_every {
            Some(interval) => interval,
            None if self.job.bench.simulation.is_some() => VIRTUAL_CYCLE_EVERY,
            None => CYCLE_EVERY,
        }
    }

    fn is_outside_rating(&self, reading: ClimateReading) -> bool {
        let tolerance = self.history().schedule.tolerance.temperature;
        let ratings = self.job.profile.ratings;
        ratings.is_some_and(|ratings| reading.is_outside_rating(ratings, tolerance))
    }
}
