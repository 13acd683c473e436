//! `check` on small captures of faulty firmware and of faulty probing.

use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::Desk;
use crate::record::{check, ids_with};
use crate::text::assert_contains;

/// For each file in the corpus's `faults/cases.json`: the hints, and words that are printed.
#[rustfmt::skip]
const CORPUS: [(&str, &[&str], &str); 42] = [
    ("no-switch.vcd", &[], "FAIL\n  Nibbles in step: The host sends 0x28 as two nibbles"),
    ("no-function-set.vcd", &[], "FAIL\n  Initialisation after power-on: No function set"),
    ("no-function-set-8bit.vcd", &["one-line-mode"], "│Hello           │\n│                │"),
    ("no-switch-vdd.vcd", &[], "FAIL\n  Nibbles in step"),
    ("never-on.vcd", &["display-off"], "│                │\n└────────────────┘\nThe display is switched off"),
    ("rw-stuck-high.vcd", &["flat-line"], "RW is always high, so there are 36 reads and no write"),
    ("rs-stuck-low.vcd", &["flat-line"], "RS never rises, so no character is written"),
    ("text-into-cgram.vcd", &["text-in-cgram"], "goes to CGRAM"),
    ("one-line-mode.vcd", &["one-line-mode"], "5 characters cannot be seen"),
    ("16x4-with-20x4-offsets.vcd", &["row-offset"], "0x14, 0x54, as on a 20x4"),
    ("16x1-as-8x2.vcd", &["split-16x1"], "│0123456789ABCDEF│"),
    ("16x1-one-line.vcd", &["split-16x1"], "shows only \"01234567\""),
    ("utf8-crlf.vcd", &["utf-8", "control-character"], "CR LF"),
    ("past-the-edge.vcd", &["off-screen"], "18 characters outside"),
    ("sound-at-1MHz.csv", &["missed-strobes"], "one sample in 16 of 16 pulses"),
    ("sound-at-2MHz.csv", &["missed-strobes"], "this display cannot be trusted"),
    ("warm-mid-byte.vcd", &[], "It recovered"),
    ("slow-switch-2-0.vcd", &[], "the 0 at 60.4105 ms is a spare nibble"),
    ("switch-as-20.vcd", &[], "effects of that, so fix it first: Wait for each instruction; DDRAM"),
    ("data-reversed.vcd", &["data-reversed"], "valid initialisation with DB4-7 in reverse order"),
    ("dl-4bit-on-8-wires.vcd", &[], "Function set 0x28 selects 4 bits, but the host goes on using eight"),
    ("vector-d4-d7.vcd", &[], "│Hello           │\n│world           │"),
    ("i2c-backpack.vcd", &[], "does not support. Probe the outputs of the expander"),
    ("two-enables.vcd", &[], "--map 'e=E1' and then --map 'e=E2'"),
    ("rs-with-e-at-100kHz.csv", &[], "Sample at 50 MHz or faster"),
    ("pulse-120ns.vcd", &[], "120 ns ± 20 ns"),
    ("decoder-column.csv", &[], "rs=RS,e=E,db4=D4"),
    ("good.vcd", &[], "│Hello           │\n│world           │"),
    ("sound-at-24MHz.csv", &[], "│Hello           │\n│world           │"),
    ("start-02.vcd", &[], "│Hello           │\n│world           │"),
    ("late-start-mid-byte.vcd", &[], "│Temp 22         │\n│Hum 40          │"),
    ("early-write.csv", &[], "The wait after \"clear display\" is 102.9 µs"),
    ("only-e-moves.csv", &["flat-line"], "DB4, DB5, DB6, DB7, RS, RW never change"),
    ("rw-inverted.csv", &["flat-line"], "wire of RW"),
    ("one-strobe.csv", &["little-traffic"], "only 1 strobe"),
    ("ready-after-8us.csv", &[], "No controller is that fast"),
    ("e-stuck-high.csv", &["flat-line"], "stays high for the last 1 s"),
    ("init-before-vdd.csv", &["display-off", "one-line-mode"], "sent before the supply comes on"),
    ("read-after-fall.csv", &[], "after E has fallen"),
    ("samples-rounded.csv", &[], "are rounded to 100 ns"),
    ("one-function-set.vcd", &[], "Marginal: Initialisation after power-on: The initialisation has 1"),
    ("busy-flag-too-early.vcd", &[], "Marginal: Initialisation after power-on: The busy flag"),
];

fn hint_codes(record: &Value) -> Vec<&str> {
    let hints = record["hints"].as_array().into_iter().flatten();
    hints.map(|hint| hint["code"].as_str().unwrap()).collect()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn each_case_of_the_corpus_has_its_exit_code_and_its_explanation() {
    let desk = Desk::new();
    let cases: Vec<Value> = serde_json::from_str(&desk.read("corpus/faults/cases.json")).unwrap();
    assert_eq!(cases.len(), CORPUS.len());
    for (case, (file, hints, words)) in cases.iter().zip(CORPUS) {
        assert_eq!(case["file"], file);
        let arguments: Vec<String> = serde_json::from_value(case["args"].clone()).unwrap();
        let line = arguments.join(" ");
        let line = line.replace(file, &format!("corpus/faults/{file}"));

        let outcome = desk.run(&line);
        if let Some(codes) = case["exit"].as_array() {
            assert!(codes.contains(&json!(outcome.code)), "{file}");
        }
        assert_contains(&(outcome.out + &outcome.err), words);
        let record = desk.json(&line, outcome.code);
        assert_eq!(hint_codes(&record), hints, "{file}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn decode_shows_a_display_that_is_off_as_off() {
    let line = "decode corpus/faults/never-on.vcd --module WH1602B --sample-rate exact";
    let text = Desk::new().run(line).exits(0).out;
    assert_contains(&text, "The display is switched off");
    assert!(!text.contains("│Hello"), "{text}");
}

#[rstest]
fn firmware_under_simavr_passes_and_the_models_delay_is_not_judged(
    #[values("polled-4bit", "polled-8bit")] name: &str,
) {
    let line = format!("check fixtures/simavr/{name}.vcd --module HD44780U-5V");
    let record = Desk::new().json(&line, 0);
    assert_eq!(record["simulated"], true);
    assert_eq!(check(&record, "read.tDDR")["verdict"], "not-measured");
    assert_eq!(check(&record, "read.tPW")["verdict"], "pass");
    // The firmware reads three characters of row 1 back, and writes them to row 2.
    let rows = json!(["simavr          ", "sim             "]);
    assert_eq!(record["display"]["rows"], rows);
}

#[test]
fn a_status_read_of_one_pulse_on_four_lines_is_named() {
    let line = "check fixtures/simavr/one-pulse-poll.vcd --module HD44780U-5V";
    let record = Desk::new().json(line, 1);
    let failed = ids_with(&record, "fail");
    assert_eq!(failed, ["protocol.busy", "protocol.nibble-sync"]);
    let cure = check(&record, "protocol.nibble-sync")["cure"].to_string();
    assert_contains(&cure, "A read takes two pulses");
}
