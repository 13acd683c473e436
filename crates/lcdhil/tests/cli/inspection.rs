//! The checklist, answered from files.

use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::Desk;

fn tested(module: &str, flags: &str, code: i32) -> Desk {
    let desk = Desk::new();
    desk.run(&format!(
        "run --bench virtual --module {module} --plan quick --operator Op --out run {flags}"
    ))
    .exits(code);
    desk
}

fn item<'a>(record: &'a Value, id: &str) -> &'a Value {
    record["inspection"]["items"]
        .as_array()
        .unwrap()
        .iter()
        .find(|item| item["id"] == id)
        .unwrap()
}

pub(crate) fn good_answer(item: &lcdhil_spec::checklist::Item) -> String {
    let word = if item.defects.is_some() || item.formula.is_some() {
        "none"
    } else {
        "pass"
    };
    item.value.as_ref().map_or(word.into(), |value| {
        value.min.or(value.max).unwrap().to_string()
    })
}

/// Fills in the blank file with a pass for every item but those in `own`.
pub(crate) fn answer_all(desk: &Desk, run: &str, own: &[(&str, &str)], code: i32) -> Value {
    let _ = std::fs::remove_file(desk.path("answers.csv"));
    desk.run(&format!("inspect {run} --blank answers.csv"))
        .exits(0);
    let profile = lcdhil_spec::load_profile(desk.record(run)["module"].as_str().unwrap()).unwrap();
    // With no answers yet, a failed run stays failed and any other is inconclusive.
    let unanswered_code = if desk.record(run)["verdict"] == "fail" {
        1
    } else {
        3
    };
    let listed = desk.json(
        &format!("inspect {run} --answers answers.csv"),
        unanswered_code,
    );
    let asked = profile
        .checklist
        .iter()
        .filter(|rule| rule.class.is_some() && item(&listed, &rule.id)["from_run"] != true);
    let filled = asked.fold(desk.read("answers.csv"), |text, item| {
        let usual = good_answer(item);
        let answer = own
            .iter()
            .find(|(id, _)| *id == item.id)
            .map_or(usual.as_str(), |(_, answer)| answer);
        text.replace(
            &format!("\nitem {},,", item.id),
            &format!("\nitem {},{answer},", item.id),
        )
    });
    desk.write("answers.csv", filled);
    desk.json(&format!("inspect {run} --answers answers.csv"), code)
}

#[rstest]
fn a_full_checklist_passes(
    #[values("WH1604A", "WH2004A", "WH1602B", "RC1604A", "ELC1602Q8")] module: &str,
) {
    let desk = Desk::new();
    desk.run(&format!("run --bench virtual --module {module} --out run"))
        .exits(0);
    answer_all(&desk, "run", &[], 0);
    assert!(
        !desk
            .read("run/report.html")
            .contains("electrical tests only")
    );
    desk.run("verify run").exits(0);
}

#[test]
fn an_unanswered_item_stays_open_and_a_correction_keeps_the_first_answer() {
    let desk = tested("WH2004A", "", 0);
    desk.write("first.csv", "item,answer,remark\n3.1,0.3,<b>corner</b>\n");
    desk.json("inspect run --answers first.csv", 1);
    desk.write("second.csv", "item,answer,remark\n3.1,none,it was dust\n");
    let record = desk.json("inspect run --answers second.csv --operator Lead", 3);
    let answers = item(&record, "3.1")["answers"]
        .as_array()
        .unwrap()
        .iter()
        .map(|answer| json!([answer["text"], answer["by"]]));
    assert_eq!(
        answers.collect::<Value>(),
        json!([["0.3", "Op"], ["none", "Lead"]])
    );
    assert!(desk.read("run/report.html").contains("&lt;b&gt;corner"));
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
    assert!(desk.read("run/record.json") == before);
    assert_eq!(
        item(&answer_all(&desk, "run", &[], 1), "1.4")["verdict"],
        "fail"
    );
}

#[rstest]
#[case::plain("item,answer\n3.1,0.26\n".into())]
#[case::spreadsheet("\u{feff}Lot 7\r\n\r\nITEM;Answer\r\n;\r\nitem 3.1;0,26\r\n".into())]
#[case::tabs_in_utf16("\u{feff}item\tanswer\r\n3.1\t0.26 mm\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect())]
#[case::code_page(b"item;answer;remark\n3.1;0,26;260 \xb5m\n".into())]
fn an_answers_file_may_be_saved_any_way(#[case] contents: Vec<u8>) {
    let desk = tested("WH2004A", "", 0);
    desk.write("answers.csv", contents);
    assert!(
        item(&desk.json("inspect run --answers answers.csv", 1), "3.1")["finding"]
            .as_str()
            .unwrap()
            .contains("0.26 mm")
    );
}

#[test]
fn nothing_waits_for_input_without_a_terminal() {
    tested("WH2004A", "", 0).refuses("inspect run", &["--answers"]);
}
