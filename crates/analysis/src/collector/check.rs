//! Turns the statistics of a parameter into the check that the user reads.

use lcdhil_base::{Hertz, Time, count_of};
use lcdhil_record::Check;
use lcdhil_spec::{Limit, Parameter, Verdict};

use super::CheckCollector;
use super::case::Case;
use super::stats::WorstCase;
use crate::{advice, sample_rate};

impl CheckCollector {
    pub(crate) fn check(&self, parameter: Parameter) -> Check {
        let stats = &self.stats[parameter];
        let mut check = Check {
            verdict: stats.verdict(),
            count: stats.count,
            failed: stats.failed,
            inconclusive: stats.inconclusive,
            findings: stats.findings.clone(),
            ..Check::new(parameter)
        };
        // A wait has no fixed limit, so it shows the limit of its worst case.
        let limit_of_worst = stats.worst.as_ref().and_then(|worst| worst.case.limit);
        if let Some(limit) = stats.limit.or(limit_of_worst) {
            check.limit_ns = Some(limit.value.as_ns());
            check.bound = Some(limit.bound);
        }
        if let Some(worst) = &stats.worst {
            self.add_worst_case(&mut check, worst);
        }
        check
    }

    fn add_worst_case(&self, check: &mut Check, worst: &WorstCase) {
        let case = worst.case;
        check.worst_at_ns = Some(case.span.from.as_ns());
        check.worst_capture = worst.capture.clone();

        let mut has_small_margin = false;
        if let Some(limit) = case.limit {
            let measured = case.span.length();
            let margin = limit.proven_margin(self.true_range(measured));
            check.worst_ns = Some(measured.as_ns());
            check.margin_ns = Some(margin.as_ns());
            check.uncertainty_ns = Some(self.resolution.uncertainty().as_ns());
            has_small_margin =
                case.parameter.table().is_some() && margin < limit.comfortable_margin();
        }
        check.marginal =
            check.verdict == Verdict::Pass && (has_small_margin || worst.severity.marginal);
        if check.verdict <= Verdict::Pass && !check.marginal {
            return;
        }

        let found = self.what_was_found(check, worst);
        let mut detail = format!("{found} {}", where_to_look(check, worst));
        // Times in a series of captures cannot be compared.
        if let Some(found) = self.found_between(case.parameter)
            && check.verdict == Verdict::Fail
            && worst.capture.is_none()
            && found.from < case.span.from
        {
            detail += &format!(" The first is at {}.", found.from.precise());
        }
        check.detail = Some(detail);
        if check.verdict == Verdict::Inconclusive
            && let Some(limit) = case.limit
        {
            let rate = self.deciding_rate(case, limit);
            check.settling_rate_hz = rate.map(|rate| rate.0);
            check.hint = Some(advice::sample_faster(rate));
        } else if check.verdict == Verdict::Fail || !has_small_margin {
            let cure = worst
                .cure
                .as_deref()
                .unwrap_or(advice::hint(case.parameter));
            check.hint = Some(cure.into());
        }
    }

    /// The sample rate that would decide an inconclusive case.
    fn deciding_rate(&self, case: Case, mut limit: Limit) -> Option<Hertz> {
        // A rate that resolves the hold time also shows which of the two came first.
        if data_changed_with_enable(case)
            && let Some(hold_limit) = self.stats[Parameter::WriteDataHold].limit
        {
            limit = hold_limit;
        }
        sample_rate::rate_to_decide(limit, case.span.length(), self.resolution)
    }

    fn what_was_found(&self, check: &Check, worst: &WorstCase) -> String {
        let has_fixed_limit = self.stats[worst.case.parameter].limit.is_some();
        if !has_fixed_limit {
            return worst.text.clone();
        }
        if check.verdict == Verdict::Inconclusive && data_changed_with_enable(worst.case) {
            return "The data changes in the same sample in which E falls, so it is not known \
                    which came first."
                .into();
        }
        let uncertainty = self.resolution.uncertainty();
        let value = if uncertainty > Time::ZERO {
            format!("{} ± {uncertainty}", worst.text)
        } else {
            worst.text.clone()
        };
        format!(
            "The worst case is {value}; the limit is {}.",
            check.limit_text()
        )
    }
}

fn data_changed_with_enable(case: Case) -> bool {
    case.parameter == Parameter::WriteDataSetup && case.span.length() == Time::ZERO
}

fn where_to_look(check: &Check, worst: &WorstCase) -> String {
    let time = worst.case.span.from.precise();
    let place = match &worst.capture {
        Some(name) => format!("{time} in {name}"),
        None => time.to_string(),
    };
    let cases = count_of(check.count, "case");
    match check.verdict {
        Verdict::Fail => format!("See {place} ({} of {cases} failed).", check.failed),
        Verdict::Inconclusive => format!(
            "See {place} ({} of {cases} inconclusive).",
            check.inconclusive
        ),
        _ => format!("See {place}."),
    }
}
