//! The sample rate that it takes to decide an interval near its limit.

use lcdhil_base::{Hertz, Time};
use lcdhil_spec::Limit;
use lcdhil_waveform::Resolution;

/// Analysers offer these rates in each decade.
const RATE_STEPS: [f64; 4] = [1.0, 2.0, 2.4, 5.0];
/// The step 2.4 is in common use only here, as the top rate of cheap analysers.
const FX2_RATE: f64 = 24e6;
/// Keeps a rounding error from ruling out a rate that is exactly enough.
const ROUNDING: f64 = 0.999_999;
/// A value is on its limit if it is nearer than the uncertainty divided by this.
const ON_LIMIT_DIVISOR: i64 = 20;
/// Such a value is taken to be the uncertainty divided by this from its limit.
const ASSUMED_DISTANCE_DIVISOR: i64 = 5;
/// About one instruction of a slow host. It stands in for a limit that is too small to be a scale.
const MIN_SCALE: Time = Time::ns(200);

/// The rate that decides any interval at least `distance` from its limit. An interval is read
/// up to one sample wrong, and its uncertainty is one more. The skew counts twice in the same way.
pub fn rate_to_resolve(distance: Time, skew: Time) -> Option<Hertz> {
    let period = distance / 2 - skew;
    if period <= Time::ZERO {
        return None;
    }
    Some(common_rate(1.0 / period.as_seconds()))
}

/// The rate that would decide an interval that is truly as long as it was measured.
pub(crate) fn rate_to_decide(
    limit: Limit,
    measured: Time,
    resolution: Resolution,
) -> Option<Hertz> {
    let uncertainty = resolution.uncertainty();
    let mut distance = limit.margin(measured).abs();
    // A value read right on the limit may lie anywhere within a sample of it. With slow samples,
    // the limit itself gives the scale.
    let scale = uncertainty.min(limit.value.max(MIN_SCALE));
    if distance * ON_LIMIT_DIVISOR < scale.min(limit.value.max(Time(1))) {
        distance = scale / ASSUMED_DISTANCE_DIVISOR;
    }
    // One slow sample may hold a far shorter interval, so the rate must resolve the limit too.
    if limit.value > Time::ZERO {
        distance = distance.min(limit.value);
    } else {
        distance = distance.min(MIN_SCALE);
    }
    let rate = rate_to_resolve(distance, resolution.skew())?;
    // The advice must be faster than the rate that was used.
    match rate_to_resolve(uncertainty, resolution.skew()) {
        Some(next_faster) if next_faster > rate => Some(next_faster),
        _ => Some(rate),
    }
}

/// The lowest rate in common use, from 1 kHz to 500 GHz, that is at least `needed`.
fn common_rate(needed: f64) -> Hertz {
    for power in 3..12 {
        for step in RATE_STEPS {
            let rate = step * 10_f64.powi(power);
            let is_common = step != 2.4 || rate == FX2_RATE;
            if is_common && rate >= needed * ROUNDING {
                return Hertz(rate);
            }
        }
    }
    Hertz(needed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(20, 0, Some(100e6))]
    #[case(19, 0, Some(200e6))]
    #[case(90, 0, Some(24e6))]
    #[case(900, 0, Some(5e6))]
    #[case(20, 5, Some(200e6))]
    #[case(20, 10, None)]
    fn two_samples_must_fit_in_the_distance(
        #[case] distance: i64,
        #[case] skew: i64,
        #[case] rate: Option<f64>,
    ) {
        assert_eq!(
            rate_to_resolve(Time::ns(distance), Time::ns(skew)),
            rate.map(Hertz)
        );
    }
}
