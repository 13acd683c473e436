//! What the commands say is not covered, and `require` in `hil.toml`.

use rstest::rstest;
use serde_json::Value;

use crate::desk::Desk;

const RUN: &str = "run --bench virtual --module WH1602B --plan quick";
const SOAK: &str = "soak --bench virtual --module WH1602B --plan quick --duration 2m \
                    --test high-temperature-operation";

fn gap<'a>(document: &'a Value, id: &str) -> Option<&'a Value> {
    let gaps = document["not_covered"].as_array().unwrap();
    gaps.iter().find(|gap| gap["id"] == id)
}

#[test]
fn each_output_of_a_4_bit_run_has_the_low_data_lines() {
    let mut desk = Desk::new();
    let summary = desk.path("summary.md");
    desk.environment.push(("GITHUB_ACTIONS", "true".into()));
    desk.environment
        .push(("GITHUB_STEP_SUMMARY", summary.into()));
    let terminal = desk.run(&format!("{RUN} --bus 4 --out run")).exits(0).out;

    assert!(gap(&desk.record("run"), "function.db0-3").is_some());
    for text in [
        terminal,
        desk.read("summary.md"),
        desk.read("run/report.html"),
    ] {
        assert!(text.contains("Data lines DB0 to DB3"), "{text}");
    }
    let junit = desk.read("run/junit.xml");
    let skipped = "<skipped message=\"8-bit transfers, which use DB0 to DB3: not covered.";
    assert!(junit.contains(skipped), "{junit}");
}

#[rstest]
#[case("function.ddram", 0)]
#[case::met_by_the_soak_and_not_by_its_baseline("soak.errors", 0)]
#[case("reliability.high-temperature-operation", 3)]
#[case("margin.*", 3)]
fn a_shortened_soak_is_held_to_require(#[case] pattern: &str, #[case] code: i32) {
    let desk = Desk::with_config(&format!("require = ['{pattern}']"));
    let record = desk.json(SOAK, code);
    assert_eq!(record["completed"], true);
    assert_eq!(record["checks"][0]["id"], "soak.baseline");
    assert_eq!(record["checks"][0]["verdict"], "pass");
    let shortened = gap(&record, "reliability.high-temperature-operation").unwrap();
    let reason = shortened["reason"].as_str().unwrap();
    assert!(reason.contains("shortened"), "{reason}");
}

#[rstest]
#[case("margins.*", "Did you mean `margin.*`?")]
#[case("reliability.vibraton", "Did you mean `reliability.vibration`?")]
fn a_pattern_that_matches_nothing_is_refused(#[case] pattern: &str, #[case] suggestion: &str) {
    let desk = Desk::with_config(&format!("require = ['{pattern}']"));
    let message = desk.run(RUN).exits(2).err;
    assert!(message.contains(pattern), "{message}");
    assert!(message.contains(suggestion), "{message}");
}

#[test]
fn doctor_shows_the_coverage_with_no_device() {
    let desk = Desk::with_config(
        "require = ['function.supply-*']\n\
         [bench.desk]\n\
         bus = 4\n\
         analyser = { driver = 'demo', sample_rate = '100 MHz' }",
    );
    let findings = desk.json("doctor --module WH1602B", 2);
    assert!(gap(&findings, "function.db0-3").is_some());
    assert!(gap(&findings, "function.supply-min").is_some());
    assert!(gap(&findings, "function.march-ddram").is_none());
    let warnings = findings["warnings"].to_string();
    assert!(warnings.contains("function.supply-max"), "{warnings}");

    let quick = desk.json("doctor --module WH1602B --plan quick", 2);
    assert!(gap(&quick, "function.march-ddram").is_some());
}
