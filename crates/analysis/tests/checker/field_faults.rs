//! Faults that people have reported in LCD drivers, and traffic that only looks like them.

use lcdhil_base::Time;
use lcdhil_spec::Verdict;
use rstest::rstest;

use crate::host::*;

#[rstest]
fn sound_traffic_fires_nothing(
    #[values(0xF0, 0xFF)] lines: u32,
    #[values("WH1602B", "RC1604A", "HD44780U-3V", "KS0066U-5V")] module: &str,
) {
    let outcome = Host::initialised(lines).text("Hello").check(module);
    assert_eq!(outcome.fired(), NOTHING);
    assert_eq!(outcome.row(0), "Hello");
}

#[rstest]
#[case(1519, &["protocol.busy fail"])]
#[case(1520, &["protocol.busy marginal"])]
#[case(2000, &["protocol.busy marginal"])]
#[case(2159, &["protocol.busy marginal"])]
#[case(2160, &[])]
fn a_write_soon_after_clear(#[case] us: i64, #[case] fired: &[&str]) {
    let outcome = Host::initialised(0xF0)
        .byte(0, 0x01)
        .us(us - 2)
        .text("A")
        .check("HD44780U-5V");
    assert_eq!(outcome.fired(), fired);
    assert_eq!(outcome.get("protocol.busy").worst_ns, Some(us as f64 * 1e3));
}

#[rstest]
fn the_next_byte_5_us_after_the_last(#[values(0xF0, 0xFF)] lines: u32) {
    let mut host = Host::initialised(lines);
    let fall = host.byte(RS, b'A').now - Time::us(1);
    let outcome = host.us(3).text("B").check("WH1602B");
    assert_eq!(outcome.fired(), ["protocol.busy fail"]);
    let busy = outcome.get("protocol.busy");
    assert_eq!(busy.failed, 1);
    assert_eq!(busy.worst_ns, Some(5e3));
    assert_eq!(busy.limit_ns, Some(43e3));
    assert_eq!(busy.worst_at_ns, Some(fall.as_ns()));
    assert!(busy.hint.as_ref().unwrap().contains("busy flag"));
}

#[rstest]
#[case("WH1602B", 0, Verdict::Fail)]
#[case("WH1602B", 60, Verdict::Pass)]
#[case("HD44780U-5V", 4000, Verdict::Fail)]
#[case("HD44780U-5V", 4100, Verdict::Pass)]
fn waits_between_the_first_writes(#[case] module: &str, #[case] us: i64, #[case] verdict: Verdict) {
    let mut host = Host::new(0xF0);
    host.pulse(0, 0x30)
        .us(us)
        .pulse(0, 0x30)
        .us(us)
        .pulse(0, 0x30)
        .us(100)
        .pulse(0, 0x20)
        .us(100)
        .command(0x28);
    assert_eq!(
        host.check(module).get("protocol.init-wait").verdict,
        verdict
    );
}

#[test]
fn a_second_initialisation_sent_as_the_byte_0x33_is_caught() {
    let outcome = Host::initialised(0xF0)
        .command(0x33)
        .command(0x32)
        .command(0x28)
        .check("WH1602B");
    assert_eq!(outcome.get("protocol.init-wait").failed, 1);
}

#[test]
fn nibbles_closer_than_the_cycle_time() {
    let outcome = Host::initialised(0xF0)
        .pulse(RS, 0x40)
        .ns(-900)
        .pulse(RS, 0x10)
        .us(70)
        .check("WH1602B");
    assert_eq!(outcome.fired(), ["write.tC fail"]);
    assert_eq!(outcome.get("write.tC").worst_ns, Some(1100.0));
}

#[test]
fn no_wait_after_the_switch_to_4_bits_and_rs_moving_with_e() {
    let mut host = Host::new(0xF0);
    host.pulse(0, 0x30)
        .us(5000)
        .pulse(0, 0x30)
        .us(200)
        .pulse(0, 0x30)
        .us(200)
        .pulse(0, 0x20)
        .command(0x28);
    host.set(RS | E | 0xF0, RS | E | 0x40)
        .ns(700)
        .set(E, 0)
        .ns(1000)
        .pulse(RS, 0x10);
    assert_eq!(
        host.check("HD44780U-5V").fired(),
        ["write.tAS fail", "protocol.busy fail"]
    );
}

#[rstest]
fn rw_left_high_turns_the_switch_into_a_read(
    #[values("", "Hi")] text: &str,
    #[values(0, 200)] between_nibbles: i64,
) {
    let mut host = Host::new(0xF0);
    host.pulse(0, 0x30)
        .us(5000)
        .pulse(0, 0x30)
        .us(200)
        .pulse(0, 0x30)
        .us(200)
        .pulse(RW, 0x00)
        .pulse(RW, 0x20)
        .us(100);
    for byte in [0x28_u8, 0x0C, 0x06] {
        host.pulse(0, byte)
            .us(between_nibbles)
            .pulse(0, byte << 4)
            .us(200);
    }
    let outcome = host.text(text).check("WH1602B");
    assert_eq!(outcome.get("protocol.nibble-sync").verdict, Verdict::Fail);
    assert!(
        outcome
            .get("protocol.nibble-sync")
            .detail
            .as_ref()
            .unwrap()
            .contains("RW was probably left high")
    );
}

#[test]
fn a_glitch_on_e() {
    let outcome = Host::initialised(0xF0)
        .text("AB")
        .set(E, E)
        .ns(20)
        .set(E, 0)
        .us(70)
        .text("CDEF")
        .check("WH1602B");
    assert!(outcome.fired().contains(&"write.tPW fail".into()));
    assert!(
        outcome
            .fired()
            .contains(&"protocol.nibble-sync fail".into())
    );
    assert_ne!(outcome.row(0), "ABCDEF");
}

#[test]
fn a_whole_extra_pulse_shows_in_the_rhythm() {
    let outcome = Host::initialised(0xF0)
        .text("AB")
        .pulse(RS, 0x20)
        .us(70)
        .text("CDEF")
        .check("WH1602B");
    assert_eq!(outcome.get("protocol.nibble-sync").verdict, Verdict::Fail);
}

#[test]
fn a_status_read_made_with_one_pulse() {
    let outcome = Host::initialised(0xF0)
        .text("A")
        .pulse(RW, 0x00)
        .text("B")
        .check("WH1602B");
    assert!(
        outcome
            .get("protocol.nibble-sync")
            .detail
            .as_ref()
            .unwrap()
            .contains("is a status read and its second is a data write")
    );
}

#[test]
fn two_threads_interleave_their_nibbles() {
    let outcome = Host::initialised(0xF0)
        .pulse(RS, 0x40)
        .pulse(0, 0x80)
        .us(70)
        .pulse(RS, 0x10)
        .pulse(0, 0x00)
        .check("WH1602B");
    assert_eq!(outcome.fired(), ["protocol.nibble-sync fail"]);
    assert_eq!(outcome.get("protocol.nibble-sync").failed, 2);
}

#[test]
fn a_busy_poll_in_which_bf_falls_while_e_is_high_is_no_fault() {
    let mut host = Host::initialised(0xF0);
    host.byte(RS, b'A')
        .byte(RW, 0x80)
        .set(RW | 0xF0, RW | 0xF0)
        .ns(300);
    host.set(E, E)
        .ns(60)
        .set(0xF0, 0x80)
        .ns(400)
        .set(0xF0, 0x00)
        .ns(240)
        .set(E, 0)
        .ns(1000)
        .pulse(RW, 0x10);
    let outcome = host.text("B").check("WH1602B");
    assert_eq!(outcome.fired(), NOTHING);
    assert_eq!(outcome.row(0), "AB");
    assert_eq!(outcome.get("read.tDDR").worst_ns, Some(60.0));
}

#[test]
fn a_poll_that_still_shows_busy_does_not_end_the_wait() {
    assert_eq!(
        Host::initialised(0xFF)
            .byte(RS, b'A')
            .byte(RW, 0x80)
            .text("B")
            .check("WH1602B")
            .fired(),
        ["protocol.busy fail"]
    );
}

#[test]
fn a_slow_module_shows_even_if_only_its_status_is_read() {
    let mut host = Host::initialised(0xFF);
    host.byte(RS, b'A');
    for _ in 0..3 {
        host.set(RS | RW | 0xFF, RW | 0xFF)
            .ns(300)
            .set(E, E)
            .ns(150)
            .set(0xFF, 0x80)
            .ns(550)
            .set(E, 0)
            .ns(1000);
    }
    assert_eq!(host.check("WH1602B").fired(), ["read.tDDR fail"]);
}

#[test]
fn the_charts_in_the_sitronix_and_samsung_datasheets_are_accepted() {
    let mut sitronix = Host::new(0xF0);
    sitronix
        .pulse(0, 0x30)
        .us(70)
        .command(0x28)
        .command(0x28)
        .command(0x0C)
        .command(0x01)
        .us(2400)
        .text("ST");
    let mut samsung = Host::new(0xF0);
    samsung
        .pulse(0, 0x20)
        .us(70)
        .command(0x28)
        .command(0x0C)
        .command(0x01)
        .us(2400)
        .text("KS");
    for (outcome, text) in [
        (sitronix.check("ELC1602Q8"), "ST"),
        (samsung.check("KS0066U-5V"), "KS"),
    ] {
        assert_eq!(outcome.fired(), NOTHING);
        assert_eq!(outcome.row(0), text);
    }
}

#[test]
fn an_8_bit_bus_with_only_four_lines_captured_cannot_pass() {
    let mut host = Host::new(0xF0);
    host.four_bit = false;
    host.command(0x38)
        .us(5000)
        .command(0x38)
        .us(200)
        .command(0x38)
        .text("Hello");
    assert!(
        host.check("WH1602B")
            .get("protocol.nibble-sync")
            .detail
            .as_ref()
            .unwrap()
            .contains("DB0-3 were not captured")
    );
}

#[rstest]
#[case(0xA7, &[])]
#[case(0xA8, &["protocol.address marginal"])]
#[case(0xB0, &["protocol.address fail"])]
#[case(0xE7, &[])]
#[case(0xFF, &["protocol.address fail"])]
fn addresses_between_the_lines(#[case] byte: u8, #[case] fired: &[&str]) {
    assert_eq!(
        Host::initialised(0xFF)
            .command(byte)
            .check("WH1602B")
            .fired(),
        fired
    );
}

#[test]
fn rs_moving_while_e_is_high() {
    let outcome = Host::initialised(0xFF)
        .set(0xFF, 0x06)
        .us(1)
        .set(E, E)
        .ns(300)
        .set(RS, RS)
        .ns(300)
        .set(E, 0)
        .us(1)
        .check("WH1602B");
    assert_eq!(outcome.fired(), ["protocol.control-stable fail"]);
}

#[rstest]
#[case(39_990, &["protocol.power-on fail", "protocol.io-low fail", TOO_LITTLE])]
#[case(40_000, &[TOO_LITTLE])]
fn the_wait_after_power_on_is_judged_where_the_supply_was_captured(
    #[case] us: i64,
    #[case] fired: &[&str],
) {
    let mut host = Host::new(0xFF);
    host.lines |= VDD;
    assert_eq!(
        host.set(VDD, VDD)
            .us(us)
            .command(0x38)
            .check("ELC1602Q8")
            .fired(),
        fired
    );
    assert_eq!(
        Host::new(0xFF)
            .us(us)
            .command(0x38)
            .check("ELC1602Q8")
            .get("protocol.power-on")
            .verdict,
        Verdict::NotMeasured
    );
}

#[rstest]
#[case(0x08)]
#[case(RS)]
fn an_undefined_line_where_the_module_latches_is_a_finding_and_not_a_zero(#[case] line: u32) {
    let mut host = Host::initialised(0xFF);
    host.set(RS | 0xFF, RS | 0x49)
        .float(line)
        .us(1)
        .set(E, E)
        .us(1)
        .set(E, 0)
        .us(70);
    let outcome = host.check("WH1602B");
    assert_eq!(
        outcome.fired(),
        vec!["protocol.defined-levels fail".to_owned()]
    );
    assert_eq!(outcome.row(0), "");
    assert_eq!(outcome.transfers.last().unwrap().byte, None);
}

#[test]
fn an_undefined_e_is_a_finding() {
    assert_eq!(
        Host::initialised(0xFF)
            .float(E)
            .us(1)
            .set(E, 0)
            .us(1)
            .check("WH1602B")
            .fired(),
        ["protocol.defined-levels fail"]
    );
}
