//! Logic 2's `.sal` sessions, through the commands.

use serde_json::{Value, json};

use crate::desk::Desk;

const SESSION: &str = "fixtures/captures/hello-4bit.sal";

#[test]
fn a_session_is_judged_as_its_samples_are_with_the_map_of_its_analyser() {
    let desk = Desk::new();
    let session = desk.json(&format!("check {SESSION} --module WH1602B"), 0);
    let samples = desk.json("check fixtures/captures/hello-4bit.sr --module WH1602B", 0);
    assert_eq!(session["checks"], samples["checks"]);
    assert_eq!(session["display"]["rows"][0], "Hello, lcdhil!  ");
    assert_eq!(session["capture"]["resolution_ns"], 20.0);
    assert_eq!(session["simulated"], true);
}

/// The time stamps and the changes of a VCD file, without its header.
fn changes(desk: &Desk, capture: &str) -> Vec<String> {
    let out = format!("{}.vcd", capture.replace('/', "-"));
    desk.run(&format!("convert {capture} {out}")).exits(0);
    let text = desk.read(&out);
    let (_, body) = text.split_once("$enddefinitions $end").unwrap();
    body.split_whitespace().map(String::from).collect()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn a_real_session_has_the_edges_of_logics_own_export() {
    let desk = Desk::new();
    let session = changes(&desk, "corpus/formats/saleae-session-v1.sal");
    let mut export = changes(&desk, "corpus/formats/saleae-session-v1.csv");
    // The export ends where its view ended, and the session goes on a little.
    export.pop();
    assert!(export.len() > 3000, "{}", export.len());
    assert_eq!(session[..export.len()], export);
    assert!(session.len() - export.len() <= 3);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn a_real_session_of_version_2_has_the_rate_and_channels_of_its_settings() {
    let info = Desk::new().json("info corpus/formats/saleae-session-v2.sal", 0);
    assert_eq!(info["resolution_ns"], 1000.0);
    assert_eq!(info["simulated"], false);
    let channels = info["channels"].as_array().unwrap();
    let edges: Vec<&Value> = channels.iter().map(|channel| &channel["edges"]).collect();
    // Only the first channel's file is longer than its headers and one run.
    assert!(edges[0].as_u64().unwrap() > 0, "{info}");
    assert_eq!(edges[1..], [&json!(0); 7]);
}
