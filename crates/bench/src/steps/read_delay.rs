//! tDDR ends at VOH or VOL, but the analyser sees only where a line crosses its threshold.

use lcdhil_base::Time;
use lcdhil_record::{Check, Estimate};
use lcdhil_spec::Verdict;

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
    if check.verdict != Verdict::Pass || margin_ns >= allowance.as_ns() {
        return;
    }
    check.add(Verdict::Inconclusive);
    // It is the worst case again, and no further one.
    check.count -= 1;
    check.marginal = false;
    check.hint = Some(
        "With the allowance, the delay is too close to the limit. Sample faster, or measure it \
         with an oscilloscope."
            .into(),
    );
    for estimate in estimates {
        estimate.settled = false;
    }
}

/// `None` unless a mean gave the verdict.
fn margin_of_mean(check: &Check, estimates: &[Estimate]) -> Option<f64> {
    let estimate = estimates.iter().find(|estimate| estimate.settled)?;
    Some(check.limit_ns? - estimate.mean_ns? - estimate.confidence_ns?)
}
