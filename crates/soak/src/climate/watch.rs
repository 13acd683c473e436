//! Follows the climate from sample to sample, to find the time that counts.

use lcdhil_base::Time;

use super::reading::ClimateReading;

/// What the samples of one dwell have shown of the climate.
pub(crate) struct ClimateWatch {
    /// From the last sample.
    pub(crate) reading: ClimateReading,
    /// When the last sample was taken, if it was in tolerance.
    pub(crate) counting_since: Option<Time>,
    /// When the climate was last in tolerance, or else when the dwell began.
    pub(crate) last_in_tolerance: Time,
}

impl ClimateWatch {
    pub(crate) fn starting_at(start: Time) -> Self {
        Self {
            reading: ClimateReading::default(),
            counting_since: None,
            last_in_tolerance: start,
        }
    }

    pub(crate) fn is_in_tolerance(&self) -> bool {
        self.counting_since.is_some()
    }

    /// Returns the time that counts: only that between two samples that are both in tolerance.
    pub(crate) fn add_sample_in_tolerance(&mut self, now: Time) -> Time {
        let counted = now - self.counting_since.unwrap_or(now);
        self.counting_since = Some(now);
        self.last_in_tolerance = now;
        counted
    }

    pub(crate) fn stop_counting(&mut self) {
        self.counting_since = None;
    }
}
