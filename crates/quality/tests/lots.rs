//! Lots judged from records, with counts on both sides of the standard's numbers.

use std::path::Path;

use lcdhil_quality::RunSummary;
use lcdhil_quality::lot::{self, Lot, LotFilter, Terms};
use lcdhil_quality::sampling::{InspectionSeverity, Plan};
use lcdhil_record::Kind;
use lcdhil_record::Record;
use lcdhil_record::RunMetadata;
use lcdhil_spec::Verdict::{self, Fail, Inconclusive, NotMeasured, Pass};
use lcdhil_spec::checklist::Level;
use lcdhil_spec::load_profile;
use rstest::rstest;

/// A letter for each unit, in the order tested: good (`.`), major defect (`M`), minor defect
/// (`m`), undecided (`?`), not inspected (`e`), or with its minor items open (`o`).
fn runs(units: &str) -> Vec<RunSummary> {
    let blank = RunSummary::of(
        &Record::begin(
            Kind::Run,
            &load_profile("ELC1602Q8").unwrap(),
            RunMetadata::default(),
        ),
        Path::new(""),
    );
    let mut runs = Vec::new();
    for (index, unit) in units.chars().enumerate() {
        let mut run = RunSummary {
            folder: format!("{index:04}"),
            serial: Some(format!("S{index}")),
            verdict: if "Mm".contains(unit) { Fail } else { Pass },
            inspected: !"e?".contains(unit),
            major_complete: unit != '?',
            minor_complete: !"e?o".contains(unit),
            ..blank.clone()
        };
        match unit {
            'M' => run.major_defects.push("DB3 is open".into()),
            'm' => run.minor_defects.push("Spots".into()),
            _ => {}
        }
        runs.push(run);
    }
    runs
}

fn terms(size: u32, aql: &str) -> Terms {
    let aql = aql.parse().unwrap();
    Terms {
        size: Some(size),
        level: Level::II,
        severity: InspectionSeverity::Normal,
        major: aql,
        minor: aql,
        allow_simulated: false,
    }
}

fn try_judge(runs: &[RunSummary], size: u32, aql: &str) -> lcdhil_base::Result<Lot> {
    let selection = lot::select(runs.to_vec(), Vec::new(), LotFilter::default())?;
    lot::judge(
        &selection,
        &load_profile("ELC1602Q8").unwrap(),
        terms(size, aql),
    )
}

/// A lot of 50 at AQL 6.5 takes eight units, accepts on one and rejects on two.
fn judge(runs: &[RunSummary]) -> Lot {
    try_judge(runs, 50, "6.5").unwrap()
}

#[rstest]
#[case("........", Pass, 0)]
#[case(".......", Inconclusive, 1)]
#[case("M......m", Pass, 0)]
#[case("M......M", Fail, 0)]
#[case("mm", Fail, 0)]
#[case("......??", Inconclusive, 2)]
#[case("eeeeeeee", Pass, 0)]
#[case::one_inspected_unit_makes_it_due_for_all(".eeeeeee", Inconclusive, 7)]
#[case(".....ooo", Inconclusive, 3)]
#[case::later_units_rescue_nothing("MM..................", Fail, 0)]
#[case::later_units_can_reject("M.......M", Fail, 0)]
// The plan for 13 units rejects on three.
#[case("M...........M", Pass, 0)]
#[case::more_units_do_not_undo_a_rejection("M.......M....", Fail, 0)]
#[case::the_open_unit_decides("?M..........M", Inconclusive, 1)]
#[case("M.......MM...", Fail, 0)]
fn the_counts_decide(#[case] units: &str, #[case] verdict: Verdict, #[case] more: u32) {
    let lot = judge(&runs(units));
    assert_eq!(lot.verdict, verdict);
    assert_eq!(lot.more_needed, more);
    let decision = match verdict {
        Pass => "accept".into(),
        Fail => "reject".into(),
        _ => format!("{more} more needed"),
    };
    assert_eq!(lot.decision, decision);
    assert_eq!(lot.classes[1].verdict == NotMeasured, units == "eeeeeeee");
}

#[test]
fn units_yield_and_pareto_are_counted() {
    let lot = judge(&runs(".m?oMm.e"));
    let verdicts: Vec<Verdict> = lot.units.iter().map(|unit| unit.verdict).collect();
    assert_eq!(
        verdicts,
        [
            Pass,
            Fail,
            Inconclusive,
            Inconclusive,
            Fail,
            Fail,
            Pass,
            Inconclusive
        ]
    );
    assert_eq!(lot.first_pass_yield, Some(0.4));
    assert_eq!(lot.pareto, [("Spots".into(), 2), ("DB3 is open".into(), 1)]);
    assert_eq!(judge(&runs("e")).units[0].verdict, Pass);
}

#[test]
fn a_retest_adds_to_its_unit_and_takes_nothing_away() {
    let mut all = runs("M..?");
    all[1].serial = Some("s0".into());
    all[3].serial = Some("S2".into());
    assert_eq!(
        judge(&all)
            .units
            .iter()
            .map(|unit| unit.verdict)
            .collect::<Vec<_>>(),
        [Fail, Pass]
    );
}

#[test]
fn a_unit_is_named_and_is_not_judged_before_its_inspection() {
    let all = runs(".e");
    let lot = judge(&all);
    assert_eq!(
        (
            lot.classes[0].judged,
            lot.units[1].serial.as_deref(),
            lot.units[1].tested
        ),
        (1, Some("S1"), all[1].started)
    );
}

#[test]
fn without_a_serial_only_failures_count() {
    let mut all = runs("..MM");
    for run in &mut all {
        run.serial = None;
    }
    let lot = judge(&all);
    assert_eq!((lot.units.len(), lot.verdict), (2, Fail));
    assert!(lot.warnings.concat().contains("there is no serial: 2 runs"));
}

#[test]
fn runs_that_do_not_make_one_real_lot_are_refused() {
    assert!(try_judge(&runs("..."), 2, "6.5").is_err());
    assert!(try_judge(&runs(".."), 2, "6.5").is_ok());
    let spoilers: [fn(&mut RunSummary); 3] = [
        |run| run.simulated = true,
        |run| run.lot = Some("L2".into()),
        |run| run.module = "WH1602B".into(),
    ];
    for spoil in spoilers {
        let mut all = runs("..");
        spoil(&mut all[1]);
        assert!(try_judge(&all, 50, "6.5").is_err());
    }
}

#[test]
fn a_lot_too_small_to_reach_its_reject_number_can_still_fail() {
    assert_eq!(try_judge(&runs("M"), 1, "10").unwrap().verdict, Fail);
}

#[rstest]
#[case(8, true, "Every test has enough units")]
#[case(7, true, "do NOT have enough units")]
#[case(8, false, "do NOT have enough units")]
fn only_whole_tests_count_as_pieces(
    #[case] pieces: usize,
    #[case] in_full: bool,
    #[case] words: &str,
) {
    let mut all = Vec::new();
    for test in load_profile("ELC1602Q8").unwrap().reliability.into_keys() {
        for run in runs(&".".repeat(pieces)) {
            all.push(RunSummary {
                kind: Kind::Soak,
                test: Some(test.clone()),
                is_whole_reliability_test: in_full,
                ..run
            });
        }
    }
    let warnings = judge(&all).warnings.concat();
    assert!(warnings.contains(words), "{warnings}");
    assert!(!warnings.contains("FAILED"), "{warnings}");
    all[0].verdict = Fail;
    all[0].major_defects.push("Failed".into());
    let lot = judge(&all);
    assert_eq!(
        (lot.reliability[0].passed, lot.reliability[0].failed),
        (if in_full { pieces as u32 - 1 } else { 0 }, 1)
    );
    assert!(lot.warnings.concat().contains("FAILED"));
}

#[rstest]
fn where_no_pieces_are_required_only_the_tests_done_are_listed(
    #[values(Pass, Fail)] verdict: Verdict,
) {
    let mut profile = load_profile("ELC1602Q8").unwrap();
    profile.sampling.as_mut().unwrap().reliability_pieces = None;
    let soak = RunSummary {
        kind: Kind::Soak,
        test: Some("esd".into()),
        is_whole_reliability_test: true,
        ..burn_in("S0", verdict)
    };
    let selection = lot::select(vec![soak], Vec::new(), LotFilter::default()).unwrap();
    let listed = lot::judge(&selection, &profile, terms(50, "6.5"))
        .unwrap()
        .reliability;
    assert_eq!(
        listed
            .iter()
            .map(|pieces| pieces.test.as_str())
            .collect::<Vec<_>>(),
        ["esd"]
    );
}

fn burn_in(serial: &str, verdict: Verdict) -> RunSummary {
    let mut major_defects = Vec::new();
    if verdict == Fail {
        major_defects.push("Failed burn-in".into());
    }
    RunSummary {
        major_defects,
        major_complete: verdict == Pass,
        kind: Kind::Soak,
        folder: format!("soak-{serial}"),
        serial: Some(serial.into()),
        test: Some("burn-in".into()),
        clear_ns: Some(9e6),
        verdict,
        ..runs(".").remove(0)
    }
}

#[rstest]
#[case::one_is_within_the_accept_number("........", &[("S0", Fail)], Pass, 1)]
#[case::two_reject("........", &[("S0", Fail), ("S1", Fail)], Fail, 2)]
#[case::with_another_units_defect("M.......", &[("S1", Fail)], Fail, 2)]
#[case::a_unit_counts_once("M.......", &[("s0", Fail), ("S0", Fail)], Pass, 1)]
#[case::a_later_pass_undoes_nothing("M.......", &[("S1", Fail), ("s1", Pass)], Fail, 2)]
#[case::pieces_that_had_no_run("........", &[("A", Fail), ("B", Fail)], Fail, 2)]
#[case::a_passed_soak_fills_no_sample(".......", &[("A", Pass)], Inconclusive, 0)]
#[case::a_bench_fault_is_no_defect("M.......", &[("S1", Verdict::Error)], Pass, 1)]
fn a_failed_soak_is_a_major_defect(
    #[case] units: &str,
    #[case] soaks: &[(&str, Verdict)],
    #[case] verdict: Verdict,
    #[case] defective: u32,
) {
    let mut all = runs(units);
    all.extend(
        soaks
            .iter()
            .map(|&(serial, verdict)| burn_in(serial, verdict)),
    );
    let lot = judge(&all);
    assert_eq!(
        (lot.verdict, lot.classes[0].defective),
        (verdict, defective)
    );
    assert_eq!(
        lot.units.iter().filter(|unit| unit.verdict == Fail).count() as u32,
        defective
    );
    assert!(lot.units.iter().all(|unit| unit.clear_ns.is_none()));
    assert!(
        lot.pareto.iter().all(|(_, count)| *count <= defective),
        "{:?}",
        lot.pareto
    );
}

#[rstest]
fn a_soak_that_may_yet_fail_is_told(
    #[values(Pass, Fail, Inconclusive, Verdict::Error)] verdict: Verdict,
) {
    let warnings = judge(&[runs("........"), vec![burn_in("S0", verdict)]].concat())
        .warnings
        .concat();
    assert_eq!(
        warnings.contains("not counted: 1 soak."),
        ![Pass, Fail].contains(&verdict),
        "{warnings}"
    );
}

#[test]
fn a_failed_burn_in_is_told_although_no_datasheet_asks_for_one() {
    let mut all = runs("........");
    all.push(burn_in("S0", Fail));
    let lot = judge(&all);
    let burn_in = lot
        .reliability
        .iter()
        .find(|pieces| pieces.test == "burn-in")
        .unwrap();
    assert_eq!(
        (
            burn_in.required,
            burn_in.failed,
            burn_in.failed_units.join(",")
        ),
        (None, 1, "S0".into())
    );
    assert!(
        lot.warnings
            .iter()
            .any(|warning| warning.contains("FAILED") && warning.contains("burn-in"))
    );
}

#[test]
fn units_that_were_held_to_less_are_counted_in_the_warnings() {
    // S0 is retested in full, S1's full run decides nothing, and S3 fails anyway.
    let mut all = runs("...M..?");
    let plans = ["quick", "quick", "quick", "quick", "full", "full", "full"];
    for (run, plan) in all.iter_mut().zip(plans) {
        run.plan = Some(plan.into());
    }
    all[5].serial = Some("S0".into());
    all[6].serial = Some("S1".into());
    for run in &mut all[2..5] {
        run.waived = vec!["read.tDDR (agreed)".into()];
    }
    let lot = judge(&all);
    let plans: Vec<String> = lot.units.iter().map(|unit| unit.plans.join("+")).collect();
    assert_eq!(plans, ["full+quick", "quick", "quick", "quick", "full"]);
    let warnings = lot.warnings.concat();
    assert!(warnings.contains("the plan \"quick\", not \"full\": 2 units"));
    assert!(!warnings.contains("plan \"full\""));
    assert!(
        warnings.contains("Waived, not passed, in 2 units: read.tDDR (agreed)."),
        "{warnings}"
    );
}

#[rstest]
#[case("..", false, [false; 3])]
#[case(".?", false, [false, true, false])]
#[case("..", true, [false, false, true])]
fn only_what_happened_is_noted(
    #[case] units: &str,
    #[case] retest: bool,
    #[case] expected: [bool; 3],
) {
    let mut all = runs(units);
    all[1].serial = Some(if retest { "S0" } else { "S1" }.into());
    let warnings = judge(&all).warnings.concat();
    assert_eq!(
        ["there is no serial", "Not decided", "more than once"]
            .map(|words| warnings.contains(words)),
        expected
    );
}

#[test]
fn the_operating_curve_is_binomial() {
    let plan = Plan::new(
        90,
        "6.5".parse().unwrap(),
        Level::II,
        InspectionSeverity::Normal,
    )
    .unwrap();
    assert_eq!((plan.sample_size, plan.accept), (13, 2));
    let expected =
        0.9_f64.powi(13) + 13.0 * 0.1 * 0.9_f64.powi(12) + 78.0 * 0.01 * 0.9_f64.powi(11);
    assert!((plan.chance_of_acceptance(0.1) - expected).abs() < 1e-12);
}

#[test]
fn the_reason_gives_the_counts_and_the_plan() {
    assert_eq!(
        judge(&runs("M......")).reasons[0],
        "Major defects (AQL 6.5): 7 units judged, 1 defective. The sample is 8 units. Accept \
         with at most 1 defective. Reject with 2 or more."
    );
}
