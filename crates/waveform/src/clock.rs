//! The clock that a capture was sampled with.

use lcdhil_base::{Hertz, Time};

pub(crate) const PICOSECONDS_PER_SECOND: f64 = 1e12;
/// A period this close to whole picoseconds, as a fraction of itself, is taken to be whole.
const WHOLE_PERIOD_TOLERANCE: f64 = 1e-12;
/// Any other rate is kept as the number of samples in this many seconds.
const REFERENCE_SECONDS: f64 = 1e3;
/// Below this a product can be rounded in 64 bits, which is far quicker than in 128.
const MAX_SHORT_PRODUCT: u64 = 1 << 63;

/// Converts between sample numbers and times without drift: the period is a fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleClock {
    /// The time that `samples` samples take.
    picoseconds: u64,
    samples: u64,
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl SampleClock {
    /// `rate` has passed [`Hertz::as_sample_rate`].
    pub fn new(rate: Hertz) -> Self {
        let period = PICOSECONDS_PER_SECOND / rate.0;
        if (period - period.round()).abs() < period * WHOLE_PERIOD_TOLERANCE {
            return Self::with_period(Time(period.round() as i64));
        }
        let picoseconds = (PICOSECONDS_PER_SECOND * REFERENCE_SECONDS) as u64;
        let samples = ((rate.0 * REFERENCE_SECONDS).round() as u64).max(1);
        let common = gcd(picoseconds, samples);
        Self {
            picoseconds: picoseconds / common,
            samples: samples / common,
        }
    }

    pub(crate) fn with_period(period: Time) -> Self {
        Self {
            picoseconds: period.0.max(1) as u64,
            samples: 1,
        }
    }

    pub fn rate(self) -> Hertz {
        Hertz(PICOSECONDS_PER_SECOND * self.samples as f64 / self.picoseconds as f64)
    }

    /// Rounded up.
    pub fn period(self) -> Time {
        Time(self.picoseconds.div_ceil(self.samples) as i64)
    }

    pub(crate) fn period_is_multiple_of(self, step: Time) -> bool {
        self.samples == 1 && self.picoseconds.is_multiple_of(step.0 as u64)
    }

    #[inline]
    pub fn time_of(self, sample: u64) -> Time {
        let picoseconds = match sample.checked_mul(self.picoseconds) {
            Some(product) if self.samples == 1 => product.into(),
            Some(product) if product < MAX_SHORT_PRODUCT => {
                ((product + self.samples / 2) / self.samples).into()
            }
            _ => {
                let product = u128::from(sample) * u128::from(self.picoseconds);
                (product + u128::from(self.samples / 2)) / u128::from(self.samples)
            }
        };
        Time(i64::try_from(picoseconds).unwrap_or(i64::MAX))
    }

    /// Times before zero give sample 0.
    #[inline]
    pub fn nearest_sample(self, time: Time) -> u64 {
        let time = time.0.max(0) as u64;
        match time.checked_mul(self.samples) {
            Some(product) if product < MAX_SHORT_PRODUCT => {
                (product + self.picoseconds / 2) / self.picoseconds
            }
            _ => {
                let product = u128::from(time) * u128::from(self.samples);
                let rounded = product + u128::from(self.picoseconds / 2);
                (rounded / u128::from(self.picoseconds)) as u64
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_24_mhz_clock_is_exact_after_1000_hours() {
        let clock = SampleClock::new(Hertz::mhz(24));
        let samples = 24_000_000 * 3_600 * 1_000;
        assert_eq!(clock.time_of(samples), Time::hours(1_000));
        assert_eq!(clock.nearest_sample(Time::hours(1_000)), samples);
        assert_eq!(
            [1, 2, 3].map(|sample| clock.time_of(sample).0),
            [41_667, 83_333, 125_000]
        );
    }
}
