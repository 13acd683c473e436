//! Time-interval averaging: the mean of many identical cycles, finer than one sample.

pub(super) mod statistics;

use lcdhil_base::{Result, Time};
use lcdhil_bus::Ram;
use lcdhil_protocol::Operation;
use lcdhil_record::{Check, Estimate};
use lcdhil_spec::{Interval, Limit, Parameter, Verdict};
use lcdhil_waveform::Resolution;

use crate::run::{CaptureTiming, Run};
use statistics::{CYCLES, Cycle, mean_delay};

/// An analyser with less uncertainty than this gains too little from averaging.
const MIN_UNCERTAINTY: Time = Time::ns(15);

/// Long enough for the pull-ups to raise the bus, and for a few ppm to add up. For a few pairs of
/// clocks, one spacing puts the samples on the same phases again and again. The next is then tried.
const SPACINGS: [Time; 3] = [Time::us(100), Time::ns(103_100), Time::ns(107_300)];

const LET_THE_MEAN_DECIDE: &str =
    "To let the mean decide, put `accept_averaging = true` at the top of hil.toml.";

pub(super) fn is_needed(resolution: Resolution) -> bool {
    resolution.uncertainty() >= MIN_UNCERTAINTY
}

pub(super) fn take(run: &mut Run) -> Result<()> {
    let mut estimate = None;
    for spacing in SPACINGS {
        estimate = estimate_at(run, spacing)?;
        let needs_other_phases = estimate
            .as_ref()
            .is_some_and(|found| found.cycles == CYCLES as u64 && found.mean_ns.is_none());
        if !needs_other_phases {
            break;
        }
    }
    run.record.estimates.extend(estimate);
    Ok(())
}

fn estimate_at(run: &mut Run, spacing: Time) -> Result<Option<Estimate>> {
    let mut sequence = run.sequence();
    // The status is then 0x00, so the module pulls every line down in every cycle.
    sequence.set_address(Ram::Ddram, 0);
    sequence.wait(sequence.timing.first_init_wait);
    let mut first_pulses = Vec::new();
    for _ in 0..CYCLES {
        first_pulses.push(sequence.pulse_count());
        sequence.read_unsampled(Operation::Status);
        sequence.wait(spacing);
    }
    let strobes = run
        .capture("averaging", sequence, CaptureTiming::Judged)?
        .strobes;

    let resolution = run.session.bus.resolution();
    let Some(clock) = resolution.clock() else {
        return Ok(None);
    };
    let mut cycles = Vec::new();
    for pulse in first_pulses {
        let strobe = strobes[pulse];
        if let Some(delay) = strobe.read_delay(run.session.bus.width()) {
            cycles.push(Cycle {
                rise: clock.nearest_sample(strobe.rise) as i64,
                delay: clock.nearest_sample(delay) as i64,
            });
        }
    }

    let mut estimate = Estimate {
        check: Parameter::ReadDelay.into(),
        cycles: cycles.len() as u64,
        mean_ns: None,
        confidence_ns: None,
        settled: false,
    };
    if cycles.len() == CYCLES
        && let Some(mean) = mean_delay(&cycles, 1e9 / clock.rate().0)
    {
        estimate.mean_ns = Some(mean.ns - run.session.answer_delay().as_ns());
        estimate.confidence_ns = Some(mean.confidence_ns + resolution.skew().as_ns());
    }
    Ok(Some(estimate))
}

/// Adds the estimate to an inconclusive check. With `may_decide`, it may also give the verdict.
pub(super) fn apply(check: &mut Check, estimate: &mut Estimate, limit: Limit, may_decide: bool) {
    let (Some(mean), Some(confidence)) = (estimate.mean_ns, estimate.confidence_ns) else {
        return;
    };
    if check.verdict != Verdict::Inconclusive {
        return;
    }
    let verdict = limit.judge(Interval {
        min: Time::from_ns(mean - confidence),
        max: Time::from_ns(mean + confidence),
    });
    let found = format!(
        "The mean of {} cycles is {mean:.1} ± {confidence:.1} ns, a typical value and not a \
         worst case.",
        estimate.cycles
    );

    estimate.settled = may_decide && verdict != Verdict::Inconclusive;
    if !estimate.settled {
        let earlier = check.detail.take().unwrap_or_default();
        check.detail = Some(format!("{earlier} {found}"));
        if verdict != Verdict::Inconclusive {
            let faster = check.hint.take().unwrap_or_default();
            let hint = format!("{faster} {LET_THE_MEAN_DECIDE}");
            check.hint = Some(hint.trim_start().into());
        }
        return;
    }
    check.verdict = verdict;
    check.marginal = verdict == Verdict::Pass;
    check.hint = None;
    check.settling_rate_hz = None;
    check.detail = Some(format!(
        "Single cycles cannot decide this. It is decided by averaging, as hil.toml allows. {found}"
    ));
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// Against the WH1602B's 100 ns, with an estimate that is known to 2 ns.
    #[rstest]
    #[case(Verdict::Inconclusive, 98.0, Verdict::Pass)]
    #[case(Verdict::Inconclusive, 98.1, Verdict::Inconclusive)]
    #[case(Verdict::Inconclusive, 101.9, Verdict::Inconclusive)]
    #[case(Verdict::Inconclusive, 102.0, Verdict::Fail)]
    #[case(Verdict::Fail, 50.0, Verdict::Fail)]
    fn a_mean_decides_only_what_is_open_and_only_beyond_its_own_uncertainty(
        #[case] before: Verdict,
        #[case] mean: f64,
        #[case] after: Verdict,
    ) {
        let mut check = Check::new(Parameter::ReadDelay);
        check.add(before);
        let mut estimate = Estimate {
            check: check.id,
            cycles: 1,
            mean_ns: Some(mean),
            confidence_ns: Some(2.0),
            settled: false,
        };
        apply(&mut check, &mut estimate, Limit::max(Time::ns(100)), true);
        assert_eq!(check.verdict, after);
        assert_eq!(check.marginal, after == Verdict::Pass);
        assert_eq!(estimate.settled, after != before);
    }
}
