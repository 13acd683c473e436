//! Other people's captures, found through `LCDHIL_CORPUS`. `fixtures/README.md` lists them.

use rstest::rstest;
use serde_json::Value;

use crate::desk::Desk;
use crate::record::{assert_no_check_fails, check, ids_with, worst_ns};

const KINGST: &str = "--map rs=LCDRS,e=LCDE,db4=LCDData0,db5=LCDData1,db6=LCDData2,db7=LCDData3";

fn judge(arguments: &str) -> Value {
    let outcome = Desk::new().run(&format!("check corpus/captures/{arguments} --json"));
    assert!([0, 1, 3].contains(&outcome.code), "{}", outcome.out);
    outcome.json()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn every_capture_gives_what_an_independent_script_found() {
    let expected: Vec<Value> =
        serde_json::from_str(&Desk::new().read("corpus/captures/expected.json")).unwrap();
    assert!(expected.len() >= 7);
    for case in expected {
        let file = case["file"].as_str().unwrap();
        let module = case["module"].as_str().unwrap();
        let map = case["map"].as_str().unwrap_or_default();
        let mut arguments = format!("{file} --module {module}");
        if !map.is_empty() {
            arguments.push_str(&format!(" --map {map}"));
        }

        let record = judge(&arguments);
        assert_eq!(record["capture"]["strobes"], case["strobes"], "{file}");
        assert_eq!(record["display"]["codes"], case["codes"], "{file}");
        let error_ns = worst_ns(&record, "write.tPW") - case["worst_tPW_ns"].as_f64().unwrap();
        assert!(error_ns.abs() < 1.0, "{file}: tPW differs by {error_ns} ns");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn the_one_true_violation_is_found_once() {
    let record = judge("hd44780-reset-init-hello.sr --module WH1602B");
    assert_eq!(ids_with(&record, "fail"), ["protocol.control-stable"]);
    assert_eq!(check(&record, "protocol.control-stable")["failed"], 1);
    assert_eq!(check(&record, "protocol.address")["marginal"], true);
    assert_eq!(record["capture"]["resolution_ns"], 20.0);
    assert_eq!(record["simulated"], false);
}

#[rstest]
#[case("customcharacter.sr --module WH1602B", "pass")]
#[case("font.sr --module WH1602B", "inconclusive")]
#[case("power.sr --module WH1602B", "inconclusive")]
#[case("shiftcursor.sr --module WH1602B", "inconclusive")]
#[case("test_204.sr --module WH2004A", "pass")]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn a_working_arduino_never_fails(#[case] arguments: &str, #[case] pulse: &str) {
    let record = judge(&format!("hd44780-{arguments}"));
    assert_no_check_fails(&record);
    assert_eq!(check(&record, "write.tPW")["verdict"], pulse);
    assert_eq!(check(&record, "read.tDDR")["verdict"], "not-measured");
}

#[rstest]
#[case("WH2004A", "write.tPW", "pass")]
#[case("RC1604A", "write.tPW", "inconclusive")]
#[case("ST7066U-5V --size 20x4", "protocol.init-wait", "pass")]
#[case("HD44780U-5V --size 20x4", "protocol.init-wait", "fail")]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn one_capture_is_judged_by_each_datasheet(
    #[case] module: &str,
    #[case] id: &str,
    #[case] verdict: &str,
) {
    let record = judge(&format!("kingst-fpga-hello.csv {KINGST} --module {module}"));
    assert_eq!(check(&record, id)["verdict"], verdict);
    assert_eq!(record["capture"]["resolution_ns"], 31.25);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn a_fragment_is_not_blamed_for_its_missing_start() {
    let map = "rs=RS,e=E,db4=LCD Data 0,db5=LCD Data 1,db6=LCD Data 2,db7=LCD Data 3";
    let record = judge(&format!(
        "kingst-fpga-fragment.csv --map '{map}' --module WH2004A"
    ));
    assert_no_check_fails(&record);
    assert_eq!(
        check(&record, "protocol.init-wait")["verdict"],
        "not-measured"
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn a_simulated_90_ns_pulse_fails() {
    let record =
        judge("ghdl-one-write.vcd --module WH1602B --map rs=lcd_rs,rw=lcd_rw,e=lcd_en,db=lcdd");
    let pulse = check(&record, "write.tPW");
    assert_eq!(pulse["verdict"], "fail");
    assert_eq!(pulse["worst_ns"], 90.0);
    assert_eq!(record["simulated"], true);
}

#[rstest]
#[case("agilent-analog.csv")]
#[case("chronovu.vcd")]
#[case("dsview.dsl")]
#[case("real-analog.vcd")]
#[case("rigol-ds1000z.csv")]
#[case("saleae-logic1.csv")]
#[case("saleae-logic2-iso8601.csv")]
#[case("vectors-integers.vcd")]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn real_exports_are_read_to_their_end(#[case] file: &str) {
    let info = Desk::new().json(&format!("info corpus/formats/{file}"), 0);
    assert!(info["duration_ns"].as_f64().unwrap() > 0.0, "{info}");
    assert!(!info["channels"].as_array().unwrap().is_empty(), "{info}");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs LCDHIL_CORPUS")]
fn a_decoded_table_is_recognised() {
    Desk::new().refuses(
        "info corpus/formats/saleae-decoded-table.csv",
        &["decoded", "export the raw digital data"],
    );
}
