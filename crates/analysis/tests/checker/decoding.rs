//! Following the controller's state, from the start or from the middle.

use lcdhil_analysis::RamAddress;
use lcdhil_protocol::Operation;
use lcdhil_spec::BusWidth;
use rstest::rstest;

use crate::host::*;

#[rstest]
fn cgram_reads_and_shifts(#[values(0xF0, 0xFF)] lines: u32) {
    let mut host = Host::initialised(lines);
    host.command(0x48)
        .text("\x0E\x11")
        .command(0x80)
        .text("ab\x01")
        .command(0xC1)
        .text("c");
    host.command(0x80)
        .byte(RS | RW, b'a')
        .us(70)
        .text("B")
        .command(0x1C);
    let outcome = host.check("WH1602B");
    assert_eq!(outcome.row(0), " aB▯");
    assert_eq!(outcome.row(1), "  c");
    assert_eq!(outcome.analysis.display.cgram[8..11], [0x0E, 0x11, 0x00]);
    let read = outcome
        .transfers
        .iter()
        .find(|transfer| transfer.operation == Operation::ReadData)
        .unwrap();
    assert_eq!(read.byte, Some(b'a'));
    assert_eq!(read.address, Some(RamAddress::Ddram(0)));
}

#[rstest]
fn a_capture_may_start_at_any_pulse(#[values(0xF0, 0xFF)] lines: u32) {
    let mut whole = Host::initialised(lines);
    whole.text("Hello, world").command(0xC0).text("second");
    let falls: Vec<usize> = (1..whole.edges.len())
        .filter(|&index| whole.edges[index - 1].levels & !whole.edges[index].levels & E != 0)
        .collect();
    for &start in &falls[..if lines == 0xF0 { 30 } else { 15 }] {
        let outcome = Host {
            edges: whole.edges[start..].to_vec(),
            ..whole
        }
        .check("WH1602B");
        assert_eq!(outcome.fired(), NOTHING, "from edge {start}");
        assert_eq!(outcome.row(1), "second", "from edge {start}");
        assert_eq!(outcome.analysis.bus as u32, lines.count_ones());
    }
}

#[rstest]
#[case(0x0C, None)]
#[case(0x0D, Some((0, 2)))]
#[case(0x0E, Some((0, 2)))]
fn the_cursor_shows_if_it_is_on_or_blinks(
    #[case] control: u8,
    #[case] cursor: Option<(usize, usize)>,
) {
    let display = Host::initialised(0xFF)
        .text("\x0F\x10")
        .command(control)
        .check("WH1602B")
        .analysis
        .display;
    assert_eq!(display.cursor, cursor);
    assert_eq!(display.rows[0].matches('▯').count(), 1);
}

#[test]
fn a_read_that_ends_undefined_still_steps_the_address() {
    let mut host = Host::initialised(0xFF);
    host.set(RS | RW, RS | RW)
        .float(0xFF)
        .us(1)
        .set(E, E)
        .us(1)
        .set(E, 0)
        .us(70);
    assert_eq!(host.text("A").check("WH1602B").row(0), " A");
}

#[test]
fn a_display_that_was_never_cleared_is_marked_incomplete() {
    let outcome = Host::new(0xFF).text("mid").check("WH1602B");
    assert!(!outcome.analysis.display.complete);
    assert!(outcome.analysis.warnings[0].contains("8-bit mode"));
}

#[rstest]
fn idle_probes_on_db0_to_3_do_not_make_it_an_8_bit_bus(
    #[values(0x0, 0xF)] level: u32,
    #[values(false, true)] initialised: bool,
) {
    let mut host = if initialised {
        Host::initialised(0xF0)
    } else {
        Host::new(0xF0)
    };
    host.command(0x80).text("nibbles").lines |= 0x0F;
    for edge in &mut host.edges {
        edge.levels |= level;
    }
    let outcome = host.check("WH1602B");
    assert_eq!(outcome.analysis.bus, BusWidth::Four);
    assert_eq!(outcome.row(0), "nibbles");
    assert_eq!(outcome.fired(), NOTHING);
}

#[rstest]
fn bytes_sent_too_fast_are_not_explained_away_as_nibbles(
    #[values("AB", "AAAA", "  ", "too fast, all of this text")] text: &str,
) {
    let mut host = Host::new(0xFF);
    for byte in text.bytes() {
        host.byte(RS, byte).us(3);
    }
    assert_eq!(
        host.check("WH1602B").get("protocol.busy").failed,
        text.len() as u64 - 1
    );
}
