//! The mean of sampled intervals, and how far it can be trusted.
//!
//! The mean is right only if the analyser's samples fall evenly on all phases of the cycle. The
//! bridge moves in whole clock periods, so that needs drift between the two clocks. This is checked.

/// Enough for a few ppm between the clocks to cross a sample many times.
pub(crate) const CYCLES: usize = 4000;
/// With more bias than this from uneven phases, no mean is given.
const MAX_BIAS_NS: f64 = 2.0;
/// Standard errors in half a 95 % confidence interval.
const Z_95: f64 = 1.96;
/// The most, in samples, that an unfinished crossing adds to the sum over the crossings.
const UNFINISHED_CROSSING: f64 = 0.25;

#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    /// The sample in which E rose.
    pub(crate) rise: i64,
    /// The module's delay, in samples.
    pub(crate) delay: i64,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Mean {
    pub(crate) ns: f64,
    /// Half the width of the 95 % confidence interval.
    pub(crate) confidence_ns: f64,
}

pub(crate) fn mean_delay(cycles: &[Cycle], period_ns: f64) -> Option<Mean> {
    // Phases that repeat after more cycles than this are already spread finely enough.
    let max_lag = (period_ns / MAX_BIAS_NS).ceil() as usize;
    let mut bias_ns: f64 = 0.0;
    for lag in 1..=max_lag {
        bias_ns = bias_ns.max(bias_at(cycles, lag)? * period_ns);
    }
    if bias_ns > MAX_BIAS_NS {
        return None;
    }

    let count = cycles.len() as f64;
    let mean = cycles.iter().map(|cycle| cycle.delay as f64).sum::<f64>() / count;
    let squares: f64 = cycles
        .iter()
        .map(|cycle| (cycle.delay as f64 - mean).powi(2))
        .sum();
    let standard_error = (squares / (count - 1.0) / count).sqrt();
    Some(Mean {
        ns: mean * period_ns,
        confidence_ns: Z_95 * standard_error * period_ns + bias_ns,
    })
}

/// The most, in samples, that the mean can be off if the phases repeat every `lag` cycles.
///
/// They would then form `lag` groups. Drift carries the groups across the gaps between them,
/// and each crossing makes one span of `lag` cycles a sample longer or shorter than usual.
/// Only the unfinished crossing biases the mean. Jitter goes both ways, and cancels.
fn bias_at(cycles: &[Cycle], lag: usize) -> Option<f64> {
    let mut spans = Vec::new();
    for (earlier, later) in cycles.iter().zip(cycles.get(lag..)?) {
        spans.push(later.rise - earlier.rise);
    }
    spans.sort_unstable();
    let usual_span = *spans.get(spans.len() / 2)?;

    let mut net_slips = 0;
    let mut has_gap = false;
    for span in spans {
        let slip = span - usual_span;
        if slip.abs() <= 1 {
            net_slips += slip;
        } else {
            has_gap = true;
        }
    }
    // A USB gap, or the start of another capture, may have added a slip.
    let crossings = net_slips.abs() - i64::from(has_gap);
    let bias = if crossings > 1 {
        UNFINISHED_CROSSING / (crossings - 1) as f64
    } else {
        1.0
    };
    Some(bias / lag as f64)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    const PERIOD_NS: f64 = 1e3 / 12.0;

    /// Cycles a whole number of the bridge's periods apart, sampled at 12 MHz with edge jitter.
    fn cycles(random: &mut fastrand::Rng, delay: f64, ppm: f64, jitter: f64) -> Vec<Cycle> {
        let spacing = f64::from(random.u32(3_030..3_130)) * 100.0 / 3.0;
        let phase = random.f64() * PERIOD_NS;
        let mut sample_of = |time: f64| {
            let seen_at = time * (1.0 + ppm * 1e-6) + phase + jitter * random.f64();
            (seen_at / PERIOD_NS).ceil() as i64
        };
        let mut cycles = Vec::new();
        for number in 0..4000 {
            let start = f64::from(number) * spacing;
            let rise = sample_of(start);
            let delay = sample_of(start + delay) - rise;
            cycles.push(Cycle { rise, delay });
        }
        cycles
    }

    #[test]
    fn over_300_seeds_the_mean_is_within_3_ns_and_its_interval_holds_the_truth() {
        let mut given = 0;
        let mut covered = 0;
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let delay = 20.0 + 300.0 * random.f64();
            let ppm = (3.0 + 47.0 * random.f64()) * if random.bool() { 1.0 } else { -1.0 };
            let Some(mean) = mean_delay(&cycles(&mut random, delay, ppm, 0.5), PERIOD_NS) else {
                continue;
            };
            let error = (mean.ns - delay).abs();
            assert!(error < 3.0, "seed {seed}: {mean:?} for {delay}");
            given += 1;
            covered += u32::from(error <= mean.confidence_ns);
        }
        assert!(given >= 285, "{given} given");
        assert!(covered * 100 >= given * 95, "{covered} of {given} covered");
    }

    /// Half the delays are one sample and half are two, and the clocks slip by a sample 39 times.
    /// A USB gap may account for one of those.
    #[rstest]
    #[case(0, 39.0)]
    #[case(5000, 38.0)]
    fn the_interval_is_the_standard_error_and_the_unfinished_crossing(
        #[case] gap: i64,
        #[case] crossings: f64,
    ) {
        let mut cycles = Vec::new();
        for number in 0..4000 {
            let gap_so_far = if number >= 2050 { gap } else { 0 };
            cycles.push(Cycle {
                rise: number * 1200 + number / 100 + gap_so_far,
                delay: 1 + number % 2,
            });
        }
        let mean = mean_delay(&cycles, PERIOD_NS).unwrap();
        let confidence = 1.96 * 0.5 / 3999_f64.sqrt() + 0.25 / (crossings - 1.0);
        assert!((mean.ns / PERIOD_NS - 1.5).abs() < 1e-9, "{mean:?}");
        assert!(
            (mean.confidence_ns / PERIOD_NS - confidence).abs() < 1e-9,
            "{mean:?}"
        );
    }

    #[rstest]
    fn locked_clocks_give_no_mean(#[values(0.0, 0.01)] ppm: f64, #[values(0.0, 0.5)] jitter: f64) {
        for seed in 0..50 {
            let cycles = cycles(&mut fastrand::Rng::with_seed(seed), 60.0, ppm, jitter);
            assert_eq!(mean_delay(&cycles, PERIOD_NS), None, "seed {seed}");
        }
    }
}
