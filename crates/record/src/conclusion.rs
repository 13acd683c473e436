//! The one place where a run's verdict is reached.

use lcdhil_base::count_of;
use lcdhil_spec::{CheckGroup, Verdict};

use crate::{Check, Record};

/// One cause trips many checks of these groups, so only the first is spelt out.
const ALIKE: [CheckGroup; 2] = [CheckGroup::Function, CheckGroup::Module];

fn explain<'a>(checks: &'a [&'a Check]) -> impl Iterator<Item = (Verdict, String)> + 'a {
    let are_alike = |one: &&Check, next: &&Check| {
        one.verdict == next.verdict
            && ALIKE
                .iter()
                .any(|&group| one.id.group() == group && next.id.group() == group)
    };
    checks.chunk_by(are_alike).map(|alike| {
        let others: Vec<&str> = alike[1..].iter().map(|check| check.id.name()).collect();
        let likewise = if others.is_empty() {
            String::new()
        } else {
            format!(" Likewise {}.", others.join(", "))
        };
        (
            alike[0].effective_verdict(),
            alike[0].explanation() + &likewise,
        )
    })
}

impl Record {
    /// Sets `verdict` and `reasons` from the rest of the record.
    pub fn conclude(&mut self) {
        let mut blocking_reasons = self.blocking_reasons();
        blocking_reasons.sort_by_key(|(verdict, _)| std::cmp::Reverse(*verdict));
        let passes = self
            .checks
            .iter()
            .filter(|check| check.effective_verdict() == Verdict::Pass)
            .count();
        if blocking_reasons.is_empty() && passes == 0 {
            blocking_reasons.push((Verdict::Inconclusive, "Nothing was measured.".into()));
        }
        self.verdict = blocking_reasons
            .first()
            .map_or(Verdict::Pass, |(verdict, _)| *verdict);
        self.reasons = blocking_reasons
            .into_iter()
            .map(|(_, reason)| reason)
            .collect();
        if self.verdict == Verdict::Pass {
            self.reasons.push(format!(
                "{} passed, with the uncertainty counted against each.",
                count_of(passes, "check")
            ));
            self.reasons
                .extend(self.inspection.iter().map(|inspection| {
                    format!(
                        "The inspection found no defect beyond its limits in {}.",
                        count_of(
                            inspection
                                .items
                                .iter()
                                .filter(|item| item.verdict == Verdict::Pass)
                                .count(),
                            "item"
                        )
                    )
                }));
            let is_unmeasured =
                |check: &&Check| check.verdict == Verdict::NotMeasured && check.waived.is_none();
            let unmeasured: Vec<&str> = self
                .checks
                .iter()
                .filter(is_unmeasured)
                .map(|check| check.id.name())
                .collect();
            if !unmeasured.is_empty() {
                self.reasons.push(format!(
                    "Not judged, so not covered by this pass: {}.",
                    unmeasured.join(", ")
                ));
            }
        }
        let marginal: Vec<&Check> = self
            .checks
            .iter()
            .filter(|check| check.marginal && check.waived.is_none())
            .collect();
        self.reasons
            .extend(explain(&marginal).map(|(_, text)| format!("Marginal: {text}")));
        let waived = self.checks.iter().filter_map(|check| {
            Some(format!(
                "{} ({}) is waived: {}",
                check.id,
                check.verdict,
                check.waived.as_ref()?
            ))
        });
        self.reasons.extend(waived);
    }

    /// Everything that stands in the way of a pass.
    fn blocking_reasons(&self) -> Vec<(Verdict, String)> {
        let mut blocking_reasons = Vec::new();
        if let Some(error) = &self.error {
            blocking_reasons.push((
                Verdict::Error,
                format!("Bench fault, not a fault of the module: {error}"),
            ));
        } else if !self.completed {
            blocking_reasons.push((
                Verdict::Inconclusive,
                "The test has not run to its end.".into(),
            ));
        } else if self.capture.strobes == 0 {
            blocking_reasons.push((
                Verdict::Inconclusive,
                "No whole pulse of E was captured, so no timing was measured.".into(),
            ));
        }
        let (missing, judged): (Vec<&Check>, Vec<&Check>) = self
            .checks
            .iter()
            .filter(|check| check.effective_verdict() > Verdict::Pass)
            .partition(|check| check.verdict == Verdict::NotMeasured);
        blocking_reasons.extend(explain(&judged));
        match missing[..] {
            [] => {}
            [_] | [_, _] => blocking_reasons.extend(
                missing
                    .iter()
                    .map(|check| (Verdict::Inconclusive, check.explanation())),
            ),
            _ => blocking_reasons.push((
                Verdict::Inconclusive,
                format!(
                    "{} that the plan calls for went unmeasured.",
                    count_of(missing.len(), "check")
                ),
            )),
        }
        blocking_reasons.extend(
            self.inspection
                .iter()
                .flat_map(|inspection| inspection.blocking_reasons()),
        );
        blocking_reasons
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kind, RunMetadata};
    use Verdict::*;
    use rstest::rstest;

    fn finished(verdicts: &[Verdict]) -> Record {
        let mut record = Record::begin(
            Kind::Run,
            &lcdhil_spec::load_profile("WH1602B").unwrap(),
            RunMetadata::default(),
        );
        record.checks = verdicts
            .iter()
            .map(|&verdict| Check {
                verdict,
                ..Check::new(lcdhil_spec::Parameter::WriteCycle)
            })
            .collect();
        (record.completed, record.capture.strobes) = (true, 1);
        record
    }

    fn verdict(mut record: Record) -> Verdict {
        record.conclude();
        assert!(!record.reasons.is_empty());
        record.verdict
    }

    #[rstest]
    #[case(&[Pass, NotMeasured], Pass)]
    #[case(&[Pass, Inconclusive], Inconclusive)]
    #[case(&[Inconclusive, Fail, Pass], Fail)]
    #[case(&[Fail, Error], Error)]
    #[case(&[NotMeasured], Inconclusive)]
    #[case(&[], Inconclusive)]
    fn the_gravest_check_decides(#[case] checks: &[Verdict], #[case] expected: Verdict) {
        assert_eq!(verdict(finished(checks)), expected);
    }

    #[rstest]
    fn declared_checks_left_unmeasured_block_a_pass(#[values(1, 2, 3)] missing: usize) {
        let mut record = finished(&[&[Pass], &vec![NotMeasured; missing][..]].concat());
        record
            .checks
            .iter_mut()
            .for_each(|check| check.required = true);
        assert_eq!(verdict(record), Inconclusive);
    }

    #[test]
    fn an_unfinished_run_or_one_with_no_strobe_cannot_pass() {
        assert_eq!(
            verdict(Record {
                completed: false,
                ..finished(&[Pass])
            }),
            Inconclusive
        );
        assert_eq!(
            verdict(Record {
                completed: false,
                ..finished(&[Fail])
            }),
            Fail
        );
        assert_eq!(
            verdict(Record {
                capture: Default::default(),
                ..finished(&[Pass])
            }),
            Inconclusive
        );
    }

    #[test]
    fn a_bench_fault_is_never_the_modules_failure() {
        assert_eq!(
            verdict(Record {
                error: Some("unplugged".into()),
                ..finished(&[Fail])
            }),
            Error
        );
    }

    #[rstest]
    #[case(Fail, Pass)]
    #[case(Error, Error)]
    fn a_waiver_is_printed_and_does_not_cover_a_bench_fault(
        #[case] waived: Verdict,
        #[case] expected: Verdict,
    ) {
        let mut record = finished(&[Pass, waived]);
        record.checks[1].waived = Some("agreed with the supplier".into());
        record.conclude();
        assert_eq!(record.verdict, expected);
        assert!(
            record
                .reasons
                .last()
                .unwrap()
                .ends_with("is waived: agreed with the supplier")
        );
    }

    #[test]
    fn reasons_fold_only_neighbours_of_one_group_and_verdict() {
        let mut record = finished(&[Fail, Fail, Fail, Inconclusive, Fail, Fail, NotMeasured]);
        let ids = [
            "function.lines",
            "function.home",
            "module.clear",
            "module.home",
            "write.tC",
            "write.tPW",
            "read.tC",
        ];
        record
            .checks
            .iter_mut()
            .zip(ids)
            .for_each(|(check, id)| (check.id, check.required) = (id.parse().unwrap(), true));
        record.conclude();
        let failed = [
            "function.lines: fail Likewise function.home.",
            "module.clear: fail",
            "write.tC: fail",
            "write.tPW: fail",
        ];
        assert_eq!(
            record.reasons,
            [
                &failed[..],
                &["module.home: inconclusive", "read.tC: Not measured."]
            ]
            .concat()
        );
    }

    #[test]
    fn a_pass_says_what_it_leaves_out() {
        let mut record = finished(&[Pass, NotMeasured]);
        record.checks[1].id = "edge.tR".parse().unwrap();
        record.conclude();
        assert!(record.reasons[0].starts_with("1 check passed"));
        assert_eq!(
            record.reasons[1..],
            ["Not judged, so not covered by this pass: edge.tR."]
        );
    }
}
