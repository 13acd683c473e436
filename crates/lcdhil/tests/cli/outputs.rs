//! What other programs read: JUnit, GitHub's commands, `verify` and `history`.

use rstest::rstest;

use crate::desk::Desk;
use crate::text::{assert_contains, assert_lacks};

const QUICK: &str = "run --bench virtual --module WH1602B --plan quick";
const SLOW_ANALYSER: &str = "[bench.virtual.analyser]\nsample_rate = '12 MHz'\n";
const MARKUP: &str = "<b>&\"]]></b>|../*x*";

/// Whether any test case in `run/junit.xml` holds this element.
fn junit_has(desk: &Desk, element: &str) -> bool {
    let script = format!("xmllint --xpath 'count(//testcase/{element})' run/junit.xml");
    desk.shell(&script).exits(0).out.trim() != "0"
}

#[rstest]
#[case::pass("", "", 0, None)]
#[case::fail("", "--fault ddram-bit", 1, Some("failure"))]
#[case::error("", "--fault probe-db3-open", 2, Some("error"))]
#[case::inconclusive(SLOW_ANALYSER, "", 3, Some("error"))]
#[cfg_attr(not(tools), ignore = "needs xmllint")]
fn junit_is_valid_and_green_only_for_a_pass(
    #[case] config: &str,
    #[case] flags: &str,
    #[case] code: i32,
    #[case] red_element: Option<&str>,
) {
    let desk = Desk::with_config(config);
    desk.run(&format!(
        "{QUICK} {flags} --serial '{MARKUP}\u{1}' --out run"
    ))
    .exits(code);
    desk.shell("xmllint --noout --schema fixtures/junit.xsd run/junit.xml")
        .exits(0);
    assert_eq!(junit_has(&desk, "failure"), red_element == Some("failure"));
    assert_eq!(junit_has(&desk, "error"), red_element == Some("error"));
}

#[test]
fn a_short_plan_names_the_steps_that_it_leaves_out() {
    let record = Desk::with_config("[plans]\nshort = ['pattern']")
        .json("run --bench virtual --module WH1602B --plan short", 0);
    let warning = record["warnings"][0].as_str().unwrap();
    assert_contains(warning, "read-back, march");
    assert_lacks(warning, "pattern");
}

#[test]
fn users_text_stays_text() {
    let mut desk = Desk::new();
    desk.environment = vec![
        ("GITHUB_ACTIONS", "true".into()),
        ("GITHUB_STEP_SUMMARY", "summary.md".into()),
    ];
    let outcome = desk
        .run(&format!(
            "{QUICK} --fault db3-open --serial '{MARKUP}\n::stop-commands::x' --json"
        ))
        .exits(1);
    let record = outcome.json();
    let serial = record["trace"]["serial"].as_str().unwrap();
    assert!(serial.starts_with(MARKUP), "{serial}");

    let commands: Vec<&str> = outcome
        .err
        .lines()
        .filter(|line| line.trim_start().starts_with("::"))
        .collect();
    assert!(!commands.is_empty(), "no command in: {}", outcome.err);
    for command in commands {
        assert!(
            command.starts_with("::error title=FAIL (simulated)%3A"),
            "{command}"
        );
    }
    let summary = desk.read("summary.md");
    assert_lacks(&summary, "<");
    assert_lacks(&summary, "*");

    let folders: Vec<_> = std::fs::read_dir(desk.path("reports"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    let page = std::fs::read_to_string(folders[0].join("report.html")).unwrap();
    assert!(page.contains("&lt;b&gt;&amp;"), "the serial is not shown");
    assert!(!page.contains("<b>&\""), "the serial became markup");
}

#[test]
fn a_report_needs_nothing_outside_itself_and_is_redrawn_the_same() {
    let desk = Desk::new();
    desk.run("run --bench virtual --module RC1604A --out run")
        .exits(0);
    let page = desk.read("run/report.html");
    for outside in ["<script", "<link", "src=", "href=\"http", "url(http"] {
        assert_lacks(&page, outside);
    }
    assert!(page.find("SIMULATED").unwrap() < page.find("<table").unwrap());
    assert_contains(&page, "electrical tests only");
    std::fs::remove_file(desk.path("run/report.html")).unwrap();
    desk.run("report run").exits(0);
    assert!(desk.read("run/report.html") == page, "the page changed");
}

#[rstest]
#[case("sed -i 's/\"fail\"/\"pass\"/' run/record.json", "record.json")]
#[case("echo >> run/report.html", "report.html")]
#[case("rm run/captures/*.sr", "captures/")]
#[case("cp run/junit.xml run/captures/extra.sr", "extra.sr")]
fn verify_names_what_was_touched(#[case] script: &str, #[case] file: &str) {
    let desk = Desk::new();
    desk.run(&format!("{QUICK} --fault db3-open --out run"))
        .exits(1);
    desk.run("verify run").exits(0);
    desk.shell("cd run; sha256sum --check SHA256SUMS").exits(0);
    desk.shell(script).exits(0);
    assert_contains(&desk.run("verify run").exits(1).out, file);
}

#[track_caller]
fn assert_history_lists(desk: &Desk, filter: &str, expected_serials: &[&str]) {
    let history = desk.json(&format!("history {filter}"), 0);
    let mut serials = Vec::new();
    for run in history["runs"].as_array().unwrap() {
        serials.push(run["serial"].as_str().unwrap());
    }
    assert_eq!(serials, expected_serials);
}

#[test]
fn history_filters_runs() {
    let desk = Desk::new();
    desk.run(&format!("{QUICK} --serial A1 --lot L1")).exits(0);
    desk.run(&format!("{QUICK} --serial A2 --lot L1 --fault e-open"))
        .exits(1);
    desk.run(&format!("{QUICK} --serial A1 --lot L2")).exits(0);
    assert_history_lists(&desk, "", &["A1", "A2", "A1"]);
    assert_history_lists(&desk, "--serial a1", &["A1", "A1"]);
    assert_history_lists(&desk, "--lot L1 --verdict fail", &["A2"]);
    assert_history_lists(
        &desk,
        "--module wh1602b --since 2000-01-01 --lot L2",
        &["A1"],
    );
    assert_history_lists(&desk, "--until 2000-01-01", &[]);
    assert_history_lists(&desk, "--module WH2004A", &[]);
}
