//! The flags, the folders and the results of a rack.

use rstest::rstest;
use serde_json::json;

use super::{BURN_IN, SWITCHED, record_of, sockets, verdicts};
use crate::desk::Desk;
use crate::text::assert_contains;

#[test]
fn a_full_rack_gives_eight_pieces_of_a_reliability_test() {
    let config = SWITCHED.replace("'lines'", "'lines', 'electrical'");
    let desk = Desk::with_config(&format!("{config}[soak]\nsample_every = '10 min'"));
    let test = "--module ELC1602Q8 --test high-temperature-storage --lot L1";
    let summary = desk.json(&format!("soak {test} --out rack {}", sockets(1..=8)), 0);
    assert_eq!(summary["verdict"], "pass");
    assert_eq!(summary["simulated"], true);
    let third = json!({"socket": 3, "serial": "S3", "verdict": "pass", "folder": "rack/socket-3"});
    assert_eq!(summary["units"][2], third);
    let record = record_of(&desk, 3);
    assert_eq!(record["trace"]["socket"], 3);
    assert_eq!(record["soak"]["datasheet_condition_met"], true);

    let lot = desk.run("lot judge rack --allow-simulated --json").json();
    let tests = lot["reliability"].as_array().unwrap().iter();
    let passed: Vec<_> = tests.map(|test| test["passed"].as_u64().unwrap()).collect();
    assert_eq!(passed.iter().sum::<u64>(), 8, "{}", lot["reliability"]);

    // A socket's folder stands alone.
    desk.shell("mv rack/socket-3 alone && rm -r rack").exits(0);
    desk.run("verify alone").exits(0);
    assert_eq!(desk.json("soak --resume alone", 0)["verdict"], "pass");
}

#[test]
fn the_overview_links_each_socket_and_keeps_a_serial_as_text() {
    let desk = Desk::with_config(SWITCHED);
    let flags = "--duration 20min --fault 5:intermittent --socket 5=B --socket '2=<i>A'";
    let outcome = desk.run(&format!("{BURN_IN} {flags}")).exits(1);
    assert_contains(&outcome.out, "FAIL (SIMULATED)");
    assert_contains(&outcome.out, "1 of 2 modules passed");

    let page = desk.read("rack/report.html");
    assert_contains(&page, "<title>SIMULATED: FAIL");
    assert_contains(&page, r#"<a href="socket-2/report.html">&lt;i&gt;A</a>"#);
    assert_contains(&page, "Socket 5: ");
    assert_contains(&page, "Each socket over time");
    assert_eq!(
        verdicts(&desk.json("soak --resume rack", 1)),
        ["pass", "fail"]
    );
    desk.refuses("verify rack", &["folder of a rack", "socket-2"]);
}

#[test]
fn a_full_run_qualifies_each_module_at_its_limits() {
    let desk = Desk::new();
    let command = "run --bench virtual-rack --module WH1602B --socket 8=Z --out rack";
    assert_eq!(verdicts(&desk.json(command, 0)), ["pass"]);
    let record = record_of(&desk, 8);
    assert_eq!(record["requirements"]["margin.tPW"], "proved");
    assert_eq!(record["requirements"]["function.reset-state"], "proved");
}

#[rstest]
#[case("", &["is a rack", "--socket 1="])]
#[case("--socket 1=A --bench virtual", &["one socket", "--serial"])]
#[case("--socket 1=A --serial B", &["--serial"])]
#[case("--socket A", &["not a socket and a serial"])]
#[case("--socket 0=A", &["1 to 8"])]
#[case("--socket 9=A", &["1 to 8"])]
#[case("--socket 1=", &["socket 1", "serial is empty"])]
#[case("--socket 1=A --socket 1=B", &["socket 1", "named twice"])]
#[case("--socket 1=a7 --socket 2=A7", &["in socket 1 too"])]
#[case("--socket 1=A --fault 9:hang", &["1 to 8"])]
#[case("--socket 1=A --fault 1:probe-e-open", &["all sockets share"])]
#[case("--bench virtual --fault 1:hang", &["needs a rack"])]
fn wrong_flags_are_refused_before_any_folder_is_made(
    #[case] flags: &str,
    #[case] words: &[&str],
    #[values("run --out rack", BURN_IN)] command: &str,
) {
    let desk = Desk::with_config(SWITCHED);
    let duration = if command == BURN_IN {
        "--duration 1min"
    } else {
        ""
    };
    desk.refuses(&format!("{command} {duration} {flags}"), words);
    assert!(!desk.path("rack").exists());
}

#[rstest]
#[case("camera = {}", "camera")]
#[case(
    "meter = [{ address = 'tcp:meter.example:5025', measures = ['voh'] }]",
    "voh"
)]
#[case(
    "meter = [{ address = 'tcp:scope.example:5025', measures = ['e-rise'] }]",
    "e-rise"
)]
#[case(
    "analyser.channels = { db0 = 0, db1 = 1, db2 = 2, db3 = 3, db4 = 4, db5 = 5, db6 = 6, \
        db7 = 7, rs = 8, rw = 9, e = 10, vdd = 11 }",
    "its own VDD"
)]
fn what_reaches_only_one_socket_is_refused(#[case] setting: &str, #[case] word: &str) {
    let desk = Desk::with_config(&format!("{SWITCHED}[bench.virtual-rack]\n{setting}"));
    desk.refuses("run --socket 1=A", &[word, "socket"]);
}

#[test]
fn the_operator_is_asked_once_about_a_stress_and_for_each_module_about_its_display() {
    let desk = Desk::with_config(SWITCHED);
    desk.json(
        &format!("soak --test vibration --out rack {}", sockets(1..=2)),
        0,
    );
    let answers = |socket| record_of(&desk, socket)["soak"]["confirmations"].clone();
    assert_eq!(answers(1)[0], answers(2)[0]);
    assert_eq!(
        answers(1).as_array().map(Vec::len),
        answers(2).as_array().map(Vec::len)
    );
}
