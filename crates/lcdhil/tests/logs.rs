//! The log on standard error, and the log that is stored after a bench fault.

use std::fs::{self, File};
use std::io::{BufReader, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

const BENCH: &str = "--bench virtual --module WH1602B";
const BENCH_FAULT: &str = "probe-db3-open";
const TOKEN: &str = "Zq81hTw4LmNc70xVb5Ke";
const PATIENCE: Duration = Duration::from_secs(120);

/// An empty folder to run lcdhil in.
struct Desk(TempDir);

struct Printed {
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lcdhil"));
        command.args(arguments.split(' '));
        command.current_dir(self.0.path());
        command.env_remove("GITHUB_ACTIONS");
        command.stdin(Stdio::null());
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str, exit_code: i32) -> Printed {
        let output = self.command(arguments).output().unwrap();
        let out = String::from_utf8(output.stdout).unwrap();
        let err = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(exit_code), "{out}{err}");
        Printed { out, err }
    }
}

fn has_level(log: &str, level: &str) -> bool {
    log.contains(&format!(" {level} lcdhil"))
}

#[test]
fn each_v_adds_a_level_on_standard_error_only() {
    let desk = Desk::new();
    let run = format!("run {BENCH} --plan quick --json");
    let quiet = desk.run(&format!("{run} --out quiet"), 0);
    assert!(!has_level(&quiet.err, "INFO"), "{}", quiet.err);

    let steps = desk.run(&format!("-v {run}"), 0);
    assert!(has_level(&steps.err, "INFO"), "{}", steps.err);
    assert!(!has_level(&steps.err, "DEBUG"), "{}", steps.err);

    let bytes = desk.run(&format!("{run} -vv"), 0);
    assert!(bytes.err.contains("DEBUG lcdhil_bus"), "{}", bytes.err);
    let record: Value = serde_json::from_str(&bytes.out).unwrap();
    assert_eq!(record["verdict"], "pass");

    assert!(!desk.path("quiet/bench.log").exists());
}

#[test]
fn a_logged_name_cannot_steer_the_terminal_or_a_ci_runner() {
    let err = Desk::new()
        .run("info --verbose a\x1b[2J\n::error::b", 2)
        .err;
    assert!(has_level(&err, "INFO"), "{err}");
    assert!(!err.contains('\x1b'), "{err:?}");
    assert!(!err.contains("\n::error"), "{err:?}");
}

#[test]
fn a_bench_fault_keeps_its_log_and_capture_under_the_hashes() {
    let desk = Desk::new();
    let printed = desk.run(&format!("run {BENCH} --fault {BENCH_FAULT} --out run"), 2);
    assert!(
        printed.err.contains("Log: run/bench.log"),
        "{}",
        printed.err
    );
    assert!(!has_level(&printed.err, "INFO"), "{}", printed.err);
    assert!(!printed.out.contains("PASS"), "{}", printed.out);
    let log = desk.read("run/bench.log");
    assert!(has_level(&log, "DEBUG"), "{log}");
    assert!(log.contains("bench fault"), "{log}");
    desk.run("info run/captures/rejected.sr", 0);

    desk.run("verify run", 0);
    fs::write(desk.path("run/bench.log"), "edited").unwrap();
    assert_eq!(desk.run("verify run", 1).out, "bench.log is changed\n");
}

#[test]
fn a_faulty_module_is_no_reason_to_keep_a_log() {
    let desk = Desk::new();
    desk.run(&format!("run {BENCH} --fault db3-stuck-low --out run"), 1);
    assert!(!desk.path("run/bench.log").exists());
}

#[test]
fn a_virtual_soak_keeps_its_steps_but_not_its_bytes() {
    let desk = Desk::new();
    let soak = format!("soak {BENCH} --test burn-in --duration 1m --plan quick");
    let printed = desk.run(&format!("{soak} --fault {BENCH_FAULT} --out soak"), 2);
    assert!(
        printed.err.contains("Log: soak/bench.log"),
        "{}",
        printed.err
    );
    let log = desk.read("soak/bench.log");
    assert!(has_level(&log, "INFO"), "{log}");
    assert!(!has_level(&log, "DEBUG"), "{log}");
    desk.run("verify soak", 0);
}

#[test]
fn doctor_stores_what_it_found_and_overwrites_nothing() {
    let desk = Desk::new();
    let printed = desk.run(
        &format!("doctor {BENCH} --fault {BENCH_FAULT} --out bad --json"),
        2,
    );
    assert_eq!(desk.read("bad/doctor.json"), printed.out);
    assert!(
        printed.err.contains("Log: bad/bench.log"),
        "{}",
        printed.err
    );
    assert!(has_level(&desk.read("bad/bench.log"), "DEBUG"));
    desk.run("info bad/captures/rejected.sr", 0);

    desk.run(&format!("doctor {BENCH} --out bad"), 2);
    assert_eq!(desk.read("bad/doctor.json"), printed.out);

    desk.run(&format!("doctor {BENCH} --out good"), 0);
    assert!(has_level(&desk.read("good/bench.log"), "DEBUG"));
    assert!(!desk.path("good/captures").exists());
}

/// A station on a loopback port, with a token. It logs everything to `station.err`.
struct Station {
    process: Child,
    address: String,
}

impl Station {
    fn start(desk: &Desk) -> Self {
        fs::write(desk.path("token"), TOKEN).unwrap();
        let flags = "--listen 127.0.0.1:0 --token-file token --no-inspection --json -vv";
        let mut command = desk.command(&format!("serve {BENCH} --plan quick {flags}"));
        command.stdout(Stdio::piped());
        command.stderr(File::create(desk.path("station.err")).unwrap());
        let mut station = Self {
            process: command.spawn().unwrap(),
            address: String::new(),
        };
        let out = BufReader::new(station.process.stdout.as_mut().unwrap());
        let mut documents = serde_json::Deserializer::from_reader(out).into_iter::<Value>();
        let started = documents.next().unwrap().unwrap();
        let url = started["url"].as_str().unwrap();
        station.address = url.trim_start_matches("http://").replace('/', "");
        station
    }

    /// Returns the whole response.
    fn request(&self, method_and_path: &str, body: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let request = format!(
            "{method_and_path} HTTP/1.1\r\nHost: {}\r\nCookie: lcdhil_token={TOKEN}\r\n\
             Connection: close\r\nContent-Type: application/json\r\n\
             Content-Length: {}\r\n\r\n{body}",
            self.address,
            body.len()
        );
        stream.write_all(request.as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        response
    }

    /// Tests a unit on a faulty bench, and returns the path of the log that the page names.
    fn test_with_bench_fault(&self, serial: &str) -> String {
        let scan = json!({
            "order": "scan",
            "serial": serial,
            "operator": "Op",
            "fault": BENCH_FAULT,
        });
        let response = self.request("POST /internal/order", &scan.to_string());
        assert!(response.starts_with("HTTP/1.1 202"), "{response}");
        let result = self.wait_for_result();
        assert_eq!(result["verdict"], "error");
        let last_line = result["lines"].as_array().unwrap().last().unwrap();
        last_line.as_str().unwrap().replace("Log: ", "")
    }

    fn wait_for_result(&self) -> Value {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            let response = self.request("GET /internal/view", "");
            let (_head, body) = response.split_once("\r\n\r\n").unwrap();
            let mut view: Value = serde_json::from_str(body).unwrap();
            if view["phase"] == "ready" {
                return view["result"].take();
            }
            // Sign in again, so that this also happens while the unit's log is being kept.
            self.request(&format!("GET /?token={TOKEN}"), "");
            thread::sleep(Duration::from_millis(20));
        }
        panic!("the station gave no result");
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn each_unit_at_the_station_has_its_own_log_and_no_log_holds_the_token() {
    let desk = Desk::new();
    let station = Station::start(&desk);
    let response = station.request(&format!("GET /?token={TOKEN}"), "");
    assert!(response.starts_with("HTTP/1.1 303"), "{response}");

    let first = desk.read(&station.test_with_bench_fault("FIRST"));
    let second = desk.read(&station.test_with_bench_fault("SECOND"));
    assert!(first.contains("FIRST"), "{first}");
    assert!(second.contains("SECOND"), "{second}");
    assert!(!second.contains("FIRST"), "{second}");

    let shown = desk.read("station.err");
    assert!(shown.contains("a browser signed in"), "{shown}");
    for log in [shown, first, second] {
        assert!(has_level(&log, "DEBUG"), "{log}");
        assert!(!log.contains(TOKEN), "{log}");
    }
}
