//! Readings from instruments, files and the operator, judged with their uncertainty.

use lcdhil_base::Result;
use lcdhil_bench::{Config, measure_tare};
use lcdhil_instruments::Readings;
use lcdhil_record::{Reading, Record};
use lcdhil_spec::Verdict::{self, Error, Fail, Inconclusive, NotMeasured, Pass};
use rstest::rstest;

use crate::setup::*;

const CURRENT: &str = "electrical.supply-current";
const NO_INSTRUMENTS: &str = "@.simulation.instruments = false\n";
/// The virtual bench never connects to an address.
const METER: &str = "[[@.meter]]\naddress = 'tcp:127.0.0.1:1'\nmeasures = ['supply-current']\n";
const SUPPLY: &str = "[@.supply]\naddress = 'tcp:127.0.0.1:1'\n";

fn electrical(module: &str, settings: &str) -> Setup {
    Setup::new(module, 8, &(only_step("electrical") + settings), "")
}

fn load(table: &str) -> Result<Readings> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, table).unwrap();
    Readings::load(file.path())
}

fn run_with_rows(module: &str, settings: &str, rows: &str) -> Record {
    let mut setup = electrical(module, settings);
    setup.readings = load(&format!("quantity,value,uncertainty\n{rows}\n")).unwrap();
    setup.run()
}

fn reading_of<'a>(record: &'a Record, id: &str) -> &'a Reading {
    check_of(record, id).reading.as_ref().unwrap()
}

/// The module draws 1.2 mA, and the meter reads it to 0.1 % + 0.005 mA, which is 0.0062 mA.
#[rstest]
#[case("", NotMeasured)]
#[case("limits.supply-current = { max = '1.2062 mA' }", Pass)]
#[case("limits.supply-current = { max = '1.2 mA' }", Inconclusive)]
#[case("limits.supply-current = { max = '1.19 mA' }", Fail)]
fn a_typical_figure_is_shown_and_judged_only_against_the_users_limit(
    #[case] limit: &str,
    #[case] verdict: Verdict,
) {
    let record = electrical("WH1602B", limit).run();
    let check = check_of(&record, CURRENT);
    assert_eq!(check.verdict, verdict);
    assert_eq!(check.value_text(), "1.2 ± 0.0062 mA");
}

#[rstest]
#[case("supply-current,1.49 mA,", CURRENT, Pass)]
#[case("supply-current,1491 uA,", CURRENT, Fail)]
#[case("Supply Current,1.01mA,", CURRENT, Fail)]
#[case("supply-current,1.44 mA,0.05 mA", CURRENT, Pass)]
#[case("supply-current,1.45 mA,± 0.05 mA", CURRENT, Inconclusive)]
#[case("supply-current,1.45 mA ± 0.05 mA,", CURRENT, Inconclusive)]
#[case("supply-current,2 mA,0.15 % + 5 mA", CURRENT, Inconclusive)]
#[case("supply-current,9 mA,0.15 % + 5 mA", CURRENT, Fail)]
#[case("e-rise,25 ns,", "edge.tR", Pass)]
#[case("e-rise,25 ns,1 ns", "edge.tR", Inconclusive)]
#[case("e-fall,26 ns,", "edge.tF", Fail)]
#[case("e-fall,0 ns,", "edge.tF", Inconclusive)]
#[case("supply-voltage,5.6 V,", "electrical.supply-voltage", Error)]
#[case("supply-voltage,-5 V,", "electrical.supply-voltage", Error)]
#[case(
    "supply-voltage,5.6 V,0.2 V",
    "electrical.supply-voltage",
    Inconclusive
)]
fn a_readings_file_is_judged(#[case] row: &str, #[case] id: &str, #[case] verdict: Verdict) {
    let record = run_with_rows("WH2004A", NO_INSTRUMENTS, row);
    assert_eq!(check_of(&record, id).verdict, verdict);
    assert_verdict(&record, verdict);
    let rows = record.checks.iter().filter(|check| check.id.name() == id);
    assert_eq!(rows.count(), 1);
}

#[rstest]
#[case("1.3 mA", false)]
#[case("1.48 mA", true)]
fn a_reading_with_no_accuracy_says_so(#[case] value: &str, #[case] marginal: bool) {
    let row = format!("supply-current,{value},");
    let record = run_with_rows("WH2004A", NO_INSTRUMENTS, &row);
    let check = check_of(&record, CURRENT);
    assert_eq!(check.marginal, marginal);
    assert_mentions(&check.explanation(), "taken as exact");
}

#[test]
fn a_bare_uncertainty_is_in_the_unit_of_its_row() {
    let readings = load("quantity;value;unit;uncertainty\nvoh;4,5;V;0,05\n").unwrap();
    let stated = readings.values.values().next().unwrap();
    assert_eq!(stated.to_string(), "4.5 V ± 0.05 V");
}

#[rstest]
#[case("quantity,value,uncertainty\nvoh,4 V,5 mA", "cannot be 5 mA")]
#[case("quantity,value,uncertainty\nvoh,4 V,0.1", "not an accuracy")]
#[case("quantity,value,uncertainty\nvoh,4 V,-0.1 V", "not an accuracy")]
#[case("quantity,value,uncertainty\nvoh,4 V ± 1 %,0.1 V", "given twice")]
#[case("quantity,value,unit,uncertainty (%)\nvoh,4,V,1", "not an accuracy")]
fn an_unclear_uncertainty_is_refused_with_its_line(#[case] table: &str, #[case] words: &str) {
    let message = load(table).unwrap_err().to_string();
    assert_mentions(&message, words);
    assert_mentions(&message, "line 2");
}

#[rstest]
#[case("WH2004A", "voh,9 V", "voh", Inconclusive)]
#[case("WH2004A", "voh,5.5 V", "voh", Pass)]
#[case("WH2004A", "vol,9 V", "vol", Inconclusive)]
#[case("WH2004A", "vol,1 V", "vol", Fail)]
#[case("WH2004A", "vol,-0.1 V", "vol", Pass)]
#[case("WH2004A", "vol,-0.11 V", "vol", Inconclusive)]
#[case("WH2004A", "supply-current,-1.3 mA", "supply-current", Inconclusive)]
#[case("WH2004A", "supply-current,0 mA", "supply-current", Inconclusive)]
#[case(
    "WH2004A",
    "backlight-current-red,0 mA",
    "backlight-current-red",
    Inconclusive
)]
#[case(
    "WH2004A",
    "backlight-current-green,400 mA",
    "backlight-current-green",
    Inconclusive
)]
#[case(
    "WH2004A",
    "backlight-current-blue,60 mA",
    "backlight-current-blue",
    NotMeasured
)]
#[case::a_dead_backlight("WH1604A", "backlight-current,0 mA", "backlight-current", Fail)]
#[case("ELC1602Q8", "backlight-current,3 mA", "backlight-current", Pass)]
#[case(
    "ELC1602Q8",
    "backlight-current,2.9 mA",
    "backlight-current",
    Inconclusive
)]
#[case("ST7066U-5V", "voh,9 V", "voh", Inconclusive)]
#[case("WH1602B", "backlight-current,2 A", "backlight-current", Inconclusive)]
#[case("WH1602B", "backlight-current,20 mA", "backlight-current", NotMeasured)]
fn an_implausible_reading_is_inconclusive(
    #[case] module: &str,
    #[case] row: &str,
    #[case] quantity: &str,
    #[case] verdict: Verdict,
) {
    let record = run_with_rows(module, NO_INSTRUMENTS, &format!("{row},"));
    let id = format!("electrical.{quantity}");
    assert_eq!(check_of(&record, &id).verdict, verdict);
    assert_eq!(
        reading_of(&record, &id).implausible,
        verdict == Inconclusive
    );
    assert_verdict(&record, verdict.max(Pass));
}

#[rstest]
#[case(false, "3.5 V", Pass, Fail)]
#[case(false, "3.9 V", Fail, Fail)]
#[case(true, "3.5 V", Pass, Fail)]
#[case(true, "3.9 V", Inconclusive, Inconclusive)]
fn a_missed_test_condition_is_no_defect(
    #[case] is_condition: bool,
    #[case] voltage: &str,
    #[case] of_voltage: Verdict,
    #[case] of_current: Verdict,
) {
    let settings = format!(
        "{NO_INSTRUMENTS}limits.backlight-voltage = \
         {{ min = '3.4 V', max = '3.6 V', test_condition = {is_condition} }}"
    );
    let rows = format!("backlight-voltage,{voltage},\nbacklight-current,90 mA,");
    let record = run_with_rows("WH1604A", &settings, &rows);
    let verdict_of = |id| check_of(&record, id).verdict;
    assert_eq!(verdict_of("electrical.backlight-voltage"), of_voltage);
    assert_eq!(verdict_of("electrical.backlight-current"), of_current);
}

/// The meter reads 1.28 mA.
#[rstest]
#[case("1.0 mA", "1.1 mA", "0.01 mA", Fail, 1.28)]
#[case("1.6 mA", "1.5 mA", "0.01 mA", Fail, 1.6)]
#[case("1.3 mA", "1.5 mA", "0.01 mA", Pass, 1.28)]
#[case::a_coarse_meter_agrees("1.3 mA", "1.5 mA", "5 mA", Pass, 1.3)]
#[case::it_does_not_agree("1.0 mA", "1.28 mA", "0.01 mA", Inconclusive, 1.28)]
fn a_file_and_an_instrument_are_both_judged(
    #[case] in_file: &str,
    #[case] max: &str,
    #[case] accuracy: &str,
    #[case] verdict: Verdict,
    #[case] shown: f64,
) {
    let settings =
        format!("limits.supply-current = {{ max = '{max}' }}\n{METER}accuracy = '{accuracy}'");
    let record = run_with_rows("WH2004A", &settings, &format!("supply-current,{in_file},"));
    assert_verdict(&record, verdict);
    assert_eq!(reading_of(&record, CURRENT).value, Some(shown));
    assert_eq!(check_of(&record, CURRENT).findings.len(), 2);
}

#[test]
fn the_operator_is_asked_again_after_a_wrong_unit_and_silence_is_no_pass() {
    let setup = electrical("WH2004A", "@.ask = ['voh']");
    let mut operator = Operator {
        answers: vec!["4.2 mA", "3,8 V"],
        ..Operator::default()
    };
    let (record, _) = setup.run_with(&mut operator);
    assert_eq!(with_verdict(&record, Fail), ["electrical.voh"]);
    assert_mentions(&operator.heard[0], "module pin 14");
    assert_mentions(&operator.heard[1], "it in V");
    assert_verdict(&setup.run(), Inconclusive);
}

#[test]
fn the_operator_can_type_an_uncertainty() {
    let mut operator = Operator {
        answers: vec!["3.8 V +- 2 mA", "3.8 +- 0.2 V"],
        ..Operator::default()
    };
    let (record, _) = electrical("WH2004A", "@.ask = ['voh']").run_with(&mut operator);
    assert_verdict(&record, Inconclusive);
    let check = check_of(&record, "electrical.voh");
    assert_eq!(check.value_text(), "3.8 ± 0.2 V");
    assert_mentions(&check.explanation(), "± 0.1 V or less");
}

#[rstest]
#[case("", 10.00256, Inconclusive)]
#[case("preset = 'rigol-dp832'", 5.00192, Inconclusive)]
#[case("accuracy = '0.1 mA'", 0.1, Pass)]
#[case(
    "accuracy = { supply-current = '10 %', supply-voltage = '1 mV' }",
    0.128,
    Pass
)]
fn a_supplys_accuracy_decides_whether_it_can_judge_a_wh2004a(
    #[case] setting: &str,
    #[case] uncertainty: f64,
    #[case] verdict: Verdict,
) {
    let settings = format!("{NO_INSTRUMENTS}{SUPPLY}measures = ['supply-current']\n{setting}");
    let record = electrical("WH2004A", &settings).run();
    assert_verdict(&record, verdict);
    assert_eq!(reading_of(&record, CURRENT).uncertainty, Some(uncertainty));
}

/// The supply reads to ± 10 mA.
#[rstest]
#[case("50 mA", "", Pass)]
#[case("10 mA", "", Inconclusive)]
#[case("10 mA", "overcurrent", Fail)]
fn a_coarse_supply_is_at_its_limit_only_if_its_voltage_falls(
    #[case] limit: &str,
    #[case] fault: &str,
    #[case] verdict: Verdict,
) {
    let settings = format!("{}{SUPPLY}current_limit = '{limit}'", only_step("lines"));
    let record = Setup::new("WH2004A", 8, &settings, fault).run();
    assert_eq!(
        check_of(&record, "electrical.current-limit").verdict,
        verdict
    );
    assert_verdict(&record, verdict);
}

#[test]
fn a_coarse_meter_does_not_say_whether_a_module_is_fitted() {
    let settings = format!("{}{METER}accuracy = '5 mA'", only_step("lines"));
    let record = Setup::new("WH2004A", 8, &settings, "no-module").run();
    assert_mentions(&record.diagnosis.concat(), "it is missing, has no supply");
}

/// The meter reads 1.28 mA.
#[rstest]
#[case("0.1 mA ± 0.02 mA", "1.18 ± 0.03 mA", Pass)]
#[case("0.1 mA", "1.18 ± 0.02 mA", Pass)]
#[case("0.1 mA ± 0.2 mA", "1.18 ± 0.21 mA", Inconclusive)]
#[case::too_large("2 mA", "-0.72 ± 0.02 mA", Inconclusive)]
fn a_tare_is_subtracted_and_its_uncertainty_added(
    #[case] tare: &str,
    #[case] shown: &str,
    #[case] verdict: Verdict,
) {
    let settings = format!("{METER}accuracy = '0.01 mA'\ntare = '{tare}'");
    let record = electrical("WH2004A", &settings).run();
    assert_eq!(check_of(&record, CURRENT).value_text(), shown);
    assert_verdict(&record, verdict);
}

#[rstest]
fn a_tare_is_measured_only_with_no_module(
    #[values("no-module", "", "db5-stuck-low", "db7-open", "ddram-bit")] fault: &str,
    #[values(4, 8)] bus: u8,
) {
    let setup = Setup::new("WH2004A", bus, &format!("{METER}tare = '1 mA'"), fault);
    let mut rig = setup.rig(None);
    let tare = measure_tare(&mut rig, &setup.bench, &setup.profile, &setup.stop);
    if fault == "no-module" {
        assert_eq!(tare.unwrap().value_text().unwrap(), "0 ± 0.005 mA");
    } else {
        assert_mentions(&tare.unwrap_err().to_string(), "a module answers");
    }
    assert!(rig.circuit().is_safe(true));
}

#[rstest]
#[case(METER, "accuracy = '5'", "not an accuracy")]
#[case(METER, "accuracy = '5 mV'", "applies to nothing")]
#[case(METER, "accuracy.supply-current = '5 mV'", "cannot be 0.005 V")]
#[case(METER, "accuracy.voh = '5 mV'", "not measured here")]
#[case(METER, "accuracy.suply-current = '5 mA'", "supply-current")]
#[case(METER, "tare = '1 V'", "cannot be 1 V")]
#[case(SUPPLY, "tare = '1 mA'", "does not measure supply-current")]
fn a_setting_that_would_do_nothing_is_refused(
    #[case] table: &str,
    #[case] setting: &str,
    #[case] words: &str,
) {
    let source = format!("{table}{setting}").replace('@', "bench.virtual");
    let error = Config::parse(&source, "hil.toml").unwrap_err();
    assert_mentions(&error.to_string(), words);
}
