//! Makes a soak's record from its history.

use lcdhil_base::{Time, count_of};
use lcdhil_record::soak::{Comparison, Soak, Trend};
use lcdhil_record::{Check, Reading, Record};
use lcdhil_spec::{CheckGroup, CheckId, ExecutionCheck, Parameter, Quantity, SoakCheck, Verdict};

use crate::History;
use crate::phases::Phase;

/// With no error in `cycles`, the rate at which that would happen only one time in twenty.
fn error_rate_bound(cycles: u64) -> f64 {
    1.0 - 0.05_f64.powf(1.0 / cycles as f64)
}

fn value_of(check: &Check) -> Option<f64> {
    check
        .reading
        .as_ref()
        .map_or(check.worst_ns, |reading| reading.value)
}

impl History {
    /// The checks of the latest qualification, and the soak's own. Waivers are those it began with.
    pub fn record(&self) -> Record {
        let opening = &self.opening;
        let mut record = self
            .qualifications
            .last()
            .cloned()
            .unwrap_or_else(|| opening.clone());
        (record.kind, record.completed, record.error) = (
            opening.kind,
            self.is_finished(),
            self.halted.clone().flatten(),
        );
        record.simulated =
            opening.simulated || self.qualifications.iter().any(|each| each.simulated);
        (record.metadata.started, record.metadata.finished) = (
            opening.metadata.started,
            (record.completed || self.halted.is_some()).then_some(self.last.0),
        );
        let earlier = self
            .qualifications
            .iter()
            .rev()
            .skip(1)
            .flat_map(|each| each.capture.files.clone());
        record
            .capture
            .files
            .splice(0..0, earlier.chain(self.files.clone()));
        record
            .checks
            .retain(|check| check.id.group() != CheckGroup::Soak);
        let waived = |check: Check| Check {
            waived: opening
                .check(check.id)
                .and_then(|declared| declared.waived.clone()),
            ..check
        };
        record
            .checks
            .splice(0..0, self.checks().into_iter().map(waived));
        record.warnings.extend(self.abandoned.clone());
        if !record.completed {
            let state = if self.halted.is_some() {
                "The soak has stopped"
            } else {
                "The soak is running, or was killed"
            };
            record.warnings.push(format!(
                "{state}. `lcdhil soak --resume` with this folder goes on from here."
            ));
        }
        record.plots.trends = self.trends(&record);
        record.soak = Some(self.summary());
        record.conclude();
        record
    }

    fn is_powered(&self) -> bool {
        self.schedule.holds().any(|hold| hold.powered)
    }

    fn checks(&self) -> Vec<Check> {
        let required = |id: SoakCheck| Check {
            required: true,
            ..Check::new(id)
        };
        let mut baseline = required(SoakCheck::Baseline);
        if let Some(before) = self.qualifications.first() {
            let failures = before
                .checks
                .iter()
                .filter(|check| check.effective_verdict() > Verdict::Pass)
                .map(|check| check.id.name());
            let listed = failures.take(5).collect::<Vec<_>>().join(", ");
            baseline.judge(
                before.verdict,
                if listed.is_empty() {
                    "The module passed.".into()
                } else {
                    format!("Before the stress, these did not pass: {listed}.")
                },
            );
        }
        let mut checks = vec![baseline, self.duration_check(required(SoakCheck::Duration))];
        if self.is_powered() {
            checks.extend([
                self.errors_check(required(SoakCheck::Errors)),
                Check {
                    required: true,
                    ..self.timing.clone()
                },
            ]);
            checks.extend(self.current_check());
        }
        checks.extend(
            self.schedule
                .current_ratio
                .map(|ratio| self.ratio_check(required(SoakCheck::CurrentRatio), ratio)),
        );
        let questions = self
            .schedule
            .phases
            .iter()
            .filter(|phase| {
                matches!(
                    phase,
                    Phase::Instruct(_) | Phase::Confirm(_) | Phase::Question(_)
                )
            })
            .count();
        if questions > 0 {
            let mut check = required(SoakCheck::Conditions);
            for (confirmation, verdict) in &self.confirmations {
                match verdict {
                    Verdict::Pass => check.add(*verdict),
                    _ => check.judge(
                        *verdict,
                        format!("{} answered no to: {}", confirmation.by, confirmation.text),
                    ),
                }
            }
            if self.confirmations.len() < questions && check.verdict == Verdict::Pass {
                check.verdict = Verdict::NotMeasured;
            }
            checks.push(check);
        }
        checks
    }

    fn duration_check(&self, mut check: Check) -> Check {
        let (credited, required, datasheet) = (
            self.credited(),
            self.schedule.required(),
            self.schedule.datasheet,
        );
        let has_begun = required > Time::ZERO || self.qualifications.len() > 1;
        match (credited >= required && has_begun, required < datasheet) {
            (false, _) => {
                check.judge(Verdict::Inconclusive, format!("Only {credited} of {required} has been credited."))
            }
            (true, true) => check.judge(
                Verdict::Pass,
                format!(
                    "The test was shortened to {required} from {datasheet}, so the datasheet's condition was NOT met."
                ),
            ),
            (true, false) => check.add(Verdict::Pass),
        }
        Check {
            marginal: check.verdict == Verdict::Pass && required < datasheet,
            ..check
        }
    }

    fn errors_check(&self, mut check: Check) -> Check {
        match (self.error_list.first(), &self.doubt) {
            (Some(first), _) => {
                let (errors, after) = (
                    count_of(self.errors, "error"),
                    Time::from_seconds(first.elapsed_s),
                );
                check.judge(
                    Verdict::Fail,
                    format!(
                        "{errors} in {} cycles. The first, after {after}: {}",
                        self.cycles, first.text
                    ),
                );
            }
            (None, Some(doubt)) => check.judge(Verdict::Inconclusive, doubt),
            (None, None) if self.cycles > 0 => {
                check.judge(
                    Verdict::Pass,
                    format!(
                        "None in {}, so with 95 % confidence fewer than {:.2e} a cycle.",
                        count_of(self.cycles, "cycle"),
                        error_rate_bound(self.cycles)
                    ),
                );
            }
            (None, None) => {}
        }
        Check {
            count: self.cycles,
            failed: self.errors,
            ..check
        }
    }

    /// The limits of the supply current, as the qualification judged it.
    fn current_limits(&self) -> Option<Reading> {
        self.opening.check(SoakCheck::Current)?.reading.clone()
    }

    fn current_check(&self) -> Option<Check> {
        let ((least, most), limits) = (self.current?, self.current_limits()?);
        let is_low = limits.min.is_some_and(|min| least < min);
        let mut check = Check {
            reading: Some(Reading {
                value: Some(if is_low { least } else { most }),
                ..limits.clone()
            }),
            ..Check::new(SoakCheck::Current)
        };
        if limits.min.or(limits.max).is_some() {
            check.judge(
                Verdict::of(!is_low && limits.max.is_none_or(|max| most <= max)),
                format!("It ranged from {least:.3} to {most:.3} mA."),
            );
        }
        Some(check)
    }

    fn ratio_check(&self, mut check: Check, limit: f64) -> Check {
        let current = |record: &Record| {
            record
                .check(Quantity::SupplyCurrent.check_id())
                .and_then(value_of)
                .filter(|&current| current > 0.0)
        };
        let both = self
            .qualifications
            .first()
            .and_then(current)
            .zip(self.qualifications.get(1).and_then(current));
        check.reading = Some(Reading {
            value: both.map(|(before, after)| after / before),
            unit: "×".into(),
            max: Some(limit),
            ..Reading::default()
        });
        match both {
            Some((before, after)) => check.judge(
                Verdict::of(after < before * limit),
                format!("The current went from {before} to {after} mA, and must stay under {limit} times the first."),
            ),
            None => {
                check.detail = Some(
                    "This needs the supply current both before and after the stress, from a meter or the operator."
                        .into(),
                )
            }
        }
        check
    }

    fn summary(&self) -> Soak {
        let (schedule, seconds) = (&self.schedule, |time: Time| time.as_seconds() as u64);
        let was_as_asked = self.qualifications.len() > 1
            && self
                .confirmations
                .iter()
                .all(|(_, verdict)| *verdict != Verdict::Inconclusive);
        Soak {
            test: schedule.name.clone(),
            title: schedule.title.clone(),
            conditions: schedule.conditions.clone(),
            required_s: seconds(schedule.required()),
            datasheet_s: seconds(schedule.datasheet),
            credited_s: seconds(self.credited()),
            elapsed_s: self.last.1.ceil() as u64,
            datasheet_condition_met: was_as_asked && self.credited() >= schedule.datasheet,
            cycles: self.cycles,
            errors: self.errors,
            error_rate_bound: (self.errors == 0 && self.cycles > 0 && self.doubt.is_none())
                .then(|| error_rate_bound(self.cycles)),
            thermal_cycles: schedule
                .cycling
                .map(|(stages, cycles)| (self.stages_done / stages.max(1), cycles)),
            error_list: self.error_list.clone(),
            gaps: self.gaps.clone(),
            confirmations: self
                .confirmations
                .iter()
                .map(|(confirmation, _)| confirmation.clone())
                .collect(),
            comparison: if let [before, after] = &self.qualifications[..] {
                compare(before, after)
            } else {
                Vec::new()
            },
        }
    }

    fn trends(&self, record: &Record) -> Vec<Trend> {
        let stress = || {
            self.schedule
                .holds()
                .filter(|hold| !hold.recovery)
                .map(|hold| hold.stage)
        };
        let band = |targets: Vec<f64>, tolerance: f64| {
            let mut edges: Vec<f64> = targets
                .iter()
                .flat_map(|target| [target - tolerance, target + tolerance])
                .collect();
            edges.sort_by(f64::total_cmp);
            edges.dedup();
            edges
        };
        let (degrees, percent) = self.schedule.tolerance;
        let limit = |id: CheckId, scale: f64| {
            record
                .check(id)
                .and_then(|check| check.limit_ns)
                .map(|limit| limit / scale)
                .into_iter()
                .collect()
        };
        let trends = &self.trends;
        let all = [
            trends.temperature.trend(
                "Temperature",
                "°C",
                band(
                    stress()
                        .filter_map(|stage| Some(stage.temperature?.0))
                        .collect(),
                    degrees.0,
                ),
            ),
            trends.humidity.trend(
                "Humidity",
                "%RH",
                band(
                    stress()
                        .filter_map(|stage| Some(stage.humidity?.0))
                        .collect(),
                    percent.0,
                ),
            ),
            trends.current.trend(
                "Supply current",
                "mA",
                self.current_limits()
                    .into_iter()
                    .flat_map(|limits| [limits.min, limits.max])
                    .flatten()
                    .collect(),
            ),
            trends.data_delay.trend(
                "Data delay tDDR",
                "ns",
                limit(Parameter::ReadDelay.into(), 1.0),
            ),
            trends.clear.trend(
                "Execution time of clear",
                "ms",
                limit(ExecutionCheck::Clear.into(), 1e6),
            ),
            trends.errors.trend("Errors so far", "cycles", vec![0.0]),
        ];
        all.into_iter().flatten().collect()
    }
}

/// The module's own values, and any check whose verdict changed.
fn compare(before: &Record, after: &Record) -> Vec<Comparison> {
    let is_the_modules = |id: CheckId| {
        matches!(
            id,
            CheckId::Capture(Parameter::ReadDelay)
                | CheckId::Execution(
                    ExecutionCheck::Clear | ExecutionCheck::Write | ExecutionCheck::Oscillator
                )
                | CheckId::Margin(_)
                | CheckId::Electrical(_)
        )
    };
    let row = |old: &Check| {
        let new = after.check(old.id).filter(|new| {
            new.verdict != old.verdict || (is_the_modules(old.id) && value_of(old).is_some())
        })?;
        Some(Comparison {
            check: old.id,
            title: old.title.clone(),
            before: old.verdict,
            after: new.verdict,
            before_value: old.value_text(),
            after_value: new.value_text(),
            change_percent: value_of(old)
                .filter(|&old| old != 0.0)
                .zip(value_of(new))
                .map(|(old, new)| (new / old - 1.0) * 100.0),
        })
    };
    before.checks.iter().filter_map(row).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_bound_is_the_rule_of_three() {
        assert_eq!(super::error_rate_bound(1), 0.95);
        assert!((super::error_rate_bound(12_000) * 12_000.0 - 2.9954).abs() < 1e-3);
    }
}
