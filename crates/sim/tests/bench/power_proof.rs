//! What `doctor` finds out about switching the power off.

use lcdhil_bench::doctor::{Examination, examine};
use rstest::rstest;

use crate::power::{DECLARED, LARGE_CAPACITOR, SUPPLY, SWITCH, VDD_PROBE};
use crate::setup::*;

fn examined(settings: &[&str], faults: &str) -> Examination {
    let setup = Setup::new("WH2004A", 8, &settings.concat(), faults);
    examine(
        &mut setup.rig(None),
        &setup.bench,
        &setup.profile,
        &setup.stop,
    )
}

#[rstest]
#[case::memory(&[SWITCH], "", &["loses its memory", "Nothing measures"])]
#[case::probe(&[SWITCH, VDD_PROBE], "no-module", &["probe on VDD goes low", "Nothing measures"])]
#[case::meter(&[], "no-module", &["VDD falls to 0.00 V"])]
#[case::supply(&[SUPPLY], "no-module", &["VDD falls to 0."])]
#[case::all(&[VDD_PROBE], "", &["goes low", "loses its memory", "VDD falls to 0.00 V"])]
fn each_means_proves_that_the_power_goes_off(
    #[case] settings: &[&str],
    #[case] faults: &str,
    #[case] findings: &[&str],
) {
    let proof = examined(settings, faults).power.unwrap();
    assert!(proof.goes_off);
    assert_eq!(proof.findings.len(), findings.len(), "{proof:?}");
    for (finding, words) in proof.findings.iter().zip(findings) {
        assert_mentions(finding, words);
    }
    assert_eq!(proof.warnings, [""; 0]);
}

#[rstest]
#[case::memory(&[SWITCH], "", "still has its memory")]
#[case::probe(&[SWITCH, VDD_PROBE], "no-module", "probe on VDD is still high")]
#[case::meter(&[], "no-module", "VDD is still 5 V")]
fn each_means_finds_a_switch_that_stays_on(
    #[case] settings: &[&str],
    #[case] faults: &str,
    #[case] sign: &str,
) {
    let found = examined(settings, &format!("switch-stuck-on {faults}"));
    let fault = found.fault.unwrap().to_string();
    assert_mentions(&fault, "power does not go off");
    assert_mentions(&fault, sign);
}

#[rstest]
fn with_no_means_it_cannot_tell(#[values("", "switch-stuck-on")] fault: &str) {
    let found = examined(&[SWITCH, DECLARED], &format!("no-module {fault}"));
    let proof = found.power.unwrap();
    assert!(!proof.goes_off);
    assert_mentions(&proof.warnings[0], "cannot tell");
}

#[test]
fn a_rail_that_falls_more_slowly_than_declared_gets_a_warning() {
    let found = examined(&[SWITCH, DECLARED, LARGE_CAPACITOR], "");
    let proof = found.power.unwrap();
    assert!(proof.goes_off);
    assert_mentions(&proof.warnings[0], "falls more slowly");
}

#[test]
fn a_bench_that_cannot_switch_says_so() {
    let found = examined(&["@.simulation.instruments = false"], "");
    let proof = found.power.unwrap();
    assert!(!proof.goes_off);
    assert_mentions(&proof.findings[0], "always powered");
}
