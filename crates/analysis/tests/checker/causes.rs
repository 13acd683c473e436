//! The first cause is reported at its own time, and what follows from it as its effects.

use lcdhil_base::Time;
use lcdhil_spec::{Parameter, Verdict};
use rstest::rstest;

use crate::host::*;

const MODULE: &str = "HD44780U-5V";

#[test]
fn a_spare_nibble_is_the_cause_of_the_short_waits_and_is_shown_where_it_is() {
    let mut host = Host::initialised(0xF0);
    let before = host.text("Good").now;
    let after = host.pulse(RS, 0x40).us(70).now;
    host.text("and then").command(0xC0).text("garbled");
    let outcome = host.check(MODULE);

    let sync = outcome.get("protocol.nibble-sync");
    assert_eq!((sync.verdict, sync.caused_by), (Verdict::Fail, None));
    let at = Time::ns(sync.worst_at_ns.unwrap() as i64);
    assert!((before..=after + Time::us(2)).contains(&at), "{sync:?}");
    let busy = outcome.get("protocol.busy");
    assert_eq!(busy.verdict, Verdict::Fail);
    assert_eq!(busy.caused_by, Some(Parameter::NibbleSync.into()));
}

#[test]
fn a_short_wait_before_the_spare_nibble_is_a_cause_of_its_own() {
    let mut host = Host::initialised(0xF0);
    host.command(0x01).text("Too soon").pulse(RS, 0x40).us(70);
    let outcome = host.text("then").command(0xC0).text("bad").check(MODULE);
    assert_eq!(outcome.get("protocol.busy").caused_by, None);
}

#[test]
fn a_host_that_restarts_within_a_byte_is_said_to_recover() {
    let mut host = Host::initialised(0xF0);
    host.text("old").pulse(RS, 0x40).us(100_000);
    let outcome = host.initialise().text("new").check(MODULE);
    assert_eq!(outcome.fired(), ["protocol.nibble-sync marginal"]);
    let sync = outcome.get("protocol.nibble-sync");
    assert_mentions(&sync.explanation(), "recovered");
    assert!(!sync.hint.as_ref().unwrap().contains("3, 3, 3"), "{sync:?}");
    assert_eq!(outcome.row(0), "new");
}

#[test]
fn a_4_bit_function_set_on_eight_lines_is_named() {
    let mut host = Host::initialised(0xFF);
    host.command(0x28).command(0x0C).text("Hello");
    let outcome = host.command(0xC0).text("world").check(MODULE);
    let sync = outcome.get("protocol.nibble-sync");
    assert_eq!(sync.verdict, Verdict::Fail, "{}", outcome.hint_text());
    assert_mentions(&sync.explanation(), "Function set 0x28");
}

#[rstest]
fn a_flag_that_is_ready_sooner_than_any_controller_ends_no_wait(#[values(0xF0, 0xFF)] lines: u32) {
    let mut host = Host::initialised(lines);
    host.byte(0, 0x01).us(5).byte(RW, 0x00).text("Hello");
    let outcome = host.check(MODULE);
    assert_eq!(outcome.fired(), ["protocol.busy fail"]);
    assert_mentions(outcome.get("protocol.busy").hint.as_ref().unwrap(), "RW");
}
