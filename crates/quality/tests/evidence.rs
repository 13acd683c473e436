//! Nothing but a ruling can turn a rejected lot into an accepted one.

use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;
use jiff::Timestamp;
use lcdhil_quality::lot::{self, Lot, LotFilter, Terms};
use lcdhil_quality::sampling::InspectionSeverity;
use lcdhil_quality::{Ruling, RulingDecision, RunSummary, Statement};
use lcdhil_record::inspection::{InspectedItem, Inspection};
use lcdhil_record::soak::Soak;
use lcdhil_record::{Check, Kind, Record, RunMetadata};
use lcdhil_spec::checklist::Level;
use lcdhil_spec::{CheckId, FunctionCheck, Profile, SoakCheck, Verdict, load_profile};
use rstest::rstest;

const LOT: &str = "V";
const SEEDS: u64 = 60;
const STEPS: usize = 40;

static PROFILE: LazyLock<Profile> = LazyLock::new(|| load_profile("WH1602B").unwrap());
static BLANK: LazyLock<Record> =
    LazyLock::new(|| Record::begin(Kind::Run, &PROFILE, RunMetadata::default()));

#[derive(Clone, Copy, Debug)]
enum Ending {
    Completed,
    Killed,
    BenchFault,
}

fn record(kind: Kind, verdict: Verdict) -> Record {
    let mut record = BLANK.clone();
    record.kind = kind;
    let mut id: CheckId = FunctionCheck::Ddram.into();
    if kind == Kind::Soak {
        id = SoakCheck::Errors.into();
        record.soak = Some(Soak {
            test: "burn-in".into(),
            datasheet_condition_met: true,
            ..Soak::default()
        });
    }
    let mut check = Check::new(id);
    check.add(verdict);
    record.checks.push(check);
    record.capture.strobes = 1;
    record.completed = true;
    record
}

fn end(record: &mut Record, ending: Ending) {
    match ending {
        Ending::Completed => {}
        Ending::Killed => record.completed = false,
        Ending::BenchFault => {
            record.completed = false;
            record.error = Some("the supply is wrong".into());
        }
    }
}

fn inspect(record: &mut Record, class: &str, verdict: Verdict) {
    let item = InspectedItem {
        id: "7".into(),
        group: String::new(),
        text: "Spots".into(),
        class: Some(class.into()),
        aql: None,
        verdict,
        finding: String::new(),
        from_run: false,
        ..InspectedItem::default()
    };
    record.inspection = Some(Inspection {
        items: vec![item],
        ..Inspection::default()
    });
}

struct StoredRun {
    unit: u32,
    record: Record,
    summary: RunSummary,
    /// It is in a folder that `lot judge` is given.
    is_named: bool,
}

#[derive(Default)]
struct Reports {
    runs: Vec<StoredRun>,
}

impl Reports {
    fn add(&mut self, unit: u32, lot: Option<&str>, mut record: Record) {
        let index = self.runs.len();
        record.metadata.serial = Some(format!("S{unit}"));
        record.metadata.lot = lot.map(String::from);
        record.metadata.started = Timestamp::from_second(index as i64).unwrap();
        let summary = summarise(&mut record, index);
        self.runs.push(StoredRun {
            unit,
            record,
            summary,
            is_named: true,
        });
    }

    fn change(&mut self, index: usize, change: impl FnOnce(&mut Record)) {
        let run = &mut self.runs[index];
        change(&mut run.record);
        run.summary = summarise(&mut run.record, index);
    }

    /// Units 0 to `count`, each with a run that passed.
    fn with_good_units(count: u32) -> Self {
        let mut reports = Self::default();
        for unit in 0..count {
            reports.add(unit, Some(LOT), record(Kind::Run, Verdict::Pass));
        }
        reports
    }

    fn judge(&self, size: Option<u32>, aql: &str) -> Lot {
        let mut named = Vec::new();
        let mut elsewhere = Vec::new();
        for run in &self.runs {
            let list = if run.is_named {
                &mut named
            } else {
                &mut elsewhere
            };
            list.push(run.summary.clone());
        }
        let filter = LotFilter {
            lot: Some(LOT),
            is_whole_lot: size.is_some(),
            ..LotFilter::default()
        };
        let terms = Terms {
            size,
            level: Level::II,
            severity: InspectionSeverity::Normal,
            major: aql.parse().unwrap(),
            minor: aql.parse().unwrap(),
            allow_simulated: false,
        };
        let selection = lot::select(named, elsewhere, filter).unwrap();
        lot::judge(&selection, &PROFILE, terms).unwrap()
    }

    /// Five units, of which none may be defective.
    fn judge_sample(&self) -> Lot {
        self.judge(Some(20), "2.5")
    }

    fn rule_on_last(&mut self, decision: RulingDecision) {
        let ruling = Ruling {
            format: 1,
            statement: Statement {
                decision,
                lot: Some(LOT.into()),
                by: "Ana".into(),
                reason: "checked".into(),
            },
            at: Timestamp::UNIX_EPOCH,
            record_sha256: String::new(),
            failures: Vec::new(),
        };
        let run = self.runs.last_mut().unwrap();
        run.summary.apply_rulings(vec![ruling]);
    }

    /// Whether a run other than this one says that the unit is in the lot.
    fn stays_in_lot_without(&self, index: usize, size: Option<u32>) -> bool {
        let unit = self.runs[index].unit;
        self.runs.iter().enumerate().any(|(other, run)| {
            let is_seen = run.is_named || size.is_some();
            other != index && run.unit == unit && is_seen && run.summary.lot.as_deref() == Some(LOT)
        })
    }
}

fn summarise(record: &mut Record, index: usize) -> RunSummary {
    record.conclude();
    RunSummary::of(record, Path::new(&format!("{index:03}")))
}

fn random_record(rng: &mut Rng, failure_chance: f64) -> Record {
    let kind = if rng.u8(..6) == 0 {
        Kind::Soak
    } else {
        Kind::Run
    };
    let mut record = record(kind, Verdict::of(rng.f64() >= failure_chance));
    match rng.u8(..10) {
        0 => end(&mut record, Ending::Killed),
        1 => end(&mut record, Ending::BenchFault),
        _ => {}
    }
    record
}

/// One thing that a user can do to a lot. The first run stays, so that there is a lot to judge.
fn take_step(reports: &mut Reports, rng: &mut Rng, size: Option<u32>) {
    let index = rng.usize(1..reports.runs.len());
    let unit = reports.runs[index].unit;
    let other_lot = rng.choice([None, Some("W")]).unwrap();
    let stays_in_lot = reports.stays_in_lot_without(index, size);
    match rng.u8(..12) {
        0 => reports.change(index, |record| end(record, Ending::Killed)),
        1 => reports.change(index, |record| end(record, Ending::BenchFault)),
        2 | 3 => reports.add(unit, Some(LOT), record(Kind::Run, Verdict::Pass)),
        4 => reports.add(unit, other_lot, random_record(rng, 0.1)),
        5 if stays_in_lot => reports.change(index, |record| {
            record.metadata.lot = other_lot.map(String::from);
        }),
        6 => reports.change(index, |record| {
            record.metadata.serial = Some(format!("s{unit}\u{200b}"));
        }),
        7 if stays_in_lot || size.is_some() => reports.runs[index].is_named = false,
        _ => {
            let new_unit = reports.runs.len() as u32;
            reports.add(new_unit, Some(LOT), random_record(rng, 0.02));
        }
    }
}

#[rstest]
#[case(Some(50), "2.5")]
#[case(Some(50), "6.5")]
#[case(Some(90), "10")]
#[case(None, "10")]
fn a_rejected_lot_is_never_accepted(#[case] size: Option<u32>, #[case] aql: &str) {
    let mut rejected_lots = 0;
    let mut accepted_lots = 0;
    for seed in 0..SEEDS {
        let mut rng = Rng::with_seed(seed);
        let mut reports = Reports::with_good_units(1);
        let failure_chance = rng.f64() * 0.6;
        for unit in 1..rng.u32(2..10) {
            reports.add(unit, Some(LOT), random_record(&mut rng, failure_chance));
        }
        let mut was_rejected = false;
        let mut was_accepted = false;
        for step in 0..STEPS {
            let verdict = reports.judge(size, aql).verdict;
            if was_rejected {
                assert_ne!(verdict, Verdict::Pass, "seed {seed}, step {step}");
            }
            was_rejected |= verdict == Verdict::Fail;
            was_accepted |= verdict == Verdict::Pass;
            take_step(&mut reports, &mut rng, size);
        }
        rejected_lots += u32::from(was_rejected);
        accepted_lots += u32::from(was_accepted);
    }
    assert!(
        rejected_lots >= 6,
        "only {rejected_lots} lots were rejected"
    );
    assert!(
        accepted_lots >= 6,
        "only {accepted_lots} lots were accepted"
    );
}

#[rstest]
fn a_soaks_failure_counts_however_it_ends_and_whatever_lot_it_names(
    #[values(Ending::Completed, Ending::Killed, Ending::BenchFault)] ending: Ending,
    #[values(Some(LOT), Some("W"), None)] lot: Option<&str>,
) {
    let mut reports = Reports::with_good_units(5);
    let mut soak = record(Kind::Soak, Verdict::Fail);
    end(&mut soak, ending);
    reports.add(2, lot, soak);
    let lot = reports.judge_sample();
    assert_eq!(lot.verdict, Verdict::Fail);
    assert_eq!(lot.units[2].major, ["Failed burn-in"]);
}

#[rstest]
#[case(RulingDecision::Defect, Verdict::Fail)]
#[case(RulingDecision::NoDefect, Verdict::Pass)]
#[case::its_own_run_is_no_other_unit(RulingDecision::OtherUnit, Verdict::Inconclusive)]
fn a_failure_in_doubt_waits_for_a_ruling(
    #[values(Kind::Run, Kind::Soak)] kind: Kind,
    #[case] decision: RulingDecision,
    #[case] verdict: Verdict,
) {
    let mut reports = Reports::with_good_units(6);
    let found = if kind == Kind::Run {
        Verdict::Fail
    } else {
        Verdict::Inconclusive
    };
    let mut doubtful = record(kind, found);
    end(&mut doubtful, Ending::BenchFault);
    reports.add(2, Some(LOT), doubtful);
    assert_eq!(reports.judge_sample().decision, "ruling needed");
    reports.rule_on_last(decision);
    assert_eq!(reports.judge_sample().verdict, verdict);
}

#[rstest]
#[case::it_failed(Verdict::Fail, true)]
#[case::it_was_too_close_to_its_limit(Verdict::Inconclusive, false)]
fn a_check_of_a_soak_before_a_bench_fault_needs_a_ruling_only_if_it_failed(
    #[case] found: Verdict,
    #[case] needs_a_ruling: bool,
) {
    let mut check = Check::new(FunctionCheck::Ddram);
    check.add(found);
    check.verdict = Verdict::Inconclusive;
    let mut soak = record(Kind::Soak, Verdict::Pass);
    soak.checks.push(check);
    let mut reports = Reports::with_good_units(6);
    reports.add(2, Some(LOT), soak);
    let decision = reports.judge_sample().decision;
    assert_eq!(decision == "ruling needed", needs_a_ruling, "{decision}");
}

#[rstest]
#[case::the_same_module("WH1602B", Verdict::Fail)]
#[case::another_module("WH2004A", Verdict::Inconclusive)]
fn a_serial_that_was_used_twice_needs_a_ruling(#[case] module: &str, #[case] before: Verdict) {
    let mut reports = Reports::with_good_units(5);
    let mut failed = record(Kind::Run, Verdict::Fail);
    failed.module = module.into();
    reports.add(2, None, failed);
    assert_eq!(reports.judge_sample().verdict, before);
    reports.rule_on_last(RulingDecision::OtherUnit);
    let lot = reports.judge_sample();
    assert_eq!(lot.verdict, Verdict::Pass);
    assert_eq!(lot.rulings.len(), 1);
}

#[test]
fn runs_of_other_units_are_left_out_and_counted() {
    let mut reports = Reports::with_good_units(4);
    reports.add(8, Some("W"), record(Kind::Run, Verdict::Pass));
    reports.add(9, Some("W"), record(Kind::Run, Verdict::Fail));
    let lot = reports.judge_sample();
    assert_eq!(lot.decision, "1 more needed");
    assert_eq!(lot.runs_left_out, 2);
    assert!(lot.warnings[0].contains("2 runs"), "{:?}", lot.warnings);
}

#[test]
fn a_simulated_failure_says_nothing_about_a_real_unit() {
    let mut reports = Reports::with_good_units(5);
    let mut simulated = record(Kind::Run, Verdict::Fail);
    simulated.simulated = true;
    reports.add(2, None, simulated);
    assert_eq!(reports.judge_sample().verdict, Verdict::Pass);
}

#[test]
fn a_minor_defect_after_a_passed_soak_stays_minor() {
    let mut reports = Reports::with_good_units(5);
    let mut soak = record(Kind::Soak, Verdict::Pass);
    inspect(&mut soak, "minor", Verdict::Fail);
    reports.add(2, Some(LOT), soak);
    let lot = reports.judge_sample();
    assert_eq!(lot.units[2].major, [""; 0]);
    assert_eq!(lot.units[2].minor, ["Item 7: Spots"]);
}

#[test]
fn a_soak_with_waived_errors_is_not_a_passed_test() {
    let mut reports = Reports::with_good_units(5);
    reports.add(1, Some(LOT), record(Kind::Soak, Verdict::Pass));
    let mut soak = record(Kind::Soak, Verdict::Fail);
    soak.checks[0].waived = Some("agreed".into());
    reports.add(2, Some(LOT), soak);
    let lot = reports.judge_sample();
    let burn_in = lot.reliability.iter().find(|each| each.test == "burn-in");
    let burn_in = burn_in.unwrap();
    assert_eq!(burn_in.passed, 1);
    assert_eq!(burn_in.waived, ["S2: Read-back under stress (agreed)"]);
    assert_eq!(lot.units[2].waived, ["Read-back under stress (agreed)"]);
}
