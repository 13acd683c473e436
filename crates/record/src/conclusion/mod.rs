//! The one place where a run's verdict is reached.

mod causes;
mod gaps;
mod lists;

use std::cmp::Reverse;

use lcdhil_base::count_of;
use lcdhil_spec::{CheckGroup, Parameter, Verdict};

use crate::inspection::Inspection;
use crate::{Check, Coverage, Kind, Record};

/// If more required checks than this were not measured, they are counted and not explained.
const MAX_MISSING_EXPLAINED: usize = 2;

/// A sentence, and the verdict that it leads to.
struct Reason {
    verdict: Verdict,
    text: String,
}

impl Reason {
    fn new(verdict: Verdict, text: impl Into<String>) -> Self {
        Self {
            verdict,
            text: text.into(),
        }
    }

    fn inconclusive(text: impl Into<String>) -> Self {
        Self::new(Verdict::Inconclusive, text)
    }
}

impl Record {
    /// Sets `verdict`, `reasons` and `not_covered` from the rest of the record.
    pub fn conclude(&mut self) {
        let coverage = self.coverage();
        // What a photograph leaves out depends on its text, and is listed when it is judged.
        if self.kind != Kind::Photo {
            self.store_coverage(&coverage);
        }
        let blocking = self.blocking_reasons(&coverage);
        if let Some(worst) = blocking.first() {
            self.verdict = worst.verdict;
            self.reasons = blocking.into_iter().map(|reason| reason.text).collect();
        } else {
            self.verdict = Verdict::Pass;
            self.reasons = self.reasons_for_a_pass(&coverage);
        }
        self.reasons.extend(marginal_notes(&self.checks));
        self.reasons.extend(waiver_notes(&self.checks));
    }

    /// Everything that prevents a pass, with the worst first.
    fn blocking_reasons(&self, coverage: &Coverage) -> Vec<Reason> {
        let mut reasons = Vec::new();
        if let Some(error) = &self.error {
            let text = format!("Bench fault, not a fault of the module: {error}");
            reasons.push(Reason::new(Verdict::Error, text));
        } else if !self.completed {
            reasons.push(Reason::inconclusive("The test has not finished."));
        } else if self.capture.strobes == 0 && self.kind != Kind::Photo {
            reasons.push(Reason::inconclusive(
                "No whole pulse of E was captured, so no timing was measured.",
            ));
        }
        reasons.extend(blocking_checks(&self.checks, self.kind));
        if let Some(inspection) = &self.inspection {
            reasons.extend(blocking_items(inspection));
        }
        // Until a test has ended, nothing is covered, and there is a reason already.
        if self.completed && self.error.is_none() {
            let texts = gaps::required(coverage);
            reasons.extend(texts.into_iter().map(Reason::inconclusive));
        }
        if reasons.is_empty() && self.passed_checks() == 0 {
            reasons.push(Reason::inconclusive("Nothing was measured."));
        }
        reasons.sort_by_key(|reason| Reverse(reason.verdict));
        reasons
    }

    /// What passed, and what the pass does not cover.
    fn reasons_for_a_pass(&self, coverage: &Coverage) -> Vec<String> {
        if self.kind == Kind::Photo {
            let mut reasons: Vec<String> = self.checks.iter().map(Check::explanation).collect();
            let gaps = self.not_covered.iter();
            reasons.extend(gaps.map(|gap| format!("Not covered: {}", gap.reason)));
            return reasons;
        }
        let mut reasons = vec![format!(
            "{} passed, including measurement uncertainty.",
            count_of(self.passed_checks(), "check")
        )];
        if let Some(inspection) = &self.inspection {
            let items = inspection.items.iter();
            let passed = items.filter(|item| item.verdict == Verdict::Pass).count();
            reasons.push(format!(
                "The inspection found no defect beyond its limits in {}.",
                count_of(passed, "item")
            ));
        }
        if self.kind != Kind::Check {
            reasons.push(gaps::left_by_a_pass(coverage));
            return reasons;
        }
        let not_judged: Vec<&Check> = self
            .checks
            .iter()
            .filter(|check| check.verdict == Verdict::NotMeasured && check.waived.is_none())
            .collect();
        if !not_judged.is_empty() {
            let list = lists::by_group(&not_judged);
            reasons.push(format!("Not judged, so not covered by this pass: {list}."));
        }
        reasons
    }

    /// That a capture can be trusted proves nothing of what is in it.
    fn passed_checks(&self) -> usize {
        self.checks
            .iter()
            .filter(|check| check.id != Parameter::Capture.into())
            .filter(|check| check.effective_verdict() == Verdict::Pass)
            .count()
    }
}

/// The checks that did not pass, and the required ones that were not measured.
fn blocking_checks(checks: &[Check], kind: Kind) -> Vec<Reason> {
    let mut judged = Vec::new();
    let mut missing = Vec::new();
    for check in checks {
        if check.effective_verdict() <= Verdict::Pass {
            continue;
        }
        if check.verdict == Verdict::NotMeasured {
            missing.push(check);
        } else {
            judged.push(check);
        }
    }

    let mut reasons = if kind == Kind::Check {
        causes::explain(&judged)
    } else {
        explain(&judged)
    };
    if missing.len() > MAX_MISSING_EXPLAINED {
        let count = missing.len();
        let text = format!("{count} checks that the plan asks for were not measured.");
        reasons.push(Reason::inconclusive(text));
    } else {
        for check in missing {
            reasons.push(Reason::inconclusive(check.explanation()));
        }
    }
    reasons
}

/// The items of the inspection that are NG or open.
fn blocking_items(inspection: &Inspection) -> Vec<Reason> {
    let mut reasons = Vec::new();
    for item in &inspection.items {
        // If the run decided the item, its check is a reason already.
        if item.verdict == Verdict::Fail && !item.from_run {
            let text = format!(
                "Inspection item {} is NG. {} {}",
                item.id, item.text, item.finding
            );
            reasons.push(Reason::new(Verdict::Fail, text));
        }
    }
    let open = inspection
        .items
        .iter()
        .filter(|item| item.is_open())
        .count();
    if open > 0 {
        let text = format!("The inspection has {} open.", count_of(open, "item"));
        reasons.push(Reason::inconclusive(text));
    }
    reasons
}

fn marginal_notes(checks: &[Check]) -> Vec<String> {
    let marginal: Vec<&Check> = checks
        .iter()
        .filter(|check| check.marginal && check.waived.is_none() && check.caused_by.is_none())
        .collect();
    explain(&marginal)
        .iter()
        .map(|reason| format!("Marginal: {}", reason.text))
        .collect()
}

fn waiver_notes(checks: &[Check]) -> Vec<String> {
    let mut notes = Vec::new();
    for check in checks {
        if let Some(why) = &check.waived {
            let title = check.full_title();
            let verdict = check.verdict.capitals();
            notes.push(format!("{title}: {verdict}. This check is waived: {why}"));
        }
    }
    notes
}

/// One reason for each check. Of neighbours that are alike, only the first is explained.
fn explain(checks: &[&Check]) -> Vec<Reason> {
    let mut reasons = Vec::new();
    for alike in checks.chunk_by(|one, next| are_alike(one, next)) {
        let first = alike[0];
        let others = &alike[1..];
        let mut text = first.explanation();
        if !others.is_empty() {
            text += &format!(" Same result: {}.", lists::first_few(others));
        }
        reasons.push(Reason::new(first.effective_verdict(), text));
    }
    reasons
}

/// One cause fails many checks of function, or of execution time.
fn are_alike(one: &Check, other: &Check) -> bool {
    let group = one.id.group();
    matches!(group, CheckGroup::Function | CheckGroup::Module)
        && group == other.id.group()
        && one.verdict == other.verdict
}

#[cfg(test)]
mod tests;
