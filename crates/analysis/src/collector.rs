//! Judges each case as it occurs, and keeps what the checks and the plots need.

mod case;
mod check;
mod fast_pass;
mod histogram;
mod history;
mod plots;
mod stats;

use lcdhil_base::Time;
use lcdhil_spec::{Interval, Limit, Parameter, Profile, Verdict};
use lcdhil_waveform::{Edge, IntervalBounds, Resolution};

use crate::span::Span;
use case::{Case, Severity};
use fast_pass::FastPass;
use history::History;
use stats::AllStats;

/// The strobe number of a case that belongs to no strobe.
pub(crate) const NO_STROBE: u64 = u64::MAX;
/// Waits have a limit for each instruction, so they are compared in millionths of it.
const MILLION: f64 = 1e6;
/// Edges to wait for after a worst case, so that its holds and the next rise can be drawn.
const EDGES_AFTER_WORST: u64 = 16;
/// An edge count that is never reached.
const NEVER: u64 = u64::MAX;

#[derive(Clone, Copy)]
pub(crate) struct WaitLimits {
    /// A shorter wait fails.
    pub(crate) datasheet: Time,
    /// What the slowest good module needs. A shorter wait is marginal.
    pub(crate) slowest: Time,
}

/// The `text` arguments are closures so that nothing is formatted for a case that is not kept.
pub(crate) struct CheckCollector {
    resolution: Resolution,
    stats: AllStats,
    history: History,
    /// The edge count at which the next worst case needs a copy of the history.
    next_copy_at: u64,
    capture_name: Option<String>,
    /// Whether both control and data moved before the present strobe.
    all_lines_moved: bool,
}

impl CheckCollector {
    pub(crate) fn new(profile: &Profile, resolution: Resolution) -> Self {
        Self {
            resolution,
            stats: AllStats::new(profile),
            history: History::default(),
            next_copy_at: NEVER,
            capture_name: None,
            all_lines_moved: false,
        }
    }

    pub(crate) fn resolution(&self) -> Resolution {
        self.resolution
    }

    pub(crate) fn failures(&self, parameter: Parameter) -> u64 {
        self.stats[parameter].failed
    }

    /// From the start of the first to the start of the last case that is as bad as the worst, if
    /// that is no clean pass.
    pub(crate) fn found_between(&self, parameter: Parameter) -> Option<Span> {
        self.stats[parameter].found_between
    }

    /// Leaves the intervals of `parameter` unmeasured.
    pub(crate) fn ignore(&mut self, parameter: Parameter) {
        self.stats[parameter].limit = None;
    }

    /// Replaces the usual advice, for the case that has just become the worst.
    pub(crate) fn set_cure(&mut self, parameter: Parameter, cure: String) {
        if let Some(worst) = &mut self.stats[parameter].worst {
            worst.cure = Some(cure);
        }
    }

    pub(crate) fn set_capture_name(&mut self, name: Option<String>) {
        self.capture_name = name;
    }

    #[inline(always)]
    pub(crate) fn set_all_lines_moved(&mut self, moved: bool) {
        self.all_lines_moved = moved;
    }

    #[inline(always)]
    pub(crate) fn on_edge(&mut self, edge: Edge) {
        self.history.add_edge(edge);
        if self.history.edge_count() >= self.next_copy_at {
            self.copy_history(self.history.edge_count());
        }
    }

    pub(crate) fn end_capture(&mut self) {
        self.copy_history(u64::MAX);
        self.history = History::default();
    }

    /// Gives a copy of the history to each worst case that needs one by `edge_count`.
    #[cold]
    fn copy_history(&mut self, edge_count: u64) {
        self.next_copy_at = NEVER;
        for worst in self.stats.worst_cases_mut() {
            let Some(copy_at) = worst.copy_history_at else {
                continue;
            };
            if copy_at <= edge_count {
                worst.history = Some(Box::new(self.history.clone()));
                worst.copy_history_at = None;
            } else {
                self.next_copy_at = self.next_copy_at.min(copy_at);
            }
        }
    }

    /// Where the true value of a measured interval lies.
    #[inline]
    pub(crate) fn true_range(&self, measured: Time) -> Interval {
        let IntervalBounds { min, max } = self.resolution.interval_bounds(measured);
        Interval { min, max }
    }

    #[inline(always)]
    fn judge(&self, limit: Limit, measured: Time) -> Verdict {
        let margin = limit.margin(measured);
        let uncertainty = self.resolution.max_uncertainty();
        if margin >= uncertainty {
            Verdict::Pass
        } else if margin + uncertainty < Time::ZERO {
            Verdict::Fail
        } else {
            limit.judge(self.true_range(measured))
        }
    }

    /// The verdict that `measure` would give, without counting it.
    pub(crate) fn verdict_for(&self, parameter: Parameter, measured: Time) -> Verdict {
        match self.stats[parameter].limit {
            Some(limit) => self.judge(limit, measured),
            None => Verdict::NotMeasured,
        }
    }

    /// Judges an interval against the profile's limit for it, if there is one.
    #[inline(always)]
    pub(crate) fn measure(&mut self, parameter: Parameter, strobe: u64, span: Span) {
        let stats = &mut self.stats[parameter];
        let Some(limit) = stats.limit else { return };
        let measured = span.length();
        if !stats.fast_pass.holds(measured, self.all_lines_moved) {
            self.add_interval(parameter, strobe, span, None);
            return;
        }
        stats.count += 1;
        stats.distribution.add(measured.0, Verdict::Pass);
        self.history.add_case(Case {
            parameter,
            strobe,
            span,
            limit: Some(limit),
            verdict: Verdict::Pass,
        });
    }

    /// Counts an interval whose two ends are in one sample, so that their order is not known.
    pub(crate) fn unknown_order(&mut self, parameter: Parameter, strobe: u64, time: Time) {
        let verdict = Some(Verdict::Inconclusive);
        self.add_interval(parameter, strobe, Span::at(time), verdict);
    }

    /// The slow path, for an interval that may be the worst so far. With no `verdict`, the limit
    /// gives one.
    #[inline(never)]
    fn add_interval(
        &mut self,
        parameter: Parameter,
        strobe: u64,
        span: Span,
        verdict: Option<Verdict>,
    ) {
        let Some(limit) = self.stats[parameter].limit else {
            return;
        };
        let measured = span.length();
        let margin = limit.margin(measured);
        let verdict = verdict.unwrap_or_else(|| self.judge(limit, measured));
        let case = Case {
            parameter,
            strobe,
            span,
            limit: Some(limit),
            verdict,
        };
        let severity = Severity {
            verdict,
            marginal: false,
            nearness: margin.0.saturating_neg(),
            all_lines_moved: self.all_lines_moved,
        };
        self.stats[parameter].distribution.add(measured.0, verdict);
        if self.add_case(case, severity, &|| span.length().to_string()) {
            let uncertainty = self.resolution.max_uncertainty();
            self.stats[parameter].fast_pass =
                FastPass::after_worst(limit, margin, severity, uncertainty);
        }
    }

    /// Judges a wait. `waited_for` names what came before it. Returns whether it is the worst.
    #[inline]
    pub(crate) fn measure_wait(
        &mut self,
        parameter: Parameter,
        span: Span,
        limits: WaitLimits,
        waited_for: &dyn Fn() -> String,
    ) -> bool {
        let measured = span.length();
        let limit = Limit::min(limits.datasheet);
        let verdict = self.judge(limit, measured);
        let marginal = verdict == Verdict::Pass
            && self.judge(Limit::min(limits.slowest), measured) != Verdict::Pass;
        let share = (measured.0 as f64 / limits.datasheet.0 as f64 * MILLION) as i64;
        self.stats[parameter].distribution.add(share, verdict);

        let case = Case {
            parameter,
            strobe: NO_STROBE,
            span,
            limit: Some(limit),
            verdict,
        };
        let severity = Severity {
            verdict,
            marginal,
            nearness: share.saturating_neg(),
            all_lines_moved: false,
        };
        self.add_case(case, severity, &|| {
            describe_wait(&waited_for(), measured, limits)
        })
    }

    /// Counts an occurrence that was correct and has no interval worth keeping.
    #[inline]
    pub(crate) fn pass(&mut self, parameter: Parameter) {
        self.stats[parameter].count += 1;
    }

    /// Counts an occurrence that was not correct. With `Verdict::Pass`, it is marginal.
    /// Returns whether it is the worst.
    #[cold]
    pub(crate) fn report(
        &mut self,
        parameter: Parameter,
        verdict: Verdict,
        span: Span,
        text: &dyn Fn() -> String,
    ) -> bool {
        let case = Case {
            parameter,
            strobe: NO_STROBE,
            span,
            limit: None,
            verdict,
        };
        let severity = Severity {
            verdict,
            marginal: verdict == Verdict::Pass,
            nearness: 0,
            all_lines_moved: false,
        };
        self.add_case(case, severity, text)
    }

    /// As `report`, with advice of its own.
    pub(crate) fn report_with_cure(
        &mut self,
        parameter: Parameter,
        verdict: Verdict,
        span: Span,
        text: &dyn Fn() -> String,
        cure: &str,
    ) {
        if self.report(parameter, verdict, span, text) {
            self.set_cure(parameter, cure.into());
        }
    }

    /// Returns whether the case is the worst of its check so far.
    #[inline(always)]
    fn add_case(&mut self, case: Case, severity: Severity, text: &dyn Fn() -> String) -> bool {
        self.history.add_case(case);
        self.stats[case.parameter].count(severity, case.span.from)
            && self.keep_latest_case(severity, text)
    }

    /// It takes the case from the history, so that the usual path never copies one.
    #[cold]
    fn keep_latest_case(&mut self, severity: Severity, text: &dyn Fn() -> String) -> bool {
        let Some(case) = self.history.latest_case() else {
            return false;
        };
        let stats = &mut self.stats[case.parameter];
        let Some(worst) = stats.keep(case, severity, self.capture_name.as_deref(), text) else {
            return false;
        };
        let copy_at = self.history.edge_count() + EDGES_AFTER_WORST;
        worst.copy_history_at = Some(copy_at);
        self.next_copy_at = self.next_copy_at.min(copy_at);
        true
    }
}

fn describe_wait(waited_for: &str, measured: Time, limits: WaitLimits) -> String {
    let WaitLimits { datasheet, slowest } = limits;
    let found = format!("The wait after {waited_for} is {measured}; it needs {datasheet}");
    if slowest > datasheet {
        format!("{found}, and {slowest} on the slowest good module.")
    } else {
        format!("{found}.")
    }
}
