//! Works out the sample period from the grid that time stamps lie on.
//!
//! Of all the grids that fit, the coarsest is taken. The true one fits too, so the uncertainty
//! may come out too large, but not too small. The exception is a period of under four steps of
//! the stamps' rounding: that looks the same as exact stamps, one step apart.
//!
//! Bare numbers here are picoseconds.

use lcdhil_base::{Hertz, Time};

use crate::clock::{PICOSECONDS_PER_SECOND, SampleClock, gcd};
use crate::resolution::MIN_STEPS_PER_PERIOD;

const NANOSECOND: u64 = 1_000;
const MICROSECOND: u64 = 1_000_000;
const SECOND: u64 = 1_000_000_000_000;

/// The largest number of samples that is tried for the shortest gap.
const MAX_SAMPLES_IN_GAP: u32 = 1_000_000;
/// Stamps that went through floating point may be this far off, however many digits they have.
const FLOAT_NOISE: u64 = 2;
/// A period must be this many times the gaps' common divisor to count as a different grid.
const MIN_PERIOD_RATIO: f64 = 1.01;
/// Floating-point error that is allowed in a count of samples.
const COUNT_TOLERANCE: f64 = 1e-9;
/// Floating-point error that is allowed in a rate, as a fraction of it.
const RATE_TOLERANCE: f64 = 1e-12;

pub(crate) struct Grid {
    pub(crate) clock: SampleClock,
    /// The power of ten that all the stamps are multiples of.
    pub(crate) step: Time,
}

/// The times between neighbouring stamps, and from the first stamp to each other one.
struct Gaps {
    /// Sorted, each once, and never empty.
    lengths: Vec<u64>,
    /// Their greatest common divisor: the period, if the stamps are exact.
    divisor: u64,
    /// The largest power of ten that divides them all, up to a second.
    step: u64,
}

struct PeriodRange {
    min: f64,
    max: f64,
}

pub(crate) fn infer(stamps: &[Time]) -> Grid {
    let Some(gaps) = Gaps::between(stamps) else {
        return Grid {
            clock: SampleClock::with_period(Time::seconds(1)),
            step: Time(1),
        };
    };
    let rate = if gaps.step <= NANOSECOND {
        gaps.rate_behind_fine_stamps()
    } else {
        gaps.rate_behind_coarse_stamps()
    };
    let clock = match rate {
        Some(rate) => SampleClock::new(rate),
        None => SampleClock::with_period(Time(gaps.divisor as i64)),
    };
    Grid {
        clock,
        step: Time(gaps.step as i64),
    }
}

impl Gaps {
    fn between(stamps: &[Time]) -> Option<Self> {
        // Exporters put the first and last rows where the view began and ended, off the grid.
        let inner = match stamps {
            [_, inner @ .., _] if inner.len() >= 2 => inner,
            _ => stamps,
        };
        let mut lengths: Vec<u64> = inner
            .windows(2)
            .map(|pair| pair[1].0.abs_diff(pair[0].0))
            .collect();
        // Gaps can each be within the rounding of a wrong grid. Their sums then drift off it.
        lengths.extend(inner.iter().map(|stamp| stamp.0.abs_diff(inner[0].0)));
        lengths.retain(|&gap| gap > 0);
        lengths.sort_unstable();
        lengths.dedup();
        let divisor = lengths.iter().copied().reduce(gcd)?;
        let mut step = 1;
        while step < SECOND && divisor.is_multiple_of(step * 10) {
            step *= 10;
        }
        Some(Self {
            lengths,
            divisor,
            step,
        })
    }

    /// A grid coarser than the divisor that the gaps lie on, within the rounding of the stamps.
    fn rate_behind_fine_stamps(&self) -> Option<Hertz> {
        // Rounding moves a gap by up to a step.
        let tolerance = self.step.max(FLOAT_NOISE) as f64;
        let min_period = f64::max(
            self.divisor as f64 * MIN_PERIOD_RATIO,
            MIN_STEPS_PER_PERIOD as f64 * tolerance,
        );
        let shortest = self.lengths[0] as f64;
        for samples in (1..=MAX_SAMPLES_IN_GAP).map(f64::from) {
            if shortest / samples < min_period {
                break;
            }
            let periods = PeriodRange {
                min: (shortest - tolerance) / samples,
                max: (shortest + tolerance) / samples,
            };
            if let Some(periods) = self.narrow(periods, tolerance) {
                return Some(periods.roundest_rate());
            }
        }
        None
    }

    /// Narrows a range of periods to those of which every gap is a multiple.
    fn narrow(&self, mut periods: PeriodRange, tolerance: f64) -> Option<PeriodRange> {
        for &gap in &self.lengths {
            let min_gap = gap as f64 - tolerance;
            let max_gap = gap as f64 + tolerance;
            let min_samples = (min_gap / periods.max - COUNT_TOLERANCE).ceil();
            let max_samples = (max_gap / periods.min + COUNT_TOLERANCE).floor();
            if min_samples > max_samples {
                return None;
            }
            if min_samples == max_samples {
                periods.min = periods.min.max(min_gap / min_samples);
                periods.max = periods.max.min(max_gap / min_samples);
            }
        }
        Some(periods)
    }

    /// Stamps of 10 ns or more are either exact, or rounded from a rate like 24 MHz.
    fn rate_behind_coarse_stamps(&self) -> Option<Hertz> {
        // The shortest gap is one sample at least, and here it already divides all the others.
        if self.lengths[0] == self.divisor {
            return None;
        }
        let min_period = self.divisor.max(MIN_STEPS_PER_PERIOD as u64 * self.step);
        let mut may_tie = true;
        for mhz in (1..).take_while(|mhz| MICROSECOND / mhz > min_period) {
            // Times are multiplied by `mhz` here, so that a period is one microsecond.
            let step = self.step * mhz;
            let furthest = self
                .lengths
                .iter()
                .map(|&gap| distance_from_grid(gap, mhz))
                .max()?;
            if MICROSECOND.is_multiple_of(step) {
                // Exact stamps of a regular signal jitter by a whole step, and would fit any
                // multiple of its rate.
                may_tie &= furthest > step;
                continue;
            }
            // Rounding moves a gap by less than a step, unless samples lie halfway between two
            // steps, as 125 ns does at 24 MHz.
            let has_ties = may_tie && (step / gcd(step, MICROSECOND)).is_multiple_of(2);
            if furthest < step || (furthest == step && has_ties) {
                return Some(Hertz(mhz as f64 * 1e6));
            }
        }
        None
    }
}

/// How far `gap` is from a whole number of samples at `mhz`, multiplied by `mhz`.
fn distance_from_grid(gap: u64, mhz: u64) -> u64 {
    let rest = gap % MICROSECOND * mhz % MICROSECOND;
    rest.min(MICROSECOND - rest)
}

impl PeriodRange {
    /// The rate with the fewest significant digits, trying units from 1 THz down to 1 mHz.
    fn roundest_rate(&self) -> Hertz {
        let min = PICOSECONDS_PER_SECOND / self.max * (1.0 - RATE_TOLERANCE);
        let max = PICOSECONDS_PER_SECOND / self.min * (1.0 + RATE_TOLERANCE);
        for power in (-3..=12).rev() {
            let unit = 10_f64.powi(power);
            let rate = (min / unit).ceil() * unit;
            if rate <= max {
                return Hertz(rate);
            }
        }
        Hertz(min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    const SAMPLES: [i64; 14] = [
        0, 37, 47, 63, 1_290, 1_307, 4_441, 4_452, 4_468, 90_001, 90_018, 131_313, 131_324, 200_000,
    ];

    #[rstest]
    fn finds_the_rate_behind_rounded_stamps(
        #[values(0.2, 2.0, 12.0, 16.0, 24.0, 32.0, 48.0, 100.0)] mhz: f64,
        #[values(1, 1_000)] step: i64,
    ) {
        let mut stamps = Vec::new();
        for sample in SAMPLES {
            let steps = (sample as f64 * 1e6 / mhz / step as f64).round();
            stamps.push(Time(steps as i64 * step));
        }
        stamps.insert(0, Time(-7_812_530_001));
        assert_eq!(infer(&stamps).clock.rate(), Hertz(mhz * 1e6));
    }

    #[test]
    fn finds_24_mhz_behind_stamps_rounded_to_10_ns() {
        let stamps =
            SAMPLES.map(|sample| Time::ns((sample as f64 * 100.0 / 24.0).round() as i64 * 10));
        assert_eq!(infer(&stamps).clock.rate(), Hertz::mhz(24));
    }

    /// Samples 3 and 51 lie at 125 and 2,125 ns.
    #[test]
    fn two_ties_may_be_rounded_different_ways() {
        let stamps = [0, 120, 2_130, 2_540, 3_210, 53_750, 54_460, 60_000].map(Time::ns);
        assert_eq!(infer(&stamps).clock.rate(), Hertz::mhz(24));
    }

    /// No sample at 12 MHz lies halfway between two steps, so 260 ns is not three of them.
    #[test]
    fn a_gap_is_a_whole_step_off_only_where_there_are_ties() {
        for (gap, mhz) in [(250, 12), (260, 24)] {
            let stamps = [0, 10, 90, 260, 260 + gap, 9_000].map(Time::ns);
            assert_eq!(infer(&stamps).clock.rate(), Hertz::mhz(mhz));
        }
    }

    /// 500 ns is three samples at 6 MHz, but the long gaps are no whole number of them.
    #[test]
    fn long_gaps_must_fit_too() {
        let stamps = [
            0, 10, 510, 1_001_380, 1_001_880, 2_002_780, 2_003_280, 3_004_200, 4_000_000,
        ]
        .map(Time::ns);
        assert_eq!(infer(&stamps).clock.rate(), Hertz::mhz(100));
    }

    /// Each gap is within one step of the 125 ns grid, but always on the same side.
    fn period_of_drifting_stamps(pulse: i64) -> Time {
        let mut stamps = vec![Time::ZERO];
        for cycle in 1..40 {
            let start = cycle * (1_500 + pulse) + cycle * cycle * 1_000;
            stamps.extend([start, start + 500, start + 500 + pulse].map(Time::ns));
        }
        infer(&stamps).clock.period()
    }

    #[rstest]
    #[case(120, 20)]
    #[case(130, 10)]
    fn stamps_that_drift_off_a_grid_are_not_on_it(#[case] pulse: i64, #[case] period: i64) {
        assert_eq!(period_of_drifting_stamps(pulse), Time::ns(period));
    }

    /// The true grid is 4 ns. Grids of a few steps cannot all be ruled out, and are only cautious.
    #[test]
    fn stamps_in_nanoseconds_that_drift_off_a_grid_are_not_on_it() {
        let period = period_of_drifting_stamps(124);
        assert!((Time::ns(4)..Time::ns(10)).contains(&period), "{period}");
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
