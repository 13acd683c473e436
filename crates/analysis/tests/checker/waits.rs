//! The waits after power-on, in initialisation and after each instruction.

use lcdhil_base::Time;
use lcdhil_spec::Verdict::{self, *};
use lcdhil_waveform::{Basis, Resolution};
use rstest::rstest;

use crate::host::*;

/// A status read of this width, with DB7 low or floating, and then a write at once.
#[rstest]
#[case(101, false, Pass)]
#[case::too_short_for_the_module_to_answer(100, false, Fail)]
#[case(700, true, Fail)]
fn only_a_flag_that_was_really_read_low_ends_the_wait(
    #[case] ns: i64,
    #[case] floats: bool,
    #[case] verdict: Verdict,
) {
    let mut host = Host::initialised(0xFF);
    host.byte(RS, b'A')
        .us(20)
        .set(RS | RW | 0xFF, RW | 0x7F)
        .float(if floats { 0x80 } else { 0 });
    let outcome = host
        .us(1)
        .set(E, E)
        .ns(ns)
        .set(E, 0)
        .us(1)
        .text("B")
        .check("WH1602B");
    assert_eq!(outcome.get("protocol.busy").verdict, verdict);
    assert_eq!(outcome.get("protocol.busy").count, 8);
}

#[rstest]
#[case::the_second_nibble_has_no_flag(&[0x80], Fail)]
#[case(&[0x80, 0x00], Pass)]
#[case(&[0x00, 0x80], Pass)]
fn polls_on_four_lines(#[case] statuses: &[u8], #[case] verdict: Verdict) {
    let mut host = Host::initialised(0xF0);
    host.byte(RS, b'A').us(20);
    for &status in statuses {
        host.byte(RW, status);
    }
    assert_eq!(
        host.text("B").check("WH1602B").get("protocol.busy").verdict,
        verdict
    );
}

#[rstest]
#[case(0, 0x38, "a function set")]
#[case(0, 0x01, "clear")]
#[case(RS, 0x41, "a data write")]
#[case(RS | RW, 0x41, "a data read")]
fn a_short_wait_names_what_it_followed(
    #[case] control: u32,
    #[case] byte: u8,
    #[case] words: &str,
) {
    let outcome = Host::initialised(0xFF)
        .byte(control, byte)
        .text("B")
        .check("WH1602B");
    let text = outcome.get("protocol.busy").explanation();
    assert!(text.contains(words), "{text}");
    assert!(text.contains("(1 of 8 cases failed)"), "{text}");
}

/// First writes, 2 µs apart, as upper nibbles. Sitronix's chart goes on from one 3 with a 2.
#[rstest]
#[case("HD44780U-5V", &[3, 3, 3, 3], 2)]
#[case("HD44780U-5V", &[3, 2], 0)]
#[case("ELC1602Q8", &[3, 2], 1)]
#[case("ELC1602Q8", &[3, 0], 0)]
#[case("ELC1602Q8", &[3, 3, 2], 1)]
#[case("HD44780U-5V", &[0, 3, 0, 3], 0)]
fn the_waits_between_the_first_function_sets_are_counted(
    #[case] module: &str,
    #[case] nibbles: &[u8],
    #[case] failed: u64,
) {
    let mut host = Host::new(0xF0);
    for nibble in nibbles {
        host.pulse(0, nibble << 4);
    }
    let outcome = host.check(module);
    let check = outcome.get("protocol.init-wait");
    assert_eq!(check.failed, failed);
    assert!(
        check
            .findings
            .iter()
            .all(|finding| !finding.text.contains("slowest"))
    );
}

/// A host is reset after a first nibble, and starts with 3, 3. Sooner, the first 3 ends the byte.
#[rstest]
#[case(998, 0)]
#[case(999, 1)]
fn a_3_after_a_millisecond_starts_afresh(#[case] us: i64, #[case] failed: u64) {
    let outcome = Host::initialised(0xF0)
        .pulse(0, 0x80)
        .us(us)
        .pulse(0, 0x30)
        .pulse(0, 0x30)
        .check("HD44780U-5V");
    assert_eq!(outcome.get("protocol.init-wait").failed, failed);
}

/// The ELC1602Q8 needs 40 ms, with every line low. The first write comes 30 ms into the capture.
#[rstest]
#[case(0, Fail, Fail)]
#[case::the_lines_before_the_capture_are_unknown(-10, Pass, NotMeasured)]
#[case(-9, Fail, NotMeasured)]
fn the_user_may_say_when_the_supply_came_on(
    #[case] ms: i64,
    #[case] wait: Verdict,
    #[case] quiet: Verdict,
) {
    let mut host = Host::new(0xFF);
    let outcome = host.us(30_000).command(0x38).check_with(
        "ELC1602Q8",
        Resolution::exact(Basis::Simulator),
        |setup| setup.powered_at = Some(Time::ms(ms)),
    );
    assert_eq!(
        ["protocol.power-on", "protocol.io-low"].map(|id| outcome.get(id).verdict),
        [wait, quiet]
    );
}

#[rstest]
fn a_line_that_is_not_low_at_power_on_fails(#[values(false, true)] floats: bool) {
    let mut host = Host::new(0xFF);
    host.lines |= VDD;
    if floats {
        host.float(RS)
    } else {
        host.set(RS, RS)
    }
    .us(1)
    .set(VDD, VDD)
    .us(1)
    .set(RS, 0);
    assert_eq!(
        host.us(50_000).command(0x38).check("ELC1602Q8").fired(),
        ["protocol.io-low fail", TOO_LITTLE]
    );
}

#[test]
fn a_module_with_no_supply_takes_no_notice_and_then_starts_afresh() {
    let mut host = Host::initialised(0xF0);
    for edge in &mut host.edges {
        edge.levels |= VDD;
    }
    host.lines |= VDD;
    host.text("earlier")
        .byte(RS, b'!')
        .set(VDD, 0)
        .byte(RS, b'x')
        .set(RS | 0xFF, 0)
        .us(1)
        .set(VDD, VDD)
        .us(50_000);
    host.pulse(0, 0x30)
        .us(5000)
        .pulse(0, 0x30)
        .us(200)
        .pulse(0, 0x30)
        .us(200)
        .pulse(0, 0x20)
        .us(100);
    let outcome = host.command(0x28).text("new").check("WH1602B");
    // It sends no clear, so only the reset can have removed the earlier text.
    assert_eq!(outcome.fired(), ["protocol.init marginal"]);
    assert_eq!(outcome.row(0), "new");
    assert_eq!(outcome.analysis.strobes, 12 + 16 + 12);
    assert_eq!(outcome.get("protocol.power-on").count, 1);
}
