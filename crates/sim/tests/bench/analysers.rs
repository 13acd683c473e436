//! Each model of analyser, with the settings that earlier releases of `init` wrote for it.

use lcdhil_bench::doctor::{Examination, examine};
use lcdhil_spec::Verdict::{Error, Pass};
use rstest::rstest;

use crate::setup::*;

const DSLOGIC: &str = "driver = 'dreamsourcelab-dslogic', sample_rate = '100 MHz', \
                       mode = 'buffered', memory = 16_000_000, threshold = '1.5 V'";
const BEAGLELOGIC: &str = "driver = 'beaglelogic', sample_rate = '100 MHz'";

/// The analyser's table has `keys`. There are no instruments.
fn bench_with(keys: &str, bus: u8) -> Setup {
    let settings =
        format!("@.bus = {bus}\n@.analyser = {{ {keys} }}\n@.simulation.instruments = false");
    Setup::new("RC1604A", bus, &settings, "")
}

fn doctor(setup: &Setup) -> Examination {
    let mut rig = setup.rig(None);
    examine(&mut rig, &setup.bench, &setup.profile, &setup.stop)
}

#[rstest]
#[case::rounds_the_count_down(DSLOGIC)]
#[case::sends_4_mib_at_a_time_and_holds_64(BEAGLELOGIC)]
#[case::makes_50_mhz_of_40("driver = 'beaglelogic', sample_rate = '40 MHz'")]
#[case::streams_only_if_told_to("driver = 'dreamsourcelab-dslogic', sample_rate = '25 MHz'")]
fn doctor_and_a_run_work_on_an_analyser_that(#[case] keys: &str) {
    let setup = bench_with(keys, 8);
    let found = doctor(&setup);
    assert_eq!(found.fault, None);
    assert_eq!(found.probes.unwrap().problems, [""; 0]);
    let record = setup.run();
    assert_verdict(&record, Pass);
    assert!(!record.warnings.concat().contains("cut short"));
}

#[rstest]
#[case::a_basic_has_no_memory_to_speak_of(
    &format!("{DSLOGIC}, model = 'dslogic-basic'"),
    8,
    "only 23831 samples of 11 channels. Remove `mode` and `memory`"
)]
#[case::a_probe_too_many_for_the_rate(
    "driver = 'saleae-logic16', sample_rate = '40 MHz', channels = \
     { db4 = 0, db5 = 1, db6 = 2, db7 = 3, rs = 4, rw = 5, e = 6, vdd = 7 }",
    4,
    "40 MHz on 8 channels. Use a sample rate of 32 MHz"
)]
#[case::wide_samples_halve_the_rate(
    "driver = 'fx2lafw', sample_rate = '24 MHz'",
    8,
    "Use a sample rate of 12 MHz"
)]
#[case::a_rate_that_it_does_not_have(
    "driver = 'saleae-logic-pro', sample_rate = '24 MHz'",
    8,
    "Choose from 1 MHz, 2 MHz, 2.5 MHz, 10 MHz, 25 MHz, 50 MHz."
)]
#[case::a_fixed_threshold("driver = 'fx2lafw', threshold = '1 V'", 4, "Remove `threshold`")]
fn settings_that_cannot_work_are_refused_with_the_cure(
    #[case] keys: &str,
    #[case] bus: u8,
    #[case] words: &str,
) {
    let setup = bench_with(keys, bus);
    let record = setup.run();
    assert_verdict(&record, Error);
    assert_mentions(&record.error.unwrap(), words);
    assert!(record.steps.is_empty());
    assert_mentions(&doctor(&setup).fault.unwrap().to_string(), words);
}

#[test]
fn a_run_survives_overruns_in_a_fifth_of_its_captures() {
    let settings = "@.analyser.driver = 'fx2lafw'\n\
                    @.simulation = { instruments = false, overruns = 0.2 }";
    let record = Setup::new("RC1604A", 4, settings, "").run();
    assert_verdict(&record, Pass);
    assert_mentions(&record.warnings.concat(), "cut short");
}
