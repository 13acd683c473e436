//! What the bench itself adds to a measurement: instruments' errors, its own current, and slopes.

use lcdhil_bench::measure_tare;
use lcdhil_spec::Verdict::{self, Fail, Inconclusive, Pass};
use rstest::rstest;

use crate::setup::*;

const CURRENT: &str = "electrical.supply-current";

#[test]
fn a_supply_that_reads_to_5_ma_never_fails_a_good_wh2004a() {
    let mut outside_the_limits = 0;
    for seed in 0..20 {
        let settings = format!(
            "{}@.simulation = {{ seed = {seed}, instruments = false }}\n\
             @.supply = {{ address = 'tcp:127.0.0.1:1', preset = 'rigol-dp832', \
             measures = ['supply-voltage', 'supply-current'] }}",
            only_step("electrical")
        );
        let record = Setup::new("WH2004A", 8, &settings, "").run();
        assert_verdict(&record, Inconclusive);
        assert_eq!(with_verdict(&record, Inconclusive), [CURRENT]);
        let reading = check_of(&record, CURRENT).reading.as_ref().unwrap();
        if !(1.02..=1.49).contains(&reading.value.unwrap()) {
            outside_the_limits += 1;
        }
    }
    assert!(outside_the_limits >= 15, "{outside_the_limits}");
}

#[test]
fn a_tare_takes_out_what_the_fixture_draws() {
    let settings = only_step("electrical")
        + "@.simulation = { seed = 7, fixture_current = '0.5 mA' }\n\
           [[@.meter]]\naddress = 'tcp:127.0.0.1:1'\nmeasures = ['supply-current']\n";
    assert_verdict(&Setup::new("WH2004A", 8, &settings, "").run(), Fail);

    let empty = Setup::new("WH2004A", 8, &settings, "no-module");
    let mut rig = empty.rig(None);
    let tare = measure_tare(&mut rig, &empty.bench, &empty.profile, &empty.stop).unwrap();
    let interval = tare.interval().unwrap();
    assert!((interval.min..=interval.max).contains(&0.5), "{tare:?}");

    let tared = format!("{settings}tare = '{}'", tare.value_text().unwrap());
    assert_verdict(&Setup::new("WH2004A", 8, &tared, "").run(), Pass);
}

/// The module crosses the threshold after 47 ns, and the limit is 100 ns.
#[rstest]
#[case("0 ns", "", "100 MHz", Pass)]
#[case("15 ns", "", "100 MHz", Pass)]
#[case("45 ns", "", "100 MHz", Inconclusive)]
#[case("45 ns", "slow-read", "100 MHz", Fail)]
#[case::by_averaging("15 ns", "", "12 MHz", Pass)]
#[case::by_averaging("55 ns", "", "12 MHz", Inconclusive)]
fn the_allowance_for_the_slope_counts_in_tddr(
    #[case] allowance: &str,
    #[case] fault: &str,
    #[case] rate: &str,
    #[case] verdict: Verdict,
) {
    let settings = format!(
        "{}accept_averaging = true\n\
         @.analyser = {{ sample_rate = '{rate}', slope_allowance = '{allowance}' }}",
        only_step("averaging")
    );
    let record = Setup::new("WH1602B", 8, &settings, fault).run();
    let check = check_of(&record, "read.tDDR");
    assert_eq!(check.verdict, verdict);
    assert_mentions(&check.explanation(), "at the analyser's threshold");
}
