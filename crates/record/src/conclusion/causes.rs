//! Orders the findings on a capture so that each cause comes before its effects.

use lcdhil_spec::Verdict;

use super::Reason;
use crate::Check;

/// One reason for each cause, the earliest first, and after it one that lists its effects.
pub(super) fn explain(blocking: &[&Check]) -> Vec<Reason> {
    let mut causes = blocking.to_vec();
    // The effects of a waived cause count by themselves.
    causes.retain(|check| !has_cause_among(check, blocking));
    causes.sort_by(|one, other| first_time_ns(one).total_cmp(&first_time_ns(other)));

    let mut reasons = Vec::new();
    for cause in causes {
        let mut effects = blocking.to_vec();
        effects.retain(|check| check.caused_by == Some(cause.id));
        let mut verdict = cause.verdict;
        for effect in &effects {
            verdict = verdict.max(effect.verdict);
        }
        reasons.push(Reason::new(verdict, cause.explanation()));
        if !effects.is_empty() {
            reasons.push(Reason::new(verdict, list_of_effects(&effects)));
        }
    }
    reasons
}

fn has_cause_among(check: &Check, others: &[&Check]) -> bool {
    others.iter().any(|other| check.caused_by == Some(other.id))
}

/// A finding with no time is about the whole capture, so it comes first.
fn first_time_ns(check: &Check) -> f64 {
    let mut first = check.worst_at_ns.unwrap_or(f64::NEG_INFINITY);
    for finding in &check.findings {
        if finding.verdict == check.verdict
            && let Some(time) = finding.at_ns
        {
            first = first.min(time);
        }
    }
    first
}

fn list_of_effects(effects: &[&Check]) -> String {
    let titles: Vec<String> = effects.iter().map(|check| check.full_title()).collect();
    let titles = titles.join("; ");
    if effects.iter().any(|check| check.verdict == Verdict::Fail) {
        format!("These are likely effects of that, so fix it first: {titles}.")
    } else {
        format!("These cannot be decided because of that: {titles}.")
    }
}
