//! Captures that start after the initialisation, so that the controller's state has to be inferred.

use lcdhil_analysis::RamAddress;
use lcdhil_spec::{BusWidth, Verdict};
use lcdhil_waveform::Edge;
use rstest::rstest;

use crate::host::*;

/// With every wait long enough, only the rhythm shows which nibbles belong together.
#[rstest]
fn the_shorter_gaps_lie_within_bytes(#[values(false, true)] starts_mid_byte: bool) {
    let mut host = Host::new(0xF0);
    if starts_mid_byte {
        host.pulse(RS, 0x50).us(300);
    }
    for &byte in b"Text" {
        host.pulse(RS, byte).us(100).pulse(RS, byte << 4).us(300);
    }
    let outcome = host.check("WH1602B");
    assert_eq!(
        outcome
            .transfers
            .iter()
            .filter_map(|transfer| transfer.byte)
            .collect::<Vec<_>>(),
        b"Text"
    );
    assert_eq!(
        outcome.analysis.warnings[0].contains("between the nibbles"),
        starts_mid_byte
    );
}

#[rstest]
fn with_even_gaps_rs_shows_it(#[values(false, true)] starts_mid_byte: bool) {
    let mut host = Host::new(0xF0);
    let nibbles = [(RS, 0x50), (0, 0xC0), (0, 0x00), (RS, 0x40), (RS, 0x10)];
    for &(rs, nibble) in &nibbles[usize::from(!starts_mid_byte)..] {
        host.pulse(rs, nibble).us(100);
    }
    let outcome = host.check("WH1602B");
    assert_eq!(outcome.fired(), NOTHING);
    assert_eq!(outcome.row(1), "A");
}

/// Probes on DB0-3 that follow something else: a count of the edges.
fn with_noise(mut host: Host) -> Host {
    host.lines |= 0x0F;
    for (count, edge) in host.edges.iter_mut().enumerate() {
        edge.levels |= (count as u32 / 3) & 0x0F;
    }
    host
}

#[rstest]
#[case::too_little_to_tell(false, "Short", BusWidth::Eight)]
#[case(false, "Longer", BusWidth::Four)]
#[case(true, "", BusWidth::Four)]
fn other_signals_on_db0_to_3_are_ignored_once_the_traffic_shows_it(
    #[case] initialised: bool,
    #[case] text: &str,
    #[case] bus: BusWidth,
) {
    let mut host = if initialised {
        Host::initialised(0xF0)
    } else {
        Host::new(0xF0)
    };
    host.text(text);
    let outcome = with_noise(host).check("WH1602B");
    assert_eq!(outcome.analysis.bus, bus);
    assert_eq!(outcome.fired().is_empty(), bus == BusWidth::Four);
    assert!(!initialised || outcome.transfers[0].upper_half_only);
}

#[test]
fn idle_probes_on_db0_to_3_do_not_explain_a_fault_away() {
    let mut host = Host::initialised(0xF0);
    host.byte(RS, b'A').text("B").lines |= 0x0F;
    let outcome = host.check("WH1602B");
    assert!(outcome.transfers[0].upper_half_only);
    assert_eq!(outcome.fired(), ["protocol.busy fail"]);
}

/// The host drives eight lines, but four of the probes have come off.
#[test]
fn db0_to_3_that_never_move_on_an_8_bit_bus_cannot_pass() {
    let mut host = Host::initialised(0xFF);
    host.text("Hello");
    for edge in &mut host.edges {
        edge.levels &= !0x0F;
    }
    let outcome = host.check("WH1602B");
    let capture = outcome.get("protocol.capture");
    assert_eq!(capture.verdict, Verdict::Inconclusive);
    assert_mentions(&capture.explanation(), "DB0, DB1, DB2, DB3 never change");
}

/// Taken as a byte, 0 and 2 would be "return home", and the function set too early.
#[test]
fn a_switch_to_4_bits_may_open_with_a_zero() {
    let outcome = Host::new(0xF0)
        .pulse(0, 0x00)
        .us(70)
        .pulse(0, 0x20)
        .us(70)
        .command(0x28)
        .text("A")
        .check("WH1602B");
    assert_eq!(outcome.fired(), NOTHING);
    assert_eq!(outcome.analysis.warnings, NOTHING);
}

/// Hitachi asks for 4.1 ms after the first of three function sets, and 100 µs after the second.
#[rstest]
#[case::the_first_may_be_cut_off(1, 2, Verdict::Pass)]
#[case::all_three_are_there(1, 3, Verdict::Fail)]
#[case::nothing_came_before(20_000, 2, Verdict::Fail)]
fn a_short_wait_may_follow_the_second_function_set(
    #[case] idle_us: i64,
    #[case] threes: usize,
    #[case] verdict: Verdict,
) {
    let mut host = Host::new(0xF0);
    host.us(idle_us);
    for _ in 0..threes {
        host.pulse(0, 0x30).us(200);
    }
    let outcome = host
        .pulse(0, 0x20)
        .us(100)
        .command(0x28)
        .check("HD44780U-5V");
    assert_eq!(outcome.get("protocol.init-wait").verdict, verdict);
    let warnings = outcome.analysis.warnings.concat();
    assert_eq!(warnings.contains("not judged"), verdict == Verdict::Pass);
}

#[test]
fn the_very_first_change_may_be_the_rise_of_e() {
    assert_eq!(
        Host::new(0xFF)
            .set(E, E)
            .ns(100)
            .set(E, 0)
            .us(1)
            .check("WH1602B")
            .fired(),
        ["write.tPW fail", TOO_LITTLE]
    );
}

#[test]
fn db0_to_3_left_floating_show_a_4_bit_bus_at_once() {
    let mut host = Host::new(0xF0);
    host.text("A").lines |= 0x0F;
    for edge in &mut host.edges {
        edge.unknown |= 0x0F;
    }
    let outcome = host.check("WH1602B");
    assert_eq!(outcome.analysis.bus, BusWidth::Four);
    assert_eq!(outcome.fired(), NOTHING);
}

/// Read as nibbles, this would be a clean 4-bit bus. Too few of its waits are short to suggest
/// that.
#[test]
fn a_few_short_waits_on_eight_lines_stay_faults() {
    let mut host = Host::new(0xFF);
    host.byte(RS, b'A')
        .text("BC")
        .byte(RS, b'D')
        .us(70)
        .byte(RS, b'E')
        .text("FGHIJKLMNOP");
    let outcome = host.check("WH1602B");
    assert_eq!(outcome.analysis.bus, BusWidth::Eight);
    assert_eq!(outcome.get("protocol.busy").failed, 2);
}

#[test]
fn an_8_bit_initialisation_whose_low_bits_happen_to_be_zero_stays_8_bit() {
    let outcome = Host::new(0xFF)
        .pulse(0, 0x30)
        .us(5000)
        .command(0x30)
        .us(200)
        .command(0x30)
        .text("P@")
        .check("WH1602B");
    assert_eq!(outcome.analysis.bus, BusWidth::Eight);
    assert_eq!(outcome.row(0), "P@");
    assert_eq!(outcome.fired(), NOTHING);
    assert!(outcome.analysis.warnings.is_empty());
}

#[rstest]
fn e_that_is_not_low_at_the_start_begins_no_strobe(#[values(false, true)] floats: bool) {
    let mut host = Host::new(0xFF);
    host.edges[0] = if floats {
        Edge {
            unknown: E,
            ..Edge::default()
        }
    } else {
        Edge {
            levels: E,
            ..Edge::default()
        }
    };
    host.set(RS, RS)
        .ns(10)
        .set(E, E)
        .ns(10)
        .set(E, 0)
        .us(70)
        .text("A");
    let outcome = host.check("WH1602B");
    assert_eq!(outcome.analysis.strobes, 1);
    assert_eq!(outcome.fired(), [TOO_LITTLE]);
}

#[rstest]
#[case(0x01, Some(RamAddress::Ddram(0x00)), None, true)]
#[case(0x02, Some(RamAddress::Ddram(0x00)), None, false)]
#[case(0x48, Some(RamAddress::Cgram(0x08)), None, false)]
#[case(0x0C, None, Some(true), false)]
fn each_instruction_makes_known_what_it_sets(
    #[case] byte: u8,
    #[case] address: Option<RamAddress>,
    #[case] on: Option<bool>,
    #[case] complete: bool,
) {
    let outcome = Host::new(0xFF)
        .command(byte)
        .us(2400)
        .text("A")
        .check("WH1602B");
    let display = &outcome.analysis.display;
    assert_eq!(outcome.transfers[0].address, None);
    assert_eq!(outcome.transfers[1].address, address);
    assert_eq!(display.on, on);
    assert_eq!(display.complete, complete);
    assert_eq!(outcome.get("protocol.busy").verdict, Verdict::Pass);
}
