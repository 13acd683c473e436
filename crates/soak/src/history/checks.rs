//! Judges the soak's own checks from its history.

mod current;

use lcdhil_base::{Time, count_of};
use lcdhil_record::{Check, Reading};
use lcdhil_spec::{SoakCheck, Verdict};

use super::History;

/// The baseline's check names this many of the checks that did not pass.
const MAX_NAMED_CHECKS: usize = 5;
/// For a confidence of 95 %.
const SIGNIFICANCE: f64 = 0.05;

impl History {
    pub(super) fn checks(&self) -> Vec<Check> {
        let mut checks = vec![self.baseline_check(), self.duration_check()];
        if self.schedule.is_powered() {
            checks.push(self.errors_check());
            checks.push(Check {
                required: true,
                ..self.timing_check.clone()
            });
            if let Some(check) = self.current_check() {
                checks.push(check);
            }
        }
        checks.extend(self.display_check());
        if let Some(max_ratio) = self.schedule.current_ratio {
            checks.push(self.current_ratio_check(max_ratio));
        }
        if let Some(check) = self.conditions_check() {
            checks.push(check);
        }
        checks
    }

    fn baseline_check(&self) -> Check {
        let mut check = required(SoakCheck::Baseline);
        let Some(baseline) = self.baseline() else {
            return check;
        };
        let not_passed: Vec<&str> = baseline
            .checks
            .iter()
            .filter(|check| check.effective_verdict() > Verdict::Pass)
            .map(|check| check.title.as_str())
            .take(MAX_NAMED_CHECKS)
            .collect();
        let detail = if not_passed.is_empty() {
            "The module passed.".into()
        } else {
            let titles = not_passed.join("; ");
            format!("Before the stress, these checks did not pass: {titles}.")
        };
        check.judge(baseline.verdict, detail);
        check
    }

    fn duration_check(&self) -> Check {
        let mut check = required(SoakCheck::Duration);
        let counted = self.counted_time();
        let needed = self.schedule.required_time();
        let datasheet = self.schedule.datasheet_time;
        // A stress that takes no time, such as a discharge, counts only once the test is over.
        let awaits_end = needed <= Time::ZERO && self.final_qualification().is_none();

        if counted < needed || awaits_end {
            let detail =
                format!("Only {counted} of {needed} is done. Only time in tolerance counts.");
            check.judge(Verdict::Inconclusive, detail);
        } else if needed < datasheet {
            let detail = format!(
                "The test was shortened from {datasheet} to {needed}, so the datasheet's \
                 condition was NOT met."
            );
            check.judge(Verdict::Pass, detail);
            check.marginal = true;
        } else {
            check.add(Verdict::Pass);
        }
        check
    }

    fn errors_check(&self) -> Check {
        let mut check = required(SoakCheck::Errors);
        let cycles = count_of(self.cycles, "cycle");
        if let Some(first) = self.error_list.first() {
            let errors = count_of(self.errors, "error");
            let after = Time::from_seconds(first.elapsed_s);
            let detail = format!(
                "{errors} in {cycles}. The first was after {after}: {}",
                first.text
            );
            check.judge(Verdict::Fail, detail);
        } else if let Some(text) = &self.unverified_error {
            check.judge(Verdict::Inconclusive, text);
        } else if self.cycles > 0 {
            // Rounded down, so that the sentence never claims more than the bound does.
            let cycles_per_error = (1.0 / error_rate_bound(self.cycles)).floor() as u64;
            let detail = format!(
                "No errors in {cycles}. With 95 % confidence, there is less than 1 error in {}.",
                count_of(cycles_per_error, "cycle")
            );
            check.judge(Verdict::Pass, detail);
        }
        check.count = self.cycles;
        check.failed = self.errors;
        check
    }

    /// The limits, accuracy and tare of the supply current, as they were when the soak began.
    pub(crate) fn current_limits(&self) -> Option<&Reading> {
        self.opening.check(SoakCheck::Current)?.reading.as_ref()
    }

    /// `None` if the current was not measured under stress, or has no range.
    fn current_check(&self) -> Option<Check> {
        let declared = self.current_limits()?;
        Some(current::under_stress(self.current_ma?, declared))
    }

    fn current_ratio_check(&self, max_ratio: f64) -> Check {
        let mut check = required(SoakCheck::CurrentRatio);
        let after = self.final_qualification();
        current::judge_ratio(&mut check, self.baseline(), after, max_ratio);
        check
    }

    /// `None` if the test asks the operator nothing.
    fn conditions_check(&self) -> Option<Check> {
        let phases = &self.schedule.phases;
        let questions = phases
            .iter()
            .filter(|phase| phase.needs_operator() && !self.is_left_to_the_camera(phase))
            .count();
        if questions == 0 {
            return None;
        }

        let mut check = required(SoakCheck::Conditions);
        for answer in &self.answers {
            if answer.verdict == Verdict::Pass {
                check.add(Verdict::Pass);
            } else {
                let confirmation = &answer.confirmation;
                let detail = format!("{} answered no to: {}", confirmation.by, confirmation.text);
                check.judge(answer.verdict, detail);
            }
        }
        if self.answers.len() < questions && check.verdict == Verdict::Pass {
            check.verdict = Verdict::NotMeasured;
        }
        Some(check)
    }
}

fn required(id: SoakCheck) -> Check {
    Check {
        required: true,
        ..Check::new(id)
    }
}

/// The value of a check's reading, or else its worst interval.
pub(super) fn measured_value(check: &Check) -> Option<f64> {
    match &check.reading {
        Some(reading) => reading.value,
        None => check.worst_ns,
    }
}

/// The errors per cycle at which `cycles` with no error would happen only one time in twenty.
pub(super) fn error_rate_bound(cycles: u64) -> f64 {
    1.0 - SIGNIFICANCE.powf(1.0 / cycles as f64)
}

#[cfg(test)]
mod tests {
    use super::error_rate_bound;

    #[test]
    fn the_bound_is_the_rule_of_three() {
        assert_eq!(error_rate_bound(1), 0.95);
        assert!((error_rate_bound(12_000) * 12_000.0 - 2.9954).abs() < 1e-3);
    }
}
