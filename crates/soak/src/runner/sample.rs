//! Samples the climate and the supply current, and writes the sample to the journal.

use lcdhil_base::{Error, Time};
use lcdhil_bench::Session;

use super::current::KnownSum;
use super::unit::Unit;
use super::{SoakRunner, progress};
use crate::climate::{ClimateReading, ClimateSensors, ClimateWatch};
use crate::entry::{SoakEvent, SoakSample};
use crate::error::SoakError;
use crate::history::History;
use crate::schedule::Dwell;

/// A sample that is later than this means that the process, or the computer, was paused.
const MAX_SAMPLE_DELAY: Time = Time::minutes(1);

impl SoakRunner<'_> {
    /// Writes a sample to each journal. Returns the time at which it was taken.
    pub(super) fn take_sample(
        &mut self,
        dwell: Dwell,
        session: Option<&mut Session>,
        watch: &mut ClimateWatch,
        known_sum: &mut Option<KnownSum>,
    ) -> Result<Time, SoakError> {
        let now = self.clock.now();
        let reading = self.read_climate(now)?;
        let humidity_tolerance = self.history().schedule.tolerance.humidity;
        let in_tolerance = reading.is_in_tolerance(dwell, humidity_tolerance);
        let mut replays = 0;
        if let Some(session) = session {
            self.measure_currents(session, known_sum, in_tolerance)?;
            replays = session.bus.take_replays().count.into();
        }
        self.end_outage()?;
        self.write_gap_if_late(now, watch)?;

        watch.reading = reading;
        let counted = if in_tolerance {
            watch.add_sample_in_tolerance(now)
        } else {
            watch.stop_counting();
            Time::ZERO
        };
        let sample = SoakSample {
            counted_ms: counted.0 / Time::ms(1).0,
            in_tolerance,
            replays,
            temperature_c: reading.temperature,
            humidity: reading.humidity,
            ..SoakSample::default()
        };
        for index in self.in_phase() {
            self.turn = index;
            self.write_sample(sample)?;
        }
        let histories: Vec<&History> = self.units.iter().map(Unit::history).collect();
        progress::report(self.console, histories[self.turn], &histories, dwell, watch);

        let settle_within = self.job.config.soak.settle_within;
        if !in_tolerance && now - watch.last_in_tolerance > settle_within {
            let climate = dwell.stage.climate();
            return Err(SoakError::Fatal(Error::device(
                format!("no reading has shown {climate} for {settle_within}"),
                "Check the chamber and its readings, then resume the soak.",
            )));
        }
        Ok(now)
    }

    /// Adds what is known of the module whose turn it is.
    fn write_sample(&mut self, shared: SoakSample) -> Result<(), SoakError> {
        let exercise = &mut self.unit_mut().exercise;
        let sample = SoakSample {
            cycles: std::mem::take(&mut exercise.cycles),
            errors: std::mem::take(&mut exercise.errors),
            current_ma: exercise.current_ma.take(),
            ..shared
        };
        self.write(SoakEvent::Sample(sample))?;
        let may_harm_others = self.is_rack() && !self.history().is_finished();
        if may_harm_others && sample.current_ma.is_some() && self.history().draws_too_much() {
            self.give_up("It draws too much current.")?;
        }
        Ok(())
    }

    fn read_climate(&mut self, now: Time) -> Result<ClimateReading, SoakError> {
        // If the source fails it is not put back, so a retry opens it again.
        let Some(mut source) = self.climate.take() else {
            return Ok(ClimateReading::default());
        };
        let sensors = if self.history().schedule.has_humidity() {
            ClimateSensors::TemperatureAndHumidity
        } else {
            ClimateSensors::Temperature
        };
        let reading = source.read(now, sensors)?;
        for note in source.take_notes() {
            self.console.say(&note);
        }
        self.climate = Some(source);
        Ok(reading)
    }

    /// Nothing is known about the time before a late sample, so it does not count.
    fn write_gap_if_late(&mut self, now: Time, watch: &mut ClimateWatch) -> Result<(), SoakError> {
        let Some(since) = watch.counting_since else {
            return Ok(());
        };
        let interval = now - since;
        if interval <= self.job.config.soak.sample_every + MAX_SAMPLE_DELAY {
            return Ok(());
        }
        tracing::info!("no sample was taken for {interval}, so that time does not count");
        watch.stop_counting();
        let gap = SoakEvent::Gap {
            length_s: Some(interval.as_seconds()),
            reason: "lcdhil was held up.".into(),
        };
        self.write_to_each(self.in_phase(), &gap)
    }
}
