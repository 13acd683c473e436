//! What the server allows in an inspection, whatever a page sends.

use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use super::{CONFIG, QUICK_INSPECTION, Station};
use crate::desk::{Desk, wait_until};
use crate::inspection::good_answer;
use crate::text::assert_contains;

fn inspecting(desk: &Desk) -> Station {
    let station = Station::start(desk, "--plan quick");
    let scan = json!({ "order": "scan", "serial": "A", "operator": "Op", "lot": "L" });
    assert_eq!(station.order(&scan), 202);
    wait_until(|| station.view()["phase"] == "inspecting");
    station
}

fn confirm(station: &Station, typed: &str) -> u16 {
    let turn = &station.view()["turn"];
    station.order(&json!({ "order": "group", "turn": turn, "action": "confirm", "typed": typed }))
}

fn wait_until_ready(station: &Station) {
    wait_until(|| {
        sleep(Duration::from_millis(100));
        station.view()["can_confirm"] == true
    });
}

fn group_index(station: &Station) -> Value {
    station.view()["group"]["index"].take()
}

#[test]
fn no_early_scanned_or_held_key_confirms_a_group() {
    let desk = Desk::with_config(&format!("{CONFIG}{QUICK_INSPECTION}"));
    let station = inspecting(&desk);
    assert_eq!(confirm(&station, ""), 202);
    wait_until(|| station.view()["problem"].is_string());
    assert_contains(station.view()["problem"].as_str().unwrap(), "every pattern");

    wait_until_ready(&station);
    assert_eq!(confirm(&station, "SN0042"), 409);
    assert_eq!(group_index(&station), 0);

    // The key stays down for longer than the next group needs to become ready.
    wait_until_ready(&station);
    assert_eq!(confirm(&station, ""), 202);
    for _ in 0..60 {
        assert_eq!(confirm(&station, ""), 409);
        sleep(Duration::from_millis(40));
    }
    wait_until_ready(&station);
    assert_eq!(group_index(&station), 1);
}

#[test]
fn a_program_can_answer_item_by_item() {
    let desk = Desk::with_config(CONFIG);
    let station = inspecting(&desk);
    let profile = lcdhil_spec::load_profile("WH2004A").unwrap();
    let mut view = station.view();
    assert_eq!(view["item"]["id"], "1.1");
    while view["phase"] == "inspecting" {
        let turn = view["turn"].clone();
        let frame = &view["item"]["frame"];
        let order = if frame["number"] == frame["count"] {
            let id = &view["item"]["id"];
            let item = profile
                .checklist
                .iter()
                .find(|item| *id == item.id)
                .unwrap();
            json!({ "order": "answer", "turn": turn, "answer": good_answer(item), "remark": "" })
        } else {
            json!({ "order": "move", "turn": turn, "items": 0, "frames": 1 })
        };
        assert_eq!(station.order(&order), 202);
        wait_until(|| {
            view = station.view();
            view["turn"] != turn
        });
    }
    assert_eq!(view["result"]["verdict"], "pass");
    assert_eq!(
        station.last_record()["requirements"]["inspection.checklist"],
        "proved"
    );
}
