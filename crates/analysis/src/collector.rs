//! Judges each case as it occurs, and turns the tallies into checks and figures.

use lcdhil_base::{Time, count_of};
use lcdhil_record::{Check, Diagram, DiagramKind, Histogram};
use lcdhil_spec::{Access, Interval, Limit, Parameter, Profile, Verdict};
use lcdhil_waveform::{Edge, Resolution};

use crate::advice;
use crate::excerpt::{Case, EDGES_AFTER, Recent};
use crate::tally::{CheckStats, Severity, Worst};

/// Waits have a limit for each instruction, so they are compared in millionths of it.
const WHOLE: f64 = 1e6;

pub(crate) struct CheckCollector {
    resolution: Resolution,
    tallies: Vec<CheckStats>,
    recent: Recent,
    next_due: u64,
    pub(crate) capture: Option<String>,
    /// Whether both control and data moved before the present strobe.
    pub(crate) eventful: bool,
}

impl CheckCollector {
    pub(crate) fn new(profile: &Profile, resolution: Resolution) -> Self {
        let tallies = Parameter::ALL
            .iter()
            .map(|&parameter| CheckStats::new(profile.limit(parameter)))
            .collect();
        Self {
            resolution,
            tallies,
            recent: Recent::default(),
            next_due: u64::MAX,
            capture: None,
            eventful: false,
        }
    }

    pub(crate) fn resolution(&self) -> Resolution {
        self.resolution
    }

    pub(crate) fn failures(&self, parameter: Parameter) -> u64 {
        self.tallies[parameter as usize].failed
    }

    #[inline(always)]
    pub(crate) fn saw(&mut self, edge: Edge) {
        self.recent.add_edge(edge);
        if self.recent.edge_count >= self.next_due {
            self.copy_surroundings(self.recent.edge_count);
        }
    }

    pub(crate) fn end_capture(&mut self) {
        self.copy_surroundings(u64::MAX);
        self.recent = Recent::default();
    }

    #[cold]
    fn copy_surroundings(&mut self, now: u64) {
        self.next_due = u64::MAX;
        for worst in self
            .tallies
            .iter_mut()
            .filter_map(|tally| tally.worst.as_mut())
        {
            if worst.due.take_if(|due| *due <= now).is_some() {
                worst.surroundings = Some(Box::new(self.recent.clone()));
            }
            self.next_due = self.next_due.min(worst.due.unwrap_or(u64::MAX));
        }
    }

    #[inline]
    fn interval(&self, measured: Time) -> Interval {
        let (least, most) = self.resolution.bounds(measured);
        Interval {
            min: least,
            max: most,
        }
    }

    #[inline]
    pub(crate) fn judge(&self, limit: Limit, measured: Time) -> Verdict {
        if limit.margin(measured) >= self.resolution.max_uncertainty() {
            Verdict::Pass
        } else {
            limit.judge(self.interval(measured))
        }
    }

    /// What `measure` would say, without counting it.
    pub(crate) fn would_be(&self, parameter: Parameter, measured: Time) -> Verdict {
        self.tallies[parameter as usize]
            .limit
            .map_or(Verdict::NotMeasured, |limit| self.judge(limit, measured))
    }

    /// Judges an interval against the profile's limit for it, if there is one.
    #[inline(always)]
    pub(crate) fn measure(&mut self, parameter: Parameter, strobe: u64, from: Time, to: Time) {
        let tally = &mut self.tallies[parameter as usize];
        let Some(limit) = tally.limit else { return };
        let case = Case {
            parameter,
            strobe,
            from,
            to,
            limit: Some(limit),
            verdict: Verdict::Pass,
        };
        if limit.margin(to - from) > tally.harmless_above[usize::from(self.eventful)] {
            tally.count += 1;
            tally.counts.add((to - from).0, Verdict::Pass);
            self.recent.add_case(case);
        } else {
            self.measure_closely(
                Case {
                    verdict: self.judge(limit, to - from),
                    ..case
                },
                limit,
            );
        }
    }

    /// Counts an interval whose two ends fell in one sample, so that their order is unknown.
    pub(crate) fn leave_undecided(&mut self, parameter: Parameter, strobe: u64, time: Time) {
        if let Some(limit) = self.tallies[parameter as usize].limit {
            self.measure_closely(
                Case {
                    parameter,
                    strobe,
                    from: time,
                    to: time,
                    limit: Some(limit),
                    verdict: Verdict::Inconclusive,
                },
                limit,
            );
        }
    }

    #[inline(never)]
    fn measure_closely(&mut self, case: Case, limit: Limit) {
        let (measured, verdict) = (case.to - case.from, case.verdict);
        let margin = limit.margin(measured);
        let badness = Severity {
            verdict,
            marginal: false,
            nearness: margin.0.saturating_neg(),
            eventful: self.eventful,
        };
        self.tallies[case.parameter as usize]
            .counts
            .add(measured.0, verdict);
        if self.keep(case, badness, &|| measured.to_string()) {
            // Only an eventful case takes the place of an equal one, and only of a plain one.
            self.tallies[case.parameter as usize].harmless_above =
                [margin - Time(1), margin - Time(self.eventful.into())]
                    .map(|margin| margin.max(self.resolution.max_uncertainty()));
        }
    }

    /// Judges a wait against `printed`. A pass short of `slowest` is marginal.
    #[inline]
    pub(crate) fn wait(
        &mut self,
        parameter: Parameter,
        (from, to): (Time, Time),
        [printed, slowest]: [Time; 2],
        what: &dyn Fn() -> String,
    ) {
        let (measured, limit) = (to - from, Limit::min(printed));
        let verdict = self.judge(limit, measured);
        let marginal =
            verdict == Verdict::Pass && self.judge(Limit::min(slowest), measured) != Verdict::Pass;
        let share = (measured.0 as f64 / printed.0 as f64 * WHOLE) as i64;
        self.tallies[parameter as usize].counts.add(share, verdict);
        let text = || {
            let slow_part = if slowest > printed {
                format!(", and {slowest} on the slowest good part")
            } else {
                String::new()
            };
            format!(
                "The wait after {} is {measured}; it needs {printed}{slow_part}.",
                what()
            )
        };
        let case = Case {
            parameter,
            strobe: u64::MAX,
            from,
            to,
            limit: Some(limit),
            verdict,
        };
        self.keep(
            case,
            Severity {
                verdict,
                marginal,
                nearness: share.saturating_neg(),
                eventful: false,
            },
            &text,
        );
    }

    /// Counts an occurrence that was in order and has no interval worth keeping.
    #[inline]
    pub(crate) fn pass(&mut self, parameter: Parameter) {
        self.tallies[parameter as usize].count += 1;
    }

    /// Counts an occurrence that was not in order. With `Verdict::Pass`, it is marginal.
    #[cold]
    pub(crate) fn find(
        &mut self,
        parameter: Parameter,
        verdict: Verdict,
        (from, to): (Time, Time),
        text: &dyn Fn() -> String,
    ) {
        let case = Case {
            parameter,
            strobe: u64::MAX,
            from,
            to,
            limit: None,
            verdict,
        };
        self.keep(
            case,
            Severity {
                verdict,
                marginal: verdict == Verdict::Pass,
                nearness: 0,
                eventful: false,
            },
            text,
        );
    }

    #[inline]
    fn keep(&mut self, case: Case, badness: Severity, text: &dyn Fn() -> String) -> bool {
        self.recent.add_case(case);
        let tally = &mut self.tallies[case.parameter as usize];
        let is_worst = tally.add(case, badness, &self.capture, text);
        if let Some(worst) = tally.worst.as_mut().filter(|_| is_worst) {
            let due = self.recent.edge_count + EDGES_AFTER;
            (worst.due, self.next_due) = (Some(due), self.next_due.min(due));
        }
        is_worst
    }

    pub(crate) fn check(&self, parameter: Parameter) -> Check {
        let tally = &self.tallies[parameter as usize];
        let limit = tally
            .limit
            .or(tally.worst.as_ref().and_then(|worst| worst.case.limit));
        let mut check = Check {
            verdict: tally.verdict(),
            count: tally.count,
            failed: tally.failed,
            inconclusive: tally.inconclusive,
            limit_ns: limit.map(|limit| limit.value.as_ns()),
            bound: limit.map(|limit| limit.bound),
            findings: tally.findings.clone(),
            ..Check::new(parameter)
        };
        let Some(worst) = &tally.worst else {
            return check;
        };
        (check.worst_at_ns, check.worst_capture) =
            (Some(worst.case.from.as_ns()), worst.capture.clone());
        let (mut is_tight, measured) = (false, worst.case.to - worst.case.from);
        if let Some(limit) = worst.case.limit {
            let margin = limit.proven_margin(self.interval(measured));
            (check.worst_ns, check.margin_ns) = (Some(measured.as_ns()), Some(margin.as_ns()));
            check.uncertainty_ns = Some(self.resolution.uncertainty().as_ns());
            is_tight = parameter.table().is_some() && margin < limit.comfortable_margin();
        }
        check.marginal = check.verdict == Verdict::Pass && (is_tight || worst.badness.marginal);
        if check.verdict > Verdict::Pass || check.marginal {
            check.detail = Some(self.detail(&check, worst, tally.limit));
            check.hint = Some(advice::hint(parameter).into())
                .filter(|_| !is_tight || check.verdict == Verdict::Fail);
        }
        if let Some(limit) = worst
            .case
            .limit
            .filter(|_| check.verdict == Verdict::Inconclusive)
        {
            // Data that moves with E is undecided for want of their order, which the hold time's scale settles.
            let is_order = parameter == Parameter::WriteDataSetup && measured == Time::ZERO;
            let limit = self.tallies[Parameter::WriteDataHold as usize]
                .limit
                .filter(|_| is_order)
                .unwrap_or(limit);
            let rate = advice::settling_rate(limit, measured, self.resolution);
            (check.settling_rate_hz, check.hint) =
                (rate.map(|rate| rate.0), Some(advice::settling(rate)));
        }
        check
    }

    fn detail(&self, check: &Check, worst: &Worst, fixed_limit: Option<Limit>) -> String {
        let uncertainty = self.resolution.uncertainty();
        let found = match fixed_limit {
            Some(_)
                if check.id == Parameter::WriteDataSetup.into()
                    && check.verdict == Verdict::Inconclusive
                    && worst.case.from == worst.case.to =>
            {
                "The data changes in the very sample in which E falls, so it is not known which came first.".into()
            }
            Some(_) if uncertainty > Time::ZERO => {
                format!("{} is {} ± {uncertainty}; the limit is {}.", check.title, worst.text, check.limit_text())
            }
            Some(_) => format!("{} is {}; the limit is {}.", check.title, worst.text, check.limit_text()),
            None => worst.text.clone(),
        };
        let place = worst
            .capture
            .as_ref()
            .map_or(String::new(), |name| format!(" in {name}"));
        let (at, all) = (worst.case.from.precise(), count_of(check.count, "case"));
        match check.verdict {
            Verdict::Fail => format!(
                "{found} See {at}{place} ({} of {all} failed).",
                check.failed
            ),
            Verdict::Inconclusive => format!(
                "{found} See {at}{place} ({} of {all} undecided).",
                check.inconclusive
            ),
            _ => format!("{found} See {at}{place}."),
        }
    }

    pub(crate) fn histograms(&self) -> Vec<Histogram> {
        let histogram = |(parameter, tally): (&Parameter, &CheckStats)| {
            let relative = tally.limit.is_none();
            Histogram {
                check: (*parameter).into(),
                relative,
                bins: tally
                    .counts
                    .bins(if relative { WHOLE / 100.0 } else { 1e3 }),
            }
        };
        Parameter::ALL
            .iter()
            .zip(&self.tallies)
            .map(histogram)
            .filter(|histogram| !histogram.bins.is_empty())
            .collect()
    }

    pub(crate) fn diagrams(&self, lines: u32) -> Vec<Diagram> {
        let worsts = || self.tallies.iter().filter_map(|tally| tally.worst.as_ref());
        let diagram = |kind: DiagramKind, worst: &Worst| {
            let (edges, marks) = worst
                .surroundings
                .as_ref()?
                .excerpt(worst.case, kind != DiagramKind::Violation);
            Some(Diagram {
                kind,
                check: worst.case.parameter.into(),
                capture: worst.capture.clone(),
                lines,
                edges,
                marks,
            })
        };
        // Rows are compared by their margin as a share of the limit; a limit of zero has no scale.
        let tightness = |worst: &&Worst| {
            let scale = worst
                .case
                .limit
                .map_or(Time::ZERO, |limit| limit.value)
                .max(Time::ns(10));
            (
                worst.case.verdict,
                (worst.badness.nearness as f64 / scale.0 as f64 * WHOLE) as i64,
            )
        };
        let cycles = [
            (DiagramKind::WorstWrite, Access::Write),
            (DiagramKind::WorstRead, Access::Read),
        ]
        .into_iter()
        .filter_map(|(kind, access)| {
            diagram(
                kind,
                worsts()
                    .filter(|worst| worst.case.parameter.table() == Some(access))
                    .max_by_key(tightness)?,
            )
        });
        let violations = worsts().filter(|worst| worst.case.verdict == Verdict::Fail);
        cycles
            .chain(violations.filter_map(|worst| diagram(DiagramKind::Violation, worst)))
            .collect()
    }
}
