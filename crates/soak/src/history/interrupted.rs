//! The failures of qualifications that did not reach their end.
//!
//! Such a qualification is made again from its start. A module that fails only at times could
//! pass that one, so what the first one found is kept.

use lcdhil_record::Check;
use lcdhil_spec::Verdict;

#[derive(Default)]
pub(super) struct InterruptedFailures {
    /// Those of the qualification that is under way, or was when its process was killed.
    latest: Vec<Check>,
    /// Those of qualifications that are known to have ended early.
    kept: Vec<Check>,
    /// How many qualifications `kept` is from.
    attempts: u32,
}

impl InterruptedFailures {
    pub(super) fn set_latest(&mut self, failed: Vec<Check>) {
        self.latest = failed;
    }

    /// The qualification reached its end, so its own record holds its failures.
    pub(super) fn forget_latest(&mut self) {
        self.latest.clear();
    }

    /// The qualification was stopped or killed while the bench was sound.
    pub(super) fn keep_latest(&mut self) {
        if !self.latest.is_empty() {
            self.attempts += 1;
            self.kept.append(&mut self.latest);
        }
    }

    /// A bench fault ended the qualification, and may have caused its failures too.
    pub(super) fn keep_latest_as_inconclusive(&mut self) {
        for check in &mut self.latest {
            check.verdict = Verdict::Inconclusive;
        }
        self.keep_latest();
    }

    pub(super) fn has_latest(&self) -> bool {
        !self.latest.is_empty()
    }

    pub(super) fn attempts(&self) -> u32 {
        self.attempts
    }

    pub(super) fn has_failure(&self) -> bool {
        self.all().any(|check| check.verdict == Verdict::Fail)
    }

    /// Each check replaces one with its ID that has a better verdict.
    pub(super) fn add_to(&self, checks: &mut Vec<Check>) {
        for failed in self.all() {
            match checks.iter_mut().find(|check| check.id == failed.id) {
                Some(check) if check.verdict >= failed.verdict => {}
                Some(check) => *check = explained(failed),
                None => checks.push(explained(failed)),
            }
        }
    }

    fn all(&self) -> impl Iterator<Item = &Check> {
        self.kept.iter().chain(&self.latest)
    }
}

fn explained(failed: &Check) -> Check {
    let note = if failed.verdict == Verdict::Fail {
        "This failed in a qualification that did not reach its end."
    } else {
        "This failed just before a bench fault, so the cause may be the module or the bench."
    };
    let first_finding = failed.findings.first().map(|finding| &finding.text);
    let detail = match failed.detail.as_ref().or(first_finding) {
        Some(found) => format!("{found} {note}"),
        None => note.into(),
    };
    Check {
        detail: Some(detail),
        ..failed.clone()
    }
}
