//! Works out the sample period from the grid that time stamps lie on.
//!
//! Of all the grids that fit, the coarsest is taken. The true one fits too, so the
//! uncertainty may come out too large, but not too small.

use lcdhil_base::{Hertz, Time};

use crate::clock::{SampleClock, gcd};

/// The most samples tried for the shortest gap.
const MOST_SAMPLES: u32 = 1_000_000;

pub(crate) struct Grid {
    pub(crate) clock: SampleClock,
    /// The power of ten that all the stamps are multiples of.
    pub(crate) step: Time,
}

pub(crate) fn infer(stamps: &[Time]) -> Grid {
    // Exporters put the first and last rows where the view began and ended, off the grid.
    let inner = if stamps.len() > 3 { &stamps[1..stamps.len() - 1] } else { stamps };
    let mut gaps: Vec<u64> =
        inner.windows(2).map(|pair| pair[1].0.abs_diff(pair[0].0)).filter(|&gap| gap > 0).collect();
    gaps.sort_unstable();
    gaps.dedup();
    let Some(exact) = gaps.iter().copied().reduce(gcd) else {
        return Grid { clock: SampleClock::with_period(Time::seconds(1)), step: Time(1) };
    };
    let step =
        (0..=12).map(|power| 10_u64.pow(power)).take_while(|&step| exact.is_multiple_of(step)).last().unwrap_or(1);
    let searches = [Some(false), (step > 1_000).then_some(true)].into_iter().flatten();
    let clocks = searches.filter_map(|with_ties| rounded_grid(&gaps, step, exact, with_ties));
    let clock = clocks.max_by_key(|clock| clock.period()).unwrap_or(SampleClock::with_period(Time(exact as i64)));
    Grid { clock, step: Time(step as i64) }
}

/// A grid coarser than `exact` that the gaps lie on, give or take the rounding of the stamps.
fn rounded_grid(gaps: &[u64], step: u64, exact: u64, with_ties: bool) -> Option<SampleClock> {
    // Rounding moves a gap by less than a step, unless two ties go different ways. Fine stamps also
    // carry floating-point noise.
    let tolerance = if step <= 1_000 || with_ties { step.max(2) as f64 } else { step as f64 * 0.99 };
    let finest = (exact as f64 * 1.01).max(4.0 * tolerance);
    let shortest = gaps[0] as f64;
    let candidates = (1..=MOST_SAMPLES).map(f64::from).take_while(|samples| shortest / samples >= finest);
    let fits = candidates.filter_map(|samples| {
        narrow(((shortest - tolerance) / samples, (shortest + tolerance) / samples), gaps, tolerance)
    });
    // Coarse stamps are either rounded from a rate like 24 MHz, or exact samples of
    // regular traffic. Exact ones show that traffic's period, which the step divides.
    let is_regular = |rate: f64| {
        let period_in_steps = 1e12 / rate / step as f64;
        (period_in_steps - period_in_steps.round()).abs() <= 1e-3
    };
    let is_rounded = |rate: f64| rate % 1e6 == 0.0 && !is_regular(rate);
    let mut rates = fits.map(|(low, high)| roundest_between(1e12 / high, 1e12 / low));
    let rate = match (step <= 1_000, with_ties) {
        (true, _) => rates.next(),
        (false, false) => rates.find(|&rate| is_rounded(rate)),
        // The jitter of regular traffic is a whole step too, and would fit any multiple of its rate.
        (false, true) => {
            rates.take_while(|&rate| !is_regular(rate)).find(|&rate| is_rounded(rate) && has_ties(rate, step))
        }
    };
    rate.map(|rate| SampleClock::new(Hertz(rate)))
}

/// Whether some samples at a rate of whole megahertz lie halfway between two steps: 125 ns at 24 MHz.
fn has_ties(rate: f64, step: u64) -> bool {
    // The period is 1e6 / divisor steps.
    let divisor = (rate / 1e6) as u64 * step;
    (divisor / gcd(divisor, 1_000_000)).is_multiple_of(2)
}

/// Narrows a range of periods to those of which every gap is a multiple.
fn narrow((mut low, mut high): (f64, f64), gaps: &[u64], tolerance: f64) -> Option<(f64, f64)> {
    for &gap in gaps {
        let (least, most) = (gap as f64 - tolerance, gap as f64 + tolerance);
        let (fewest, most_samples) = ((least / high - 1e-9).ceil(), (most / low + 1e-9).floor());
        if fewest > most_samples {
            return None;
        }
        if fewest == most_samples {
            (low, high) = (low.max(least / fewest), high.min(most / fewest));
        }
    }
    Some((low, high))
}

fn roundest_between(low: f64, high: f64) -> f64 {
    let (low, high) = (low * (1.0 - 1e-12), high * (1.0 + 1e-12));
    let mut multiples = (-3..=12).rev().map(|power| 10_f64.powi(power)).map(|unit| (low / unit).ceil() * unit);
    multiples.find(|&rate| rate <= high).unwrap_or(low)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    const SAMPLES: [i64; 14] =
        [0, 37, 47, 63, 1_290, 1_307, 4_441, 4_452, 4_468, 90_001, 90_018, 131_313, 131_324, 200_000];

    #[rstest]
    fn finds_the_rate_behind_rounded_stamps(
        #[values(0.2, 2.0, 12.0, 16.0, 24.0, 32.0, 48.0, 100.0)] mhz: f64,
        #[values(1, 1_000)] step: i64,
    ) {
        let stamp = |sample: i64| Time((sample as f64 * 1e6 / mhz / step as f64).round() as i64 * step);
        let mut stamps = SAMPLES.map(stamp).to_vec();
        stamps.insert(0, Time(-7_812_530_001));
        assert_eq!(infer(&stamps).clock.rate(), Hertz(mhz * 1e6));
    }

    #[test]
    fn finds_24_mhz_behind_stamps_rounded_to_10_ns() {
        let stamps = SAMPLES.map(|sample| Time::ns((sample as f64 * 100.0 / 24.0).round() as i64 * 10));
        assert_eq!(infer(&stamps).clock.rate(), Hertz::mhz(24));
    }

    /// Samples 3 and 51 lie at 125 and 2,125 ns.
    #[test]
    fn two_ties_may_be_rounded_different_ways() {
        let stamps = [0, 120, 2_130, 2_540, 3_210, 53_750, 54_460, 60_000].map(Time::ns);
        assert_eq!(infer(&stamps).clock.rate(), Hertz::mhz(24));
    }

    #[test]
    fn the_first_and_last_stamps_may_lie_off_the_grid() {
        let stamps = [-7, 0, 30, 70, 200, 203].map(Time::ns);
        assert_eq!(infer(&stamps).clock.rate(), Hertz::mhz(100));
    }

    #[test]
    fn regular_traffic_sampled_at_100_mhz_is_not_taken_for_the_grid() {
        let stamps = [0, 500, 1_000, 1_510, 2_500, 3_000, 53_010, 53_500, 60_000].map(Time::ns);
        assert_eq!(infer(&stamps).clock.rate(), Hertz::mhz(100));
    }
}
