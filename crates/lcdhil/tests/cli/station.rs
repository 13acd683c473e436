//! The operator's page.

use std::io::BufReader;

use rstest::rstest;
use serde_json::{Value, json};

use crate::browser::Browser;
use crate::desk::{Desk, Running, wait_until};
use crate::http::request;
use crate::inspection::good_answer;
use crate::text::assert_contains;

const CONFIG: &str = "module = 'WH2004A'\ndefault_bench = 'virtual'\n";
const MARKUP: &str = "<img src=x onerror=alert(1)>&amp;";

/// A running `lcdhil serve`. Dropping it ends the server.
struct Station {
    address: String,
    _server: Running,
}

impl Station {
    fn start(desk: &Desk, flags: &str) -> Self {
        let mut server = desk.start(&format!("serve --listen 127.0.0.1:0 --json {flags}"));
        let out = BufReader::new(server.child().stdout.as_mut().unwrap());
        let mut documents = serde_json::Deserializer::from_reader(out).into_iter();
        let started: Value = documents.next().unwrap().unwrap();
        let url = started["url"].as_str().unwrap();
        let address = url.trim_start_matches("http://").trim_end_matches('/');
        Self {
            address: address.into(),
            _server: server,
        }
    }

    fn url(&self) -> String {
        format!("http://{}/", self.address)
    }

    fn get(&self, path: &str) -> String {
        request(&self.address, &format!("GET {path} HTTP/1.1"), "").body
    }

    fn view(&self) -> Value {
        serde_json::from_str(&self.get("/internal/view")).unwrap()
    }

    fn status_of(&self, head: &str, body: &str) -> u16 {
        request(&self.address, head, body).status
    }

    /// Sends what the page would, and returns the status of the reply.
    fn order(&self, order: &Value) -> u16 {
        self.status_of("POST /internal/order HTTP/1.1", &order.to_string())
    }
}

#[test]
#[cfg_attr(not(tools), ignore = "needs Chromium and chromedriver")]
fn a_good_and_a_faulty_module_go_from_scan_to_report() {
    let desk = Desk::with_config(CONFIG);
    desk.shell("ulimit -f 400; lcdhil soak --test high-temperature-operation --serial S9")
        .exits(2);
    let station = Station::start(&desk, "");
    let browser = Browser::open(&desk);
    browser.go(&station.url());
    browser.wait_for("#simulated", "SIMULATED");
    browser.wait_for("#soak-list", "STOPPED");
    browser.screenshot(&desk, "ready");

    scan_a_good_module(&desk, &browser);
    reload_during_the_inspection(&station, &browser);
    answer_the_checklist(&desk, &station, &browser);
    see_the_pass_and_its_report(&desk, &browser);

    browser.go(&station.url());
    browser.wait_for("#verdict", "PASS");
    test_a_faulty_module(&desk, &station, &browser);

    browser.press("B3\t\t\t\tprobe-e-open\n");
    browser.wait_for("#verdict", "ERROR");
    browser.screenshot(&desk, "bench-fault");

    drop(station);
    browser.wait_for("#offline", "out of date");
    browser.screenshot(&desk, "offline");
}

/// Fills in the operator, the lot and its size, then scans a serial number that looks like HTML.
fn scan_a_good_module(desk: &Desk, browser: &Browser) {
    browser.press("Op\tL7\t20");
    browser.eval("document.activeElement.blur()");
    browser.press(&format!("{MARKUP}\n"));
    browser.wait_for("#work-title", "Testing");
    browser.screenshot(desk, "testing");
    browser.wait_for("#item-name", "item 1.1.");
}

fn reload_during_the_inspection(station: &Station, browser: &Browser) {
    browser.go(&station.url());
    browser.wait_for("#frame-title", "1 of 2");
    assert_eq!(browser.text("#work-title"), format!("Inspecting {MARKUP}"));
    browser.press("\n");
    browser.wait_for("#frame-title", "2 of 2");
}

fn answer_the_checklist(desk: &Desk, station: &Station, browser: &Browser) {
    let profile = lcdhil_spec::load_profile("WH2004A").unwrap();
    for item in &profile.checklist {
        let is_asked = item.class.is_some() && item.checks.is_empty();
        if !is_asked {
            continue;
        }
        browser.wait_for("#item-name", &format!("item {}.", item.id));
        if ["1.2", "1.7", "3.1"].contains(&item.id.as_str()) {
            browser.screenshot(desk, &format!("item-{}", item.id));
        }
        show_the_remaining_patterns(station, browser);
        if item.id == "3.1" {
            browser.press(&format!("0.2x0.1\t{MARKUP}\n"));
        } else {
            browser.press(&format!("{}\n", good_answer(item)));
        }
    }
}

fn show_the_remaining_patterns(station: &Station, browser: &Browser) {
    let view = station.view();
    let frame = &view["item"]["frame"];
    let shown = frame["number"].as_u64().unwrap_or(0);
    let count = frame["count"].as_u64().unwrap_or(0);
    for number in shown + 1..=count {
        browser.press("\n");
        browser.wait_for("#frame-title", &format!("({number} of"));
    }
}

/// If `MARKUP` were taken as HTML, it would add an image.
fn see_the_pass_and_its_report(desk: &Desk, browser: &Browser) {
    browser.wait_for("#verdict", "PASS");
    browser.wait_for("#lot-state", "19 MORE NEEDED");
    assert_eq!(browser.text("#result-serial"), MARKUP);
    assert_eq!(browser.eval("document.images.length"), 0);
    browser.screenshot(desk, "pass");

    let report_url = browser.eval("document.querySelector('#report').href");
    browser.go(report_url.as_str().unwrap());
    let shown = browser.text("body").matches(MARKUP).count();
    assert!(shown >= 2, "the serial or the remark is not shown");
    assert_eq!(browser.eval("document.images.length"), 0);
}

fn test_a_faulty_module(desk: &Desk, station: &Station, browser: &Browser) {
    browser.press("B2\t\t\t\tdb3-stuck-low\n");
    browser.wait_for("#verdict", "FAIL");
    browser.wait_for("#lot-state", "REJECT");
    assert_contains(&browser.text("#reasons"), "DB3 is stuck low");
    browser.screenshot(desk, "fail");

    let report_path = browser.eval("document.querySelector('#report').pathname");
    let report = station.get(report_path.as_str().unwrap());
    assert_contains(&report, "DB3 is stuck low");
}

#[test]
fn a_second_scan_is_refused_and_an_abort_is_no_pass() {
    let desk = Desk::with_config(CONFIG);
    let station = Station::start(&desk, "");
    let scan = json!({ "order": "scan", "serial": "A", "operator": "Op" });
    assert_eq!(station.order(&scan), 202);
    assert_eq!(station.order(&scan), 409);

    wait_until(|| station.view()["phase"] == "inspecting");
    let out_of_turn = json!({ "order": "answer", "turn": 9999, "answer": "pass", "remark": "" });
    assert_eq!(station.order(&out_of_turn), 409);

    assert_eq!(station.order(&json!({ "order": "abort" })), 202);
    wait_until(|| station.view()["phase"] == "ready");
    assert_eq!(station.view()["result"]["verdict"], "inconclusive");
    assert_eq!(desk.json("history", 0)["runs"].as_array().unwrap().len(), 1);
}

#[rstest]
#[case("GET /reports/note.csv HTTP/1.1", 0, 200)]
#[case("GET / HTTP/1.1\r\nHost: station.example", 0, 403)]
#[case(
    "POST /internal/order HTTP/1.1\r\nOrigin: http://station.example",
    0,
    403
)]
#[case("POST /internal/order HTTP/1.1", 20_000, 413)]
#[case("GET /reports/../hil.toml HTTP/1.1", 0, 404)]
#[case("GET /reports/%2e%2e%2fhil.toml HTTP/1.1", 0, 404)]
#[case("GET /reports/link HTTP/1.1", 0, 404)]
fn only_its_own_page_and_reports_are_served(
    #[case] head: &str,
    #[case] body_size: usize,
    #[case] status: u16,
) {
    let desk = Desk::with_config(CONFIG);
    desk.write("reports/note.csv", "a");
    std::os::unix::fs::symlink(desk.path("hil.toml"), desk.path("reports/link")).unwrap();
    let station = Station::start(&desk, "");
    assert_eq!(station.status_of(head, &" ".repeat(body_size)), status);
}

#[test]
fn any_other_address_needs_a_token() {
    let desk = Desk::with_config(CONFIG);
    desk.refuses("serve --listen 0.0.0.0:0", &["token"]);
    desk.write("token", "0123456789abcdef\n");
    let station = Station::start(&desk, "--token-file token");
    for (head, status) in [
        ("GET / HTTP/1.1", 401),
        ("GET /?token=0123456789abcdee HTTP/1.1", 401),
        ("GET /?token=0123456789abcdef HTTP/1.1", 303),
        (
            "GET / HTTP/1.1\r\nCookie: lcdhil_token=0123456789abcdef",
            200,
        ),
    ] {
        assert_eq!(station.status_of(head, ""), status, "{head}");
    }
}
