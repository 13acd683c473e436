//! Samples the climate and the supply current, and writes the sample to the journal.

use lcdhil_base::{Error, Time};
use lcdhil_bench::Session;
use lcdhil_record::Reading;
use lcdhil_spec::Quantity;

use super::exercise::CycleCounts;
use super::{SoakRunner, progress};
use crate::climate::{ClimateReading, ClimateSensors, ClimateWatch};
use crate::entry::{SoakEvent, SoakSample};
use crate::error::SoakError;
use crate::schedule::Dwell;

/// A sample that is later than this means that the process, or the computer, was paused.
const MAX_SAMPLE_DELAY: Time = Time::minutes(1);

impl SoakRunner<'_> {
    /// Writes a sample to the journal, with `counts`. Returns the time at which it was taken.
    pub(super) fn take_sample(
        &mut self,
        dwell: Dwell,
        mut session: Option<&mut Session>,
        watch: &mut ClimateWatch,
        counts: &mut CycleCounts,
    ) -> Result<Time, SoakError> {
        let now = self.clock.now();
        let reading = self.read_climate(now)?;
        let current_ma = self.supply_current_ma(session.as_deref_mut())?;
        self.end_outage()?;
        self.write_gap_if_late(now, watch)?;

        watch.reading = reading;
        let humidity_tolerance = self.history().schedule.tolerance.humidity;
        let in_tolerance = reading.is_in_tolerance(dwell, humidity_tolerance);
        let counted = if in_tolerance {
            watch.add_sample_in_tolerance(now)
        } else {
            watch.stop_counting();
            Time::ZERO
        };
        let counts = std::mem::take(counts);
        self.write(SoakEvent::Sample(SoakSample {
            counted_ms: counted.0 / Time::ms(1).0,
            in_tolerance,
            cycles: counts.cycles,
            errors: counts.errors,
            replays: session.map_or(0, |session| session.bus.take_replays().count.into()),
            temperature_c: reading.temperature,
            humidity: reading.humidity,
            current_ma,
        }))?;
        progress::report(self.console, self.journal.history(), dwell, watch);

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
        self.write(SoakEvent::Gap {
            length_s: Some(interval.as_seconds()),
            reason: "lcdhil was held up.".into(),
        })
    }

    /// With the tare subtracted. `None` if the module is not powered, or no instrument measures it.
    fn supply_current_ma(&self, session: Option<&mut Session>) -> Result<Option<f64>, SoakError> {
        let Some(session) = session else {
            return Ok(None);
        };
        session.rest_lines()?;
        let Some(measurement) = session.measure(Quantity::SupplyCurrent)? else {
            return Ok(None);
        };
        let reading = measurement.reading();
        if let Some(declared) = self.history().current_limits()
            && !is_measured_as_declared(&reading, declared)
        {
            return Err(SoakError::Fatal(Error::input(
                "the supply current has another tare or a worse accuracy than when the soak began",
                "Restore the instrument's settings in hil.toml, then resume the soak.",
            )));
        }
        Ok(reading.value)
    }
}

/// The journal stores bare values, which are judged with the accuracy that the soak began with.
/// A soak of an earlier release began with none.
fn is_measured_as_declared(reading: &Reading, declared: &Reading) -> bool {
    let as_judged = declared
        .clone()
        .with_value(reading.value.unwrap_or_default());
    let is_accurate_enough =
        declared.accuracy.is_none() || reading.uncertainty <= as_judged.uncertainty;
    let has_same_tare = reading.tare_text() == declared.tare_text();
    is_accurate_enough && has_same_tare
}
