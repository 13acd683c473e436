//! The groups of a checklist, the form for a defect, the camera's items, and a lot's first units.

use std::collections::BTreeSet;
use std::path::Path;

use lcdhil_quality::form::{DefectEntry, DefectForm, answer_for};
use lcdhil_quality::lot::{self, Lot, LotFilter, Terms};
use lcdhil_quality::sampling::InspectionSeverity;
use lcdhil_quality::{Checklist, Inspector, RunSummary};
use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Check, Kind, Record, RunMetadata};
use lcdhil_spec::checklist::{Item, Level};
use lcdhil_spec::{CheckId, Profile, Verdict, built_in_profiles, load_profile};
use rstest::rstest;

/// The run has passed `function.lines`, and has these other checks.
fn inspecting<'a>(profile: &'a Profile, checks: &[(&str, Verdict)]) -> Inspector<'a> {
    let mut record = Record::begin(Kind::Run, profile, RunMetadata::default());
    record.completed = true;
    record.capture.strobes = 1;
    for &(id, verdict) in [("function.lines", Verdict::Pass)].iter().chain(checks) {
        record.checks.push(Check {
            verdict,
            ..Check::new(id.parse::<CheckId>().unwrap())
        });
    }
    Inspector::open(profile, record, Checklist::Standard).unwrap()
}

fn result<'a>(inspector: &'a Inspector, id: &str) -> &'a InspectedItem {
    inspector.items().iter().find(|item| item.id == id).unwrap()
}

fn group_titles(profile: &Profile) -> BTreeSet<String> {
    let inspector = inspecting(profile, &[]);
    let items = profile.checklist.iter().filter(|item| item.class.is_some());
    items
        .map(|item| inspector.layout().group_of(item).title().into())
        .collect()
}

#[test]
fn each_built_in_item_has_an_area_and_names_real_checks() {
    for profile in built_in_profiles().unwrap() {
        for item in profile.checklist.iter().filter(|item| item.class.is_some()) {
            assert!(item.area.is_some(), "{} {}", profile.id, item.id);
            for id in &item.camera {
                assert!(id.parse::<CheckId>().is_ok(), "{id}");
            }
        }
    }
}

#[rstest]
#[case::as_stored("WH2004A")]
#[case::copied("MINE")]
fn a_profile_with_no_areas_has_the_same_groups(#[case] id: &str) {
    let mut profile = load_profile("WH2004A").unwrap();
    profile.id = id.into();
    for item in &mut profile.checklist {
        item.area = None;
    }
    let expected = [
        "Board",
        "Frame",
        "Lit display",
        "Measurements",
        "Unlit glass",
    ];
    assert_eq!(Vec::from_iter(group_titles(&profile)), expected);
}

#[test]
fn a_users_own_items_are_grouped_by_their_rules_and_headings() {
    let mut profile = load_profile("WH2004A").unwrap();
    profile.id = "MINE".into();
    profile
        .checklist
        .retain(|item| ["1.2", "1.5", "9.1", "D1"].contains(&item.id.as_str()));
    for item in &mut profile.checklist {
        item.area = None;
        item.text = format!("My item {}", item.id);
    }
    let expected = ["01 Electrical", "09 Bezel", "Lit display", "Measurements"];
    assert_eq!(Vec::from_iter(group_titles(&profile)), expected);

    // Nobody can see a current.
    let inspector = inspecting(&profile, &[]);
    let layout = inspector.layout();
    let own = profile
        .checklist
        .iter()
        .filter(|item| layout.needs_own_answer(item));
    assert_eq!(Vec::from_iter(own.map(|item| &item.id)), ["1.5", "D1"]);
}

/// Item 1.2 needs both checks of the dots.
#[rstest]
#[case(Verdict::Pass, Verdict::Pass, true)]
#[case(Verdict::Fail, Verdict::Fail, true)]
#[case(Verdict::Inconclusive, Verdict::Inconclusive, false)]
#[case(Verdict::NotMeasured, Verdict::Inconclusive, false)]
fn the_camera_answers_only_what_it_has_judged(
    #[case] dots_off: Verdict,
    #[case] verdict: Verdict,
    #[case] by_camera: bool,
) {
    let profile = load_profile("WH2004A").unwrap();
    let checks = [
        ("camera.dots-on", Verdict::Pass),
        ("camera.dots-off", dots_off),
    ];
    let mut inspector = inspecting(&profile, &checks);
    assert_eq!(result(&inspector, "1.2").verdict, verdict);
    assert_eq!(result(&inspector, "1.2").by_camera, by_camera);
    // It also needs even contrast, which was not judged.
    assert_ne!(result(&inspector, "1.1").verdict, Verdict::Pass);
    let is_refused = inspector.answer("1.2", "pass", "", "Op").is_err();
    assert_eq!(is_refused, dots_off == Verdict::Fail);
}

fn entry(sizes: &str, place: (&str, &str)) -> DefectEntry {
    let pairs = sizes.split(' ').filter_map(|pair| pair.split_once('='));
    DefectEntry {
        sizes: pairs
            .map(|(name, size)| (name.into(), size.into()))
            .collect(),
        x: place.0.into(),
        y: place.1.into(),
        ..DefectEntry::default()
    }
}

/// The limits are those of Winstar's items 3 and 6.
#[rstest]
#[case("3.1", "length=0.25", Verdict::Pass)]
#[case("3.1", "length=0,26", Verdict::Fail)]
#[case("3.1", "length=0.4 width=0.1", Verdict::Pass)]
#[case("3.2", "length=3 width=0.03", Verdict::Pass)]
#[case("3.2", "length=3.1mm width=0.03", Verdict::Fail)]
#[case("6.2.1", "x=10 y=0.5 z=1 a=80 t=1", Verdict::Pass)]
#[case("6.2.1", "x=10.1 y=0.5 z=1 a=80 t=1", Verdict::Fail)]
fn a_form_is_judged_by_the_datasheet(
    #[case] id: &str,
    #[case] sizes: &str,
    #[case] verdict: Verdict,
) {
    let profile = load_profile("WH2004A").unwrap();
    let mut inspector = inspecting(&profile, &[]);
    let item = inspector.rule(id).unwrap();
    let drawing = inspector.layout().drawing();
    let defect = DefectForm::of(item)
        .read(&entry(sizes, ("12", "5")), drawing)
        .unwrap();
    let text = answer_for(item, &[defect]);
    assert_eq!(
        inspector.answer(id, &text, "", "Op").unwrap().verdict,
        verdict
    );
}

#[rstest]
#[case("", ("12", "5"), "is empty")]
#[case("length=0", ("12", "5"), "size of 0")]
#[case("length=-1", ("12", "5"), "not a number")]
#[case("length=0.2@1/1", ("12", "5"), "not a number")]
#[case("length=0.2", ("", ""), "no place")]
#[case("length=0.2", ("12", ""), "From the top")]
#[case("length=0.2", ("12", "60.1"), "98 x 60 mm")]
fn a_wrong_form_is_refused(#[case] sizes: &str, #[case] place: (&str, &str), #[case] words: &str) {
    let profile = load_profile("WH2004A").unwrap();
    let inspector = inspecting(&profile, &[]);
    let form = DefectForm::of(inspector.rule("3.1").unwrap());
    let error = form
        .read(&entry(sizes, place), inspector.layout().drawing())
        .unwrap_err();
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn each_letter_has_its_own_label_and_limit() {
    let profile = load_profile("WH2004A").unwrap();
    let form = DefectForm::of(inspecting(&profile, &[]).rule("6.2.1").unwrap());
    assert_eq!(form.fields[1].label, "y: width of the chip");
    assert_eq!(form.fields[1].limit, "y <= 0.5");
    assert_eq!(form.fields[3].label, "a: length of that side of the glass");
}

fn good_answer(item: &Item) -> String {
    match &item.value {
        Some(rule) => rule.min.or(rule.max).unwrap().to_string(),
        None => answer_for(item, &[]),
    }
}

/// A letter for each unit: `m` measured, `-` left to the first two, and `x` too wide.
/// At this AQL, the lot is accepted with one defective unit.
fn lot_of(units: &str) -> Lot {
    let profile = load_profile("WH1602B").unwrap();
    let mut runs = Vec::new();
    for (index, kind) in units.chars().enumerate() {
        let mut inspector = inspecting(&profile, &[]);
        for listed in inspector.items().to_vec() {
            if !listed.measurement || kind != '-' {
                let text = good_answer(inspector.rule(&listed.id).unwrap());
                inspector.answer(&listed.id, &text, "", "Op").unwrap();
            }
        }
        if kind == 'x' {
            inspector.answer("D1", "80.6", "", "Op").unwrap();
        }
        inspector.leave_to_first_units(2);
        inspector.record.metadata.serial = Some(format!("U{index}"));
        runs.push(RunSummary::of(
            &inspector.record,
            Path::new(&index.to_string()),
        ));
    }
    let terms = Terms {
        size: Some(units.len() as u32),
        level: Level::II,
        severity: InspectionSeverity::Normal,
        major: "10".parse().unwrap(),
        minor: "10".parse().unwrap(),
        allow_simulated: false,
    };
    let selection = lot::select(runs, Vec::new(), LotFilter::default()).unwrap();
    lot::judge(&selection, &profile, terms).unwrap()
}

#[rstest]
#[case("mm---", "accept", &["U0", "U1"], 0)]
#[case("-m--m", "accept", &["U1", "U4"], 0)]
#[case("m----", "measurements needed", &["U0"], 1)]
#[case("-----", "measurements needed", &[], 2)]
#[case("-", "measurements needed", &[], 1)]
#[case("mx---", "measurements needed", &["U0", "U1"], 3)]
#[case("mxmmm", "accept", &["U0", "U1", "U2", "U3", "U4"], 0)]
fn a_lot_waits_for_its_measured_units(
    #[case] units: &str,
    #[case] decision: &str,
    #[case] measured: &[&str],
    #[case] more_needed: u32,
) {
    let lot = lot_of(units);
    assert_eq!(lot.decision, decision);
    let found = lot.measurements.unwrap();
    assert_eq!(found.units, measured);
    assert_eq!(found.more_needed, more_needed);
    let has_gap = lot
        .not_covered
        .iter()
        .any(|gap| gap.id == "inspection.measurements");
    assert_eq!(has_gap, units.contains('-'));
}
