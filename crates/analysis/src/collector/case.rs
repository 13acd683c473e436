//! One occurrence of a check, and how bad it is.

use lcdhil_record::Mark;
use lcdhil_spec::{Limit, Parameter, Verdict};

use crate::span::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    pub(super) parameter: Parameter,
    /// The number of the strobe that it belongs to, or `NO_STROBE`.
    pub(super) strobe: u64,
    pub(super) span: Span,
    /// `None` for an event rather than an interval.
    pub(super) limit: Option<Limit>,
    pub(super) verdict: Verdict,
}

impl Case {
    pub(super) fn mark(&self) -> Mark {
        Mark {
            check: self.parameter.into(),
            from_ns: self.span.from.as_ns(),
            to_ns: self.span.to.as_ns(),
            limit: self.limit.map(|limit| (limit.bound, limit.value.as_ns())),
            verdict: self.verdict,
        }
    }
}

/// Orders cases from harmless to worst. The fields are compared from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Severity {
    pub(super) verdict: Verdict,
    pub(super) marginal: bool,
    /// Higher is nearer the limit, or further past it.
    pub(super) nearness: i64,
    /// Of equal cases, one in which all the lines moved makes the better diagram.
    pub(super) all_lines_moved: bool,
}

impl Severity {
    #[inline(always)]
    pub(super) fn is_finding(self) -> bool {
        self.verdict > Verdict::Pass || self.marginal
    }
}
