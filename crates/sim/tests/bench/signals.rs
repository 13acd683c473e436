//! What real modules and wires do that an ideal one does not: slopes, pull-ups, an early busy flag,
//! unspecified addresses and ringing.

use lcdhil_spec::Verdict::{self, *};
use rstest::rstest;

use crate::setup::*;

const BOTH_WAYS: &str = "function.both-ways";

/// The limit is 100 ns, and the probes see the answer 10 to 20 ns before it is complete.
#[rstest]
fn a_module_that_is_too_slow_only_after_the_threshold_does_not_pass(
    #[values("100 MHz", "500 MHz", "12 MHz")] rate: &str,
) {
    for seed in 0..6 {
        let settings = format!(
            "{}accept_averaging = true\n@.analyser.sample_rate = '{rate}'\n\
             @.simulation = {{ seed = {seed}, read_delay = '101 ns' }}",
            only_step("averaging")
        );
        let record = Setup::new("WH1602B", 8, &settings, "").run();
        let check = check_of(&record, "read.tDDR");
        assert_eq!(check.verdict, Inconclusive, "seed {seed}");
        assert_mentions(check.hint.as_ref().unwrap(), "slope_allowance");
    }
}

#[test]
fn with_no_allowance_that_module_would_pass() {
    let settings = only_step("read-timing")
        + "@.analyser = { sample_rate = '500 MHz', slope_allowance = '0 ns' }\n\
           @.simulation.read_delay = '101 ns'";
    let record = Setup::new("WH1602B", 8, &settings, "").run();
    let check = check_of(&record, "read.tDDR");
    assert_eq!(check.verdict, Pass);
    assert_mentions(&check.explanation(), "the true delay is longer");
}

/// 30 pF reach 1.5 V after 900, 360, 300 and 180 ns. E rises 233 ns after the release, and the
/// module answers 47 ns later, or 179 ns for the RC1604A.
#[rstest]
#[case("WH1602B", "50 uA", Pass)]
#[case("WH1602B", "125 uA", Pass)]
#[case::pulled_up_within_the_pulse("RC1604A", "150 uA", NotMeasured)]
#[case::pulled_up_before_the_pulse("WH1602B", "250 uA", NotMeasured)]
#[case("RC1604A", "50 uA", Pass)]
fn rising_edges_are_covered_only_where_the_module_beats_its_pull_ups(
    #[case] module: &str,
    #[case] pull_up: &str,
    #[case] verdict: Verdict,
    #[values(4, 8)] bus: u8,
) {
    let settings = only_step("read-timing") + &format!("@.simulation.pull_up = '{pull_up}'");
    let record = Setup::new(module, bus, &settings, "").run();
    assert_verdict(&record, Pass);
    assert_eq!(check_of(&record, BOTH_WAYS).verdict, verdict);
    let is_listed = record
        .not_covered
        .iter()
        .any(|gap| gap.id.to_string() == BOTH_WAYS);
    assert_eq!(is_listed, verdict == NotMeasured);
}

#[rstest]
fn the_strongest_pull_ups_leave_the_hold_time_decided_at_12_mhz(#[values(4, 8)] bus: u8) {
    let settings = only_step("read-timing")
        + "@.analyser.sample_rate = '12 MHz'\n@.simulation.pull_up = '250 uA'";
    let record = Setup::new("WH1602B", bus, &settings, "").run();
    assert_eq!(check_of(&record, "read.tH").verdict, Pass);
}

#[rstest]
#[case("low", Pass, NotMeasured)]
#[case("high", Inconclusive, Inconclusive)]
fn a_busy_flag_that_is_not_valid_for_80_us_fails_no_st7066u(
    #[case] level: &str,
    #[case] verdict: Verdict,
    #[case] short_instructions: Verdict,
    #[values(4, 8)] bus: u8,
) {
    let settings = format!("@.simulation.invalid_busy_flag = '{level}'");
    let record = Setup::new("ELC1602Q8", bus, &settings, "").run();
    assert_verdict(&record, verdict);
    assert_eq!(check_of(&record, "module.clear").verdict, Pass);
    assert_eq!(check_of(&record, "margin.wait").verdict, Pass);
    for id in ["module.shift", "module.write"] {
        let check = check_of(&record, id);
        assert_eq!(check.verdict, short_instructions);
        assert_mentions(&check.explanation(), "only after 80 µs");
    }
}

/// At 100 kHz a write takes 100 µs, so the flag is still high when it has to be valid.
#[test]
fn a_flag_that_is_high_after_80_us_still_fails() {
    let settings = only_step("execution-time") + "@.simulation.oscillator = '100 kHz'";
    let record = Setup::new("ELC1602Q8", 8, &settings, "").run();
    assert_eq!(check_of(&record, "module.write").verdict, Fail);
}

#[rstest]
fn a_clone_that_differs_where_the_datasheet_is_silent_passes(#[values(4, 8)] bus: u8) {
    let record = Setup::new("WH2004A", bus, "@.simulation.odd_clone = true", "").run();
    assert_verdict(&record, Pass);
}

#[test]
fn ringing_on_e_is_named_and_never_blamed_on_the_module() {
    let record = Setup::new("WH1602B", 8, "", "e-ringing").run();
    assert_verdict(&record, Error);
    let error = record.error.unwrap();
    assert_mentions(&error, "E rings");
    assert_mentions(&error, "33 to 47 Ω");
}

/// With E on AD7, pin commands make the short pulses, and nobody knows how long those take.
#[rstest]
fn a_12_mhz_analyser_misses_no_pulse_however_long_a_command_takes(
    #[values(50, 117, 500)] command_ns: u32,
    #[values(false, true)] has_overhead: bool,
    #[values("AD3", "AD7")] e: &str,
) {
    let overhead_ns = if has_overhead { command_ns } else { 0 };
    let settings = format!(
        "{}@.analyser.sample_rate = '12 MHz'\n\
         @.simulation = {{ instruments = false, command_time = '{command_ns} ns', \
         clocked_overhead = '{overhead_ns} ns', needs = {{ tPW = '140 ns', tC = '1200 ns' }} }}\n\
         @.bridge.pins = {{ e = '{e}', rs = 'AD1', rw = 'AD2', db = ['AC4', 'AC5', 'AC6', 'AC7'] }}",
        only_step("margins")
    );
    let record = Setup::new("WH1602B", 4, &settings, "").run();
    assert_eq!(record.error, None);
    assert_eq!(with_verdict(&record, Fail), [""; 0]);
}
