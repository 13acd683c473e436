//! The checklist, answered from files.

mod terminal;

use lcdhil_spec::checklist::Item;
use rstest::rstest;
use serde_json::Value;

use crate::desk::Desk;
use crate::record::find_by;
use crate::text::{assert_contains, assert_lacks};

/// A desk with a quick run in the folder `run`.
fn tested(module: &str, flags: &str, code: i32) -> Desk {
    let desk = Desk::new();
    desk.run(&format!(
        "run --bench virtual --module {module} --plan quick --operator Op --out run {flags}"
    ))
    .exits(code);
    desk
}

fn item<'a>(record: &'a Value, id: &str) -> &'a Value {
    find_by(&record["inspection"]["items"], "id", id)
}

pub(crate) fn good_answer(item: &Item) -> String {
    if let Some(limits) = &item.value {
        return limits
            .min
            .or(limits.max)
            .or(limits.typ)
            .unwrap()
            .to_string();
    }
    if item.defects.is_some() || item.formula.is_some() {
        return "none".into();
    }
    "pass".into()
}

/// Fills in the blank file with a pass for every item but those in `own`, as ID and answer.
pub(crate) fn answer_all(desk: &Desk, run: &str, own: &[(&str, &str)], code: i32) -> Value {
    let _ = std::fs::remove_file(desk.path("answers.csv"));
    desk.run(&format!("inspect {run} --blank answers.csv"))
        .exits(0);
    let record = desk.record(run);
    let profile = lcdhil_spec::load_profile(record["module"].as_str().unwrap()).unwrap();
    // With no answers yet, a failed run stays failed and any other is inconclusive.
    let unanswered_code = if record["verdict"] == "fail" { 1 } else { 3 };
    let inspect = format!("inspect {run} --answers answers.csv");
    let unanswered = desk.json(&inspect, unanswered_code);

    let mut csv = desk.read("answers.csv");
    for rule in &profile.checklist {
        let id = &rule.id;
        if rule.class.is_none() || item(&unanswered, id)["from_run"] == true {
            continue;
        }
        let answer = match own.iter().find(|(own_id, _)| own_id == id) {
            Some((_, answer)) => answer.to_string(),
            None => good_answer(rule),
        };
        csv = csv.replace(&format!("\nitem {id},,"), &format!("\nitem {id},{answer},"));
    }
    desk.write("answers.csv", csv);
    desk.json(&inspect, code)
}

#[rstest]
fn a_full_checklist_passes(
    #[values("WH1604A", "WH2004A", "WH1602B", "RC1604A", "ELC1602Q8")] module: &str,
) {
    let desk = Desk::new();
    desk.run(&format!("run --bench virtual --module {module} --out run"))
        .exits(0);
    answer_all(&desk, "run", &[], 0);
    assert_lacks(&desk.read("run/report.html"), "electrical tests only");
    desk.run("verify run").exits(0);
}

#[test]
fn an_unanswered_item_stays_open_and_a_correction_keeps_the_first_answer() {
    let desk = tested("WH2004A", "", 0);
    desk.write("first.csv", "item,answer,remark\n3.1,0.3,<b>corner</b>\n");
    desk.json("inspect run --answers first.csv", 1);
    desk.write("second.csv", "item,answer,remark\n3.1,none,it was dust\n");
    let record = desk.json("inspect run --answers second.csv --operator Lead", 3);
    let answers = item(&record, "3.1")["answers"].as_array().unwrap();
    assert_eq!(answers.len(), 2);
    assert_eq!(answers[0]["text"], "0.3");
    assert_eq!(answers[0]["by"], "Op");
    assert_eq!(answers[1]["text"], "none");
    assert_eq!(answers[1]["by"], "Lead");
    assert_contains(&desk.read("run/report.html"), "&lt;b&gt;corner");
}

#[test]
fn a_measured_failure_cannot_be_overruled() {
    let desk = tested("WH2004A", "--fault db3-open", 1);
    desk.write("answers.csv", "item,answer\n1.4,pass\n1.6,pass\n");
    let before = desk.read("run/record.json");
    desk.refuses(
        "inspect run --answers answers.csv",
        &["1.4", "No answer was stored"],
    );
    assert!(desk.read("run/record.json") == before, "the record changed");
    let record = answer_all(&desk, "run", &[], 1);
    assert_eq!(item(&record, "1.4")["verdict"], "fail");
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[rstest]
#[case::plain("item,answer\n3.1,0.26\n".into())]
#[case::spreadsheet("\u{feff}Lot 7\r\n\r\nITEM;Answer\r\n;\r\nitem 3.1;0,26\r\n".into())]
#[case::tabs_in_utf16(utf16("\u{feff}item\tanswer\r\n3.1\t0.26 mm\r\n"))]
#[case::code_page(b"item;answer;remark\n3.1;0,26;260 \xb5m\n".into())]
fn an_answers_file_may_be_saved_any_way(#[case] contents: Vec<u8>) {
    let desk = tested("WH2004A", "", 0);
    desk.write("answers.csv", contents);
    let record = desk.json("inspect run --answers answers.csv", 1);
    assert_contains(item(&record, "3.1")["finding"].as_str().unwrap(), "0.26 mm");
}

#[test]
fn nothing_waits_for_input_without_a_terminal() {
    tested("WH2004A", "", 0).refuses("inspect run", &["--answers"]);
}
