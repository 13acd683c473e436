//! Levels and moments that a capture leaves uncertain.

use lcdhil_base::{Hertz, Time};
use lcdhil_spec::Verdict::{self, *};
use lcdhil_waveform::{Basis, Resolution};
use rstest::rstest;

use crate::host::*;

fn sampled(host: &Host, analog: u32) -> Outcome {
    host.check_with(
        "WH1602B",
        Resolution::sampled(Hertz::mhz(100), Basis::File),
        |setup| setup.analog = analog,
    )
}

#[rstest]
#[case(0xFF, RW, 0x08, Inconclusive)]
#[case(0xFF, RW, RS, Fail)]
#[case(0xFF, RS, 0x08, Fail)]
#[case::an_unused_line(0xF0, RS, 0x08, Pass)]
fn an_undefined_line_fails_where_the_module_takes_it_in(
    #[case] lines: u32,
    #[case] control: u32,
    #[case] floating: u32,
    #[case] verdict: Verdict,
) {
    let mut host = Host::initialised(lines);
    host.set(RS | RW | 0xFF, control)
        .float(floating)
        .us(1)
        .set(E, E)
        .us(1)
        .set(E, 0)
        .us(1);
    assert_eq!(
        host.check("WH1602B").get("protocol.defined-levels").verdict,
        verdict
    );
}

#[rstest]
#[case(0, Fail)]
#[case(E, Inconclusive)]
fn e_may_waver_while_low_or_high(
    #[case] analog: u32,
    #[case] verdict: Verdict,
    #[values(0, E)] level: u32,
) {
    let mut host = Host::initialised(0xFF);
    host.set(E, level)
        .ns(300)
        .float(E)
        .ns(20)
        .set(E, level)
        .ns(300)
        .set(E, 0)
        .us(1);
    let outcome = sampled(&host, analog);
    let check = outcome.get("protocol.defined-levels");
    assert_eq!(check.verdict, verdict);
    assert_eq!(check.failed + check.inconclusive, 1);
    assert!(check.explanation().contains("for 20 ns"), "{check:?}");
    assert_eq!(outcome.analysis.strobes, 7 + u64::from(level == E));
}

#[test]
fn a_logic_e_that_passes_through_x_fails() {
    let mut host = Host::initialised(0xFF);
    host.float(E).ns(20).set(E, E).ns(500).set(E, 0).us(1);
    assert_eq!(
        host.check("WH1602B").get("protocol.defined-levels").failed,
        1
    );
}

/// RS toggles at these times in a pulse of 600 ns. Within the uncertainty of an edge, it may
/// have moved outside.
#[rstest]
#[case(&[9], Inconclusive)]
#[case(&[10], Fail)]
#[case(&[590], Fail)]
#[case(&[591], Inconclusive)]
#[case(&[5, 300], Fail)]
#[case(&[300, 595], Fail)]
#[case(&[5, 595], Inconclusive)]
fn rs_moving_near_an_edge_of_e_is_inconclusive(#[case] toggles: &[i64], #[case] verdict: Verdict) {
    let mut host = Host::initialised(0xFF);
    let rise = host.set(E, E).now;
    for (&ns, level) in toggles.iter().zip([RS, 0]) {
        host.now = rise + Time::ns(ns);
        host.set(RS, level);
    }
    host.now = rise + Time::ns(600);
    assert_eq!(
        sampled(host.set(E, 0).us(1), 0)
            .get("protocol.control-stable")
            .verdict,
        verdict
    );
}

#[rstest]
#[case(0xFF, 0x01, Inconclusive)]
#[case(0xFF, RS, Pass)]
#[case(0xF0, 0x01, Pass)]
fn data_that_moves_in_the_sample_of_the_fall_has_no_known_setup(
    #[case] lines: u32,
    #[case] moving: u32,
    #[case] verdict: Verdict,
) {
    let mut host = Host::initialised(lines);
    host.lines |= 0x0F;
    host.set(0xFF, 0x40)
        .us(1)
        .set(E, E)
        .ns(700)
        .set(E | moving, moving)
        .us(1);
    let outcome = sampled(&host, 0);
    let setup = outcome.get("write.tDSW");
    assert_eq!(setup.verdict, verdict);
    if verdict == Inconclusive {
        // The hold's 10 ns takes two samples of 5 ns.
        assert_eq!(setup.settling_rate_hz, Some(200e6), "{setup:?}");
        assert!(setup.explanation().contains("same sample"), "{setup:?}");
    }
    assert_eq!(host.check("WH1602B").get("write.tDSW").verdict, Pass);
}

#[test]
fn rs_moving_in_the_sample_of_the_fall_is_a_hold_of_zero() {
    let outcome = Host::initialised(0xFF)
        .set(E, E)
        .ns(700)
        .set(E | RS, RS)
        .us(1)
        .check("WH1602B");
    assert_eq!(outcome.fired(), vec!["write.tAH fail".to_owned()]);
    assert_eq!(outcome.get("write.tAH").worst_ns, Some(0.0));
}

#[test]
fn a_setup_near_its_own_limit_is_not_explained_as_a_matter_of_order() {
    let mut host = Host::initialised(0xFF);
    let outcome = sampled(
        host.set(E, E)
            .ns(700)
            .set(0xFF, 0x0C)
            .ns(40)
            .set(E, 0)
            .us(1),
        0,
    );
    let setup = outcome.get("write.tDSW");
    assert_eq!(setup.settling_rate_hz, Some(1e9), "{setup:?}");
    assert!(
        setup.explanation().contains("is 40 ns ± 10 ns"),
        "{setup:?}"
    );
}

/// An analogue E takes 20 ns to fall, and a data line moves 5 ns into that.
#[rstest]
#[case(0xFF, 0x01, Some(-15.0))]
#[case(0xFF, 0x10, Some(-15.0))]
#[case(0xF0, 0x10, Some(-15.0))]
#[case(0xF0, 0x01, None)]
fn data_that_leaves_while_e_is_falling_has_a_negative_hold(
    #[case] lines: u32,
    #[case] moving: u32,
    #[case] hold: Option<f64>,
) {
    let mut host = Host::initialised(lines);
    host.lines |= 0x0F;
    host.set(0xFF, 0x40)
        .us(1)
        .set(E, E)
        .ns(700)
        .float(E)
        .ns(5)
        .set(moving, moving)
        .ns(15)
        .set(E, 0)
        .us(1);
    let outcome = sampled(&host, E);
    let check = outcome.get("write.tH");
    assert_eq!(check.verdict == Fail, hold.is_some());
    assert_eq!(check.worst_ns.filter(|&ns| ns < 100.0), hold);
}

#[rstest]
#[case(0xFF, 0)]
#[case::an_unused_line(0xF0, 1)]
fn a_read_that_ends_undefined_has_no_delay(#[case] lines: u32, #[case] count: u64) {
    let mut host = Host::initialised(lines);
    host.set(RS | RW | 0xFF, RS | RW | 0xFF)
        .us(1)
        .set(E, E)
        .ns(60)
        .set(0xFF, 0x40)
        .float(0x01)
        .ns(600)
        .set(E, 0)
        .us(1);
    assert_eq!(host.check("WH1602B").get("read.tDDR").count, count);
}

/// A read of 800 ns whose bus changes at these times: `(ns after E rises, lines that fall)`.
/// After a write the status may change twice by itself; changes within 30 ns are one.
#[rstest]
#[case(0xFF, RW, 0, &[(60, 0x10), (400, 0x80), (500, 0x01)], 60.0)]
#[case(0xFF, RW, 0, &[(60, 0x10), (300, 0x20), (400, 0x80), (500, 0x01)], 300.0)]
#[case(0xFF, RW, 0, &[(60, 0x10), (370, 0x20), (400, 0x80), (500, 0x01)], 60.0)]
#[case(0xFF, RW, 0, &[(60, 0x10), (369, 0x20), (400, 0x80), (500, 0x01)], 369.0)]
#[case(0xFF, RW, 0, &[(60, 0x10), (100, 0x80)], 100.0)]
#[case::unused_lines_use_up_nothing(
    0xF0, RW, 0, &[(60, 0x10), (400, 0x80), (500, 0x01), (600, 0x02)], 60.0
)]
#[case::nor_does_rs(0xFF, RW, 0, &[(60, 0x10), (400, 0x80), (500, RW), (600, 0x02)], 60.0)]
#[case::before_four_times_the_slowest_time(0xFF, RW, 240, &[(60, 0x10), (400, 0x80)], 60.0)]
#[case::after_it(0xFF, RW, 250, &[(60, 0x10), (400, 0x80)], 400.0)]
#[case::data_never_changes_by_itself(0xFF, RW | RS, 0, &[(60, 0x10), (400, 0x80)], 400.0)]
fn late_changes_are_excused_only_by_the_end_of_an_instruction(
    #[case] lines: u32,
    #[case] control: u32,
    #[case] idle_us: i64,
    #[case] changes: &[(i64, u32)],
    #[case] delay: f64,
) {
    let mut host = Host::initialised(lines);
    host.byte(RS, b'A').us(idle_us).lines |= 0x0F;
    let rise = host
        .set(RS | RW | 0xFF, control | 0xFF)
        .ns(300)
        .set(E, E)
        .now;
    for &(ns, falling) in changes.iter().chain(&[(800, E)]) {
        host.now = rise + Time::ns(ns);
        host.set(falling, 0);
    }
    let outcome = host
        .us(1)
        .check_with("WH1602B", Resolution::exact(Basis::Simulator), |setup| {
            setup.bus = lines.count_ones().to_string().parse().ok()
        });
    assert_eq!(outcome.get("read.tDDR").worst_ns, Some(delay));
}

/// BF falls 400 ns into a read, and the address moves at 500 ns. At 100 MHz, 40 ns count as
/// one change.
#[rstest]
#[case(360, 60.0)]
#[case(350, 350.0)]
fn the_uncertainty_widens_what_counts_as_one_change(#[case] ns: i64, #[case] delay: f64) {
    let mut host = Host::initialised(0xFF);
    host.byte(RS, b'A')
        .set(RS | RW | 0xFF, RW | 0xFF)
        .ns(300)
        .set(E, E)
        .ns(60)
        .set(0x10, 0)
        .ns(ns - 60)
        .set(0x20, 0);
    host.ns(400 - ns)
        .set(0x80, 0)
        .ns(100)
        .set(0x01, 0)
        .ns(300)
        .set(E, 0)
        .us(1);
    assert_eq!(sampled(&host, 0).get("read.tDDR").worst_ns, Some(delay));
}

#[test]
fn ringing_early_in_a_status_read_hides_no_late_change() {
    let mut host = Host::initialised(0xFF);
    host.byte(RS, b'A')
        .set(RS | RW | 0xFF, RW | 0xFE)
        .ns(300)
        .set(E, E);
    for count in 1..=90 {
        host.ns(1).set(0x01, count);
    }
    host.ns(200)
        .set(0x80, 0)
        .ns(100)
        .set(0x40, 0)
        .ns(100)
        .set(0x20, 0)
        .ns(300)
        .set(E, 0)
        .us(1);
    assert_eq!(host.check("WH1602B").get("read.tDDR").verdict, Fail);
}

#[test]
fn the_status_may_change_while_the_module_resets() {
    let mut host = Host::new(0xFF);
    host.lines |= VDD;
    host.us(20_000)
        .set(VDD, VDD)
        .us(30_000)
        .set(RW | 0xFF, RW | 0xFF)
        .ns(300)
        .set(E, E)
        .ns(60)
        .set(0x7F, 0);
    assert_eq!(
        host.ns(400)
            .set(0x80, 0)
            .ns(200)
            .set(E, 0)
            .us(1)
            .check("WH1602B")
            .get("read.tDDR")
            .verdict,
        Pass
    );
}

/// A capture may begin just after a clear, which takes the slowest WH1602B 2.17 ms.
#[rstest]
#[case(8600, Pass)]
#[case(8800, Fail)]
fn the_status_may_still_change_early_in_a_capture(#[case] us: i64, #[case] verdict: Verdict) {
    let mut host = Host::new(0xFF);
    host.us(us)
        .set(RW | 0xFF, RW | 0xFF)
        .ns(300)
        .set(E, E)
        .ns(60)
        .set(0x7F, 0)
        .ns(400)
        .set(0x80, 0)
        .ns(200)
        .set(E, 0);
    let outcome = host.us(1).text("A").check("WH1602B");
    assert_eq!(outcome.get("read.tDDR").verdict, verdict);
}
