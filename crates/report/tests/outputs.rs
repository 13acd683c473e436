//! What the page and the JUnit file of a record must say.

use lcdhil_record::soak::Soak;
use lcdhil_record::{Check, Kind, Reading, Record, RunMetadata};
use lcdhil_report::{junit, run_page};
use lcdhil_spec::{CheckId, ElectricalCheck, IdPattern, Parameter, Verdict};
use rstest::rstest;

const MARKUP: &str = "<script>\"a\" & b</script>";
const ESCAPED_MARKUP: &str = "&lt;script&gt;&quot;a&quot; &amp; b&lt;/script&gt;";

fn judged(id: impl Into<CheckId>, verdict: Verdict) -> Check {
    let mut check = Check::new(id);
    check.add(verdict);
    check
}

fn finished_run(checks: Vec<Check>) -> Record {
    let profile = lcdhil_spec::load_profile("WH1602B").unwrap();
    let mut record = Record::begin(Kind::Run, &profile, RunMetadata::default());
    record.checks = checks;
    record.completed = true;
    record.capture.strobes = 1;
    record.conclude();
    record
}

fn run_with(verdict: Verdict) -> Record {
    finished_run(vec![judged(Parameter::WritePulse, verdict)])
}

/// An ID as it is read from a record, where it need not be a known one.
fn stored_id(name: &str) -> CheckId {
    serde_json::from_value(name.into()).unwrap()
}

#[track_caller]
fn assert_contains(output: &str, expected: &str) {
    assert!(
        output.contains(expected),
        "`{expected}` is not in:\n{output}"
    );
}

#[test]
fn every_check_is_on_the_page_once() {
    let mut ids = CheckId::all();
    ids.push(stored_id("optical.dots"));
    ids.push(stored_id("margin.tAS-of-a-later-release"));
    let record = finished_run(ids.iter().map(|&id| judged(id, Verdict::Pass)).collect());

    let page = run_page(&record);
    for id in ids {
        let id_line = format!("<span class=\"id\">{id}</span>");
        assert_eq!(page.matches(&id_line).count(), 1, "{id}");
    }
}

#[rstest]
#[case(Verdict::Pass, "pass", "✓", "PASS")]
#[case(Verdict::Inconclusive, "inconclusive", "?", "INCONCLUSIVE")]
#[case(Verdict::Fail, "fail", "✗", "FAIL")]
#[case(Verdict::Error, "error", "!", "ERROR")]
fn the_title_and_the_headline_give_the_verdict(
    #[case] verdict: Verdict,
    #[case] class: &str,
    #[case] symbol: &str,
    #[case] word: &str,
) {
    let page = run_page(&run_with(verdict));
    assert_contains(&page, &format!("<title>{word}: WH1602B"));
    let headline = format!("class=\"verdict {class}\"><p class=\"word\">{symbol} {word}</p>");
    assert_contains(&page, &headline);
}

#[test]
fn only_a_simulated_result_is_marked() {
    let mut record = run_with(Verdict::Pass);
    assert!(!run_page(&record).contains("SIMULATED"));

    record.simulated = true;
    let page = run_page(&record);
    assert_contains(&page, "<title>SIMULATED: PASS");
    assert_contains(&page, "<strong>SIMULATED.</strong>");
    assert_contains(&page, "content: \"SIMULATED:");
    assert_contains(&junit(&record), "classname=\"lcdhil.simulated.WH1602B\"");
}

#[rstest]
#[case::html(run_page)]
#[case::xml(junit)]
fn users_text_stays_text(#[case] render: fn(&Record) -> String) {
    let mut check = judged(Parameter::WritePulse, Verdict::Fail);
    check.waived = Some(MARKUP.into());
    let mut record = finished_run(vec![check]);
    record.metadata.serial = Some(MARKUP.into());
    record.metadata.lot = Some(MARKUP.into());
    record.metadata.operator = Some(MARKUP.into());

    let output = render(&record);
    assert!(!output.contains("<script"), "{output}");
    assert_contains(&output, ESCAPED_MARKUP);
}

/// Two test cases are not skipped: the verdict and the check.
#[rstest]
#[case(Verdict::Pass, "failures=\"0\" errors=\"0\"")]
#[case(Verdict::Fail, "failures=\"2\" errors=\"0\"")]
#[case(Verdict::Inconclusive, "failures=\"0\" errors=\"2\"")]
#[case(Verdict::Error, "failures=\"0\" errors=\"2\"")]
fn only_a_pass_is_green_in_junit(#[case] verdict: Verdict, #[case] counts: &str) {
    let xml = junit(&run_with(verdict));
    assert_contains(&xml, counts);
    assert_contains(&xml, "<testcase name=\"write.tPW\"");
}

#[test]
fn junit_says_which_figure_is_the_reading_and_which_is_the_limit() {
    let mut check = judged(ElectricalCheck::SupplyVoltage, Verdict::Pass);
    check.reading = Some(Reading {
        value: Some(5.0),
        unit: "V".into(),
        min: Some(2.7),
        max: Some(5.5),
        ..Reading::default()
    });
    let xml = junit(&finished_run(vec![check]));
    assert_contains(&xml, "Measured: 5 V. Expected: 2.7 to 5.5 V.");
}

#[test]
fn a_soaks_error_rate_is_not_rounded_in_its_favour() {
    let mut record = run_with(Verdict::Pass);
    record.soak = Some(Soak {
        // One in 33.9.
        error_rate_bound: Some(0.0295),
        ..Soak::default()
    });
    assert_contains(&run_page(&record), "less than 1 error in 33 cycles");
}

#[test]
fn no_gap_is_green_in_junit() {
    // The bench kept this limit, but the module was not tried at it.
    let mut record = finished_run(vec![judged(Parameter::ReadCycle, Verdict::Pass)]);
    let gaps = record.not_covered.len();
    let counts = format!("tests=\"{}\" skipped=\"{gaps}\"", gaps + 1);
    assert_contains(&junit(&record), &counts);

    record.require = vec![IdPattern::new("function.db0-3")];
    record.conclude();
    // The verdict, and the gap.
    assert_contains(&junit(&record), "failures=\"0\" errors=\"2\"");
}

#[test]
fn a_run_shows_the_modules_timing_apart_from_the_benchs() {
    let mut record = finished_run(vec![
        judged(Parameter::WritePulse, Verdict::Pass),
        judged(Parameter::ReadDelay, Verdict::Pass),
    ]);
    let page = run_page(&record);
    let (module, bench) = page.split_once("<h2>The bench</h2>").unwrap();
    assert_contains(module, "<table class=\"coverage\">");
    assert_contains(module, "<span class=\"id\">read.tDDR");
    assert_contains(bench, "<span class=\"id\">write.tPW");

    record.kind = Kind::Check;
    assert!(!run_page(&record).contains("<table class=\"coverage\">"));
}
