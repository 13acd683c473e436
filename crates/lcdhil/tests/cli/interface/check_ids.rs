//! Released check IDs are still in records, and `[waive]` still accepts them.

use std::collections::BTreeSet;

use super::lists::{assert_none_is_gone, released};
use crate::desk::Desk;

#[test]
fn waive_accepts_each_released_id() {
    let mut config = String::from("[waive]\n");
    for id in released("waivable-check-ids.txt") {
        config.push_str(&format!("'{id}' = 'a reason'\n"));
    }
    let check = "check fixtures/captures/hello-4bit.sr --module WH1602B";
    // With every check waived, nothing is left to pass. An unknown ID would give code 2.
    Desk::with_config(&config).run(check).exits(3);

    config.push_str("'write.absent' = 'a reason'\n");
    Desk::with_config(&config).refuses(check, &["write.absent"]);
}

#[test]
fn records_hold_each_released_id() {
    let desk = Desk::with_config("default_bench = 'virtual'");
    let records = [
        desk.json("check fixtures/captures/hello-4bit.sr --module WH1602B", 0),
        desk.json("run --module WH2004A", 0),
        desk.json(
            "soak --module ELC1602Q8 --test high-temperature-operation --duration 10min",
            0,
        ),
    ];
    let mut found = BTreeSet::new();
    for record in &records {
        for check in record["checks"].as_array().unwrap() {
            found.insert(check["id"].as_str().unwrap().to_owned());
        }
    }
    assert_none_is_gone("recorded-check-ids.txt", &found);
}
