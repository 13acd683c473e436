use lcdhil_protocol::Operation;
use lcdhil_waveform::Edge;
use rstest::rstest;

use super::*;
use crate::pulse::ExpectedLevels;

const RS: u32 = Line::Rs.mask();
const RW: u32 = Line::Rw.mask();

/// A data write of 0x5_ and, 2 ms later, a read that should give it back, on DB4-7.
/// Both pulses are 500 ns wide, and the analyser is good to 10 ns.
#[derive(Clone, Copy)]
struct Seen {
    write: u32,
    read: u32,
    by_bridge: u8,
    write_width_ns: i64,
    spacing_ns: i64,
    read_delay_ns: i64,
}

const FAITHFUL: Seen = Seen {
    write: RS | 0x5F,
    read: RS | RW | 0x5F,
    by_bridge: 0x50,
    write_width_ns: 500,
    spacing_ns: 2_000_000,
    read_delay_ns: 100,
};

fn pulses() -> [Pulse; 2] {
    let write = Pulse {
        operation: Operation::WriteData,
        data: 0x50,
        mask: 0xF0,
        expected: None,
        moved: None,
        rise: Time::us(7),
        width: Time::ns(500),
    };
    let read = Pulse {
        operation: Operation::ReadData,
        data: 0xFF,
        expected: Some(ExpectedLevels {
            levels: 0x50,
            lines: 0x7F,
        }),
        rise: write.rise + Time::ms(2),
        ..write
    };
    [write, read]
}

fn strobes(seen: Seen) -> Vec<Strobe> {
    let e = Line::E.mask();
    let waiting = seen.read | 0xFF;
    let edges = [
        (-100, seen.write),
        (0, seen.write | e),
        (seen.write_width_ns, seen.write),
        (seen.spacing_ns, waiting | e),
        (seen.spacing_ns + seen.read_delay_ns, seen.read | e),
        (seen.spacing_ns + 600, seen.read),
    ];
    lcdhil_analysis::strobes_of(&edges.map(|(ns, levels)| Edge::new(Time::ns(1000 + ns), levels)))
}

fn complaint(seen: Seen, strobes: &[Strobe]) -> Option<String> {
    compare(&pulses(), &[0, seen.by_bridge], strobes, Time::ns(10))
        .err()
        .map(|error| error.to_string())
}

#[rstest]
#[case(FAITHFUL, None)]
#[case(
    Seen { write: RS | 0x40, ..FAITHFUL },
    Some("wrong level is on DB4. The module read back correctly")
)]
#[case(
    Seen { write: RS | 0x40, by_bridge: 0x40, ..FAITHFUL },
    Some("wrong level is on DB4. Check the wiring")
)]
#[case(Seen { write: RW | 0x70, read: 0x50, ..FAITHFUL }, Some("wrong level is on DB5, RS, RW."))]
// 10 ns of uncertainty, 30 ns for thresholds, and 1 µs in 2 ms for the clocks.
#[case(Seen { write_width_ns: 460, ..FAITHFUL }, None)]
#[case(Seen { write_width_ns: 459, ..FAITHFUL }, Some("at least 500 ns shows as 459 ns"))]
#[case(Seen { spacing_ns: 1_998_960, ..FAITHFUL }, None)]
#[case(Seen { spacing_ns: 1_998_959, ..FAITHFUL }, Some("at least 2 ms"))]
#[case::only_the_bridge_is_right(
    Seen { read: RS | RW | 0x70, ..FAITHFUL },
    Some("read DB5 differently")
)]
#[case::only_the_analyser_is_right(
    Seen { by_bridge: 0x10, ..FAITHFUL },
    Some("read DB6 differently")
)]
#[case::neither_sees_a_good_module(
    Seen { read: RS | RW | 0x70, by_bridge: 0x10, ..FAITHFUL },
    None
)]
#[case::a_line_that_does_not_count(Seen { by_bridge: 0xD0, ..FAITHFUL }, None)]
#[case::a_late_answer_is_the_modules_fault(
    Seen { by_bridge: 0x70, read_delay_ns: 490, ..FAITHFUL },
    None
)]
#[case(Seen { by_bridge: 0x70, read_delay_ns: 489, ..FAITHFUL }, Some("read DB5 differently"))]
fn a_capture_must_show_what_was_driven_and_read(
    #[case] seen: Seen,
    #[case] expected: Option<&str>,
) {
    match (complaint(seen, &strobes(seen)), expected) {
        (Some(found), Some(words)) => assert!(found.contains(words), "{found}"),
        (found, expected) => assert_eq!(found.as_deref(), expected),
    }
}

#[rstest]
#[case(0, "check the probe on E")]
#[case(1, "lost samples")]
#[case(3, "check the probe on E")]
fn the_pulses_are_counted(#[case] count: usize, #[case] words: &str) {
    assert!(
        complaint(FAITHFUL, &strobes(FAITHFUL).repeat(2)[..count])
            .unwrap()
            .contains(words)
    );
}
