//! The verdict on one checklist item, with its reason.

use lcdhil_spec::Verdict;

pub(crate) struct Judgement {
    pub(crate) verdict: Verdict,
    /// Empty where the answer says everything.
    pub(crate) finding: String,
}

impl Judgement {
    pub(crate) fn new(verdict: Verdict, finding: impl Into<String>) -> Self {
        Self {
            verdict,
            finding: finding.into(),
        }
    }

    pub(crate) fn without_finding(verdict: Verdict) -> Self {
        Self::new(verdict, "")
    }

    pub(crate) fn pass(finding: impl Into<String>) -> Self {
        Self::new(Verdict::Pass, finding)
    }

    pub(crate) fn fail(finding: impl Into<String>) -> Self {
        Self::new(Verdict::Fail, finding)
    }
}
