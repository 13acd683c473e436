//! The module's supply: the conditions of its reset, switches that stay on, and level shifters.

use lcdhil_base::{Time, Volts};
use lcdhil_bench::Session;
use lcdhil_record::Record;
use lcdhil_spec::Verdict::{self, *};
use rstest::rstest;

use crate::setup::*;

const RESET: &str = "function.reset-state";

/// A switch on the bridge, and no instrument.
pub(crate) const SWITCH: &str = "@.simulation.instruments = false\n\
    @.bridge.pins = { e = 'AD3', rs = 'AD6', rw = 'AD7', dir = 'AD5', oe = 'AD4', power = 'AD2', \
    db = ['AC0', 'AC1', 'AC2', 'AC3', 'AC4', 'AC5', 'AC6', 'AC7'] }\n";
/// A supply that rises in 30 ms and falls in 400 ms, and no switch or meter.
pub(crate) const SUPPLY: &str = "@.simulation.instruments = false\n\
    @.supply = { address = 'tcp:127.0.0.1:1' }\n";
pub(crate) const VDD_PROBE: &str = "@.analyser.channels = { db0 = 0, db1 = 1, db2 = 2, db3 = 3, \
    db4 = 4, db5 = 5, db6 = 6, db7 = 7, rs = 8, rw = 9, e = 10, vdd = 11 }\n";
pub(crate) const DECLARED: &str = "@.power = { rise = '2.5 ms', fall = '20 ms' }\n";
const BARE_MOSFET: &str = "@.simulation.power_rise = '5 us'\n";
/// After 300 ms this rail is at 0.5 V: too low for the memory, and too high for the reset.
const HALF_DISCHARGED: &str = "@.simulation.power_fall = '333 ms'\n";
pub(crate) const LARGE_CAPACITOR: &str = "@.simulation.power_fall = '2 s'\n";
const WIRED_STRAIGHT: &str = "@.bridge.pins = { e = 'AD3', rs = 'AD6', rw = 'AD7', power = 'AD2', \
    db = ['AC0', 'AC1', 'AC2', 'AC3', 'AC4', 'AC5', 'AC6', 'AC7'] }\n";
const AHCT125: &str = "@.bridge.level_shifter = true\n\
    @.bridge.shifter_supply = { min = '4.5 V', max = '5.5 V' }\n";

fn cycle_power(module: &str, bus: u8, settings: &[&str], faults: &str) -> Record {
    let plan = "plan = 'p'\nplans.p = ['power-on', 'instructions', 'read-timing']\n";
    Setup::new(module, bus, &(plan.to_owned() + &settings.concat()), faults).run()
}

/// The HD44780U needs a rise of 0.1 to 10 ms from below 0.2 V, and the ELC1602Q8 allows 100 ms.
#[rstest]
#[case::reference_wiring("HD44780U-5V", &[], Pass, "")]
#[case::slow_supply("HD44780U-5V", &[SUPPLY], Inconclusive, "does not give its rise")]
#[case::known_slow_supply("HD44780U-5V", &[SUPPLY, "@.power.rise = '30 ms'"], Inconclusive, "takes 30 ms")]
#[case::slow_supply_is_allowed("ELC1602Q8", &[SUPPLY], Pass, "")]
#[case::slowest_switch("ELC1602Q8", &[SWITCH, "@.simulation.power_rise = '100 ms'\n@.power.rise = '100 ms'"], Pass, "")]
#[case::bare_mosfet("ELC1602Q8", &[SWITCH, BARE_MOSFET], Inconclusive, "100 µs to 100 ms")]
#[case::half_discharged("HD44780U-5V", &[SWITCH, HALF_DISCHARGED], Pass, "off for long enough")]
#[case::large_capacitor("HD44780U-5V", &[SWITCH, LARGE_CAPACITOR], Pass, "off for long enough")]
#[case::wrong_declaration(
    "HD44780U-5V", &[SWITCH, HALF_DISCHARGED, "@.power = { rise = '2.5 ms', fall = '300 ms' }"],
    Inconclusive, "one of two attempts"
)]
fn a_good_module_never_fails_its_reset(
    #[case] module: &str,
    #[case] settings: &[&str],
    #[case] verdict: Verdict,
    #[case] words: &str,
    #[values(4, 8)] bus: u8,
) {
    let record = cycle_power(module, bus, settings, "");
    assert_verdict(&record, verdict);
    let check = check_of(&record, RESET);
    assert_eq!(check.verdict, verdict);
    assert_mentions(&check.explanation(), words);
    assert_eq!(record.diagnosis, [""; 0]);
}

#[rstest]
#[case::measured(&[], Fail)]
#[case::declared(&[SWITCH, DECLARED], Fail)]
#[case::read_back(&[SUPPLY, "@.power.rise = '30 ms'"], Fail)]
#[case::no_fall(&[SWITCH, "@.power.rise = '2.5 ms'"], Inconclusive)]
#[case::no_rise(&[SWITCH, "@.power.fall = '20 ms'"], Inconclusive)]
#[case::too_fast(&[SWITCH, "@.power = { rise = '99 us', fall = '20 ms' }"], Inconclusive)]
#[case::fastest(&[SWITCH, "@.power = { rise = '100 us', fall = '20 ms' }"], Fail)]
#[case::too_slow(&[SWITCH, "@.power = { rise = '101 ms', fall = '20 ms' }"], Inconclusive)]
fn a_module_with_no_reset_fails_only_under_the_resets_conditions(
    #[case] settings: &[&str],
    #[case] verdict: Verdict,
) {
    let record = cycle_power("ELC1602Q8", 8, settings, "no-reset");
    assert_verdict(&record, verdict);
    assert_eq!(with_verdict(&record, verdict), [RESET]);
    assert_eq!(record.diagnosis.len(), usize::from(verdict == Fail));
    for diagnosis in &record.diagnosis {
        assert_mentions(diagnosis, "does not reset itself");
    }
}

#[rstest]
fn a_wrong_reset_state_is_not_judged_where_none_is_promised(
    #[values("WH2004A", "RC1604A")] module: &str,
    #[values(4, 8)] bus: u8,
) {
    let record = cycle_power(module, bus, &[], "no-reset");
    assert_verdict(&record, Pass);
    let check = check_of(&record, RESET);
    assert_eq!(check.verdict, NotMeasured);
    assert!(!check.required);
    assert_mentions(&check.explanation(), "promises no power-on reset");
    assert_eq!(record.diagnosis, [""; 0]);
}

#[rstest]
fn a_switch_that_stays_on_is_a_bench_fault(
    #[values("WH2004A", "ELC1602Q8")] module: &str,
    #[values((4, ""), (8, ""), (8, SWITCH), (8, VDD_PROBE))] bench: (u8, &str),
) {
    let record = cycle_power(module, bench.0, &[bench.1], "switch-stuck-on");
    assert_verdict(&record, Error);
    assert_mentions(record.error.as_ref().unwrap(), "power does not go off");
    assert_eq!(with_verdict(&record, Fail), [""; 0]);
    assert_ne!(check_of(&record, "protocol.power-on").verdict, Pass);
}

#[test]
fn a_declared_discharge_makes_the_step_short() {
    let record = cycle_power("ELC1602Q8", 8, &[SWITCH, DECLARED], "");
    let undeclared = cycle_power("ELC1602Q8", 8, &[SWITCH], "");
    // 300 ms off and 20 ms to rise, in place of 20 ms and 5 ms.
    assert!(undeclared.steps[1].bus_time_s - record.steps[1].bus_time_s > 0.25);
}

/// Eight pull-ups of 75 kΩ would hold the rail at 0.8 V, and the four of DB0-3 at 0.5 V.
#[rstest]
fn a_module_that_is_wired_straight_is_not_fed_through_its_inputs(#[values(4, 8)] bus: u8) {
    let settings = only_step("power-on") + WIRED_STRAIGHT;
    let setup = Setup::new("ELC1602Q8", bus, &settings, "");
    assert!(setup.rig(None).circuit().module_supply() > Volts(0.8));

    let (record, rig) = setup.run_with(&mut Operator::default());
    assert_eq!(check_of(&record, RESET).verdict, Pass);
    assert_eq!(check_of(&record, RESET).detail, None);
    assert_eq!(rig.circuit().contentions(), 0);
    lcdhil_devices::Rig::clock(&rig).sleep(Time::seconds(1));
    assert_eq!(rig.circuit().module_supply(), Volts(0.0));
}

/// The module stops at 2 V. This supply takes 1.9 s to get there, so a short wait would pass it.
#[test]
fn the_lowest_supply_is_tested_only_once_it_is_there() {
    let settings = only_step("supply-range") + SUPPLY + "@.simulation.power_fall = '3 s'";
    let mut setup = Setup::new("WH1602B", 8, &settings, "");
    setup.profile.inputs.supply_min = Volts(1.8);
    assert_eq!(with_verdict(&setup.run(), Fail), ["function.supply-min"]);
}

#[test]
fn a_supply_that_does_not_arrive_is_a_bench_fault() {
    let settings = only_step("supply-range")
        + SUPPLY
        + "@.simulation.power_fall = '10 s'\n\
           @.bridge = { level_shifter = true, shifter_supply = { min = '0.1 V', max = '6 V' } }";
    let mut setup = Setup::new("WH1602B", 8, &settings, "");
    setup.profile.inputs.supply_min = Volts(0.1);
    let record = setup.run();
    assert_mentions(
        record.error.as_ref().unwrap(),
        "set to 0.1 V, but still reads",
    );
    assert_ne!(check_of(&record, "function.supply-min").verdict, Pass);
}

#[test]
fn no_supply_outside_the_shifters_range_is_applied() {
    let record = Setup::new("WH1602B", 8, AHCT125, "").run();
    assert_verdict(&record, Pass);
    let lowest = check_of(&record, "function.supply-min");
    assert_eq!(lowest.verdict, NotMeasured);
    assert_mentions(
        &lowest.explanation(),
        "2.7 V is outside the level shifter's range",
    );
    let rows = &record.plots.shmoos[0].rows;
    let supplies: Vec<_> = rows.iter().map(|row| row.supply_v).collect();
    assert_eq!(supplies, [Some(4.5), Some(5.0), Some(5.5)]);
}

#[test]
fn a_module_that_the_shifter_does_not_suit_is_refused_before_it_is_powered() {
    let setup = Setup::new("ELC1602Q8", 8, AHCT125, "");
    let mut rig = setup.rig(None);
    let opened = Session::open(&mut rig, &setup.bench, &setup.profile, &setup.stop);
    let error = opened.err().unwrap().to_string();
    assert_mentions(
        &error,
        "3.3 V is outside the level shifter's range of 4.5 V to 5.5 V",
    );
    assert_eq!(rig.circuit().now(), Time::ZERO);
}

#[rstest]
#[case(
    "bridge.shifter_supply = { min = '2 V', max = '5 V' }",
    "has no level shifter"
)]
#[case(
    "bridge = { level_shifter = true, shifter_supply = { min = '5 V', max = '2 V' } }",
    "not a range"
)]
#[case("power.rise = '0 ms'", "`rise` in [power]")]
#[case("power.fall = '11 s'", "`fall` in [power]")]
fn impossible_settings_are_refused(#[case] setting: &str, #[case] words: &str) {
    let text = format!("[bench.virtual]\n{setting}");
    let bench = lcdhil_bench::Config::parse(&text, "hil.toml")
        .and_then(|config| config.bench(Some("virtual")))
        .and_then(|bench| bench.with_bus(None));
    assert_mentions(&bench.unwrap_err().to_string(), words);
}
