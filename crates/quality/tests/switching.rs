//! The switching rules see every decision on a lot, and count each lot once.

use std::path::Path;

use jiff::Timestamp;
use lcdhil_quality::RunSummary;
use lcdhil_quality::lot::{self, Judgement, Lot, LotFilter, Resumption, Terms};
use lcdhil_quality::sampling::InspectionSeverity::{self, Normal, Tightened};
use lcdhil_record::{Kind, Record, RunMetadata};
use lcdhil_spec::Verdict::{self, Fail, Inconclusive, Pass};
use lcdhil_spec::checklist::Level;
use lcdhil_spec::{Profile, load_profile};

struct Supplier {
    profile: Profile,
    history: Vec<Judgement>,
    severity: InspectionSeverity,
    resumption: Option<Resumption>,
    names_its_lots: bool,
}

impl Supplier {
    fn new() -> Self {
        Self {
            profile: load_profile("WH1602B").unwrap(),
            history: Vec::new(),
            severity: Normal,
            resumption: None,
            names_its_lots: true,
        }
    }

    /// Judges a lot of one unit, which has this verdict.
    fn judge(&mut self, number: i64, verdict: Verdict) -> Lot {
        let record = Record::begin(Kind::Run, &self.profile, RunMetadata::default());
        let mut run = RunSummary::of(&record, Path::new("run"));
        run.serial = Some(format!("S{number}"));
        run.started = Timestamp::from_second(number).unwrap();
        run.major_complete = verdict == Pass;
        if verdict == Fail {
            run.major_defects.push("E is open".into());
        }
        if self.names_its_lots {
            run.lot = Some(format!("L{number}"));
        }
        let terms = Terms {
            size: None,
            level: Level::II,
            severity: self.severity,
            major: "0.65".parse().unwrap(),
            minor: "2.5".parse().unwrap(),
            allow_simulated: false,
        };
        let selection = lot::select(vec![run], Vec::new(), LotFilter::default()).unwrap();
        let mut lot = lot::judge(&selection, &self.profile, terms).unwrap();
        lot.judged = Timestamp::from_second(self.history.len() as i64).unwrap();
        lot.weigh_history(self.history.clone(), self.resumption.take())
            .unwrap();
        self.history.push(Judgement::of(&lot));
        lot
    }
}

fn asks_for_tightened(lot: &Lot) -> bool {
    lot.warnings.concat().contains("use tightened inspection")
}

#[test]
fn a_rejection_counts_after_an_early_acceptance_and_before_a_late_one() {
    let mut supplier = Supplier::new();
    supplier.judge(1, Pass);
    assert!(!asks_for_tightened(&supplier.judge(1, Fail)));
    let resubmitted = supplier.judge(1, Pass);
    assert!(resubmitted.warnings.concat().contains("was REJECTED"));
    assert!(asks_for_tightened(&supplier.judge(2, Fail)));
}

#[test]
fn lots_with_no_name_count_once_each() {
    let mut supplier = Supplier::new();
    supplier.names_its_lots = false;
    supplier.judge(1, Fail);
    assert!(!asks_for_tightened(&supplier.judge(1, Fail)));
    assert!(asks_for_tightened(&supplier.judge(2, Fail)));
}

#[test]
fn no_lot_is_accepted_until_a_person_resumes_acceptance() {
    let mut supplier = Supplier::new();
    supplier.judge(0, Pass);
    supplier.judge(1, Fail);
    supplier.judge(2, Fail);
    supplier.severity = Tightened;
    for number in 3..8 {
        supplier.judge(number, Fail);
    }
    for number in 8..15 {
        assert_eq!(supplier.judge(number, Pass).verdict, Inconclusive);
    }
    assert_eq!(supplier.judge(15, Fail).verdict, Fail);
    assert_eq!(
        supplier.judge(0, Pass).verdict,
        Pass,
        "an old lot stays accepted"
    );

    supplier.resumption = Some(Resumption {
        by: "Ana".into(),
        reason: "new bonding machine".into(),
    });
    assert_eq!(supplier.judge(16, Pass).verdict, Pass);
    assert_eq!(supplier.judge(16, Pass).verdict, Pass);
    let next = supplier.judge(17, Pass);
    assert_eq!(next.verdict, Pass);
    assert!(asks_for_tightened(&next));
}
