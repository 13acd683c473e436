//! What a check says beside its verdict: counts, the worst case, findings and the histogram.

use lcdhil_base::{Hertz, Time};
use lcdhil_spec::{Bound, Verdict};
use lcdhil_waveform::{Basis, Resolution};
use rstest::rstest;

use crate::host::*;

/// Data writes with these pulse widths, against the WH1602B's 140 ns.
fn pulses(widths: &[Time], resolution: Resolution) -> Outcome {
    let mut host = Host::new(0xFF);
    for &width in widths {
        host.set(RS | 0xFF, RS | 0x41).ns(500).set(E, E).now += width;
        host.set(E, 0).us(100);
    }
    host.check_with("WH1602B", resolution, |_| {})
}

fn at_100_mhz(widths: &[i64]) -> Outcome {
    let widths: Vec<Time> = widths.iter().map(|&ns| Time::ns(ns)).collect();
    pulses(&widths, Resolution::sampled(Hertz::mhz(100), Basis::User))
}

#[test]
fn every_case_is_counted_and_drawn_with_its_own_verdict() {
    let outcome = at_100_mhz(&[300, 900, 140, 100, 140, 900, 140]);
    let check = outcome.get("write.tPW");
    assert_eq!(check.count, 7);
    assert_eq!(check.failed, 1);
    assert_eq!(check.inconclusive, 3);
    assert_eq!(check.bound, Some(Bound::Min));
    let found: Vec<Verdict> = check
        .findings
        .iter()
        .map(|finding| finding.verdict)
        .collect();
    assert_eq!(
        found,
        [
            Verdict::Inconclusive,
            Verdict::Fail,
            Verdict::Inconclusive,
            Verdict::Inconclusive
        ]
    );
    let histogram = outcome
        .analysis
        .plots
        .histograms
        .iter()
        .find(|each| each.check.name() == "write.tPW")
        .unwrap();
    let mut bins: Vec<_> = histogram
        .bins
        .iter()
        .map(|bin| (bin.min as i64, bin.count, bin.verdict))
        .collect();
    bins.sort();
    assert_eq!(
        bins,
        [
            (100, 1, Verdict::Fail),
            (140, 3, Verdict::Inconclusive),
            (300, 1, Verdict::Pass),
            (900, 2, Verdict::Pass)
        ]
    );
}

#[test]
fn the_margin_is_what_the_uncertainty_leaves() {
    assert_eq!(
        at_100_mhz(&[300, 400]).get("write.tPW").margin_ns,
        Some(300.0 - 10.0 - 140.0)
    );
}

#[rstest]
fn a_read_that_lets_go_too_soon_fails_whatever_it_read(#[values(RW, RW | RS)] control: u32) {
    let mut host = Host::initialised(0xFF);
    host.set(RS | RW | 0xFF, control | 0xFF)
        .ns(300)
        .set(E, E)
        .ns(60)
        .set(0xFF, 0x20)
        .ns(640);
    let outcome = host
        .set(E, 0)
        .ns(4)
        .set(0xFF, 0xFF)
        .us(100)
        .check("WH1602B");
    assert_eq!(outcome.fired(), vec!["read.tH fail".to_owned()]);
    assert_eq!(outcome.get("read.tH").worst_ns, Some(4.0));
}

#[test]
fn bus_changes_after_a_later_pulse_are_not_a_reads_hold() {
    let outcome = Host::initialised(0xFF)
        .pulse(RW | RS, 0xFF)
        .us(70)
        .pulse(RW | RS, 0x20)
        .us(70)
        .check("WH1602B");
    assert_eq!(outcome.get("read.tH").count, 0);
}

/// Just after an instruction, BF may fall in the very instant that E does. Later it may not.
#[rstest]
#[case(0, 0, false)]
#[case(0, 4, true)]
#[case(20_000, 0, true)]
fn only_a_status_that_is_still_changing_may_change_with_e(
    #[case] idle_us: i64,
    #[case] hold_ns: i64,
    #[case] fails: bool,
) {
    let mut host = Host::initialised(0xFF);
    host.byte(RS, b'A')
        .us(idle_us)
        .set(RS | RW | 0xFF, RW | 0xFF)
        .ns(300)
        .set(E, E)
        .ns(60)
        .set(0xFF, 0x80)
        .ns(640);
    let outcome = host
        .set(E, 0)
        .ns(hold_ns)
        .set(0xFF, 0x00)
        .us(100)
        .check("WH1602B");
    assert_eq!(outcome.get("read.tH").verdict == Verdict::Fail, fails);
}

#[test]
fn second_nibbles_of_3_do_not_start_an_initialisation() {
    let outcome = Host::initialised(0xF0)
        .command(0x83)
        .command(0x38)
        .check("HD44780U-5V");
    assert_eq!(outcome.get("protocol.init-wait").failed, 0);
}

#[test]
fn findings_are_few_while_the_count_goes_on() {
    let outcome = at_100_mhz(&[100; 500]);
    let check = outcome.get("write.tPW");
    assert_eq!(check.failed, 500);
    assert!((2..100).contains(&check.findings.len()));
}

#[test]
fn a_picosecond_makes_a_new_worst_case() {
    let outcome = pulses(
        &[Time(500_000), Time(499_999), Time(600_000)],
        Resolution::exact(Basis::Simulator),
    );
    assert_eq!(outcome.get("write.tPW").worst_ns, Some(499.999));
}

#[rstest]
#[case(153_999, true)]
#[case(154_000, false)]
fn a_pass_within_a_tenth_of_the_limit_is_marginal(#[case] ps: i64, #[case] marginal: bool) {
    let outcome = pulses(&[Time(ps); 2], Resolution::exact(Basis::Simulator));
    let check = outcome.get("write.tPW");
    assert_eq!(check.verdict, Verdict::Pass);
    assert_eq!(check.marginal, marginal);
    assert_eq!(check.detail.is_some(), marginal);
    assert_eq!(check.hint, None);
}

#[rstest]
#[case(100, "Hold E high")]
#[case(140, "1 GHz")]
fn a_failure_gets_a_hint_and_an_inconclusive_check_a_rate(#[case] ns: i64, #[case] words: &str) {
    let outcome = at_100_mhz(&[ns; 2]);
    assert!(outcome.get("write.tPW").explanation().contains(words));
}

#[test]
fn a_short_wait_is_told_with_the_slowest_modules_time() {
    let outcome = Host::initialised(0xFF)
        .byte(0, 0x01)
        .us(1600)
        .text("A")
        .check("HD44780U-5V");
    let check = outcome.get("protocol.busy");
    assert!(check.marginal);
    assert!(
        check.findings[0]
            .text
            .contains("2.16 ms on the slowest good module")
    );
}
