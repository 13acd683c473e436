//! All that is kept about one check: counts, a histogram, the worst case and the first findings.

use lcdhil_base::Time;
use lcdhil_record::Finding;
use lcdhil_spec::{Limit, Verdict};

use crate::excerpt::{Case, Recent};
use crate::histogram::Counts;

/// Orders cases from harmless to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Severity {
    pub(crate) verdict: Verdict,
    pub(crate) marginal: bool,
    /// Higher is nearer the limit, or further past it.
    pub(crate) nearness: i64,
    /// Of equal cases, one in which all the lines moved makes the better diagram.
    pub(crate) eventful: bool,
}

pub(crate) struct Worst {
    pub(crate) case: Case,
    pub(crate) badness: Severity,
    pub(crate) capture: Option<String>,
    /// What the case was, where its numbers do not say it all.
    pub(crate) text: String,
    pub(crate) surroundings: Option<Box<Recent>>,
    /// The edge count at which to copy the surroundings.
    pub(crate) due: Option<u64>,
}

#[derive(Default)]
pub(crate) struct CheckStats {
    /// Where one limit holds for every case.
    pub(crate) limit: Option<Limit>,
    /// A case with more margin than this passes, and is not the worst: a plain case, and an eventful one.
    pub(crate) harmless_above: [Time; 2],
    pub(crate) count: u64,
    pub(crate) failed: u64,
    pub(crate) inconclusive: u64,
    pub(crate) counts: Counts,
    pub(crate) worst: Option<Worst>,
    pub(crate) findings: Vec<Finding>,
}

impl CheckStats {
    pub(crate) fn new(limit: Option<Limit>) -> Self {
        Self {
            limit,
            harmless_above: [Time::MAX; 2],
            ..Self::default()
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        match (self.failed, self.inconclusive, self.count) {
            (1.., _, _) => Verdict::Fail,
            (_, 1.., _) => Verdict::Inconclusive,
            (_, _, 1..) => Verdict::Pass,
            _ => Verdict::NotMeasured,
        }
    }

    /// Counts a case. `text` is called only if the case is kept. Returns whether it is the worst.
    pub(crate) fn add(
        &mut self,
        case: Case,
        badness: Severity,
        capture: &Option<String>,
        text: &dyn Fn() -> String,
    ) -> bool {
        self.count += 1;
        self.failed += u64::from(case.verdict == Verdict::Fail);
        self.inconclusive += u64::from(case.verdict == Verdict::Inconclusive);
        if (case.verdict > Verdict::Pass || badness.marginal) && self.findings.len() < Finding::KEPT
        {
            self.findings.push(Finding {
                verdict: case.verdict,
                at_ns: Some(case.from.as_ns()),
                capture: capture.clone(),
                text: text(),
            });
        }
        let is_worst = self
            .worst
            .as_ref()
            .is_none_or(|worst| badness > worst.badness);
        if is_worst {
            self.worst = Some(Worst {
                case,
                badness,
                capture: capture.clone(),
                text: text(),
                surroundings: None,
                due: None,
            });
        }
        is_worst
    }
}
