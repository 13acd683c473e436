//! What a logic analyser cannot tell of tDDR. The delay ends at VOH or VOL, but the analyser sees
//! only where a line crosses its threshold, and not what moved the line.

use lcdhil_analysis::rate_to_resolve;
use lcdhil_base::{Hertz, Time};
use lcdhil_bus::BusCapture;
use lcdhil_record::{Check, Estimate};
use lcdhil_spec::{Limit, Line, Parameter, Verdict};

use crate::run::Run;

/// Says so in the check of tDDR. `allowance` is the longest time from the threshold to VOH or VOL.
/// It only makes the delay longer, so a failure stays.
pub(crate) fn allow_for_slope(check: &mut Check, estimates: &mut [Estimate], allowance: Time) {
    let Some(sampled_margin_ns) = check.margin_ns else {
        return;
    };
    let mut note = String::from("tDDR is measured at the analyser's threshold, not at VOH or VOL");
    if allowance == Time::ZERO {
        note += ", so the true delay is longer.";
    } else {
        note += &format!(". An allowance of {allowance} for the slope is included in the margin.");
        check.margin_ns = Some(sampled_margin_ns - allowance.as_ns());
    }
    check.detail = match check.detail.take() {
        Some(detail) => Some(format!("{detail} {note}")),
        None => Some(note),
    };

    let margin_ns = margin_of_mean(check, estimates).unwrap_or(sampled_margin_ns);
    let spare_ns = margin_ns - allowance.as_ns();
    match check.verdict {
        Verdict::Pass if spare_ns >= 0.0 => {
            let limit = Limit::max(Time::from_ns(check.limit_ns.unwrap_or_default()));
            check.marginal |= spare_ns < limit.comfortable_margin().as_ns();
        }
        Verdict::Pass => {
            check.add(Verdict::Inconclusive);
            // It is the worst case again, and no further one.
            check.count -= 1;
            check.marginal = false;
            for estimate in estimates {
                estimate.settled = false;
            }
            advise(check, allowance);
        }
        _ => {}
    }
}

/// Names the rate that would pass the delay, if it is as long as it was measured. A faster
/// analyser cannot help a delay that is within the allowance of the limit.
pub(super) fn advise(check: &mut Check, allowance: Time) {
    if check.verdict != Verdict::Inconclusive || allowance == Time::ZERO {
        return;
    }
    let (Some(limit_ns), Some(worst_ns)) = (check.limit_ns, check.worst_ns) else {
        return;
    };
    let distance = Time::from_ns(limit_ns - worst_ns) - allowance;
    let needed = rate_to_resolve(distance, Time::ZERO).map(|rate| rate.0);
    check.settling_rate_hz = match (check.settling_rate_hz, needed) {
        (Some(advised), Some(needed)) => Some(advised.max(needed)),
        (advised, needed) => advised.or(needed),
    };
    check.hint = Some(match check.settling_rate_hz {
        Some(rate) => format!(
            "Sample at {} or faster to get a result. A value very close to the limit may need a \
             higher rate, or a `slope_allowance` that was measured with an oscilloscope.",
            Hertz(rate)
        ),
        None => {
            "With the allowance, the delay is too close to the limit. Measure the slope with an \
                 oscilloscope, and set `slope_allowance`."
                .into()
        }
    });
}

/// `None` unless a mean gave the verdict.
fn margin_of_mean(check: &Check, estimates: &[Estimate]) -> Option<f64> {
    let estimate = estimates.iter().find(|estimate| estimate.settled)?;
    Some(check.limit_ns? - estimate.mean_ns? - estimate.confidence_ns?)
}

/// For a module that misses reads. Its pull-ups then raise lines in the middle of a read, which
/// looks like a late answer. A line that falls late is the module's doing, so then tDDR stands.
pub(super) fn leave_unmeasured_unless_late(run: &mut Run, captures: &[BusCapture]) {
    let limit = run.job.profile.read.data_delay;
    if captures.iter().any(|capture| has_late_fall(capture, limit)) {
        return;
    }
    let mut check = Check::new(Parameter::ReadDelay);
    check.detail = Some("Not measured, as the module does not answer every read.".into());
    check.hint = Some("Fix the cause, and test again.".into());
    // This takes the place of the check on the captures.
    run.record.checks.push(check);
}

fn has_late_fall(capture: &BusCapture, limit: Time) -> bool {
    let in_read = Line::E.mask() | Line::Rw.mask();
    let mut rise = Time::ZERO;
    for [before, edge] in capture.edges.array_windows() {
        if before.levels & in_read != in_read {
            rise = edge.time;
        } else if edge.levels & in_read == in_read
            && before.levels & !edge.levels & Line::DATA_MASK != 0
            && edge.time - rise > limit
        {
            return true;
        }
    }
    false
}
