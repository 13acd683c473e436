//! The verdict on one checklist item, with its reason.

use lcdhil_record::inspection::LeftOut;
use lcdhil_spec::Verdict;

pub(crate) struct Judgement {
    pub(crate) verdict: Verdict,
    /// Empty where the answer says everything.
    pub(crate) finding: String,
    pub(crate) left_out: Option<LeftOut>,
}

impl Judgement {
    pub(crate) fn new(verdict: Verdict, finding: impl Into<String>) -> Self {
        Self {
            verdict,
            finding: finding.into(),
            left_out: None,
        }
    }

    pub(crate) fn left_out(why: LeftOut) -> Self {
        let finding = match why {
            LeftOut::FirstUnits => "Left to the first units of the lot.",
            LeftOut::NotMeasured => "Not measured.",
        };
        Self {
            left_out: Some(why),
            ..Self::new(Verdict::NotMeasured, finding)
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
