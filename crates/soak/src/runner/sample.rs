//! Samples the climate and the supply current, and writes the sample to the journal.

use lcdhil_base::{Error, Time};
use lcdhil_bench::Session;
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
        session: Option<&mut Session>,
        watch: &mut ClimateWatch,
        counts: &mut CycleCounts,
    ) -> Result<Time, SoakError> {
        let now = self.clock.now();
        let reading = self.read_climate(now)?;
        let current_ma = supply_current_ma(session)?;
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
}

/// `None` if the module is not powered, or no instrument measures its current.
fn supply_current_ma(session: Option<&mut Session>) -> Result<Option<f64>, Error> {
    let Some(session) = session else {
        return Ok(None);
    };
    let measurement = session.measure(Quantity::SupplyCurrent)?;
    Ok(measurement.map(|current| current.value.number()))
}
