//! How requirements end, and what `require` does to the verdict.

use lcdhil_spec::Verdict::{self, Error, Fail, Inconclusive, NotMeasured, Pass};
use lcdhil_spec::{CheckId, IdPattern, Line, MarginCheck, SoakCheck};
use rstest::rstest;

use super::*;
use crate::inspection::{InspectedItem, Inspection};
use crate::soak::Soak;
use crate::{Check, DiagnosisCode, Kind, RunMetadata};

const HOT: &str = "reliability.high-temperature-operation";

/// A completed run on eight lines, in which every check of a run passed.
fn good_run() -> Record {
    let profile = lcdhil_spec::load_profile("WH2004A").unwrap();
    let mut record = Record::begin(Kind::Run, &profile, RunMetadata::default());
    for id in profile.requirements() {
        if let RequirementId::Check(id) = id {
            record.checks.push(passed(id));
        }
    }
    record.completed = true;
    record.capture.strobes = 1;
    record.capture.bus_width = 8;
    record
}

fn good_soak() -> Record {
    let mut record = good_run();
    record.kind = Kind::Soak;
    for id in [SoakCheck::Baseline, SoakCheck::Duration, SoakCheck::Errors] {
        record.checks.push(passed(id.into()));
    }
    record.soak = Some(Soak {
        test: "high-temperature-operation".into(),
        required_s: 720_000,
        datasheet_s: 720_000,
        datasheet_condition_met: true,
        ..Soak::default()
    });
    record
}

fn passed(id: CheckId) -> Check {
    let mut check = Check::new(id);
    check.add(Pass);
    check
}

fn check_mut<'a>(record: &'a mut Record, name: &str) -> &'a mut Check {
    let mut checks = record.checks.iter_mut();
    checks.find(|check| check.id.name() == name).unwrap()
}

fn outcome_of(record: &Record, name: &str) -> Outcome {
    let coverage = record.coverage();
    let mut all = coverage.requirements();
    all.find(|each| each.id.to_string() == name)
        .unwrap()
        .outcome
}

fn listed(record: &mut Record) -> Vec<String> {
    record.conclude();
    let gaps = record.not_covered.iter();
    gaps.map(|gap| gap.id.to_string()).collect()
}

fn verdict_requiring(record: &mut Record, pattern: &str) -> Verdict {
    record.require = vec![IdPattern::new(pattern)];
    record.conclude();
    record.verdict
}

#[test]
fn the_best_run_leaves_only_what_no_run_can_prove() {
    let mut gaps = listed(&mut good_run());
    assert!(gaps.iter().any(|id| id == HOT), "{gaps:?}");
    gaps.retain(|id| !id.starts_with("reliability."));
    assert_eq!(gaps, ["read.tC", "inspection.checklist"]);
}

#[test]
fn a_pass_says_what_it_does_not_cover() {
    let mut record = good_run();
    record.capture.bus_width = 4;
    check_mut(&mut record, "margin.tC").verdict = NotMeasured;
    record.conclude();
    assert_eq!(
        record.reasons[1],
        "This pass does not cover: 2 timing limits, DB0 to DB3, the inspection, \
         8 reliability tests."
    );
}

#[rstest]
#[case(Pass, None, Outcome::Proved)]
#[case(Fail, None, Outcome::Failed)]
#[case(Inconclusive, None, Outcome::Undecided)]
#[case(NotMeasured, None, Outcome::NotCovered)]
#[case(Fail, Some("agreed"), Outcome::Waived)]
#[case(Pass, Some("agreed"), Outcome::Waived)]
#[case(Error, Some("agreed"), Outcome::Undecided)]
fn a_check_ends_as_its_verdict_says(
    #[case] verdict: Verdict,
    #[case] waiver: Option<&str>,
    #[case] outcome: Outcome,
) {
    let mut record = good_run();
    let check = check_mut(&mut record, "margin.tPW");
    check.verdict = verdict;
    check.waived = waiver.map(String::from);

    let is_listed = listed(&mut record).contains(&"margin.tPW".into());
    assert_eq!(record.requirements[&MarginCheck::Pulse.into()], outcome);
    assert_eq!(
        is_listed,
        verdict != Pass && verdict != Fail || waiver.is_some()
    );
}

#[test]
fn a_check_that_the_plan_left_out_is_listed_with_the_plan() {
    let mut record = good_run();
    record.metadata.plan = Some("quick".into());
    record.checks.retain(|check| check.id.name() != "margin.tC");
    record.conclude();
    let expected = NotCovered {
        id: MarginCheck::Cycle.into(),
        reason: "The plan `quick` leaves this out.".into(),
        hint: Some("Use --plan full.".into()),
    };
    assert!(record.not_covered.contains(&expected));
    assert_eq!(verdict_requiring(&mut record, "margin.*"), Inconclusive);

    let waivers = &mut record.unused_waivers;
    waivers.insert(MarginCheck::Cycle.into(), "agreed".into());
    assert_eq!(verdict_requiring(&mut record, "margin.*"), Pass);
}

#[rstest]
#[case(8, Pass)]
#[case(4, Inconclusive)]
fn only_an_8_bit_bus_covers_the_low_data_lines(#[case] width: u8, #[case] verdict: Verdict) {
    let mut record = good_run();
    record.capture.bus_width = width;
    assert_eq!(verdict_requiring(&mut record, "function.db0-3"), verdict);
    assert_eq!(verdict_requiring(&mut record, "margin.*"), Pass);
}

#[rstest]
#[case(DiagnosisCode::Open(Line::Db3), Outcome::Failed)]
#[case(DiagnosisCode::Short(Line::Db3, Line::Db4), Outcome::Failed)]
#[case(DiagnosisCode::Open(Line::Db4), Outcome::Undecided)]
#[case(DiagnosisCode::NoAnswer, Outcome::Undecided)]
fn the_low_data_lines_fail_only_for_a_fault_of_their_own(
    #[case] code: DiagnosisCode,
    #[case] outcome: Outcome,
) {
    let mut record = good_run();
    check_mut(&mut record, "function.lines").verdict = Fail;
    record.diagnosis_codes.push(code);
    assert_eq!(outcome_of(&record, "function.db0-3"), outcome);
    assert_eq!(outcome_of(&record, "read.tDDR"), Outcome::Undecided);
}

#[test]
fn require_does_not_hide_a_failure() {
    let mut record = good_run();
    check_mut(&mut record, "margin.tC").verdict = Fail;
    assert_eq!(verdict_requiring(&mut record, "*"), Fail);
}

#[rstest]
fn a_test_that_did_not_end_proves_nothing(#[values(None, Some("unplugged"))] error: Option<&str>) {
    let mut record = good_run();
    record.completed = false;
    record.error = error.map(String::from);
    let coverage = record.coverage();
    assert_eq!(coverage.gaps().count(), coverage.requirements().count());
}

#[rstest]
#[case(Pass, Outcome::Proved, Pass)]
#[case(Inconclusive, Outcome::Undecided, Inconclusive)]
#[case(NotMeasured, Outcome::NotCovered, Inconclusive)]
#[case(Fail, Outcome::Failed, Fail)]
fn a_later_inspection_is_held_to_the_stored_require(
    #[case] item: Verdict,
    #[case] outcome: Outcome,
    #[case] verdict: Verdict,
) {
    let mut record = good_run();
    assert_eq!(verdict_requiring(&mut record, "inspection.*"), Inconclusive);

    let mut record = Record::from_json(&record.to_json()).unwrap();
    let items = vec![InspectedItem {
        id: "1".into(),
        group: String::new(),
        text: "No scratch".into(),
        class: None,
        aql: None,
        verdict: item,
        finding: String::new(),
        from_run: false,
        ..InspectedItem::default()
    }];
    record.inspection = Some(Inspection {
        items,
        ..Inspection::default()
    });
    record.conclude();
    assert_eq!(record.requirements[&RequirementId::Inspection], outcome);
    assert_eq!(record.verdict, verdict);
}

#[test]
fn a_soak_proves_only_its_own_test() {
    let record = good_soak();
    assert_eq!(outcome_of(&record, HOT), Outcome::Proved);
    let other = outcome_of(&record, "reliability.vibration");
    assert_eq!(other, Outcome::NotCovered);
}

#[test]
fn a_shortened_soak_does_not_cover_its_test() {
    let mut record = good_soak();
    let soak = record.soak.as_mut().unwrap();
    soak.required_s = 600;
    soak.datasheet_condition_met = false;
    assert_eq!(outcome_of(&record, HOT), Outcome::NotCovered);
    assert_eq!(outcome_of(&record, "soak.duration"), Outcome::NotCovered);
    assert_eq!(verdict_requiring(&mut record, "margin.*"), Pass);
    assert_eq!(verdict_requiring(&mut record, "soak.*"), Inconclusive);
}

#[rstest]
#[case("soak.errors", Fail, None, Outcome::Failed)]
#[case("function.ddram", Fail, None, Outcome::Failed)]
#[case("soak.baseline", Fail, None, Outcome::NotCovered)]
#[case("soak.errors", Inconclusive, None, Outcome::Undecided)]
#[case("soak.errors", Fail, Some("agreed"), Outcome::Waived)]
fn a_reliability_test_ends_as_its_checks_do(
    #[case] name: &str,
    #[case] verdict: Verdict,
    #[case] waiver: Option<&str>,
    #[case] outcome: Outcome,
) {
    let mut record = good_soak();
    let check = check_mut(&mut record, name);
    check.verdict = verdict;
    check.waived = waiver.map(String::from);
    assert_eq!(outcome_of(&record, HOT), outcome);
}

#[rstest]
#[case(200.0, Outcome::NotCovered)]
#[case(131.0, Outcome::NotCovered)]
#[case(130.0, Outcome::Proved)]
fn an_early_record_proves_a_margin_only_at_its_limit(
    #[case] worked_at_ns: f64,
    #[case] outcome: Outcome,
) {
    let mut record = good_run();
    record.requirements.clear();
    record.capture.resolution_ns = 10.0;
    let check = check_mut(&mut record, "margin.tPW");
    check.limit_ns = Some(140.0);
    check.worst_ns = Some(worked_at_ns);
    assert_eq!(outcome_of(&record, "margin.tPW"), outcome);
}

#[test]
fn the_check_of_a_capture_has_no_coverage() {
    let profile = lcdhil_spec::load_profile("WH2004A").unwrap();
    let mut record = Record::begin(Kind::Check, &profile, RunMetadata::default());
    record.conclude();
    let json = record.to_json();
    assert!(!json.contains("not_covered"), "{json}");
    assert!(!json.contains("requirements"), "{json}");
}

#[test]
fn an_id_from_a_later_release_reads_back() {
    let text = r#"{"id":"optical.dots","reason":"No camera."}"#;
    let gap: NotCovered = serde_json::from_str(text).unwrap();
    assert_eq!(serde_json::to_string(&gap).unwrap(), text);
}
