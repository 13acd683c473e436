//! A sample clock that is a little off.

use lcdhil_base::{Hertz, Time};
use lcdhil_spec::BusWidth;

/// Turns the times of changes into sample numbers.
#[derive(Clone, Copy)]
pub struct Sampler {
    /// The time of sample 0.
    start: Time,
    period_ps: f64,
}

impl Sampler {
    pub fn new(start: Time, rate: Hertz, ppm: f64) -> Self {
        Self {
            start,
            period_ps: 1e12 / (rate.0 * (1.0 + ppm * 1e-6)),
        }
    }

    /// The first sample that shows a change at `time`.
    pub fn sample_after(self, time: Time) -> u64 {
        ((time - self.start).0 as f64 / self.period_ps).ceil() as u64
    }

    pub(crate) fn time_of(self, sample: u64) -> Time {
        self.start + Time((sample as f64 * self.period_ps) as i64)
    }

    /// The analyser's channels, with the probes in the usual order from channel 0.
    pub fn channels(levels: u32, probed_for: BusWidth) -> u32 {
        let lines_without_probe = 8 - probed_for as u32;
        levels >> lines_without_probe
    }
}
