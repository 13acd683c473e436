//! Headless Chromium, driven through chromedriver on loopback.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::desk::{Desk, Running, wait_until};

/// One HTTP request, written out by hand so that a test can send what no client library would.
pub(crate) fn request(address: &str, head: &str, body: &str) -> (u16, String) {
    let mut stream = TcpStream::connect(address).unwrap();
    let host = if head.contains("Host:") {
        String::new()
    } else {
        format!("Host: {address}\r\n")
    };
    let length = body.len();
    let text = format!(
        "{head}\r\n{host}Content-Type: application/json\r\nContent-Length: {length}\r\n\r\n{body}"
    );
    stream.write_all(text.as_bytes()).unwrap();
    let (mut reader, mut reply) = (BufReader::new(stream), String::new());
    while !reply.ends_with("\r\n\r\n") {
        assert!(reader.read_line(&mut reply).unwrap() > 0);
    }
    let length = reply
        .to_lowercase()
        .lines()
        .find_map(|line| line.strip_prefix("content-length:")?.trim().parse().ok());
    let mut body = String::new();
    reader
        .take(length.unwrap_or(0))
        .read_to_string(&mut body)
        .unwrap();
    (reply[9..12].parse().unwrap(), body)
}

pub(crate) struct Browser {
    address: String,
    session: String,
    _driver: Running,
}

/// The driver and its address.
///
/// It takes a free port on ::1, and exits if the same number is in use on 127.0.0.1, where other
/// tests listen. Only that is worth another start.
fn start_driver(desk: &Desk) -> (Running, String) {
    for _ in 0..10 {
        let log = File::create(desk.path("chromedriver.log")).unwrap();
        let mut driver = Running::new(desk.command("chromedriver").arg("--port=0").stderr(log));
        let mut said = String::new();
        for line in BufReader::new(driver.child().stdout.as_mut().unwrap())
            .lines()
            .map(Result::unwrap)
        {
            if let Some((_, port)) = line.split_once("successfully on port ") {
                return (driver, format!("127.0.0.1:{}", port.trim_end_matches('.')));
            }
            said += &format!("{line}\n");
        }
        let (status, log) = (
            driver.child().wait().unwrap(),
            desk.read("chromedriver.log"),
        );
        assert!(
            said.contains("port not available"),
            "chromedriver ended with {status}:\n{said}{log}"
        );
    }
    panic!(
        "chromedriver found no free port:\n{}",
        desk.read("chromedriver.log")
    );
}

impl Browser {
    pub(crate) fn open(desk: &Desk) -> Self {
        let (driver, address) = start_driver(desk);
        let mut browser = Self {
            address,
            session: "/session".into(),
            _driver: driver,
        };
        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--disable-component-update",
            "--window-size=1280,900",
        ];
        flags.push("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        // Chromium's sandbox refuses to run as root.
        flags.extend((desk.shell("id -u").exits(0).out.trim() == "0").then_some("--no-sandbox"));
        let session =
            browser.post("", json!({ "capabilities": { "alwaysMatch": { "goog:chromeOptions": { "args": flags } } } }));
        browser.session = format!("/session/{}", session["sessionId"].as_str().unwrap());
        browser
    }

    #[track_caller]
    fn call(&self, method: &str, path: &str, body: &str) -> Value {
        let (status, reply) = request(
            &self.address,
            &format!("{method} {}{path} HTTP/1.1", self.session),
            body,
        );
        assert_eq!(status, 200, "{reply}");
        serde_json::from_str::<Value>(&reply).unwrap()["value"].take()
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
        let keys = text.replace('\n', "\u{e007}").replace('\t', "\u{e004}");
        let actions: Vec<Value> = keys
            .chars()
            .flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key })))
            .collect();
        self.post(
            "/actions",
            json!({ "actions": [{ "type": "key", "id": "keyboard", "actions": actions }] }),
        );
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
            &self.address,
            &format!("DELETE {} HTTP/1.1", self.session),
            "",
        );
    }
}
