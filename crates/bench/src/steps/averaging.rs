//! Time-interval averaging: the mean of many identical cycles, finer than one sample.
//!
//! It works only if the analyser's samples fall evenly on all phases of the cycle. The bridge
//! moves in whole ticks, so that takes drift between the two clocks, which is checked.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_record::{Check, Estimate};
use lcdhil_spec::{Interval, Limit, Parameter, Verdict};

use crate::Halt;
use crate::bus::script::Ram;
use crate::plan::{Run, Timing};

/// An analyser with less uncertainty than this gains nothing worth the time.
pub(super) const COARSE: Time = Time::ns(15);

const CYCLES: usize = 4000;
/// Long enough for the pull-ups to raise the bus, and for a few ppm to add up.
const SPACING: Time = Time::us(100);
/// With more doubt than this from uneven phases, no estimate is given.
const MOST_BIAS: Time = Time::ns(2);

/// A cycle: the sample in which E rose, and the module's delay in samples.
#[derive(Clone, Copy)]
struct Cycle {
    rise: i64,
    delay: i64,
}

pub(super) fn take(run: &mut Run) -> Result<(), Halt> {
    let mut script = run.session.script();
    // The status is then 0x00, so the module pulls every line down in every cycle.
    script.point_at(Ram::Display, 0);
    script.wait(script.pace.init_waits[0]);
    let firsts: Vec<usize> = (0..CYCLES)
        .map(|_| {
            let first = script.program.pulses.len();
            script.glance(Operation::Status);
            script.wait(SPACING);
            first
        })
        .collect();
    let (_, strobes) = run.capture("averaging", script, Timing::Judged)?;
    let (Some(clock), bus) = (run.session.resolution.clock(), run.session.layout.bus) else {
        return Ok(());
    };
    let cycle = |&first: &usize| {
        let strobe = strobes[first];
        Some(Cycle {
            rise: clock.nearest_sample(strobe.rise) as i64,
            delay: clock.nearest_sample(strobe.read_delay(bus)?) as i64,
        })
    };
    let cycles: Vec<Cycle> = firsts.iter().filter_map(cycle).collect();
    let found = estimate(&cycles, 1e9 / clock.rate().0).filter(|_| cycles.len() == CYCLES);
    run.record.estimates.push(Estimate {
        check: Parameter::ReadDelay.name().into(),
        cycles: cycles.len() as u64,
        mean_ns: found.map(|(mean, _)| mean),
        confidence_ns: found
            .map(|(_, confidence)| confidence + run.session.resolution.skew().as_ns()),
        settled: false,
    });
    Ok(())
}

/// The mean delay and half its 95 % confidence interval, in ns.
fn estimate(cycles: &[Cycle], period_ns: f64) -> Option<(f64, f64)> {
    let count = cycles.len() as f64;
    let mean = cycles.iter().map(|cycle| cycle.delay as f64).sum::<f64>() / count;
    let variance = cycles
        .iter()
        .map(|cycle| (cycle.delay as f64 - mean).powi(2))
        .sum::<f64>()
        / (count - 1.0);
    let lags = 1..=(period_ns / MOST_BIAS.as_ns()).ceil() as usize;
    let bias = lags
        .map(|lag| bias_at(cycles, lag))
        .try_fold(0.0, |most: f64, bias| Some(most.max(bias?)))?
        * period_ns;
    (bias <= MOST_BIAS.as_ns()).then(|| {
        (
            mean * period_ns,
            1.96 * (variance / count).sqrt() * period_ns + bias,
        )
    })
}

/// The most, in samples, that the mean can be off if the phases repeat every `lag` cycles.
///
/// They would then form `lag` groups. Drift carries the groups across the gaps between them,
/// and each crossing makes one span of `lag` cycles a sample longer or shorter than usual.
/// Only the unfinished crossing biases the mean. Jitter goes both ways, and cancels.
fn bias_at(cycles: &[Cycle], lag: usize) -> Option<f64> {
    let mut spans: Vec<i64> = cycles
        .iter()
        .zip(cycles.get(lag..)?)
        .map(|(early, late)| late.rise - early.rise)
        .collect();
    spans.sort_unstable();
    let usual = *spans.get(spans.len() / 2)?;
    let near = || {
        spans
            .iter()
            .map(|span| span - usual)
            .filter(|slip| slip.abs() <= 1)
    };
    // A USB gap, or the start of another capture, may add a slip to each span that it is in.
    let gaps = (spans.len() - near().count()).div_ceil(lag) as i64;
    let crossings = near().sum::<i64>().abs() - gaps.min(1);
    Some(
        if crossings > 1 {
            0.25 / (crossings - 1) as f64
        } else {
            1.0
        } / lag as f64,
    )
}

/// Adds the estimate to an inconclusive check, and lets it decide if `may_decide`.
pub(super) fn settle(check: &mut Check, estimate: &mut Estimate, limit: Limit, may_decide: bool) {
    let (Some(mean), Some(confidence), Verdict::Inconclusive) =
        (estimate.mean_ns, estimate.confidence_ns, check.verdict)
    else {
        return;
    };
    let verdict = limit.judge(Interval {
        least: Time::from_ns(mean - confidence),
        most: Time::from_ns(mean + confidence),
    });
    let found = format!(
        "The mean of {} cycles is {mean:.1} ± {confidence:.1} ns, a typical value and not a worst case.",
        estimate.cycles
    );
    estimate.settled = may_decide && verdict != Verdict::Inconclusive;
    if estimate.settled {
        (
            check.verdict,
            check.marginal,
            check.cure,
            check.settling_rate_hz,
        ) = (verdict, verdict == Verdict::Pass, None, None);
        check.detail = Some(format!(
            "Single cycles cannot decide this; it is settled by averaging, as hil.toml allows. {found}"
        ));
    } else {
        check.detail = Some(format!(
            "{} {found}",
            check.detail.take().unwrap_or_default()
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    const PERIOD: f64 = 1e3 / 12.0;

    /// Cycles a whole number of the bridge's ticks apart, sampled at 12 MHz with edge jitter.
    fn cycles(random: &mut fastrand::Rng, delay: f64, ppm: f64, jitter: f64) -> Vec<Cycle> {
        let (spacing, phase) = (
            random.u32(3_030..3_130) as f64 * 100.0 / 3.0,
            random.f64() * PERIOD,
        );
        let mut sample = |time: f64| {
            ((time * (1.0 + ppm * 1e-6) + phase + jitter * random.f64()) / PERIOD).ceil() as i64
        };
        let cycle = |number: usize| {
            let rise = sample(number as f64 * spacing);
            Cycle {
                rise,
                delay: sample(number as f64 * spacing + delay) - rise,
            }
        };
        (0..CYCLES).map(cycle).collect()
    }

    #[test]
    fn over_300_seeds_the_estimate_is_within_3_ns_and_its_interval_holds_the_truth() {
        let (mut given, mut covered) = (0, 0);
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (delay, ppm) = (
                20.0 + 300.0 * random.f64(),
                (3.0 + 47.0 * random.f64()) * if random.bool() { 1.0 } else { -1.0 },
            );
            let Some((mean, confidence)) = estimate(&cycles(&mut random, delay, ppm, 0.5), PERIOD)
            else {
                continue;
            };
            assert!(
                (mean - delay).abs() < 3.0,
                "seed {seed}: {mean} for {delay}"
            );
            given += 1;
            covered += u32::from((mean - delay).abs() <= confidence);
        }
        assert!(
            given >= 285 && covered * 100 >= given * 95,
            "{given} given, {covered} covered"
        );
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
        let cycle = |n: i64| Cycle {
            rise: n * 1200 + n / 100 + if n >= 2050 { gap } else { 0 },
            delay: 1 + n % 2,
        };
        let (mean, confidence) =
            estimate(&(0..4000).map(cycle).collect::<Vec<_>>(), PERIOD).unwrap();
        let expected = 1.96 * 0.5 / 3999_f64.sqrt() + 0.25 / (crossings - 1.0);
        assert!(
            (mean / PERIOD - 1.5).abs() < 1e-9 && (confidence / PERIOD - expected).abs() < 1e-9,
            "{confidence}"
        );
    }

    /// Against the WH1602B's 100 ns, with an estimate that is known to 2 ns.
    #[rstest]
    #[case(Verdict::Inconclusive, 98.0, Verdict::Pass)]
    #[case(Verdict::Inconclusive, 98.1, Verdict::Inconclusive)]
    #[case(Verdict::Inconclusive, 101.9, Verdict::Inconclusive)]
    #[case(Verdict::Inconclusive, 102.0, Verdict::Fail)]
    #[case(Verdict::Fail, 50.0, Verdict::Fail)]
    fn a_mean_settles_only_what_is_open_and_only_beyond_its_own_doubt(
        #[case] before: Verdict,
        #[case] mean: f64,
        #[case] after: Verdict,
    ) {
        let mut check = Check {
            verdict: before,
            ..Check::default()
        };
        let mut estimate = Estimate {
            check: String::new(),
            cycles: 1,
            mean_ns: Some(mean),
            confidence_ns: Some(2.0),
            settled: false,
        };
        settle(&mut check, &mut estimate, Limit::max(Time::ns(100)), true);
        assert_eq!(
            (check.verdict, check.marginal, estimate.settled),
            (after, after == Verdict::Pass, after != before)
        );
    }

    #[rstest]
    fn locked_clocks_give_no_estimate(
        #[values(0.0, 0.01)] ppm: f64,
        #[values(0.0, 0.5)] jitter: f64,
    ) {
        for seed in 0..50 {
            assert_eq!(
                estimate(
                    &cycles(&mut fastrand::Rng::with_seed(seed), 60.0, ppm, jitter),
                    PERIOD
                ),
                None,
                "seed {seed}"
            );
        }
    }
}
