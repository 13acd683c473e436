//! Each chamber is set, started, read and stopped.

use lcdhil_base::{Celsius, ErrorKind, Humidity, Time};
use lcdhil_devices::Rig;
use lcdhil_sim::Quirks;
use rstest::rstest;

use super::*;
use crate::setup::assert_mentions;

/// The virtual chamber swings by 0.3 °C and 0.8 %, and some controllers round.
const READING_TOLERANCE: f64 = 0.85;
const ROOM: f64 = 25.0;

#[rstest]
fn a_chamber_stays_idle_until_it_is_started_whatever_its_unit(
    #[values(ANY_SCPI, F4T_SCPI, F4T_TCP, F4T_RTU, F4, MB1, MB2, ESPEC, WEISS)] keys: &str,
    #[values(Quirks::default(), in_fahrenheit())] quirks: Quirks,
) {
    let setup = setup_with_chamber(keys);
    let mut rig = rig_with(&setup, quirks);
    let mut chamber = chamber_of(&setup, &mut rig).unwrap();
    chamber.set_humidity(Humidity(90.0)).unwrap();
    chamber.set_temperature(Celsius(-20.0)).unwrap();
    let (temperature, humidity) = rig.circuit().chamber_set_points();
    assert_near(temperature.0, -20.0, 1e-6);
    assert_near(humidity.0, 90.0, 1e-6);

    rig.clock().sleep(Time::hours(1));
    assert_near(chamber.temperature().unwrap().0, ROOM, READING_TOLERANCE);
    chamber.start().unwrap();
    rig.clock().sleep(Time::hours(1));
    assert_near(chamber.temperature().unwrap().0, -20.0, READING_TOLERANCE);
    assert_near(chamber.humidity().unwrap().0, 90.0, 1.5);
    chamber.require_set_points().unwrap();

    chamber.stop().unwrap();
    assert!(!rig.circuit().chamber_is_running());
}

/// What the question for the unit guards against.
#[test]
fn a_chamber_in_fahrenheit_that_is_not_asked_agrees_with_a_wrong_set_point() {
    let unasked = format!("{F4T_SCPI}\ncommands = {{ is-celsius = '', is-fahrenheit = '' }}");
    let setup = setup_with_chamber(&unasked);
    let mut rig = rig_with(&setup, in_fahrenheit());
    let mut chamber = chamber_of(&setup, &mut rig).unwrap();
    chamber.set_temperature(Celsius(70.0)).unwrap();
    assert_near(rig.circuit().chamber_set_points().0.0, 21.11, 0.01);
    assert!(!chamber.states_its_unit());
}

#[rstest]
fn a_unit_that_is_changed_between_two_readings_is_noticed(
    #[values(ANY_SCPI, F4T_TCP, F4, WEISS)] keys: &str,
) {
    let setup = setup_with_chamber(keys);
    let mut rig = setup.rig(None);
    let mut chamber = chamber_of(&setup, &mut rig).unwrap();
    assert!(chamber.states_its_unit());
    chamber.temperature().unwrap();
    rig.quirks.set(in_fahrenheit());
    assert_near(chamber.temperature().unwrap().0, ROOM, READING_TOLERANCE);
}

#[test]
fn a_unit_that_is_neither_is_a_bench_fault() {
    let setup = setup_with_chamber(&format!("{F4}\ncommands.is-celsius = 'word 901 == 2'"));
    let error = chamber_of(&setup, &mut setup.rig(None)).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Device);
    assert_mentions(error.cause(), "its unit is not known");
}

#[rstest]
#[case(0, -20.0)]
#[case(1, -20.3)]
#[case(2, -20.25)]
fn a_watlow_f4_has_its_own_number_of_decimals(#[case] decimals: u16, #[case] stored: f64) {
    let setup = setup_with_chamber(F4);
    let quirks = Quirks {
        decimals,
        ..Quirks::default()
    };
    let mut rig = rig_with(&setup, quirks);
    let mut chamber = chamber_of(&setup, &mut rig).unwrap();
    chamber.set_temperature(Celsius(-20.25)).unwrap();
    assert_near(rig.circuit().chamber_set_points().0.0, stored, 1e-9);
    assert_near(chamber.temperature().unwrap().0, ROOM, READING_TOLERANCE);
}

/// 70 000 counts would wrap round to 4 464.
#[test]
fn a_set_point_that_does_not_fit_its_register_is_not_sent() {
    let setup = setup_with_chamber(F4);
    let quirks = Quirks {
        decimals: 3,
        ..Quirks::default()
    };
    let mut rig = rig_with(&setup, quirks);
    let mut chamber = chamber_of(&setup, &mut rig).unwrap();
    let error = chamber.set_temperature(Celsius(70.0)).unwrap_err();
    assert_mentions(error.cause(), "does not fit");
    assert_eq!(rig.circuit().chamber_set_points().0, Celsius(ROOM));
}

#[test]
fn a_clamped_set_point_is_a_bench_fault() {
    for keys in CHAMBERS {
        let setup = setup_with_chamber(keys);
        let quirks = Quirks {
            max_set_point: Celsius(69.0),
            ..Quirks::default()
        };
        let mut rig = rig_with(&setup, quirks);
        let mut chamber = chamber_of(&setup, &mut rig).unwrap();
        let error = chamber.set_temperature(Celsius(70.0)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Device);
        assert_mentions(error.cause(), &chamber.name());
        let reason = match keys {
            ESPEC => "DATA OUT OF RANGE",
            _ => "its set point is 69 °C, but lcdhil set 70 °C",
        };
        assert_mentions(error.cause(), reason);
    }
}

#[rstest]
fn a_chamber_that_does_not_start_is_a_bench_fault(
    #[values(F4T_SCPI, F4T_TCP, F4, MB1, MB2, ESPEC, WEISS)] keys: &str,
) {
    let setup = setup_with_chamber(keys);
    let quirks = Quirks {
        chamber_does_not_start: true,
        ..Quirks::default()
    };
    let mut chamber = chamber_of(&setup, &mut rig_with(&setup, quirks)).unwrap();
    assert_mentions(chamber.start().unwrap_err().cause(), "did not start");
}

#[rstest]
fn a_command_that_comes_too_soon_is_lost(#[values(F4T_SCPI, ESPEC)] keys: &str) {
    let setup = setup_with_chamber(&format!("{keys}\npause = '0 s'"));
    let reading = chamber_of(&setup, &mut setup.rig(None)).and_then(|mut c| c.temperature());
    assert_mentions(reading.unwrap_err().cause(), "no answer");
}

#[rstest]
#[case(MB1, "(binder-mb1)")]
#[case(MB2, "(binder-mb2)")]
fn a_binder_is_asked_which_controller_it_has(#[case] keys: &str, #[case] name: &str) {
    let setup = setup_with_chamber(keys);
    let chamber = chamber_of(&setup, &mut setup.rig(None)).unwrap();
    assert_mentions(&chamber.name(), name);
}

#[test]
fn starting_a_binder_mb2_keeps_its_other_switches() {
    let keys = "address = 'tcp:chamber.example:10001'\npreset = 'binder-mb2'\n\
                commands.setup = 'word 0x1158 = 0x42'\ncommands.humidity = 'word 0x1158'";
    let setup = setup_with_chamber(keys);
    let mut chamber = chamber_of(&setup, &mut setup.rig(None)).unwrap();
    chamber.start().unwrap();
    assert_eq!(chamber.humidity().unwrap(), Humidity(0x40.into()));
}

#[test]
fn a_chamber_without_the_optional_queries_still_works_and_says_so() {
    let setup = setup_with_chamber(ANY_SCPI);
    let quirks = Quirks {
        chamber_has_few_queries: true,
        ..Quirks::default()
    };
    let mut rig = rig_with(&setup, quirks);
    let mut chamber = chamber_of(&setup, &mut rig).unwrap();
    assert!(!chamber.states_its_unit());
    chamber.set_temperature(Celsius(60.0)).unwrap();
    assert_eq!(rig.circuit().chamber_set_points().0, Celsius(60.0));
}

#[test]
fn a_weiss_variable_that_is_no_percentage_is_not_set_as_the_humidity() {
    let wrong = "commands.set-humidity = '11023¶1¶1 == %*\\n11001¶1¶1¶{}'";
    let setup = setup_with_chamber(&format!("{WEISS}\n{wrong}"));
    let mut rig = setup.rig(None);
    let mut chamber = chamber_of(&setup, &mut rig).unwrap();
    let error = chamber.set_humidity(Humidity(90.0)).unwrap_err();
    assert_mentions(error.cause(), "but it answers `°C`");
    assert_eq!(rig.circuit().chamber_set_points().0, Celsius(ROOM));
}

#[rstest]
#[case("int 104", "which cannot be true")]
#[case("int 105", "Modbus exception 2, no such register")]
#[case("int 104 decimals-in 100", "decimals")]
fn a_wrong_register_gives_no_humidity(#[case] command: &str, #[case] cause: &str) {
    let setup = setup_with_chamber(&format!("{F4}\ncommands.humidity = '{command}'"));
    let mut chamber = chamber_of(&setup, &mut setup.rig(None)).unwrap();
    assert_mentions(chamber.humidity().unwrap_err().cause(), cause);
}
