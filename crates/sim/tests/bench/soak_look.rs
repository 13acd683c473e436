//! The operator's look at the display at the end of a soak.

use lcdhil_base::Time;
use lcdhil_record::Record;
use lcdhil_spec::Verdict::{self, *};
use rstest::rstest;

use crate::setup::*;
use crate::visits::soak_in_visits;

const HOT: &str = "high-temperature-operation";

/// Runs a minute of `test`.
fn soak(module: &str, test: &str, visits: &[&'static str]) -> Record {
    let setup = Setup::new(module, 8, &only_step("read-timing"), "");
    soak_in_visits(&setup, test, Time::minutes(1), visits)
}

#[rstest]
#[case::it_looks_right(&["y"], Pass)]
#[case::it_is_dead(&["n"], Fail)]
#[case::nobody_looked(&[""], Inconclusive)]
#[case::somebody_looked_later(&["", "y"], Pass)]
fn the_look_decides(
    #[values("WH1602B", "RC1604A")] module: &str,
    #[case] visits: &[&'static str],
    #[case] verdict: Verdict,
) {
    let record = soak(module, HOT, visits);
    assert_verdict(&record, verdict);
    assert_eq!(record.completed, verdict != Inconclusive);
    assert_eq!(check_of(&record, "function.lines").verdict, Pass);
}

#[test]
fn burn_in_needs_no_operator() {
    assert_verdict(&soak("WH1602B", "burn-in", &[""]), Pass);
}

#[test]
fn a_stored_profile_asks_for_no_look() {
    let stored = "../../fixtures/format-1/run/profile.toml";
    assert_verdict(&soak(stored, HOT, &[""]), Pass);
}
