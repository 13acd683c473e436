//! From journal entries to a verdict, with no devices.

use Verdict::*;
use lcdhil_base::{Celsius, Humidity, Time};
use lcdhil_record::soak::{Confirmation, ReadBackError, Soak};
use lcdhil_record::{Check, Kind, Reading, Record, RunMetadata};
use lcdhil_spec::reliability::Stage;
use lcdhil_spec::{Verdict, load_profile};
use rstest::rstest;

use crate::entry::{Entry, Event, FORMAT, Sample, Timing};
use crate::phases::{Hold, Phase};
use crate::{History, Origin, Schedule};

fn hold(seconds: i64, powered: bool, recovery: bool) -> Phase {
    let stage = Stage {
        temperature: Some(Celsius(70.0)),
        humidity: None,
        dwell: Time::seconds(seconds),
    };
    Phase::Hold(Hold {
        stage,
        powered,
        recovery,
        tolerance: Celsius(2.0),
    })
}

/// `stress` between two qualifications, where the datasheet asks for 100 s.
fn schedule(stress: &[Phase]) -> Schedule {
    Schedule {
        name: "test".into(),
        title: String::new(),
        conditions: String::new(),
        datasheet: Time::seconds(100),
        cycling: None,
        current_ratio: None,
        tolerance: (Celsius(2.0), Humidity(5.0)),
        phases: [&[Phase::Qualify], stress, &[Phase::Qualify]].concat(),
    }
}

fn storage() -> Schedule {
    schedule(&[hold(100, false, false)])
}

fn operation() -> Schedule {
    schedule(&[hold(100, true, false)])
}

fn record(kind: Kind, checks: Vec<Check>) -> Record {
    let mut record = Record {
        checks,
        ..Record::begin(
            kind,
            &load_profile("WH1602B").unwrap(),
            RunMetadata::default(),
        )
    };
    (record.completed, record.capture.strobes) = (true, 1);
    record.conclude();
    record
}

fn qualified(verdict: Verdict, milliamps: Option<f64>) -> Event {
    let reading = Some(Reading {
        value: milliamps,
        ..Reading::default()
    });
    let checks = vec![
        Check {
            verdict: Pass,
            worst_ns: Some(200.0),
            ..Check::new("write.tPW".parse::<lcdhil_spec::CheckId>().unwrap())
        },
        Check {
            verdict,
            ..Check::new("function.ddram".parse::<lcdhil_spec::CheckId>().unwrap())
        },
        Check {
            reading,
            ..Check::new(
                "electrical.supply-current"
                    .parse::<lcdhil_spec::CheckId>()
                    .unwrap(),
            )
        },
    ];
    Event::Qualified(Box::new(record(Kind::Run, checks)))
}

struct Test(History);

impl Test {
    fn declaring(schedule: Schedule, declared: Vec<Check>) -> Self {
        let record = Box::new(record(Kind::Soak, declared));
        let event = Event::Begin {
            format: FORMAT,
            origin: Origin::default(),
            schedule,
            record,
        };
        Self(
            History::begin(Entry {
                at: jiff::Timestamp::UNIX_EPOCH,
                elapsed_s: 0.0,
                event,
            })
            .unwrap(),
        )
    }

    /// After a first qualification that passed.
    fn begun(schedule: Schedule) -> Self {
        Self::declaring(schedule, Vec::new()).qualify()
    }

    fn after(mut self, seconds: i64, event: Event) -> Self {
        self.0.apply(Entry {
            at: self.0.last.0,
            elapsed_s: self.0.last.1 + seconds as f64,
            event,
        });
        self
    }

    fn qualify(self) -> Self {
        self.after(0, qualified(Pass, None))
    }

    /// This much time in tolerance, with a cycle each second.
    fn dwell(self, seconds: i64) -> Self {
        let sample = Sample {
            credit_ms: seconds * 1000,
            in_tolerance: true,
            cycles: seconds as u64,
            ..Sample::default()
        };
        self.after(seconds, Event::Sample(sample))
    }

    fn stray(self, seconds: i64) -> Self {
        self.after(seconds, Event::Sample(Sample::default()))
    }

    fn timing(self, verdict: Verdict) -> Self {
        let finding = (verdict != Pass).then(|| format!("at {} s", self.0.last.1));
        self.after(
            0,
            Event::Timing(Timing {
                verdict,
                data_delay_ns: None,
                clear_ns: None,
                finding,
                files: Vec::new(),
            }),
        )
    }

    fn answer(self, yes: bool) -> Self {
        let at = self.0.last.0;
        self.after(
            0,
            Event::Confirmed(Confirmation {
                text: "Shaken".into(),
                yes,
                by: "Ana".into(),
                at,
            }),
        )
    }

    fn error(self) -> Self {
        let (elapsed_s, at) = (self.0.last.1, self.0.last.0);
        let error = ReadBackError {
            elapsed_s,
            at,
            cycle: 0,
            temperature_c: None,
            text: "wrong".into(),
            capture: None,
        };
        self.after(
            0,
            Event::Error {
                error,
                cycles: 1,
                files: Vec::new(),
            },
        )
    }

    fn verdict(&self) -> Verdict {
        self.0.record().verdict
    }

    fn check(&self, id: &str) -> Check {
        self.0
            .record()
            .check(id.parse::<lcdhil_spec::CheckId>().unwrap())
            .unwrap()
            .clone()
    }

    fn soak(&self) -> Soak {
        self.0.record().soak.unwrap()
    }

    fn gaps(&self) -> Vec<(f64, Option<f64>)> {
        self.soak()
            .gaps
            .iter()
            .map(|gap| (gap.elapsed_s, gap.length_s))
            .collect()
    }
}

#[test]
fn a_test_passes_only_after_its_whole_stress_its_recovery_and_the_second_qualification() {
    let state = |test: &Test| {
        let (record, soak) = (test.0.record(), test.soak());
        assert_eq!(record.metadata.finished.is_some(), record.completed);
        assert_eq!(record.warnings.is_empty(), record.completed);
        (
            record.verdict,
            test.check("soak.duration").verdict,
            soak.credited_s,
            soak.datasheet_condition_met,
        )
    };
    let test = Test::begun(schedule(&[hold(100, false, false), hold(20, false, true)]))
        .dwell(60)
        .dwell(39);
    assert_eq!(state(&test), (Inconclusive, Inconclusive, 99, false));
    let test = test.dwell(5).dwell(19);
    assert_eq!(state(&test), (Inconclusive, Pass, 100, false));
    assert!(test.0.current_hold().is_some_and(|hold| hold.recovery));
    let test = test.dwell(1).qualify();
    assert_eq!(state(&test), (Pass, Pass, 100, true));
    assert_eq!((test.soak().required_s, test.soak().elapsed_s), (100, 124));
    let ids: Vec<String> = test
        .0
        .record()
        .checks
        .into_iter()
        .map(|check| check.id.to_string())
        .collect();
    assert_eq!(ids[..3], ["soak.baseline", "soak.duration", "write.tPW"]);
}

#[rstest]
#[case(99, true)]
#[case(100, false)]
#[case(101, false)]
fn a_shortened_test_is_marginal_and_does_not_meet_the_datasheet(
    #[case] seconds: i64,
    #[case] is_short: bool,
) {
    let test = Test::begun(schedule(&[hold(seconds, false, false)]));
    assert!(!test.check("soak.duration").marginal);
    let test = test.dwell(seconds).qualify();
    let check = test.check("soak.duration");
    assert_eq!(
        (
            test.verdict(),
            check.marginal,
            check.detail.is_some(),
            test.soak().datasheet_condition_met
        ),
        (Pass, is_short, is_short, !is_short)
    );
}

#[test]
fn a_stress_that_takes_no_time_counts_only_once_the_test_is_over() {
    let test = Test::begun(Schedule {
        datasheet: Time::ZERO,
        ..schedule(&[Phase::Confirm(String::new())])
    });
    assert_eq!(test.check("soak.duration").verdict, Inconclusive);
    assert_eq!(test.answer(true).qualify().verdict(), Pass);
}

#[rstest]
#[case(Pass, Pass, Pass)]
#[case(Pass, Fail, Fail)]
#[case(Pass, Inconclusive, Inconclusive)]
#[case(Inconclusive, Pass, Inconclusive)]
fn both_qualifications_count(
    #[case] before: Verdict,
    #[case] after: Verdict,
    #[case] expected: Verdict,
) {
    let test = Test::declaring(storage(), Vec::new())
        .after(0, qualified(before, None))
        .dwell(100);
    let test = test.after(0, qualified(after, None));
    assert_eq!(
        (test.verdict(), test.0.record().warnings),
        (expected, vec![])
    );
    assert_eq!(
        test.check("soak.baseline")
            .explanation()
            .ends_with("did not pass: function.ddram."),
        before != Pass
    );
    let changed: Vec<_> = test
        .soak()
        .comparison
        .iter()
        .map(|row| (row.before, row.after))
        .collect();
    assert_eq!(
        changed,
        Vec::from_iter((before != after).then_some((before, after)))
    );
}

#[test]
fn a_module_that_fails_beforehand_gets_no_stress() {
    let test = Test::declaring(storage(), Vec::new()).after(0, qualified(Fail, None));
    assert_eq!(
        (
            test.0.is_finished(),
            test.verdict(),
            test.soak().datasheet_condition_met
        ),
        (true, Fail, false)
    );
}

#[test]
fn an_operating_test_needs_cycles_and_a_timing_check() {
    let idle = Event::Sample(Sample {
        credit_ms: 100_000,
        in_tolerance: true,
        ..Sample::default()
    });
    let unexercised = Test::begun(operation())
        .timing(Pass)
        .after(100, idle)
        .qualify();
    assert_eq!(
        (unexercised.verdict(), unexercised.soak().error_rate_bound),
        (Inconclusive, None)
    );
    assert_eq!(
        Test::begun(operation()).dwell(100).qualify().verdict(),
        Inconclusive
    );
    let whole = Test::begun(operation())
        .timing(Pass)
        .dwell(40)
        .dwell(60)
        .qualify();
    assert_eq!(
        (whole.verdict(), whole.check("soak.errors").count),
        (Pass, 100)
    );
    // 0.9705 to the power of 100 is 0.05.
    assert!((whole.soak().error_rate_bound.unwrap() - 0.0295).abs() < 1e-4);
}

#[test]
fn every_error_is_counted_and_one_fails_the_test() {
    let test = Test::begun(operation())
        .timing(Pass)
        .error()
        .dwell(100)
        .qualify();
    assert_eq!((test.verdict(), test.soak().error_rate_bound), (Fail, None));
    let unlisted = Event::Sample(Sample {
        cycles: 9,
        errors: 7,
        ..Sample::default()
    });
    let test = (0..300)
        .fold(Test::begun(operation()), |test, _| test.error())
        .after(1, unlisted);
    let check = test.check("soak.errors");
    assert_eq!(
        (check.count, check.failed, test.soak().error_list.len()),
        (309, 307, 200)
    );
}

#[test]
fn a_wrong_read_during_a_bench_fault_leaves_the_test_in_doubt() {
    let test = Test::begun(operation())
        .timing(Pass)
        .after(0, Event::Doubt("unplugged".into()))
        .dwell(100)
        .qualify();
    assert_eq!(
        (test.verdict(), test.soak().error_rate_bound),
        (Inconclusive, None)
    );
}

#[test]
fn the_first_of_the_gravest_timing_checks_decides() {
    let test = [Inconclusive, Fail, Fail, Pass]
        .into_iter()
        .fold(Test::begun(operation()), |test, verdict| {
            test.timing(verdict).dwell(25)
        });
    let test = test.qualify();
    let check = test.check("soak.timing");
    assert_eq!((test.verdict(), check.count, check.failed), (Fail, 4, 2));
    assert!(check.detail.unwrap().ends_with("at 25 s"));
}

#[rstest]
#[case((Some(1.0), Some(2.0)), [1.0, 2.0], Pass, 2.0)]
#[case((Some(1.0), Some(2.0)), [0.9, 1.5], Fail, 0.9)]
#[case((Some(1.0), Some(2.0)), [2.1, 1.5], Fail, 2.1)]
#[case((None, Some(2.0)), [0.1, 1.5], Pass, 1.5)]
#[case((None, None), [0.1, 9.0], NotMeasured, 9.0)]
fn the_current_under_stress_is_judged_at_its_extremes(
    #[case] limits: (Option<f64>, Option<f64>),
    #[case] readings: [f64; 2],
    #[case] verdict: Verdict,
    #[case] shown: f64,
) {
    let reading = Some(Reading {
        min: limits.0,
        max: limits.1,
        ..Reading::default()
    });
    let test = Test::declaring(
        operation(),
        vec![Check {
            reading,
            ..Check::new("soak.current".parse::<lcdhil_spec::CheckId>().unwrap())
        }],
    )
    .qualify();
    let sample = |current| {
        Event::Sample(Sample {
            current_ma: Some(current),
            ..Sample::default()
        })
    };
    let check = test
        .after(1, sample(readings[0]))
        .after(1, sample(readings[1]))
        .check("soak.current");
    assert_eq!(
        (check.verdict, check.reading.unwrap().value),
        (verdict, Some(shown))
    );
}

#[rstest]
#[case(Some(1.5), Some(2.99), Pass)]
#[case(Some(1.5), Some(3.0), Fail)]
#[case(Some(1.5), Some(0.0), Inconclusive)]
#[case(Some(1.5), None, Inconclusive)]
#[case(None, Some(1.5), Inconclusive)]
fn the_current_must_stay_under_twice_its_first_value(
    #[case] before: Option<f64>,
    #[case] after: Option<f64>,
    #[case] verdict: Verdict,
) {
    let test = Test::declaring(
        Schedule {
            current_ratio: Some(2.0),
            ..storage()
        },
        Vec::new(),
    );
    let test = test
        .after(0, qualified(Pass, before))
        .dwell(100)
        .after(0, qualified(Pass, after));
    assert_eq!(test.verdict(), verdict);
    if verdict == Fail {
        assert_eq!(test.check("soak.current-ratio").value_text(), "2 ×");
        assert_eq!(test.check("soak.current-ratio").limit_text(), "≤ 2 ×");
        assert_eq!(
            test.soak()
                .comparison
                .iter()
                .map(|row| row.change_percent)
                .collect::<Vec<_>>(),
            [Some(100.0)]
        );
    }
}

#[rstest]
#[case(true, true, Pass, true)]
#[case::the_stress_was_not_as_asked(false, true, Inconclusive, false)]
#[case::the_module_is_damaged(true, false, Fail, true)]
fn the_operators_answers_count(
    #[case] done: bool,
    #[case] whole: bool,
    #[case] verdict: Verdict,
    #[case] met: bool,
) {
    let stress = [
        hold(100, false, false),
        Phase::Confirm(String::new()),
        Phase::Question(String::new()),
    ];
    let test = Test::begun(schedule(&stress)).dwell(100).answer(done);
    assert_eq!(
        test.check("soak.conditions").verdict,
        if done { NotMeasured } else { Inconclusive }
    );
    let test = test.answer(whole).qualify();
    assert_eq!(
        (test.verdict(), test.soak().datasheet_condition_met),
        (verdict, met)
    );
    assert_eq!(
        test.check("soak.conditions").detail.is_some(),
        verdict != Pass
    );
}

#[test]
fn time_out_of_tolerance_is_a_gap_but_the_way_there_is_not() {
    let test = Test::begun(storage())
        .stray(10)
        .stray(10)
        .dwell(0)
        .dwell(30)
        .stray(5)
        .stray(7)
        .dwell(30)
        .stray(2);
    assert_eq!(
        (test.soak().credited_s, test.gaps()),
        (60, vec![(50.0, Some(12.0)), (92.0, Some(2.0))])
    );
    let test = test
        .after(
            40,
            Event::Gap {
                length_s: Some(40.0),
                reason: "killed".into(),
            },
        )
        .stray(9);
    assert_eq!(
        (test.soak().credited_s, &test.gaps()[2..]),
        (60, &[(94.0, Some(40.0))][..])
    );
}

#[test]
fn a_hold_of_no_length_still_waits_for_its_climate() {
    let test = Test::begun(schedule(&[hold(0, false, true)])).stray(10);
    assert!(test.0.current_hold().is_some() && test.dwell(0).0.current_hold().is_none());
}

#[test]
fn a_gap_restarts_a_thermal_stage_but_not_the_recovery() {
    let stages = [vec![hold(25, false, false); 4], vec![hold(20, false, true)]].concat();
    let progress = |test: &Test| (test.soak().credited_s, test.soak().thermal_cycles);
    let test = Test::begun(Schedule {
        cycling: Some((2, 2)),
        ..schedule(&stages)
    })
    .dwell(25)
    .dwell(24);
    assert_eq!(progress(&test), (49, Some((0, 2))));
    let test = test.stray(1).dwell(24);
    assert_eq!(progress(&test), (49, Some((0, 2))));
    let test = test.dwell(1).dwell(25);
    assert_eq!(progress(&test), (75, Some((1, 2))));
    let test = test.dwell(25).dwell(15).stray(1).dwell(5).qualify();
    assert_eq!(
        (progress(&test), test.verdict()),
        ((100, Some((2, 2))), Pass)
    );
}

#[rstest]
#[case(None, Inconclusive)]
#[case(Some("unplugged"), Error)]
fn a_halt_stands_until_the_test_goes_on(#[case] error: Option<&str>, #[case] verdict: Verdict) {
    let test = Test::begun(storage())
        .dwell(50)
        .after(0, Event::Halted(error.map(String::from)));
    assert_eq!(
        (test.verdict(), test.0.record().metadata.finished.is_some()),
        (verdict, true)
    );
    assert_eq!(test.dwell(50).qualify().verdict(), Pass);
}

#[test]
fn a_waiver_that_the_test_began_with_holds() {
    let waiver = Check {
        waived: Some("known".into()),
        ..Check::new("soak.errors".parse::<lcdhil_spec::CheckId>().unwrap())
    };
    let test = Test::declaring(operation(), vec![waiver])
        .qualify()
        .timing(Pass)
        .error()
        .dwell(100)
        .qualify();
    assert_eq!(
        (test.verdict(), test.check("soak.errors").verdict),
        (Pass, Fail)
    );
}

#[rstest]
fn a_test_is_simulated_if_any_part_was(
    #[values(false, true)] opening: bool,
    #[values(false, true)] first: bool,
) {
    let mut test = Test::begun(storage()).dwell(100).qualify();
    (test.0.opening.simulated, test.0.qualifications[0].simulated) = (opening, first);
    assert_eq!(test.0.record().simulated, opening || first);
}
