//! The operator's page.

use std::io::BufReader;

use rstest::rstest;
use serde_json::{Value, json};

use crate::browser::{Browser, request};
use crate::desk::{Desk, Running, wait_until};

const CONFIG: &str = "module = 'WH2004A'\ndefault_bench = 'virtual'\n";
const MARKUP: &str = "<img src=x onerror=alert(1)>&amp;";

/// The server, and its address.
fn serve(desk: &Desk, flags: &str) -> (Running, String) {
    let mut server = desk.start(&format!("serve --listen 127.0.0.1:0 --json {flags}"));
    let out = BufReader::new(server.child().stdout.as_mut().unwrap());
    let started: Value = serde_json::Deserializer::from_reader(out)
        .into_iter()
        .next()
        .unwrap()
        .unwrap();
    (
        server,
        started["url"]
            .as_str()
            .unwrap()
            .trim_start_matches("http://")
            .trim_end_matches('/')
            .into(),
    )
}

fn view(address: &str) -> Value {
    serde_json::from_str(&request(address, "GET /internal/view HTTP/1.1", "").1).unwrap()
}

#[test]
#[cfg_attr(not(tools), ignore = "needs Chromium and chromedriver")]
fn a_good_and_a_faulty_module_go_from_scan_to_report() {
    let desk = Desk::with_config(CONFIG);
    desk.shell("ulimit -f 400; lcdhil soak --test high-temperature-operation --serial S9")
        .exits(2);
    let ((server, address), browser) = (serve(&desk, ""), Browser::open(&desk));
    let page = format!("http://{address}/");
    browser.go(&page);
    browser.wait_for("#simulated", "SIMULATED");
    browser.wait_for("#soak-list", "STOPPED");
    browser.screenshot(&desk, "ready");
    browser.press("Op\tL7\t20");
    browser.eval("document.activeElement.blur()");
    browser.press(&format!("{MARKUP}\n"));
    browser.wait_for("#work-title", "Testing");
    browser.screenshot(&desk, "testing");
    browser.wait_for("#item-name", "item 1.1.");

    browser.go(&page);
    browser.wait_for("#frame-title", "1 of 2");
    assert_eq!(browser.text("#work-title"), format!("Inspecting {MARKUP}"));
    browser.press("\n");
    browser.wait_for("#frame-title", "2 of 2");
    let profile = lcdhil_spec::load_profile("WH2004A").unwrap();
    for item in profile
        .checklist
        .iter()
        .filter(|item| item.class.is_some() && item.checks.is_empty())
    {
        browser.wait_for("#item-name", &format!("item {}.", item.id));
        if ["1.2", "1.7", "3.1"].contains(&item.id.as_str()) {
            browser.screenshot(&desk, &format!("item-{}", item.id));
        }
        let frames = view(&address)["item"]["frame"].take();
        let frame = |field: &str| frames[field].as_u64().unwrap_or(0);
        for number in frame("number") + 1..=frame("count") {
            browser.press("\n");
            browser.wait_for("#frame-title", &format!("({number} of"));
        }
        let answer = crate::inspection::good_answer(item);
        browser.press(&if item.id == "3.1" {
            format!("0.2x0.1\t{MARKUP}\n")
        } else {
            answer + "\n"
        });
    }
    browser.wait_for("#verdict", "PASS");
    browser.wait_for("#lot-state", "19 MORE NEEDED");
    assert_eq!(
        (
            browser.text("#result-serial"),
            browser.eval("document.images.length")
        ),
        (MARKUP.into(), json!(0))
    );
    browser.screenshot(&desk, "pass");
    browser.go(browser
        .eval("document.querySelector('#report').href")
        .as_str()
        .unwrap());
    let shown = browser.text("body").matches(MARKUP).count();
    assert!(shown >= 2, "the serial or the remark is not shown");
    assert_eq!(browser.eval("document.images.length"), 0);

    browser.go(&page);
    browser.wait_for("#verdict", "PASS");
    browser.press("B2\t\t\t\tdb3-stuck-low\n");
    browser.wait_for("#verdict", "FAIL");
    browser.wait_for("#lot-state", "REJECT");
    assert!(browser.text("#reasons").contains("DB3 is stuck low"));
    browser.screenshot(&desk, "fail");
    let report = browser.eval("document.querySelector('#report').pathname");
    assert!(
        request(
            &address,
            &format!("GET {} HTTP/1.1", report.as_str().unwrap()),
            ""
        )
        .1
        .contains("DB3 is stuck low")
    );

    browser.press("B3\t\t\t\tprobe-e-open\n");
    browser.wait_for("#verdict", "BENCH FAULT");
    browser.screenshot(&desk, "bench-fault");
    drop(server);
    browser.wait_for("#offline", "out of date");
    browser.screenshot(&desk, "offline");
}

#[test]
fn a_second_scan_is_refused_and_an_abort_is_no_pass() {
    let desk = Desk::with_config(CONFIG);
    let (_server, address) = serve(&desk, "");
    let order = |order: Value| {
        request(
            &address,
            "POST /internal/order HTTP/1.1",
            &order.to_string(),
        )
        .0
    };
    let scan = json!({ "order": "scan", "serial": "A", "operator": "Op" });
    assert_eq!([order(scan.clone()), order(scan)], [202, 409]);
    wait_until(|| view(&address)["phase"] == "inspecting");
    assert_eq!(
        order(json!({ "order": "answer", "turn": 9999, "answer": "pass", "remark": "" })),
        409
    );
    assert_eq!(order(json!({ "order": "abort" })), 202);
    wait_until(|| view(&address)["phase"] == "ready");
    assert_eq!(view(&address)["result"]["verdict"], "inconclusive");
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
    #[case] size: usize,
    #[case] status: u16,
) {
    let desk = Desk::with_config(CONFIG);
    desk.write("reports/note.csv", "a");
    std::os::unix::fs::symlink(desk.path("hil.toml"), desk.path("reports/link")).unwrap();
    let (_server, address) = serve(&desk, "");
    assert_eq!(request(&address, head, &" ".repeat(size)).0, status);
}

#[test]
fn any_other_address_needs_a_token() {
    let desk = Desk::with_config(CONFIG);
    desk.refuses("serve --listen 0.0.0.0:0", &["token"]);
    desk.write("token", "0123456789abcdef\n");
    let (_server, address) = serve(&desk, "--token-file token");
    let heads = [
        "GET / HTTP/1.1",
        "GET /?token=0123456789abcdee HTTP/1.1",
        "GET /?token=0123456789abcdef HTTP/1.1",
        "GET / HTTP/1.1\r\nCookie: lcdhil_token=0123456789abcdef",
    ];
    assert_eq!(
        heads.map(|head| request(&address, head, "").0),
        [401, 401, 303, 200]
    );
}
