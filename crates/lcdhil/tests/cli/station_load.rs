//! The station with many idle connections, and with downloads that stall.

use std::fs::{self, File};
use std::io::{BufReader, Read, Write};
use std::net::TcpStream;

use serde_json::Value;

use crate::desk::{Desk, Running, wait_until};
use crate::http::request;

const IDLE_CONNECTIONS: usize = 270;
const LARGE_FILE_BYTES: u64 = 200 << 20;
const MAX_GROWTH_KIB: u64 = 16 << 10;

/// A station on loopback that may open 256 files.
struct LimitedStation {
    address: String,
    server: Running,
}

impl LimitedStation {
    fn start(desk: &Desk) -> Self {
        let script = "ulimit -n 256; exec lcdhil serve --listen 127.0.0.1:0 --json \
                      --bench virtual --module WH1602B --plan quick --no-inspection";
        let mut server = Running::new(desk.command("bash").args(["-c", script]));
        let out = BufReader::new(server.child().stdout.as_mut().unwrap());
        let mut documents = serde_json::Deserializer::from_reader(out).into_iter();
        let started: Value = documents.next().unwrap().unwrap();
        let url = started["url"].as_str().unwrap();
        let address = url.trim_start_matches("http://").trim_end_matches('/');
        Self {
            address: address.into(),
            server,
        }
    }

    fn view(&self) -> Value {
        let reply = request(&self.address, "GET /internal/view HTTP/1.1", "");
        serde_json::from_str(&reply.body).unwrap()
    }

    fn start_download(&self, name: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let head = format!("GET /reports/{name} HTTP/1.1\r\nHost: localhost\r\n\r\n");
        stream.write_all(head.as_bytes()).unwrap();
        let mut start = [0; 12];
        stream.read_exact(&mut start).unwrap();
        assert_eq!(&start, b"HTTP/1.1 200");
        stream
    }

    fn peak_memory_kib(&mut self) -> u64 {
        let path = format!("/proc/{}/status", self.server.child().id());
        let status = fs::read_to_string(path).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmHWM:"));
        let kib = line.unwrap().split_whitespace().nth(1).unwrap();
        kib.parse().unwrap()
    }
}

#[test]
fn idle_connections_do_not_keep_a_module_from_being_tested() {
    let desk = Desk::new();
    let station = LimitedStation::start(&desk);
    let mut idle = Vec::new();
    for _ in 0..IDLE_CONNECTIONS {
        idle.push(TcpStream::connect(&station.address).unwrap());
    }
    let scan = r#"{"order":"scan","serial":"S1","operator":"Ana"}"#;
    let reply = request(&station.address, "POST /internal/order HTTP/1.1", scan);
    assert_eq!(reply.status, 202, "{}", reply.body);
    wait_until(|| station.view()["phase"] == "ready");
    assert_eq!(station.view()["result"]["verdict"], "pass");
    assert_eq!(idle[0].read(&mut [0]).unwrap(), 0, "it is still open");
}

#[test]
fn stalled_downloads_use_little_memory() {
    let desk = Desk::new();
    let mut station = LimitedStation::start(&desk);
    let large = File::create(desk.path("reports/large.sr")).unwrap();
    large.set_len(LARGE_FILE_BYTES).unwrap();
    station.view();
    let before_kib = station.peak_memory_kib();

    let mut stalled = Vec::new();
    for _ in 0..3 {
        stalled.push(station.start_download("large.sr"));
    }
    // While the others wait, one download takes more than the memory that is allowed.
    let mut part = stalled.remove(0).take(2 * MAX_GROWTH_KIB * 1024);
    let bytes = std::io::copy(&mut part, &mut std::io::sink()).unwrap();
    assert_eq!(bytes, 2 * MAX_GROWTH_KIB * 1024);
    let growth_kib = station.peak_memory_kib() - before_kib;
    assert!(growth_kib < MAX_GROWTH_KIB, "it grew by {growth_kib} KiB");
}

#[test]
fn a_file_of_any_length_arrives_whole() {
    let desk = Desk::new();
    let station = LimitedStation::start(&desk);
    let mut random = fastrand::Rng::with_seed(8044);
    for length in [0, 1, 65_536, 200_001] {
        let text: String = (0..length).map(|_| random.alphanumeric()).collect();
        desk.write("reports/notes.csv", &text);
        let reply = request(&station.address, "GET /reports/notes.csv HTTP/1.1", "");
        assert!(reply.body == text, "{length} bytes did not arrive");
    }
}
