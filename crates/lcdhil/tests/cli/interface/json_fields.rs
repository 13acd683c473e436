//! Each command's `--json` output, `record.json` and `lot.json` still have each released field.

use std::collections::BTreeSet;

use serde_json::Value;

use super::lists::assert_none_is_gone;
use crate::desk::Desk;

const CONFIG: &str = "
module = 'WH2004A'
default_bench = 'virtual'
operator = 'Ana'
[plans]
short = ['read-timing', 'electrical']
[soak]
stop_on_error = true
[bench.slow.simulation]
[bench.slow.analyser]
sample_rate = '12 MHz'
";
const LABELS: &str = "--serial S1 --lot L1";
const HELLO: &str = "fixtures/captures/hello-4bit.sr";

fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

/// Adds `PATH TYPE` for `value` and all below it.
fn collect(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    found.insert(format!("{path} {}", type_name(value)));
    // A field that was only ever null is listed as `any`, so it may get a value.
    found.insert(format!("{path} any"));
    match value {
        Value::Array(items) => {
            for item in items {
                collect(item, &format!("{path}[]"), found);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                collect(field, &format!("{path}.{name}"), found);
            }
        }
        _ => {}
    }
}

/// Each field in the list `json/NAME.txt` must be in at least one of the documents.
#[track_caller]
fn assert_fields(name: &str, documents: &[Value]) {
    let mut found = BTreeSet::new();
    for document in documents {
        collect(document, "", &mut found);
    }
    assert_none_is_gone(&format!("json/{name}.txt"), &found);
}

/// Runs a command into `folder`. It must print what it stores, so one list covers both.
#[track_caller]
fn record(desk: &Desk, command: &str, folder: &str, code: i32) -> Value {
    let printed = desk.json(&format!("{command} --out {folder}"), code);
    assert!(
        printed == desk.record(folder),
        "`{command}` printed one record and stored another"
    );
    printed
}

#[test]
fn commands_that_read_captures() {
    let desk = Desk::with_config(CONFIG);
    let check = format!("check --module WH1602B {LABELS}");
    assert_fields(
        "check",
        &[
            record(&desk, &format!("{check} {HELLO}"), "pass", 0),
            record(
                &desk,
                &format!("{check} fixtures/captures/short-pulse.vcd"),
                "fail",
                1,
            ),
            record(
                &desk,
                &format!("{check} {HELLO} --sample-rate 2MHz"),
                "inconclusive",
                3,
            ),
        ],
    );
    assert_fields("decode", &[desk.json(&format!("decode {HELLO}"), 0)]);
    assert_fields(
        "convert",
        &[desk.json(&format!("convert {HELLO} named.vcd"), 0)],
    );

    // With no channel named E, `info` guesses the map.
    desk.write(
        "unnamed.vcd",
        desk.read("named.vcd").replace(" e $end", " s $end"),
    );
    assert_fields(
        "info",
        &[
            desk.json(&format!("info {HELLO}"), 0),
            desk.json("info unnamed.vcd", 0),
        ],
    );
}

#[test]
fn run_and_the_commands_that_read_its_folder() {
    let desk = Desk::with_config(&format!("{CONFIG}[waive]\n'edge.tR' = 'a reason'"));
    assert_fields(
        "run",
        &[
            record(&desk, &format!("run {LABELS}"), "runs/pass", 0),
            record(
                &desk,
                "run --plan quick --fault db3-stuck-low",
                "runs/fail",
                1,
            ),
            record(
                &desk,
                "run --plan quick --fault probe-e-open",
                "runs/error",
                2,
            ),
            record(
                &desk,
                "run --plan quick --bench slow",
                "runs/inconclusive",
                3,
            ),
        ],
    );
    assert_fields(
        "compare",
        &[desk.json("compare runs/pass runs/inconclusive", 0)],
    );
    assert_fields("report", &[desk.json("report runs/pass", 0)]);

    assert_fields(
        "inspect-blank",
        &[desk.json("inspect runs/pass --blank blank.csv", 0)],
    );
    desk.write("answers.csv", "item,answer,remark\n3.1,0.3,a corner\n");
    let inspected = desk.json("inspect runs/pass --answers answers.csv", 1);
    assert!(
        inspected == desk.record("runs/pass"),
        "`inspect` printed one record and stored another"
    );
    assert_fields("inspect", &[inspected]);

    desk.write("runs/fail/junit.xml", "changed");
    assert_fields("verify", &[desk.json("verify runs/fail", 1)]);

    desk.shell("cp -r fixtures/format-1/soak runs").exits(0);
    desk.write("runs/damaged/record.json", "{");
    assert_fields("history", &[desk.json("history runs", 0)]);
}

#[test]
fn soak() {
    let desk = Desk::with_config(CONFIG);
    desk.shell("cp -r fixtures/format-1/soak stopped").exits(0);
    let reading = "soak --reading stopped --temperature 25C --humidity 50%";
    assert_fields("soak-reading", &[desk.json(reading, 0)]);

    let soak = format!("soak --plan short {LABELS} --duration 1h --test");
    assert_fields(
        "soak",
        &[
            record(
                &desk,
                &format!("{soak} high-temperature-operation"),
                "pass",
                0,
            ),
            record(
                &desk,
                &format!("{soak} high-temperature-operation --fault hot-bit"),
                "fail",
                1,
            ),
            record(&desk, "soak --plan short --test thermal-cycle", "cycled", 0),
            record(&desk, "soak --plan short --test vibration", "confirmed", 0),
            desk.json("soak --resume stopped", 1),
        ],
    );
}

#[test]
fn lots() {
    let desk = Desk::with_config(&format!("{CONFIG}[waive]\n'read.tDDR' = 'a reason'"));
    assert_fields("lot-plan", &[desk.json("lot plan --size 500 --aql 1.5", 0)]);

    let unit = "--module ELC1602Q8 --lot L1 --serial";
    desk.run(&format!("run {unit} S1")).exits(0);
    desk.run(&format!("run {unit} S2 --plan quick --fault db3-stuck-low"))
        .exits(1);
    desk.run(&format!("run {unit} S3 --plan short --fault slow-read"))
        .exits(0);
    let soak = "soak --plan short --test high-temperature-operation --duration 1h";
    desk.run(&format!("{soak} {unit} S4 --fault hot-bit"))
        .exits(1);
    let printed = desk.json("lot judge reports --size 20 --allow-simulated --out lot", 1);
    let stored: Value = serde_json::from_str(&desk.read("lot/lot.json")).unwrap();
    assert_eq!(printed, stored);
    assert_fields("lot-judge", &[printed]);
}

#[test]
fn commands_that_set_up_a_bench() {
    let desk = Desk::with_config(CONFIG);
    assert_fields("init", &[desk.json("init --config new.toml", 0)]);
    assert_fields(
        "doctor",
        &[
            desk.json("doctor --bench slow", 0),
            desk.json("doctor --fault probe-e-open", 2),
        ],
    );
    assert_fields("doctor-udev-rules", &[desk.json("doctor --udev-rules", 0)]);
    assert_fields("generate", &[desk.json("generate man", 0)]);
    assert_fields("modules", &[desk.json("modules", 0)]);
    assert_fields(
        "modules-id",
        &[
            desk.json("modules WH2004A", 0),
            desk.json("modules RC1604A", 0),
            desk.json("modules ELC1602Q8", 0),
        ],
    );
}

#[test]
fn serve() {
    let desk = Desk::with_config(CONFIG);
    let mut server = desk.start("serve --listen 127.0.0.1:0 --json");
    let out = server.child().stdout.as_mut().unwrap();
    let mut documents = serde_json::Deserializer::from_reader(out).into_iter();
    assert_fields("serve", &[documents.next().unwrap().unwrap()]);
}

#[test]
#[cfg(feature = "hardware")]
fn capture() {
    let capture = "capture --driver demo --sample-rate 1MHz --samples 1k --out demo.sr";
    assert_fields("capture", &[Desk::new().json(capture, 0)]);
}

#[test]
fn errors() {
    let desk = Desk::new();
    assert_fields("error", &[desk.json("verify missing", 2)]);
    assert_fields("error", &[desk.json("verify --absent", 2)]);
}
