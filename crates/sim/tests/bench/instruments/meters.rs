//! Runs with an oscilloscope, a 34401A and a Siglent supply.

use lcdhil_base::{Time, Volts};
use lcdhil_record::Record;
use lcdhil_spec::Verdict;
use rstest::rstest;

use super::*;
use crate::setup::{Operator, assert_mentions, assert_verdict, check_of, only_step};

const KEYSIGHT: &str = "preset = 'keysight-scope'";
const RIGOL: &str = "preset = 'rigol-scope'";
const EDGES: [&str; 2] = ["edge.tR", "edge.tF"];

/// A WH2004A, whose VIL is 0.6 V and VIH 3.5 V. Its edges may take 25 ns.
fn run(instruments: &str, quirks: Quirks) -> Record {
    let settings = format!("{}{instruments}", only_step("electrical"));
    let setup = Setup::new("WH2004A", 8, &settings, "");
    setup.run_on(&mut rig_with(&setup, quirks), &mut Operator::default())
}

fn run_with_scope(keys: &str, quirks: Quirks) -> Record {
    let scope = "[[@.meter]]\naddress = 'usbtmc:scope'\nmeasures = ['e-rise', 'e-fall']";
    run(&format!("{scope}\n{keys}"), quirks)
}

fn with_ramp(ns: i64, volts: f64) -> Quirks {
    Quirks {
        e_ramp: Time::ns(ns),
        e_high: Some(Volts(volts)),
        ..Quirks::default()
    }
}

#[track_caller]
fn assert_edges_missed(record: &Record, detail: &str) {
    assert_verdict(record, Verdict::Inconclusive);
    assert!(record.completed);
    for id in EDGES {
        let check = check_of(record, id);
        assert_eq!(check.verdict, Verdict::Inconclusive);
        assert_eq!(check.reading.as_ref().unwrap().value, None);
        assert_mentions(check.detail.as_ref().unwrap(), "meter at usbtmc:scope");
        assert_mentions(check.detail.as_ref().unwrap(), detail);
    }
}

/// Of a straight ramp to 5 V, 58 % is between VIL and VIH; of one to 4 V, 72.5 %. From 10 % to
/// 90 %, the first case would read 24 ns, and be inconclusive.
#[rstest]
#[case(30, 5.0, 17.4, Verdict::Pass)]
#[case(40, 5.0, 23.2, Verdict::Inconclusive)]
#[case(44, 4.0, 31.9, Verdict::Fail)]
fn an_edge_is_timed_between_vil_and_vih(
    #[values(KEYSIGHT, RIGOL)] preset: &str,
    #[case] ramp_ns: i64,
    #[case] high: f64,
    #[case] expected_ns: f64,
    #[case] verdict: Verdict,
) {
    let record = run_with_scope(preset, with_ramp(ramp_ns, high));
    for id in EDGES {
        let check = check_of(&record, id);
        assert_eq!(check.verdict, verdict, "{:?}", record.reasons);
        // Whole percentages may add up to 2 % of the ramp, and take nothing away.
        let excess = check.reading.as_ref().unwrap().value.unwrap() - expected_ns;
        let allowed = -0.01..=0.02 * ramp_ns as f64;
        assert!(allowed.contains(&excess), "{excess}");
    }
}

/// The oscilloscope still has an old trace of a good edge.
#[rstest]
fn a_scope_that_has_not_triggered_gives_no_reading(#[values(KEYSIGHT, RIGOL)] preset: &str) {
    let quirks = Quirks {
        scope_probe_is_off: true,
        ..Quirks::default()
    };
    assert_edges_missed(&run_with_scope(preset, quirks), "did not trigger");
}

#[rstest]
#[case(KEYSIGHT, "no edge that crosses both")]
#[case(RIGOL, "between 0 V and 3.3 V")]
fn a_pulse_that_stays_below_vih_gives_no_reading(#[case] preset: &str, #[case] detail: &str) {
    assert_edges_missed(&run_with_scope(preset, with_ramp(10, 3.3)), detail);
}

#[test]
fn a_scope_that_does_not_arm_gives_no_reading() {
    let keys = format!("{RIGOL}\ncommands.is-armed = ':TRIG:STAT? == RUN'");
    assert_edges_missed(&run_with_scope(&keys, Quirks::default()), "get ready");
}

#[test]
fn the_old_trace_of_a_scope_that_is_not_armed_does_not_pass() {
    let keys = format!("{KEYSIGHT}\ncommands.arm = ''");
    let record = run_with_scope(&keys, with_ramp(100, 5.0));
    let rise = check_of(&record, "edge.tR");
    assert_eq!(rise.verdict, Verdict::Inconclusive);
    assert_mentions(rise.detail.as_ref().unwrap(), "its trace may be old");
    assert_eq!(check_of(&record, "edge.tF").verdict, Verdict::Inconclusive);
}

/// The virtual probe is on channel 1.
#[test]
fn the_trigger_follows_the_channel_of_the_query() {
    let keys = format!(
        "{KEYSIGHT}\ncommands = {{ e-rise = ':MEAS:RIS? CHAN2', e-fall = ':MEAS:FALL? CHANnel2' }}"
    );
    assert_edges_missed(&run_with_scope(&keys, Quirks::default()), "did not trigger");
}

#[rstest]
#[case("", Verdict::Pass)]
#[case::left_in_local("commands.setup = '*CLS'", Verdict::Error)]
fn a_34401a_measures_once_it_is_in_remote(#[case] keys: &str, #[case] verdict: Verdict) {
    let meter = "[[@.meter]]\naddress = 'serial:port'\npreset = '34401A'";
    let meter = format!("{meter}\nmeasures = ['supply-current']\n{keys}");
    assert_verdict(&run(&meter, Quirks::default()), verdict);
}

#[rstest]
#[case("", Verdict::Pass)]
#[case::too_fast("pause = '0 s'", Verdict::Error)]
#[case::it_has_no_cls("commands.setup = '*CLS'", Verdict::Error)]
fn a_siglent_supply_has_its_own_commands_and_pace(#[case] keys: &str, #[case] verdict: Verdict) {
    let supply = "[@.supply]\naddress = 'usbtmc:supply'\npreset = 'siglent-spd'";
    let supply = format!("{supply}\nmeasures = ['supply-voltage']\n{keys}");
    assert_verdict(&run(&supply, Quirks::default()), verdict);
}

/// The datasheet's 1.02 to 1.49 mA leave out the pull-ups, and a tare cannot show them. With one
/// line low, this typical module would read 1.53 mA.
#[test]
fn the_strongest_pull_ups_add_nothing_to_the_supply_current() {
    let record = run("[@.simulation]\npull_up = '250 uA'", Quirks::default());
    let check = check_of(&record, "electrical.supply-current");
    assert_near(check.reading.as_ref().unwrap().value.unwrap(), 1.28, 0.005);
}
