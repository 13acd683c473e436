//! Headless Chromium, driven through chromedriver on loopback.

use std::cell::Cell;
use std::fs::File;
use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::desk::{Desk, Running, wait_until};
use crate::http::request;

const MAX_DRIVER_STARTS: usize = 10;
/// WebDriver's codes for these keys.
const ENTER_KEY: &str = "\u{e007}";
const TAB_KEY: &str = "\u{e004}";
pub(crate) const PAGE_UP: &str = "\u{e00e}";
pub(crate) const LEFT: &str = "\u{e012}";
pub(crate) const RIGHT: &str = "\u{e014}";
pub(crate) const DOWN: &str = "\u{e015}";

pub(crate) struct Browser {
    driver: Driver,
    session: String,
    /// The key presses and taps so far.
    pub(crate) inputs: Cell<usize>,
}

struct Driver {
    address: String,
    _process: Running,
}

/// Starts chromedriver.
///
/// It takes a free port on ::1, and exits if the same number is in use on 127.0.0.1, where other
/// tests listen. Only that is worth another start.
fn start_driver(desk: &Desk) -> Driver {
    for _ in 0..MAX_DRIVER_STARTS {
        let log = File::create(desk.path("chromedriver.log")).unwrap();
        let mut process = Running::new(desk.command("chromedriver").arg("--port=0").stderr(log));
        let mut said = String::new();
        for line in BufReader::new(process.child().stdout.as_mut().unwrap()).lines() {
            let line = line.unwrap();
            if let Some((_, port)) = line.split_once("successfully on port ") {
                return Driver {
                    address: format!("127.0.0.1:{}", port.trim_end_matches('.')),
                    _process: process,
                };
            }
            said.push_str(&line);
            said.push('\n');
        }
        let status = process.child().wait().unwrap();
        let log = desk.read("chromedriver.log");
        assert!(
            said.contains("port not available"),
            "chromedriver ended with {status}:\n{said}{log}"
        );
    }
    let log = desk.read("chromedriver.log");
    panic!("chromedriver found no free port:\n{log}");
}

fn chromium_flags(desk: &Desk) -> Vec<&'static str> {
    let mut flags = vec![
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--disable-component-update",
        "--window-size=1280,900",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];
    // Chromium's sandbox refuses to run as root.
    let is_root = desk.shell("id -u").exits(0).out.trim() == "0";
    if is_root {
        flags.push("--no-sandbox");
    }
    flags
}

impl Browser {
    pub(crate) fn open(desk: &Desk) -> Self {
        let mut browser = Self {
            driver: start_driver(desk),
            session: "/session".into(),
            inputs: Cell::new(0),
        };
        let wanted = json!({ "goog:chromeOptions": { "args": chromium_flags(desk) } });
        let session = browser.post("", json!({ "capabilities": { "alwaysMatch": wanted } }));
        browser.session = format!("/session/{}", session["sessionId"].as_str().unwrap());
        browser
    }

    #[track_caller]
    fn call(&self, method: &str, path: &str, body: &str) -> Value {
        let head = format!("{method} {}{path} HTTP/1.1", self.session);
        let reply = request(&self.driver.address, &head, body);
        assert_eq!(reply.status, 200, "{}", reply.body);
        serde_json::from_str::<Value>(&reply.body).unwrap()["value"].take()
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        self.call("POST", path, &body.to_string())
    }

    pub(crate) fn go(&self, url: &str) {
        self.post("/url", json!({ "url": url }));
    }

    pub(crate) fn eval(&self, expression: &str) -> Value {
        self.post(
            "/execute/sync",
            json!({ "script": format!("return {expression}"), "args": [] }),
        )
    }

    /// What a person can see of the element.
    pub(crate) fn text(&self, selector: &str) -> String {
        let text = self.eval(&format!(
            "(it => it.checkVisibility() ? it.innerText : '')(document.querySelector('{selector}'))"
        ));
        text.as_str().unwrap().into()
    }

    #[track_caller]
    pub(crate) fn wait_for(&self, selector: &str, words: &str) {
        wait_until(|| self.text(selector).contains(words));
    }

    /// Types into whatever has the focus, as a keyboard or a scanner does.
    pub(crate) fn press(&self, text: &str) {
        let keys = text.replace('\n', ENTER_KEY).replace('\t', TAB_KEY);
        let mut actions = Vec::new();
        for key in keys.chars() {
            self.inputs.set(self.inputs.get() + 1);
            actions.push(json!({ "type": "keyDown", "value": key }));
            actions.push(json!({ "type": "keyUp", "value": key }));
        }
        self.post(
            "/actions",
            json!({ "actions": [{ "type": "key", "id": "keyboard", "actions": actions }] }),
        );
    }

    /// Touches the middle of the element with a finger.
    pub(crate) fn tap(&self, selector: &str) {
        self.tap_point(&format!(
            "(it => {{
                it.scrollIntoView({{ block: 'nearest' }});
                const box = it.getBoundingClientRect();
                return new DOMPoint(box.x + box.width / 2, box.y + box.height / 2);
            }})(document.querySelector('{selector}'))"
        ));
    }

    /// `point` is an expression for a point of the window.
    pub(crate) fn tap_point(&self, point: &str) {
        self.inputs.set(self.inputs.get() + 1);
        let point = self.eval(&format!("(it => [it.x, it.y].map(Math.round))({point})"));
        let finger = json!({
            "type": "pointer",
            "id": "finger",
            "parameters": { "pointerType": "touch" },
            "actions": [
                { "type": "pointerMove", "x": point[0], "y": point[1] },
                { "type": "pointerDown", "button": 0 },
                { "type": "pointerUp", "button": 0 },
            ],
        });
        self.post("/actions", json!({ "actions": [finger] }));
    }

    pub(crate) fn resize(&self, width: u32, height: u32) {
        self.post("/window/rect", json!({ "width": width, "height": height }));
    }

    /// Saves a picture in the folder `LCDHIL_SCREENSHOTS`, if that is set.
    pub(crate) fn screenshot(&self, desk: &Desk, name: &str) {
        if std::env::var_os("LCDHIL_SCREENSHOTS").is_some() {
            desk.write(
                "picture",
                self.call("GET", "/screenshot", "").as_str().unwrap(),
            );
            desk.shell(&format!(
                "base64 -d picture > \"$LCDHIL_SCREENSHOTS/{name}.png\""
            ))
            .exits(0);
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        request(
            &self.driver.address,
            &format!("DELETE {} HTTP/1.1", self.session),
            "",
        );
    }
}
