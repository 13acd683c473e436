//! What an answer does to a checklist, and what the run's own checks do.

use Verdict::*;
use lcdhil_quality::{Checklist, Inspector, how_to_answer};
use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Check, Kind, Reading, Record, RunMetadata};
use lcdhil_spec::{Profile, Verdict, load_profile};
use rstest::rstest;

/// The WH2004A's item that `function.*` can pass, and `module.*` and others can fail.
const FUNCTION: &str = "1.4";

fn inspecting(profile: &Profile, checks: Vec<Check>) -> Inspector<'_> {
    let mut record = Record {
        checks,
        completed: true,
        ..Record::begin(Kind::Run, profile, RunMetadata::default())
    };
    record.capture.strobes = 1;
    Inspector::open(profile, record, Checklist::Standard).unwrap()
}

fn item<'a>(inspector: &'a Inspector, id: &str) -> &'a InspectedItem {
    inspector.items().iter().find(|item| item.id == id).unwrap()
}

fn check(id: &str, verdict: Verdict) -> Check {
    Check {
        verdict,
        ..Check::new(id.parse::<lcdhil_spec::CheckId>().unwrap())
    }
}

fn required(id: &str, verdict: Verdict) -> Check {
    Check {
        required: true,
        ..check(id, verdict)
    }
}

fn waived(id: &str, verdict: Verdict) -> Check {
    Check {
        waived: Some("agreed".into()),
        ..required(id, verdict)
    }
}

fn unread(max: Option<f64>) -> Check {
    Check {
        reading: Some(Reading {
            max,
            ..Reading::default()
        }),
        ..check("function.home", NotMeasured)
    }
}

/// Beside a passed `function.lines`. `None` leaves the item to the operator.
#[rstest]
#[case(required("function.home", Pass), Some(Pass))]
#[case(required("function.home", Fail), Some(Fail))]
#[case(required("function.home", Inconclusive), Some(Inconclusive))]
#[case(required("function.home", NotMeasured), None)]
#[case(check("function.home", NotMeasured), Some(Pass))]
#[case(unread(Some(1.0)), None)]
#[case(unread(None), Some(Pass))]
#[case(waived("function.home", Fail), None)]
#[case(required("module.clear", Fail), Some(Fail))]
#[case(required("module.clear", Error), Some(Inconclusive))]
#[case(required("write.tPW", Fail), Some(Pass))]
fn the_run_decides_what_it_measured(#[case] other: Check, #[case] expected: Option<Verdict>) {
    let profile = load_profile("WH2004A").unwrap();
    let inspector = inspecting(&profile, vec![required("function.lines", Pass), other]);
    let item = item(&inspector, FUNCTION);
    assert_eq!(item.from_run, expected.is_some());
    assert_eq!(item.verdict, expected.unwrap_or(Inconclusive));
    assert_eq!(Inspector::awaits_answer(item), expected.is_none());
}

#[test]
fn a_measured_item_shows_the_value() {
    let profile = load_profile("WH2004A").unwrap();
    let reading = Reading {
        value: Some(1.2),
        unit: "mA".into(),
        ..Reading::default()
    };
    let current = Check {
        reading: Some(reading),
        ..required("electrical.supply-current", Pass)
    };
    assert_eq!(
        item(&inspecting(&profile, vec![current]), "1.5").finding,
        "1.2 mA."
    );
}

#[rstest]
#[case(required("module.clear", Pass))]
#[case(check("function.lines", NotMeasured))]
fn an_item_does_not_pass_without_a_check_of_its_own(#[case] only: Check) {
    let profile = load_profile("WH2004A").unwrap();
    assert!(item(&inspecting(&profile, vec![only]), FUNCTION).is_open());
}

#[rstest]
#[case(Pass, "pass", Some((Pass, true)))]
#[case(Pass, "ng", Some((Fail, false)))]
#[case(Inconclusive, "pass", None)]
#[case(Inconclusive, "ng", Some((Fail, false)))]
#[case(Fail, "pass", None)]
#[case(Fail, "ng", Some((Fail, true)))]
fn the_operator_can_fail_a_measured_item_but_not_pass_it(
    #[case] measured: Verdict,
    #[case] answer: &str,
    #[case] expected: Option<(Verdict, bool)>,
) {
    let profile = load_profile("WH2004A").unwrap();
    let mut inspector = inspecting(&profile, vec![required("function.lines", measured)]);
    let judged = inspector
        .answer(FUNCTION, answer, "", "Ana")
        .ok()
        .map(|item| (item.verdict, item.from_run));
    assert_eq!(judged, expected);
    assert_eq!(
        inspector.record.verdict == Fail,
        measured == Fail || answer == "ng"
    );
}

#[test]
fn the_record_passes_only_once_no_item_is_open() {
    let mut profile = load_profile("WH2004A").unwrap();
    profile
        .checklist
        .retain(|item| ["1.6", "12.1"].contains(&item.id.as_str()));
    let mut inspector = inspecting(&profile, vec![check("write.tPW", Pass)]);
    let answers = [("1.6", "ng"), ("1.6", "pass"), ("12.1", "na")];
    let mut verdicts = Vec::new();
    for (id, answer) in answers {
        inspector.answer(id, answer, "", "Ana").unwrap();
        verdicts.push(inspector.record.verdict);
    }
    assert_eq!(verdicts, [Fail, Inconclusive, Pass]);
    assert!(
        inspector
            .record
            .reasons
            .concat()
            .contains("beyond its limits in 1 item.")
    );
    assert_eq!(
        inspector
            .items()
            .iter()
            .map(InspectedItem::label)
            .collect::<Vec<_>>(),
        ["PASS", "N/A"]
    );
}

/// `None` is a refusal.
#[rstest]
#[case("WH2004A", "1.6", "OK", Some(Pass))]
#[case("WH2004A", "1.6", "fail", Some(Fail))]
#[case("WH2004A", "1.6", "none", None)]
#[case("WH2004A", "1.6", "no", None)]
#[case("WH2004A", "12.1", "n/a", Some(NotMeasured))]
#[case("WH2004A", "3.1", "pass", None)]
#[case("WH2004A", "3.1", "None", Some(Pass))]
#[case("WH2004A", "3.1", "ng", Some(Fail))]
#[case("WH2004A", "3.1", "gap 3", None)]
#[case("WH2004A", "3.1", &"0.05 ".repeat(41), None)]
#[case("WH2004A", "3.1", &format!("{}gap 9", "0.05 ".repeat(40)), Some(Pass))]
#[case("WH2004A", "10.9", "pass", None)]
#[case("WH2004A", "10.9", "none", Some(Pass))]
#[case("WH2004A", "10.9", "x=0 y=0", Some(Pass))]
#[case("WH2004A", "10.9", "x=4 y=-1", None)]
#[case("WH2004A", "6.2.3", "a=80 p=3 x=1 y=1; a=80 x=1 y=1", Some(Pass))]
#[case("WH2004A", "6.2.3", "a=80 p=3 x=1 y=1; a=90 x=1 y=1", None)]
#[case("WH2004A", "S6.2", "Ana Lima", Some(Pass))]
#[case("WH2004A", "S6.2", "", None)]
#[case("WH2004A", "S6.2", "na", None)]
#[case("WH2004A", "S6.2", &"a".repeat(2000), Some(Pass))]
#[case("WH2004A", "S6.2", &"a".repeat(2001), None)]
#[case("WH1602B", "D1", "pass", None)]
#[case("WH1602B", "D1", "none", None)]
#[case("WH1602B", "O4", "0", None)]
fn each_kind_of_item_takes_its_own_answers(
    #[case] module: &str,
    #[case] id: &str,
    #[case] answer: &str,
    #[case] expected: Option<Verdict>,
) {
    let profile = load_profile(module).unwrap();
    let mut inspector = inspecting(&profile, Vec::new());
    assert_eq!(
        inspector
            .answer(id, answer, "", "Ana")
            .ok()
            .map(|item| item.verdict),
        expected
    );
}

#[rstest]
#[case("WH1602B", "D1", "The limit is 79.5 to 80.5 mm.")]
#[case("WH2004A", "3.1", "2 up to 0.2 mm")]
#[case("WH2004A", "10.9", "x=… y=…")]
#[case("WH2004A", "S6.2", "Enter the name.")]
#[case("WH2004A", "1.6", "Enter pass (p) or fail (ng).")]
fn the_hint_gives_the_limits(#[case] module: &str, #[case] id: &str, #[case] words: &str) {
    let hint = how_to_answer(
        load_profile(module)
            .unwrap()
            .checklist
            .iter()
            .find(|item| item.id == id)
            .unwrap(),
    );
    assert!(hint.contains(words), "{hint}");
}

/// Two spots of up to 0.2 mm are allowed, and a line wider than 0.05 mm counts as a spot.
#[test]
fn a_later_answer_on_spots_can_fail_a_wide_line() {
    let profile = load_profile("WH2004A").unwrap();
    let mut inspector = inspecting(&profile, Vec::new());
    assert_eq!(
        inspector
            .answer("3.2", "0.3x0.06", "", "Ana")
            .unwrap()
            .verdict,
        Pass
    );
    assert_eq!(
        inspector
            .answer("3.1", "0.2 0.2", "", "Ana")
            .unwrap()
            .verdict,
        Pass
    );
    assert_eq!(item(&inspector, "3.2").verdict, Fail);
}

#[test]
fn answers_outlast_a_later_sitting_and_only_changes_are_kept() {
    let profile = load_profile("WH2004A").unwrap();
    let mut inspector = inspecting(&profile, Vec::new());
    assert!(inspector.items().iter().all(|item| item.class.is_some()));
    for (id, answer) in [
        ("S6.2", "Ana"),
        ("1.6", "ng"),
        ("1.6", "ng"),
        ("1.6", "pass"),
    ] {
        inspector.answer(id, answer, "", "Ana").unwrap();
    }
    let later = Inspector::open(&profile, inspector.record, Checklist::Standard).unwrap();
    assert_eq!(
        [item(&later, "S6.2"), item(&later, "1.6")].map(|item| item.answers.len()),
        [1, 2]
    );
    assert_eq!(later.items().len(), profile.checklist.len());
}

#[test]
fn a_mistyped_sum_in_a_profile_passes_nothing() {
    let mut profile = load_profile("WH2004A").unwrap();
    let chips = profile
        .checklist
        .iter_mut()
        .find(|item| item.id == "6.1.1")
        .unwrap();
    chips.formula.as_mut().unwrap().sum = Some("X".into());
    let answer = "a=80 t=1 k=1 v=2 x=9 y=1 z=0.1; x=9 y=1 z=0.1";
    let error = inspecting(&profile, Vec::new())
        .answer("6.1.1", answer, "", "Ana")
        .unwrap_err();
    assert!(error.cause().contains("adds up `X`"), "{error}");
}

#[rstest]
#[case::value("WH1602B", "D1", "wide")]
#[case::spot("WH2004A", "3.1", "small")]
#[case::line("WH2004A", "3.2", "2.5")]
#[case::formula("WH2004A", "10.9", "x=big")]
#[case::no_defect("WH2004A", "6.1.1", "a=80")]
fn an_unreadable_answer_gets_the_hint_of_its_item(
    #[case] module: &str,
    #[case] id: &str,
    #[case] answer: &str,
) {
    let profile = load_profile(module).unwrap();
    let mut inspector = inspecting(&profile, Vec::new());
    let error = inspector.answer(id, answer, "", "Ana").unwrap_err();
    assert_eq!(error.hint(), how_to_answer(inspector.rule(id).unwrap()));
}

#[test]
fn an_ambiguous_comma_keeps_its_own_hint() {
    let profile = load_profile("WH1602B").unwrap();
    let mut inspector = inspecting(&profile, Vec::new());
    let error = inspector.answer("D1", "80,100", "", "Ana").unwrap_err();
    assert_eq!(error.hint(), "Write 80.100 or 80100.");
}
