//! Works out the sample period from the grid that time stamps lie on.
//!
//! Of all the grids that fit, the coarsest is taken. The true one fits too, so the
//! uncertainty may come out too large, but not too small. The exception is a period of under four
//! steps of the stamps' rounding: that cannot be told from exact stamps, one step apart.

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
    let inner = if stamps.len() > 3 {
        &stamps[1..stamps.len() - 1]
    } else {
        stamps
    };
    let mut gaps: Vec<u64> = inner
        .windows(2)
        .map(|pair| pair[1].0.abs_diff(pair[0].0))
        .filter(|&gap| gap > 0)
        .collect();
    gaps.sort_unstable();
    gaps.dedup();
    let Some(exact) = gaps.iter().copied().reduce(gcd) else {
        return Grid {
            clock: SampleClock::with_period(Time::seconds(1)),
            step: Time(1),
        };
    };
    let step = (0..=12)
        .map(|power| 10_u64.pow(power))
        .take_while(|&step| exact.is_multiple_of(step))
        .last()
        .unwrap_or(1);
    let rounded = if step <= 1_000 {
        behind_fine_stamps(&gaps, step, exact)
    } else {
        behind_coarse_stamps(&gaps, step, exact)
    };
    let clock = rounded.map_or(
        SampleClock::with_period(Time(exact as i64)),
        SampleClock::new,
    );
    Grid {
        clock,
        step: Time(step as i64),
    }
}

/// A grid coarser than `exact` that the gaps lie on, give or take the rounding of the stamps.
fn behind_fine_stamps(gaps: &[u64], step: u64, exact: u64) -> Option<Hertz> {
    // Rounding moves a gap by up to a step, and such stamps also carry floating-point noise.
    let tolerance = step.max(2) as f64;
    let finest = (exact as f64 * 1.01).max(4.0 * tolerance);
    let shortest = gaps[0] as f64;
    let mut candidates = (1..=MOST_SAMPLES)
        .map(f64::from)
        .take_while(|samples| shortest / samples >= finest);
    let (low, high) = candidates.find_map(|samples| {
        narrow(
            (
                (shortest - tolerance) / samples,
                (shortest + tolerance) / samples,
            ),
            gaps,
            tolerance,
        )
    })?;
    Some(Hertz(roundest_between(1e12 / high, 1e12 / low)))
}

/// The same for stamps of 10 ns or more. They are either exact, or rounded from a rate like 24 MHz.
fn behind_coarse_stamps(gaps: &[u64], step: u64, exact: u64) -> Option<Hertz> {
    const MICROSECOND: u64 = 1_000_000;
    // The shortest gap is one sample at least, and here it already divides all the others.
    if gaps[0] == exact {
        return None;
    }
    let mut may_tie = true;
    for mhz in (1..).take_while(|mhz| MICROSECOND / mhz > exact.max(4 * step)) {
        // Times are multiplied by `mhz` here, so that a period is one microsecond.
        let off_grid = |gap: &u64| {
            let rest = gap % MICROSECOND * mhz % MICROSECOND;
            rest.min(MICROSECOND - rest)
        };
        let (furthest, step) = (gaps.iter().map(off_grid).max()?, step * mhz);
        if MICROSECOND.is_multiple_of(step) {
            // Exact stamps of regular traffic jitter by a whole step, and would fit any multiple of its rate.
            may_tie &= furthest > step;
            continue;
        }
        // Rounding moves a gap by less than a step, unless samples lie halfway, as 125 ns does at 24 MHz.
        let has_ties = may_tie && (step / gcd(step, MICROSECOND)).is_multiple_of(2);
        if furthest < step || (furthest == step && has_ties) {
            return Some(Hertz(mhz as f64 * 1e6));
        }
    }
    None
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
    let mut multiples = (-3..=12)
        .rev()
        .map(|power| 10_f64.powi(power))
        .map(|unit| (low / unit).ceil() * unit);
    multiples.find(|&rate| rate <= high).unwrap_or(low)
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
        let stamp =
            |sample: i64| Time((sample as f64 * 1e6 / mhz / step as f64).round() as i64 * step);
        let mut stamps = SAMPLES.map(stamp).to_vec();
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
        let rate = |gap: i64| {
            infer(&[0, 10, 90, 260, 260 + gap, 9_000].map(Time::ns))
                .clock
                .rate()
        };
        assert_eq!([rate(250), rate(260)], [Hertz::mhz(12), Hertz::mhz(23)]);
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
