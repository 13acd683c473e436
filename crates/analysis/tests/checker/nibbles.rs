//! When a 4-bit bus counts as out of step, and what is only unusual.

use lcdhil_analysis::RamAddress;
use lcdhil_spec::Verdict::{self, *};
use rstest::rstest;

use crate::host::*;

const SYNC: &str = "protocol.nibble-sync";

/// Upper nibbles as instructions, slowly enough for any part. An `r` is a status read.
fn opening(nibbles: &str) -> Host {
    let mut host = Host::new(0xF0);
    for nibble in nibbles.chars().filter(|&nibble| nibble != ' ') {
        match nibble.to_digit(16) {
            Some(value) => host.pulse(0, (value as u8) << 4),
            None => host.pulse(RW, 0),
        };
        host.us(5000);
    }
    host
}

/// After a single 3, Sitronix's chart sends the nibble 2 as the first half of a byte.
/// Hitachi's does not.
#[rstest]
#[case("WH1602B", "3 3 3 2 28 0C 01", &[])]
#[case::zeros_come_first("WH1602B", "0 0 3 3 3 2 28 0C 01", &[])]
#[case::the_switch_as_a_byte("WH1602B", "02 28 0C 01", &[])]
#[case::samsungs_chart("WH1602B", "2 28 0C 01", &[])]
#[case::a_poll_before_the_switch("WH1602B", "3 3 3 r 2 28 0C 01", &[])]
#[case::no_function_set("WH1602B", "3 3 3 2 0C 01", &["protocol.nibble-sync marginal"])]
#[case::nor_after_a_poll("WH1602B", "3 3 3 r 2 0C 01", &["protocol.nibble-sync fail"])]
#[case("ELC1602Q8", "3 28 28 0C 01", &[])]
#[case("ELC1602Q8", "3 3 3 2 0C 01", &["protocol.nibble-sync marginal"])]
#[case::a_zero_in_between("WH1602B", "3 0 3 2 28 0C 01", &[])]
#[case("HD44780U-5V", "3 2 0C 01", &["protocol.nibble-sync marginal"])]
fn ways_to_reach_4_bits(#[case] module: &str, #[case] nibbles: &str, #[case] fired: &[&str]) {
    let outcome = opening(nibbles).text("Hi").check(module);
    assert_eq!(outcome.fired(), fired);
    assert_eq!(outcome.row(0), "Hi");
    // Zeros lead to the same state from either mode, so they do not show which it was.
    assert_eq!(
        outcome.analysis.warnings.is_empty(),
        !nibbles.starts_with('0')
    );
    assert!(outcome.analysis.display.complete);
}

#[test]
fn the_second_half_of_sitronixs_switch_is_decoded_with_the_first() {
    let outcome = opening("3 28 28").check("ELC1602Q8");
    let bytes: Vec<_> = outcome
        .transfers
        .iter()
        .map(|transfer| transfer.byte.unwrap())
        .collect();
    assert_eq!(bytes, [0x3F, 0x2F, 0x28, 0x28]);
}

/// The WH1602B needs 140 ns. A glitch is too short for that, and under a third of the pulse before.
#[rstest]
#[case(700, 139, Fail)]
#[case(700, 140, Pass)]
#[case(300, 99, Fail)]
#[case::a_host_that_is_just_too_quick(300, 100, Pass)]
fn a_glitch_is_told_from_a_short_pulse(
    #[case] usual: i64,
    #[case] odd: i64,
    #[case] verdict: Verdict,
) {
    let mut host = Host::initialised(0xF0);
    host.set(RS | 0xF0, RS | 0x40)
        .us(1)
        .set(E, E)
        .ns(usual)
        .set(E, 0)
        .us(2)
        .set(E, E)
        .ns(odd)
        .set(E, 0)
        .us(2);
    assert_eq!(host.check("WH1602B").get(SYNC).verdict, verdict);
}

/// From one fall of E to the next, within a byte and then to the next one. An instruction
/// takes 39 µs.
#[rstest]
#[case(39, 9, Fail)]
#[case(38, 9, Pass)]
#[case(40, 10, Pass)]
#[case(200, 38, Fail)]
#[case(200, 39, Pass)]
fn a_pause_within_bytes_and_none_between_is_out_of_step(
    #[case] within: i64,
    #[case] between: i64,
    #[case] verdict: Verdict,
) {
    let mut host = Host::initialised(0xF0);
    host.pulse(RS, 0x40)
        .us(within - 2)
        .pulse(RS, 0x10)
        .us(between - 2)
        .byte(RS, b'B');
    assert_eq!(host.check("WH1602B").get(SYNC).verdict, verdict);
}

#[test]
fn a_host_may_pause_within_a_status_read_and_then_write_at_once() {
    assert!(
        Host::initialised(0xF0)
            .pulse(RW, 0)
            .us(100)
            .pulse(RW, 0)
            .text("A")
            .check("WH1602B")
            .fired()
            .is_empty()
    );
}

#[rstest]
#[case(49_999, Pass)]
#[case(50_000, Inconclusive)]
fn half_a_byte_at_the_end_is_inconclusive_once_the_host_has_had_time(
    #[case] us: i64,
    #[case] verdict: Verdict,
) {
    assert_eq!(
        Host::initialised(0xF0)
            .pulse(RS, 0x40)
            .us(us)
            .check("WH1602B")
            .get(SYNC)
            .verdict,
        verdict
    );
}

#[rstest]
fn a_byte_with_an_undefined_nibble_is_unknown_and_so_is_the_display(
    #[values(0, 1)] undefined: usize,
) {
    let mut host = Host::initialised(0xF0);
    for nibble in 0..2 {
        host.set(RS | 0xF0, RS | 0x40)
            .float(if nibble == undefined { 0x10 } else { 0 })
            .us(1)
            .set(E, E)
            .us(1)
            .set(E, 0)
            .us(1);
    }
    let outcome = host.us(70).text("A").check("WH1602B");
    let last: Vec<_> = outcome
        .transfers
        .iter()
        .rev()
        .take(2)
        .map(|transfer| (transfer.byte, transfer.address))
        .collect();
    assert_eq!(
        last,
        [(Some(b'A'), None), (None, Some(RamAddress::Ddram(0)))]
    );
    assert!(!outcome.analysis.display.complete);
}
