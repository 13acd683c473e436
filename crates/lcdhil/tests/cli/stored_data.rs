//! What users stored in each format opens, whole.

use lcdhil_record::Record;
use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::{Desk, check, project};

fn with_format_1() -> Desk {
    let desk = Desk::new();
    desk.shell("cp -r fixtures/format-1/. .").exits(0);
    desk
}

/// Later formats may add fields, but must keep these.
fn holds(now: &Value, stored: &Value) -> bool {
    match (now, stored) {
        (Value::Object(now), Value::Object(stored)) => stored
            .iter()
            .all(|(key, value)| now.get(key).is_some_and(|own| holds(own, value))),
        (Value::Array(now), Value::Array(stored)) => {
            now.len() == stored.len()
                && now.iter().zip(stored).all(|(own, value)| holds(own, value))
        }
        _ => now == stored,
    }
}

#[rstest]
fn a_record_loses_nothing(#[values("run", "soak")] folder: &str) {
    let desk = with_format_1();
    let record = Record::from_json(&desk.read(&format!("{folder}/record.json"))).unwrap();
    assert!(holds(&json!(record), &desk.record(folder)));
}

#[test]
fn a_run_folder_is_verified_redrawn_and_inspected_further() {
    let desk = with_format_1();
    desk.run("verify run").exits(0);
    // The stored page holds the same remark, so it must go first.
    std::fs::remove_file(desk.path("run/report.html")).unwrap();
    desk.run("report run").exits(0);
    assert!(desk.read("run/report.html").contains("near pin 1"));
    desk.write("answers.csv", "item,answer\n1.8,ng\n");
    desk.run("inspect run --answers answers.csv").exits(1);
    assert_eq!(desk.json("history run", 0)["runs"][0]["serial"], "F1");
}

#[test]
fn a_journal_is_resumed_with_its_errors() {
    let desk = with_format_1();
    let (before, after) = (desk.record("soak"), desk.json("soak --resume soak", 1));
    assert_eq!(
        (
            &before["completed"],
            &after["completed"],
            &after["soak"]["credited_s"]
        ),
        (&json!(false), &json!(true), &json!(7200))
    );
    let stored = &before["soak"]["error_list"][0];
    let resumed = &after["soak"]["error_list"][0];
    assert!(stored.is_object(), "the stored soak has no error");
    assert!(holds(resumed, stored), "{stored} became {resumed}");
}

#[test]
fn settings_and_a_profile_still_apply() {
    let record = with_format_1().json("run --bench slow --plan incoming", 0);
    assert_eq!(
        (&record["module"], &record["trace"]["operator"]),
        (&json!("MY2402"), &json!("Ana"))
    );
    assert_eq!(check(&record, "write.tPW")["limit_ns"], 230.0);
}

#[test]
fn an_earlier_lot_still_counts_towards_switching() {
    let desk = with_format_1();
    desk.run("run --bench virtual --module WH2004A --plan quick --lot L2 --serial F3 --fault e-open --out new")
        .exits(1);
    assert!(
        desk.json(
            "lot judge new --size 20 --allow-simulated --history lots",
            1
        )["warnings"]
            .to_string()
            .contains("tightened")
    );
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
    let published: Value =
        serde_json::from_slice(&std::fs::read(project().join("docs/record.schema.json")).unwrap())
            .unwrap();
    assert!(
        Desk::new().run("generate schema").exits(0).json() == published,
        "run `lcdhil generate schema`"
    );
}

#[test]
#[cfg_attr(not(tools), ignore = "needs Python's jsonschema")]
fn records_satisfy_the_schema() {
    let desk = with_format_1();
    desk.run("run --bench virtual --module WH1602B --out full")
        .exits(3);
    desk.run("check fixtures/captures/short-pulse.vcd --out checked")
        .exits(1);
    let validate = |folder: &str| {
        desk.shell(&format!(
            "/usr/bin/python3 -m jsonschema -i {folder}/record.json <(lcdhil generate schema)"
        ))
        .code
    };
    assert_eq!(["run", "soak", "full", "checked"].map(validate), [0; 4]);
    desk.shell("sed -i 's/\"verdict\": \"fail\"/\"verdict\": \"fine\"/' checked/record.json")
        .exits(0);
    assert_eq!(validate("checked"), 1);
}
