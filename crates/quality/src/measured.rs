//! Judges a checklist item from the checks that the run made.

use lcdhil_base::count_of;
use lcdhil_record::Check;
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Item;

use crate::judgement::Judgement;

/// What the run says of an item, if anything. Any of its checks can fail it, but only
/// those under its first prefix can pass it.
pub(crate) fn judge(item: &Item, checks: &[Check]) -> Option<Judgement> {
    let worst = item
        .checks
        .iter()
        .flat_map(|prefix| checks_under(prefix, checks))
        .max_by_key(|check| (check.effective_verdict(), check.verdict));
    if let Some(check) = worst
        && check.verdict > Verdict::Pass
        && check.effective_verdict() > Verdict::Pass
    {
        let verdict = match check.verdict {
            Verdict::Fail => Verdict::Fail,
            _ => Verdict::Inconclusive,
        };
        return Some(Judgement::new(verdict, check.explanation()));
    }
    let own_checks = checks_under(item.checks.first()?, checks);
    if item.needs_instrument
        && own_checks
            .iter()
            .any(|check| check.verdict != Verdict::Pass)
    {
        return judge_without_limits(&own_checks);
    }
    let mut passed = Vec::new();
    for check in own_checks {
        if check.verdict == Verdict::Pass {
            passed.push(check);
        } else if must_pass(check) {
            return None;
        }
    }
    if passed.is_empty() {
        return None;
    }
    Some(Judgement::pass(describe(&passed)))
}

/// What the camera says of an item. Any of its checks can fail it, and all have to pass it.
pub(crate) fn judge_by_camera(ids: &[String], checks: &[Check]) -> Option<Judgement> {
    let mut passed = 0;
    for id in ids {
        let Some(check) = checks.iter().find(|check| check.id.name() == id) else {
            continue;
        };
        if check.effective_verdict() == Verdict::Fail {
            return Some(Judgement::fail(check.explanation()));
        }
        if check.verdict == Verdict::Pass {
            passed += 1;
        }
    }
    if ids.is_empty() || passed < ids.len() {
        return None;
    }
    Some(Judgement::pass(format!("Passed: {}.", ids.join(", "))))
}

/// Readings that have no limit prove nothing, but leave the operator nothing to measure.
fn judge_without_limits(checks: &[&Check]) -> Option<Judgement> {
    for check in checks {
        let was_read = check.reading.as_ref()?.value.is_some();
        if !was_read || check.verdict > Verdict::Pass {
            return None;
        }
    }
    let finding = format!(
        "{} Not judged, as the datasheet gives only typical values.",
        describe(checks)
    );
    Some(Judgement::new(Verdict::NotMeasured, finding))
}

fn checks_under<'a>(prefix: &str, checks: &'a [Check]) -> Vec<&'a Check> {
    checks
        .iter()
        .filter(|check| check.id.name().starts_with(prefix))
        .collect()
}

fn must_pass(check: &Check) -> bool {
    let has_limit = match &check.reading {
        Some(reading) => reading.min.is_some() || reading.max.is_some(),
        None => false,
    };
    check.required || has_limit
}

fn describe(passed: &[&Check]) -> String {
    let mut values: Vec<String> = passed.iter().map(|check| check.value_text()).collect();
    values.retain(|value| !value.is_empty());
    if values.is_empty() {
        format!("{} passed.", count_of(passed.len(), "check"))
    } else {
        format!("{}.", values.join(", "))
    }
}
