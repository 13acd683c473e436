//! The station's server. The tests of its page and of its checklist are in the modules below.

mod checklist;
mod key_counts;
mod page;
mod rack;

use std::io::BufReader;

use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::{Desk, Running, wait_until};
use crate::http::request;

const CONFIG: &str = "module = 'WH2004A'\ndefault_bench = 'virtual'\n";
/// The lot needs one measured unit, and the patterns go as fast as they may.
const QUICK_INSPECTION: &str = "[inspection]\nfirst_units = 1\npattern_time = '0.5 s'\n";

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

    /// The record of the module whose verdict is shown.
    fn last_record(&self) -> Value {
        let view = self.view();
        let report = view["result"]["report"].as_str().unwrap();
        let path = report.replace("report.html", "record.json");
        serde_json::from_str(&self.get(&format!("/{path}"))).unwrap()
    }

    /// Sends what the page would, and returns the status of the reply.
    fn order(&self, order: &Value) -> u16 {
        self.status_of("POST /internal/order HTTP/1.1", &order.to_string())
    }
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
