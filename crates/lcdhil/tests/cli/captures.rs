//! `check`, `decode` and `convert` on the fixtures, whose true timing is set in `host.v`.

use rstest::rstest;
use serde_json::Value;

use crate::desk::Desk;
use crate::record::{check, ids_with, worst_ns};
use crate::text::assert_contains;

const HELLO: &str = "Hello, lcdhil!  ";

fn judge(desk: &Desk, file: &str, code: i32) -> Value {
    desk.json(&format!("check {file} --module WH1602B"), code)
}

#[track_caller]
fn assert_write_times_of_the_good_host(record: &Value) {
    assert_eq!(worst_ns(record, "write.tAS"), 200.0);
    assert_eq!(worst_ns(record, "write.tPW"), 600.0);
    assert_eq!(worst_ns(record, "write.tDSW"), 400.0);
    assert_eq!(worst_ns(record, "write.tH"), 200.0);
}

#[rstest]
#[case("hello-4bit.vcd", 4, 40, 0.0)]
#[case("hello-4bit.sr", 4, 40, 20.0)]
#[case("read-8bit.vcd", 8, 25, 0.0)]
fn a_good_host_passes_with_the_times_that_it_was_given(
    #[case] file: &str,
    #[case] width: u8,
    #[case] strobes: u32,
    #[case] resolution: f64,
) {
    let record = judge(&Desk::new(), &format!("fixtures/captures/{file}"), 0);
    assert_write_times_of_the_good_host(&record);
    let capture = &record["capture"];
    assert_eq!(capture["bus_width"], width);
    assert_eq!(capture["strobes"], strobes);
    assert_eq!(capture["resolution_ns"], resolution);
    assert_eq!(record["display"]["rows"][0], HELLO);
}

#[test]
fn reads_are_timed() {
    let record = judge(&Desk::new(), "fixtures/captures/read-8bit.vcd", 0);
    assert_eq!(worst_ns(&record, "read.tDDR"), 60.0);
    assert_eq!(worst_ns(&record, "read.tH"), 40.0);
    assert_eq!(worst_ns(&record, "read.tPW"), 600.0);
}

#[rstest]
#[case("short-pulse.vcd", "write.tPW", 100.0)]
// T_CLEAR, T_EXEC and one strobe of 2 µs, from fall to fall.
#[case("early-clear.vcd", "protocol.busy", 462_000.0)]
fn one_fault_fails_one_check(#[case] file: &str, #[case] id: &str, #[case] ns: f64) {
    let record = judge(&Desk::new(), &format!("fixtures/captures/{file}"), 1);
    assert_eq!(ids_with(&record, "fail"), [id]);
    assert_eq!(worst_ns(&record, id), ns);
}

#[test]
fn a_low_sample_rate_is_inconclusive_and_the_rate_needed_is_named() {
    let record = judge(
        &Desk::new(),
        "fixtures/captures/hello-4bit.vcd --sample-rate 2MHz",
        3,
    );
    assert_eq!(check(&record, "write.tPW")["verdict"], "inconclusive");
    assert_contains(&record["reasons"].to_string(), "MHz");
}

/// The two CSV rows of one strobe, with times rounded to seven digits.
fn rounded_strobe(rise_ns: i32, width_ns: i32) -> String {
    let rise_s = f64::from(rise_ns) / 1e9;
    let fall_s = f64::from(rise_ns + width_ns) / 1e9;
    format!(
        "{rise_s:.6e},1,1,1,0,0,0,0,0,1,0\n\
         {fall_s:.6e},0,1,1,0,0,0,0,0,1,0\n"
    )
}

/// Seven digits turn the last pulse, of 120 ns, into one of 200 ns.
#[test]
fn a_short_pulse_does_not_pass_for_being_rounded() {
    let mut csv = String::from("Time[s],E,RS,D0,D1,D2,D3,D4,D5,D6,D7\n0,0,1,1,0,0,0,0,0,1,0\n");
    for index in 0..150 {
        let rise_ns = 1_001_370 * (index + 1) + index * index * 10;
        csv.push_str(&rounded_strobe(rise_ns, 510));
    }
    csv.push_str(&rounded_strobe(160_000_040, 120));
    let desk = Desk::new();
    desk.write("bus.csv", csv);

    let record = judge(&desk, "bus.csv", 3);
    assert_eq!(worst_ns(&record, "write.tPW"), 200.0);
    assert_eq!(record["capture"]["resolution_ns"], 110.0);
    desk.refuses("convert bus.csv bus.sr", &["rounded to 100 ns"]);
}

#[test]
fn an_undefined_level_at_the_latch_is_a_finding() {
    let desk = Desk::new();
    desk.write(
        "x.vcd",
        desk.read("fixtures/captures/read-8bit.vcd")
            .replacen("b1101111 ", "b11x1111 ", 1),
    );
    assert_eq!(
        ids_with(&judge(&desk, "x.vcd", 1), "fail"),
        ["protocol.defined-levels"]
    );
}

#[test]
fn the_terminal_shows_a_short_table() {
    insta::assert_snapshot!(
        Desk::new()
            .run("check fixtures/captures/short-pulse.vcd --module WH1602B")
            .exits(1)
            .out
    );
}

#[test]
fn decode_lists_the_traffic() {
    insta::assert_snapshot!(
        Desk::new()
            .run("decode fixtures/captures/read-8bit.vcd --module WH1602B")
            .exits(0)
            .out
    );
}

#[rstest]
#[case::gzip("gzip < $0.vcd > copy; lcdhil check copy $1")]
#[case::piped("cat $0.vcd | lcdhil check - $1")]
#[case::piped_gzip("gzip < $0.vcd | lcdhil check - $1")]
#[case::utf16("iconv -t UTF-16 $0.vcd > copy; lcdhil check copy $1")]
#[case::to_vcd("lcdhil convert $0.sr copy.vcd >&2; lcdhil check copy.vcd $1")]
#[case::to_sr("lcdhil convert $0.vcd copy.sr --sample-rate 50MHz >&2; lcdhil check copy.sr $1")]
fn another_wrapping_gives_the_same(#[case] script: &str) {
    assert_is_hello(script);
}

#[rstest]
#[case::csv("sigrok-cli -i $0.sr -O csv > copy")]
#[case::csv_with_time("sigrok-cli -i $0.sr -O csv:time=true > copy")]
#[case::csv_with_names("sigrok-cli -i $0.sr -O csv:label=channel > copy")]
#[case::csv_of_changes("sigrok-cli -i $0.sr -O csv:time=true:dedup=true > copy")]
#[case::vcd("sigrok-cli -i $0.sr -O vcd > copy")]
#[case::ours_through_sigrok(
    "lcdhil convert $0.vcd ours.sr --sample-rate 50MHz >&2; sigrok-cli -i ours.sr -O vcd > copy"
)]
#[cfg_attr(not(tools), ignore = "needs sigrok-cli")]
fn what_sigrok_exports_gives_the_same(#[case] export: &str) {
    assert_is_hello(&format!("{export}; lcdhil check copy $1"));
}

/// In `script`, `$0` is the capture without its extension, and `$1` is the flags for `check`.
#[track_caller]
fn assert_is_hello(script: &str) {
    let script = script
        .replace("$0", "fixtures/captures/hello-4bit")
        .replace("$1", "--module WH1602B --json");
    let record = Desk::new().shell(&script).exits(0).json();
    assert_write_times_of_the_good_host(&record);
    assert_eq!(record["display"]["rows"][0], HELLO);
    assert_eq!(record["capture"]["strobes"], 40);
}

#[test]
fn nameless_channels_get_a_map_to_confirm() {
    let desk = Desk::new();
    desk.run("convert fixtures/captures/hello-4bit.sr named.vcd")
        .exits(0);
    let names = [
        ("rs", "p"),
        ("rw", "q"),
        ("e", "s"),
        ("D4", "w"),
        ("D5", "t"),
        ("D6", "v"),
        ("D7", "u"),
    ];
    let mut vcd = desk.read("named.vcd");
    for (old, new) in names {
        vcd = vcd.replace(&format!(" {old} $end"), &format!(" {new} $end"));
    }
    desk.write("nameless.vcd", vcd);
    desk.refuses(
        "check nameless.vcd --module WH1602B",
        &["--map rs=capture.p,e=capture.s,db4=capture.w,db5=capture.t,db6=capture.v,db7=capture.u"],
    );
}

#[test]
#[cfg_attr(not(tools), ignore = "needs sigrok-cli")]
fn a_runs_captures_open_in_sigrok_and_pass_again() {
    let desk = Desk::new();
    let record = desk.json(
        "run --bench virtual --module WH2004A --plan quick --out run",
        0,
    );
    let first = format!(
        "run/{}",
        record["capture"]["files"][0]["name"].as_str().unwrap()
    );
    let shown = desk
        .shell(&format!("sigrok-cli -i {first} --show"))
        .exits(0)
        .out;
    for words in [
        "Samplerate: 100000000",
        "- RS: logic",
        "- RW: logic",
        "- E: logic",
        "- DB0: logic",
        "- DB7: logic",
    ] {
        assert_contains(&shown, words);
    }
    let checked = desk.json(&format!("check {first} --module WH2004A"), 0);
    assert_eq!(checked["simulated"], true);
}
