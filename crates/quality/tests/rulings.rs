//! What was decided where a datasheet is unclear, and the answers that no module can give.

use Verdict::*;
use lcdhil_quality::{Checklist, Inspector};
use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Check, Kind, Reading, Record, RunMetadata};
use lcdhil_spec::{CheckId, Profile, Verdict, load_profile};
use rstest::rstest;

const STORED_PROFILE: &str = "../../fixtures/format-1/run/profile.toml";

fn inspecting(profile: &Profile, checks: Vec<Check>) -> Inspector<'_> {
    let record = Record {
        checks,
        ..Record::begin(Kind::Run, profile, RunMetadata::default())
    };
    Inspector::open(profile, record, Checklist::WithSampleSheet).unwrap()
}

fn item(inspector: &Inspector, id: &str) -> InspectedItem {
    let mut items = inspector.items().iter();
    items.find(|item| item.id == id).unwrap().clone()
}

/// `None` is a refusal.
fn judge(module: &str, id: &str, answer: &str) -> Option<Verdict> {
    let profile = load_profile(module).unwrap();
    let mut inspector = inspecting(&profile, Vec::new());
    let judged = inspector.answer(id, answer, "", "Ana").ok()?;
    Some(judged.verdict)
}

/// The verdict on item `id`, which must not depend on the order of the answers.
fn verdict_after(module: &str, answers: &[(&str, &str)], id: &str) -> Verdict {
    let profile = load_profile(module).unwrap();
    let mut forwards = inspecting(&profile, Vec::new());
    for (id, answer) in answers {
        forwards.answer(id, answer, "", "Ana").unwrap();
    }
    let mut backwards = inspecting(&profile, Vec::new());
    for (id, answer) in answers.iter().rev() {
        backwards.answer(id, answer, "", "Ana").unwrap();
    }
    let verdict = item(&forwards, id).verdict;
    assert_eq!(item(&backwards, id).verdict, verdict, "in reverse order");
    verdict
}

#[rstest]
#[case("0.1@10/10 0.1@10.2/10", "1x0.02@10/10.2 1x0.02@10.2/10.2", Fail)]
#[case("0.1@0/0 0.1@1/0", "1x0.02@3/0", Fail)]
#[case("0.1@0/0 0.1@1/0", "1x0.02@3.01/0", Pass)]
#[case("0.1@0/0", "1x0.02@1/0 1x0.02@2/0", Fail)]
#[case::a_pair_is_allowed("0.1@0/0", "1x0.02@0.1/0", Pass)]
#[case::no_spots("none", "1x0.02 1x0.02", Pass)]
#[case::no_lines("0.1 0.1", "none", Pass)]
#[case::no_positions("0.1 0.1", "1x0.02 1x0.02", Inconclusive)]
#[case::small_gaps("0.1 0.1 gap 0.5", "1x0.02 1x0.02 gap 0.5", Inconclusive)]
#[case::the_lines_are_far_from_all("0.1 0.1", "1x0.02 1x0.02 gap 3.1", Pass)]
#[case::the_lines_may_be_near_a_spot("0.1 0.1 gap 9", "1x0.02 1x0.02", Inconclusive)]
#[case::positions_outrank_a_gap("0.1@0/0 0.1@1/0", "1x0.02@2/0 gap 9", Fail)]
fn spots_and_lines_count_together_for_spacing(
    #[values("WH1604A", "WH2004A", "RC1604A")] module: &str,
    #[case] spots: &str,
    #[case] lines: &str,
    #[case] expected: Verdict,
) {
    for (spot_id, line_id) in [
        ("3.1", "3.2"),
        ("5.1", "5.2"),
        ("8.2a", "8.2b"),
        ("2", "3.2"),
    ] {
        let answers = [(spot_id, spots), (line_id, lines)];
        assert_eq!(
            verdict_after(module, &answers, line_id),
            expected,
            "{line_id}"
        );
    }
}

/// Items 1B and 3 have no defects.
#[rstest]
#[case("0.2@10/5", "0.5@40/5", None, Fail)]
#[case("0.2@10/5", "0.5@40/5", Some("none"), Fail)]
#[case("0.2@10/5", "0.5@40/5", Some("d=50"), Fail)]
#[case("0.2@10/5", "0.5@40.1/5", None, Pass)]
#[case("0.2@10/5", "0.5@40.1/5", Some("ng"), Fail)]
#[case::too_small_to_count("0.1@10/5", "0.5@11/5", None, Pass)]
#[case("0.2", "none", None, Pass)]
#[case("0.2", "0.5", None, Inconclusive)]
#[case("0.2", "0.5", Some("none"), Inconclusive)]
#[case("0.2", "0.5", Some("d=30.1"), Pass)]
#[case("0.2", "0.5", Some("d=30"), Fail)]
#[case::not_listed("ng", "0.5", None, Inconclusive)]
fn the_wh1602b_needs_30_mm_between_defects_of_any_kind(
    #[case] spots: &str,
    #[case] bubbles: &str,
    #[case] own: Option<&str>,
    #[case] expected: Verdict,
) {
    let mut answers = vec![("1A", spots), ("1B", "none"), ("2", bubbles), ("3", "none")];
    if let Some(own) = own {
        answers.push(("4", own));
    }
    assert_eq!(verdict_after("WH1602B", &answers, "4"), expected);
}

#[rstest]
#[case::a_square("0.1@0/0 0.1@10/0 0.1@0/10 0.1@10/10", Fail)]
#[case::a_larger_square("0.1@0/0 0.1@10.1/0 0.1@0/10.1 0.1@10.1/10.1", Pass)]
#[case("0.05@0/0 0.05@10/0", Fail)]
#[case("0.05 0.05 gap 10", Fail)]
#[case("0.05 0.05 gap 10.1", Pass)]
fn the_elc1602q8_needs_10_mm_between_its_smallest_defects(
    #[values("9.2", "9.3", "9.4", "9.5")] id: &str,
    #[case] answer: &str,
    #[case] expected: Verdict,
) {
    assert_eq!(judge("ELC1602Q8", id, answer), Some(expected));
}

#[rstest]
#[case::longest("WH2004A", "10.1", "0.2x0.05", "0.35x0.05")]
#[case::longest("RC1604A", "2", "0.25x0.1", "0.26x0.1")]
#[case::mean("WH1602B", "1A", "0.5x0.1", "0.51x0.1")]
#[case("WH1604A", "D1", "87.5", "87.51")]
#[case("WH1604A", "D2", "59.5", "59.49")]
#[case("WH2004A", "D1", "97.5", "97.49")]
#[case("WH2004A", "D2", "60.5", "60.51")]
#[case("WH1602B", "D2", "36.5", "36.51")]
#[case("RC1604A", "D1", "87.3", "87.31")]
#[case("WH2004A", "D4", "77.3", "77.31")]
#[case::another_type_of_module("WH1602B", "D1", "80", "182")]
#[case("WH1604A", "D6", "56.5", "56.51")]
#[case("RC1604A", "D7", "20.5", "20.49")]
#[case("WH2004A", "D6", "70.7", "70.71")]
#[case("WH1602B", "D7", "11.8", "11.81")]
#[case("ELC1602Q8", "D6", "94.54", "94.53")]
#[case("WH2004A", "D8", "0.25", "0.24")]
#[case("WH1602B", "D9", "0.95", "0.96")]
#[case("ELC1602Q8", "D9", "1.4", "1.41")]
#[case("WH1602B", "O7", "2", "1.9")]
#[case("ELC1602Q8", "E1", "75 Hz", "75.1 Hz")]
#[case("ELC1602Q8", "B6", "20 uA", "21 µA")]
#[case("ELC1602Q8", "B6", "0", "21")]
fn both_sides_of_a_limit(
    #[case] module: &str,
    #[case] id: &str,
    #[case] inside: &str,
    #[case] outside: &str,
) {
    assert_eq!(judge(module, id, inside), Some(Pass));
    assert_eq!(judge(module, id, outside), Some(Fail));
}

#[test]
fn a_value_that_is_only_typical_is_not_judged() {
    assert_eq!(judge("WH1604A", "B2", "0.31"), Some(NotMeasured));
}

#[rstest]
#[case("WH1604A", "6.1.1", "a=800 t=1 k=1 v=2 x=50 y=1 z=0.1")]
#[case("WH1604A", "6.1.2", "a=80 t=11 k=1 v=2 x=5 y=1 z=3")]
#[case("WH1604A", "6.1.1", "a=80 t=1 k=1 v=200 x=5 y=9 z=0.1")]
#[case("RC1604A", "6.2.2", "a=80 t=1 p=300 x=5 y=9 z=0.1")]
#[case("WH1604A", "D4", "800")]
#[case("WH1604A", "D3", "1.36")]
#[case("WH1604A", "3.1", "0.1 0.1 0.1 gap 800")]
#[case("WH1604A", "3.1", "0.1@0/0 0.1@1/0 0.1@800/0")]
#[case("WH1604A", "3.2", "800x0.01")]
#[case("WH1604A", "O2", "600")]
#[case("WH1604A", "O4", "0.25")]
#[case("WH1604A", "B2", "31")]
#[case("WH1602B", "4", "d=800")]
#[case("ELC1602Q8", "B3", "800")]
#[case("ELC1602Q8", "2.4", "x=30 z=4 y=1 d=3")]
#[case("ELC1602Q8", "2.6", "a=200")]
fn an_impossible_answer_is_refused(#[case] module: &str, #[case] id: &str, #[case] answer: &str) {
    let profile = load_profile(module).unwrap();
    let mut inspector = inspecting(&profile, Vec::new());
    let error = inspector.answer(id, answer, "", "Ana").unwrap_err();
    assert!(error.cause().contains("possible"), "{error}");
    assert_eq!(item(&inspector, id).answers, []);
}

#[rstest]
fn the_backlight_items_apply_to_a_module_that_has_one(
    #[values("WH1604A", "WH2004A", "RC1604A", "ELC1602Q8")] module: &str,
) {
    for id in ["S2.6", "S4.1", "S4.2", "S4.6", "S5.5"] {
        assert_eq!(judge(module, id, "na"), None, "{id}");
        assert_eq!(judge(module, id, "nm"), None, "{id}");
    }
    for id in ["B0", "B1", "S4.3", "S4.4", "S4.5"] {
        assert_eq!(judge(module, id, "na"), None, "{id}");
        assert_eq!(judge(module, id, "Not measured"), Some(NotMeasured), "{id}");
    }
}

#[test]
fn the_backlight_items_do_not_apply_to_the_wh1602b() {
    assert_eq!(judge("WH1602B", "S4.1", "na"), Some(NotMeasured));
}

fn reading(name: &str, verdict: Verdict, value: Option<f64>) -> Check {
    let id: CheckId = format!("electrical.backlight-{name}").parse().unwrap();
    Check {
        verdict,
        reading: Some(Reading {
            value,
            ..Reading::default()
        }),
        ..Check::new(id)
    }
}

/// The red current has a limit and is within it. `None` leaves the item to the operator.
#[rstest]
#[case(Pass, Pass, Some(44.0), Some(Pass))]
#[case(Pass, NotMeasured, Some(44.0), Some(NotMeasured))]
#[case(Pass, NotMeasured, None, None)]
#[case(Pass, Inconclusive, Some(400.0), Some(Inconclusive))]
#[case(Inconclusive, Pass, Some(44.0), Some(Inconclusive))]
fn item_b0_passes_only_if_every_current_was_judged(
    #[case] voltage: Verdict,
    #[case] green: Verdict,
    #[case] green_value: Option<f64>,
    #[case] expected: Option<Verdict>,
) {
    let profile = load_profile("WH2004A").unwrap();
    let checks = vec![
        reading("voltage", voltage, Some(5.0)),
        reading("current-red", Pass, Some(42.0)),
        reading("current-green", green, green_value),
    ];
    let judged = item(&inspecting(&profile, checks), "B0");
    assert_eq!(judged.from_run, expected.is_some());
    assert_eq!(judged.verdict, expected.unwrap_or(Inconclusive));
}

#[rstest]
#[case("rejected", Some(Fail))]
#[case("REJECT", Some(Fail))]
#[case("Refused by Ana Lima", Some(Fail))]
#[case("Ana Lima (not approved)", Some(Fail))]
#[case("declined", Some(Fail))]
#[case("No.", Some(Fail))]
#[case("N/G", Some(Fail))]
#[case("王伟不合格", Some(Fail))]
#[case("Отклонено", Some(Fail))]
#[case("pending", None)]
#[case("not yet", None)]
#[case("-", None)]
#[case("Ana Ng", Some(Pass))]
#[case("No Min-woo", Some(Pass))]
#[case("Declan Nott", Some(Pass))]
#[case("王伟", Some(Pass))]
fn a_refusal_is_no_signature(#[case] answer: &str, #[case] expected: Option<Verdict>) {
    assert_eq!(judge("WH2004A", "S6.2", answer), expected);
    assert_eq!(judge(STORED_PROFILE, "S6.2", answer), expected);
}

#[rstest]
#[case(2000, true)]
#[case(2001, false)]
fn the_length_limit_counts_characters(#[case] length: usize, #[case] is_taken: bool) {
    let profile = load_profile("WH2004A").unwrap();
    let mut inspector = inspecting(&profile, Vec::new());
    let text = "ж".repeat(length);
    assert_eq!(inspector.answer("S6.2", &text, "", "Ana").is_ok(), is_taken);
    assert_eq!(
        inspector.answer("1.6", "ok", &text, "Ana").is_ok(),
        is_taken
    );
}

#[rstest]
#[case("10.1", "0.35x0.05", Pass)]
#[case("D1", "98.4", Fail)]
#[case("B1", "na", NotMeasured)]
fn a_stored_profile_keeps_its_own_rules(
    #[case] id: &str,
    #[case] answer: &str,
    #[case] expected: Verdict,
) {
    assert_eq!(judge(STORED_PROFILE, id, answer), Some(expected));
}
