//! A rack at the station.

use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use super::Station;
use super::page::open_page;
use crate::browser::{Browser, DOWN};
use crate::desk::{Desk, wait_until};
use crate::text::assert_contains;

const CONFIG: &str = "module = 'WH2004A'\ndefault_bench = 'virtual-rack'\n\
                      plan = 'short'\nplans.short = ['lines']\n";
/// The station takes a second press within a second for a slip.
const PAUSE_BETWEEN_ANSWERS: Duration = Duration::from_millis(1100);

fn scan(serials: &[&str], test: Option<&str>, duration: &str, fault: &str) -> Value {
    json!({
        "order": "scan-rack",
        "scan": { "operator": "Op", "fault": fault },
        "serials": serials,
        "test": test,
        "duration": duration,
    })
}

fn tiles(browser: &Browser) -> Vec<String> {
    let texts = browser.eval("[...document.querySelectorAll('.socket')].map(it => it.innerText)");
    serde_json::from_value(texts).unwrap()
}

#[test]
#[cfg_attr(not(tools), ignore = "needs Chromium and chromedriver")]
fn a_rack_is_scanned_soaked_and_shown_as_a_grid() {
    let desk = Desk::with_config(CONFIG);
    let station = Station::start(&desk, "");
    let browser = open_page(&desk, &station);

    browser.press("Op\tL7\t20\t2:intermittent\t");
    let place = browser.eval("document.querySelector('[value=high-temperature-operation]').index");
    browser.press(&DOWN.repeat(place.as_u64().unwrap() as usize));
    browser.press("\t10 parsecs\t");
    // The scanner ends with CR and LF. Socket 3 stays empty.
    browser.press("A1\n\n<b>A2\n\n\tA4\n\n");
    browser.screenshot(&desk, "rack-form");
    browser.tap("#start");
    browser.wait_for("#problem", "Duration");
    assert!(
        std::fs::read_dir(desk.path("reports"))
            .unwrap()
            .next()
            .is_none()
    );

    browser.eval("document.querySelector('[name=duration]').value = '20 min'");
    browser.tap("#start");
    for (socket, answer) in [(1, "#yes"), (2, "#yes"), (4, "#no")] {
        browser.wait_for("#yes-or-no", &format!("Socket {socket}"));
        if socket == 2 {
            browser.wait_for("#racks", "FAIL");
            browser.screenshot(&desk, "rack-question");
        }
        sleep(PAUSE_BETWEEN_ANSWERS);
        browser.tap(answer);
    }
    browser.wait_for("#reasons", "1 of 3 modules passed");
    browser.screenshot(&desk, "rack-result");

    let tiles = tiles(&browser);
    assert_eq!(tiles.len(), 3);
    assert_contains(&tiles[0], "Socket 1: A1\n✓ PASS");
    assert_contains(&tiles[0], "Shorter than in the datasheet");
    assert_contains(&tiles[1], "Socket 2: <b>A2\n✗ FAIL");
    assert_contains(&tiles[2], "Socket 4: A4\n✗ FAIL");
    let link = browser.eval("document.querySelector('.socket a').getAttribute('href')");
    assert_contains(&station.get(&format!("/{}", link.as_str().unwrap())), "A1");
}

#[test]
fn a_rackful_is_qualified_with_one_order() {
    let desk = Desk::with_config(CONFIG);
    let station = Station::start(&desk, "");
    let single = json!({ "order": "scan", "serial": "A", "operator": "Op" });
    assert_eq!(station.order(&single), 409);

    let order = scan(&["A", "", "C"], None, "", "3:db3-stuck-low");
    assert_eq!(station.order(&order), 202);
    wait_until(|| station.view()["phase"] == "ready");
    let view = station.view();
    assert_eq!(view["result"]["verdict"], "fail");
    let sockets = &view["racks"][0]["sockets"];
    assert_eq!(sockets[0]["verdict"], "pass");
    assert_eq!(sockets[1]["socket"], 3);
    assert_eq!(sockets[1]["verdict"], "fail");
}

#[test]
fn a_stopped_soak_is_resumed_and_only_its_failed_module_is_taken_out() {
    let desk = Desk::with_config(CONFIG);
    let station = Station::start(&desk, "");
    let order = scan(&["A", "B"], Some("burn-in"), "2000 h", "2:intermittent");
    assert_eq!(station.order(&order), 202);
    let rack = || station.view()["racks"][0].clone();
    wait_until(|| rack()["sockets"][1]["can_take_out"] == true);
    assert!(rack()["sockets"][0]["verdict"].is_null());

    let name = rack()["name"].clone();
    let resume = json!({ "order": "resume", "rack": name, "operator": "Op" });
    assert_eq!(station.order(&resume), 409);
    assert_eq!(station.order(&json!({ "order": "abort" })), 202);
    wait_until(|| station.view()["phase"] == "ready");
    assert_eq!(rack()["state"], "stopped");
    assert_eq!(station.order(&resume), 202);

    let take_out = |rack: &Value, socket: u8| {
        let order =
            json!({ "order": "take-out", "rack": rack, "socket": socket, "operator": "Ana" });
        station.order(&order)
    };
    assert_eq!(take_out(&name, 1), 409);
    assert_eq!(take_out(&json!("../elsewhere"), 2), 409);
    assert_eq!(take_out(&name, 2), 202);
    wait_until(|| {
        station.view()["notes"]
            .to_string()
            .contains("you can take it out")
    });
    assert_eq!(station.view()["phase"], "testing");
    let record = desk.record(&format!("reports/{}/socket-2", name.as_str().unwrap()));
    assert_contains(&record["warnings"].to_string(), "Ana took it out");
}
