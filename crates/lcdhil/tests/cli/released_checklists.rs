//! Runs and answers files from before the checklist had its later items.

use serde_json::Value;

use crate::desk::Desk;
use crate::inspection::good_answer;

/// A good answer to each item of the stored run's profile that the operator must answer.
fn desk_with_stored_answers() -> Desk {
    let desk = Desk::new();
    desk.shell("cp -r fixtures/format-1/run stored").exits(0);
    let path = desk.path("stored/profile.toml");
    let profile = lcdhil_spec::load_profile(path.to_str().unwrap()).unwrap();
    let mut csv = String::from("item,answer\n");
    for item in &profile.checklist {
        if item.class.is_some() {
            csv += &format!("item {},{}\n", item.id, good_answer(item));
        }
    }
    desk.write("answers.csv", csv);
    desk
}

fn open_items(record: &Value) -> Vec<&str> {
    let items = record["inspection"]["items"].as_array().unwrap();
    let open = items
        .iter()
        .filter(|item| item["verdict"] == "inconclusive");
    open.map(|item| item["id"].as_str().unwrap()).collect()
}

#[test]
fn a_stored_run_passes_by_its_own_checklist() {
    let desk = desk_with_stored_answers();
    let record = desk.json("inspect stored --answers answers.csv", 0);
    assert_eq!(record["verdict"], "pass");
}

#[test]
fn the_same_answers_leave_only_the_later_items_of_a_new_run_open() {
    let desk = desk_with_stored_answers();
    desk.run("run --bench virtual --module WH2004A --plan quick --out new")
        .exits(0);
    let record = desk.json("inspect new --answers answers.csv", 3);
    assert_eq!(open_items(&record), ["1.3a", "D6", "D7", "D8", "D9", "O7"]);
}
