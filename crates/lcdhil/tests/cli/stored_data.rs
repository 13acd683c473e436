//! What users stored in each format opens, whole.

use lcdhil_record::Record;
use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::{Desk, Outcome, project};
use crate::record::check;
use crate::text::assert_contains;

fn with_format_1() -> Desk {
    let desk = Desk::new();
    desk.shell("cp -r fixtures/format-1/. .").exits(0);
    desk
}

/// Later formats may add fields, but must keep these.
fn assert_keeps(current: &Value, stored: &Value, path: &str) {
    match (current, stored) {
        (Value::Object(current), Value::Object(stored)) => {
            for (name, stored_field) in stored {
                let path = format!("{path}.{name}");
                assert!(current.contains_key(name), "{path} is gone");
                assert_keeps(&current[name], stored_field, &path);
            }
        }
        (Value::Array(current), Value::Array(stored)) => {
            assert_eq!(current.len(), stored.len(), "the length of {path}");
            for (index, stored_item) in stored.iter().enumerate() {
                assert_keeps(&current[index], stored_item, &format!("{path}[{index}]"));
            }
        }
        _ => assert_eq!(current, stored, "{path}"),
    }
}

#[rstest]
fn a_record_loses_nothing(#[values("run", "soak")] folder: &str) {
    let desk = with_format_1();
    let record = Record::from_json(&desk.read(&format!("{folder}/record.json"))).unwrap();
    assert_keeps(&json!(record), &desk.record(folder), "record");
}

#[test]
fn a_run_folder_is_verified_redrawn_and_inspected_further() {
    let desk = with_format_1();
    desk.run("verify run").exits(0);
    // The stored page holds the same remark, so it must go first.
    std::fs::remove_file(desk.path("run/report.html")).unwrap();
    desk.run("report run").exits(0);
    assert_contains(&desk.read("run/report.html"), "near pin 1");
    desk.write("answers.csv", "item,answer\n1.8,ng\n");
    desk.run("inspect run --answers answers.csv").exits(1);
    assert_eq!(desk.json("history run", 0)["runs"][0]["serial"], "F1");
}

#[test]
fn a_journal_is_resumed_with_its_errors() {
    let desk = with_format_1();
    let before = desk.record("soak");
    let after = desk.json("soak --resume soak", 1);
    assert_eq!(before["completed"], false);
    assert_eq!(after["completed"], true);
    assert_eq!(after["soak"]["credited_s"], 7200);
    let stored = &before["soak"]["error_list"][0];
    let resumed = &after["soak"]["error_list"][0];
    assert!(stored.is_object(), "the stored soak has no error");
    assert_keeps(resumed, stored, "error");
}

#[test]
fn settings_and_a_profile_still_apply() {
    let record = with_format_1().json("run --bench slow --plan incoming", 0);
    assert_eq!(record["module"], "MY2402");
    assert_eq!(record["trace"]["operator"], "Ana");
    assert_eq!(check(&record, "write.tPW")["limit_ns"], 230.0);
}

#[test]
fn an_earlier_lot_still_counts_towards_switching() {
    let desk = with_format_1();
    let run = "run --bench virtual --module WH2004A --plan quick --fault e-open";
    desk.run(&format!("{run} --lot L2 --serial F3 --out new"))
        .exits(1);
    let lot = desk.json(
        "lot judge new --size 20 --allow-simulated --history lots",
        1,
    );
    assert_contains(&lot["warnings"].to_string(), "tightened");
}

#[rstest]
#[case(
    "sed -i 's/\"format\": 1/\"format\": 2/' run/record.json",
    "report run"
)]
#[case(
    "sed -i 's/^format = 1/format = 2/' profile.toml",
    "modules profile.toml"
)]
#[case("sed -i 's/^format = 1/format = 2/' hil.toml", "run")]
#[case(
    "sed -i 's/\"format\": 1/\"format\": 2/' lots/L1/lot.json",
    "lot judge run --allow-simulated --history lots"
)]
fn a_newer_format_is_refused(#[case] script: &str, #[case] line: &str) {
    let desk = with_format_1();
    desk.shell(script).exits(0);
    desk.refuses(line, &["format 2", "newer"]);
}

#[test]
fn the_published_schema_is_the_current_one() {
    let file = std::fs::read(project().join("docs/record.schema.json")).unwrap();
    let published: Value = serde_json::from_slice(&file).unwrap();
    let current = Desk::new().run("generate schema").exits(0).json();
    assert!(current == published, "run `lcdhil generate schema`");
}

fn validate_record(desk: &Desk, folder: &str) -> Outcome {
    desk.shell(&format!(
        "/usr/bin/python3 -m jsonschema -i {folder}/record.json <(lcdhil generate schema)"
    ))
}

#[test]
#[cfg_attr(not(tools), ignore = "needs Python's jsonschema")]
fn records_satisfy_the_schema() {
    let desk = with_format_1();
    desk.run("run --bench virtual --module WH1602B --out full")
        .exits(3);
    desk.run("check fixtures/captures/short-pulse.vcd --out checked")
        .exits(1);
    for folder in ["run", "soak", "full", "checked"] {
        validate_record(&desk, folder).exits(0);
    }
    desk.shell("sed -i 's/\"verdict\": \"fail\"/\"verdict\": \"fine\"/' checked/record.json")
        .exits(0);
    validate_record(&desk, "checked").exits(1);
}
