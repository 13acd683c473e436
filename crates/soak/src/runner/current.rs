//! Measures the supply current under stress. In a rack, one meter sees all modules together.

use lcdhil_base::Error;
use lcdhil_bench::Session;
use lcdhil_record::Reading;
use lcdhil_spec::Quantity;

use super::SoakRunner;
use crate::entry::SoakEvent;
use crate::error::SoakError;

/// Each module is measured again once the sum has moved by this share of a module's current.
const NOTICED_SHARE: f64 = 0.05;

const SHARED_METER: &str = "The rack has one meter. Under stress, this module's own current was \
    measured with the others switched off for a few seconds: at the start of each dwell, and \
    whenever the sum of all currents changed. Between those times only the sum was watched.";

/// The current of a whole rack, when each module's own was last known.
#[derive(Clone, Copy)]
pub(super) struct KnownSum {
    modules: usize,
    current_ma: f64,
    /// Within this, no module's current can have changed much, unless another's made up for it.
    tolerance_ma: f64,
}

impl SoakRunner<'_> {
    /// Leaves each module's own current, where it is known, for its next sample.
    pub(super) fn measure_currents(
        &mut self,
        session: &mut Session,
        known_sum: &mut Option<KnownSum>,
        in_tolerance: bool,
    ) -> Result<(), SoakError> {
        let Some(reading) = self.read_current(session)? else {
            return Ok(());
        };
        let modules = self.in_phase();
        if let [only] = modules[..] {
            self.units[only].exercise.current_ma = reading.value;
            return Ok(());
        }
        let is_due = match *known_sum {
            Some(known) => {
                let change_ma = reading.value.unwrap_or_default() - known.current_ma;
                known.modules != modules.len() || change_ma.abs() > known.tolerance_ma
            }
            // On the way to a new temperature, every current changes.
            None => in_tolerance,
        };
        if is_due {
            *known_sum = self.measure_each_alone(session)?;
        }
        Ok(())
    }

    fn measure_each_alone(&mut self, session: &mut Session) -> Result<Option<KnownSum>, SoakError> {
        tracing::info!("measuring the current of each module alone");
        let modules = self.in_phase();
        let mut tolerance_ma = f64::MAX;
        self.switch_all_off(session)?;
        for &index in &modules {
            self.switch_on(index, session)?;
            if let Some(current_ma) = self.read_current(session)?.and_then(|own| own.value) {
                self.unit_mut().exercise.current_ma = Some(current_ma);
                tolerance_ma = tolerance_ma.min(self.unnoticed_change_ma(current_ma));
            }
            self.switch_off(index, session)?;
            if !self.history().has_note(SHARED_METER) {
                self.write(SoakEvent::Note(SHARED_METER.into()))?;
            }
        }
        for &index in &modules {
            self.switch_on(index, session)?;
        }

        let sum = self.read_current(session)?.unwrap_or_default();
        // The meter's noise must not switch the modules off and on at every sample.
        let noise_ma = sum.uncertainty.unwrap_or_default();
        Ok(sum.value.map(|current_ma| KnownSum {
            modules: modules.len(),
            current_ma,
            tolerance_ma: tolerance_ma.max(noise_ma),
        }))
    }

    /// A small share of a module's current, and no more than would take it past a limit.
    fn unnoticed_change_ma(&self, current_ma: f64) -> f64 {
        let mut change_ma = current_ma.abs() * NOTICED_SHARE;
        if let Some(limits) = self.history().current_limits() {
            for limit_ma in [limits.min, limits.max].into_iter().flatten() {
                change_ma = change_ma.min((limit_ma - current_ma).abs());
            }
        }
        change_ma
    }

    /// With the tare subtracted. `None` if no instrument measures it.
    fn read_current(&self, session: &mut Session) -> Result<Option<Reading>, SoakError> {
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
        Ok(Some(reading))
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
