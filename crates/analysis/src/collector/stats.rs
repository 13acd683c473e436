//! All that is kept about each check: counts, a histogram, the worst case and the first findings.

use std::ops::{Index, IndexMut};

use lcdhil_base::Time;
use lcdhil_record::Finding;
use lcdhil_spec::{Limit, Parameter, Profile, Verdict};

use super::case::{Case, Severity};
use super::fast_pass::FastPass;
use super::histogram::Distribution;
use super::history::History;
use crate::span::Span;

pub(super) struct WorstCase {
    pub(super) case: Case,
    pub(super) severity: Severity,
    pub(super) capture: Option<String>,
    /// What the case was, where its numbers do not say it all.
    pub(super) text: String,
    /// How to fix it, where the usual advice does not fit.
    pub(super) cure: Option<String>,
    /// The edges and cases around it.
    pub(super) history: Option<Box<History>>,
    /// The edge count at which to fill in `history`.
    pub(super) copy_history_at: Option<u64>,
}

pub(super) struct CheckStats {
    pub(super) parameter: Parameter,
    /// Where one limit holds for every case.
    pub(super) limit: Option<Limit>,
    pub(super) fast_pass: FastPass,
    pub(super) count: u64,
    pub(super) failed: u64,
    pub(super) inconclusive: u64,
    pub(super) distribution: Distribution,
    pub(super) worst: Option<WorstCase>,
    pub(super) findings: Vec<Finding>,
    /// When the findings with the worst verdict start.
    pub(super) found_between: Option<Span>,
}

impl CheckStats {
    fn new(parameter: Parameter, profile: &Profile) -> Self {
        Self {
            parameter,
            limit: profile.limit(parameter),
            fast_pass: FastPass::NOTHING,
            count: 0,
            failed: 0,
            inconclusive: 0,
            distribution: Distribution::default(),
            worst: None,
            findings: Vec::new(),
            found_between: None,
        }
    }

    #[inline(always)]
    pub(super) fn verdict(&self) -> Verdict {
        if self.failed > 0 {
            Verdict::Fail
        } else if self.inconclusive > 0 {
            Verdict::Inconclusive
        } else if self.count > 0 {
            Verdict::Pass
        } else {
            Verdict::NotMeasured
        }
    }

    /// Call before the case is counted.
    #[inline(always)]
    fn note_time(&mut self, case_verdict: Verdict, time: Time) {
        let verdict = self.verdict();
        match &mut self.found_between {
            Some(_) if case_verdict < verdict => {}
            Some(span) if case_verdict == verdict => {
                *span = Span::new(span.from.min(time), span.to.max(time));
            }
            _ => self.found_between = Some(Span::at(time)),
        }
    }

    /// Counts a case that starts at `time`. Returns whether it has to be given to `keep`.
    #[inline(always)]
    pub(super) fn count(&mut self, severity: Severity, time: Time) -> bool {
        if severity.is_finding() {
            self.note_time(severity.verdict, time);
        }
        self.count += 1;
        self.failed += u64::from(severity.verdict == Verdict::Fail);
        self.inconclusive += u64::from(severity.verdict == Verdict::Inconclusive);
        self.has_room_for(severity) || self.is_worst(severity)
    }

    #[inline(always)]
    fn has_room_for(&self, severity: Severity) -> bool {
        severity.is_finding() && self.findings.len() < Finding::KEPT
    }

    #[inline(always)]
    fn is_worst(&self, severity: Severity) -> bool {
        self.worst
            .as_ref()
            .is_none_or(|worst| severity > worst.severity)
    }

    /// Keeps a case among the first findings, or as the worst. Returns it if it is the worst.
    pub(super) fn keep(
        &mut self,
        case: Case,
        severity: Severity,
        capture: Option<&str>,
        text: &dyn Fn() -> String,
    ) -> Option<&mut WorstCase> {
        if self.has_room_for(severity) {
            self.findings.push(Finding {
                verdict: case.verdict,
                at_ns: Some(case.span.from.as_ns()),
                capture: capture.map(String::from),
                text: text(),
            });
        }
        if !self.is_worst(severity) {
            return None;
        }
        Some(self.worst.insert(WorstCase {
            case,
            severity,
            capture: capture.map(String::from),
            text: text(),
            cure: None,
            history: None,
            copy_history_at: None,
        }))
    }
}

/// A map from each parameter to its statistics, with the speed of an array.
pub(super) struct AllStats(Box<[CheckStats; Parameter::ALL.len()]>);

impl AllStats {
    pub(super) fn new(profile: &Profile) -> Self {
        Self(Box::new(std::array::from_fn(|index| {
            let parameter = Parameter::ALL[index];
            debug_assert_eq!(parameter as usize, index, "{parameter} is out of order");
            CheckStats::new(parameter, profile)
        })))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &CheckStats> {
        self.0.iter()
    }

    pub(super) fn worst_cases(&self) -> impl Iterator<Item = &WorstCase> {
        self.0.iter().filter_map(|stats| stats.worst.as_ref())
    }

    pub(super) fn worst_cases_mut(&mut self) -> impl Iterator<Item = &mut WorstCase> {
        self.0.iter_mut().filter_map(|stats| stats.worst.as_mut())
    }
}

impl Index<Parameter> for AllStats {
    type Output = CheckStats;

    #[inline(always)]
    fn index(&self, parameter: Parameter) -> &CheckStats {
        &self.0[parameter as usize]
    }
}

impl IndexMut<Parameter> for AllStats {
    #[inline(always)]
    fn index_mut(&mut self, parameter: Parameter) -> &mut CheckStats {
        &mut self.0[parameter as usize]
    }
}
