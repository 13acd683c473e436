//! From power-on, the controller starts in its reset state, and the initialisation is judged.

use lcdhil_base::Time;
use lcdhil_spec::Verdict;
use lcdhil_waveform::{Basis, Resolution};
use rstest::rstest;

use crate::host::*;

/// How a capture shows the power-on.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    ByProbe,
    ByFlag,
}

fn after_power_on(lines: u32, shown: Shown, module: &str, send: fn(&mut Host)) -> Outcome {
    let mut host = Host::new(lines);
    if shown == Shown::ByProbe {
        host.lines |= VDD;
        host.set(VDD, VDD);
    }
    send(host.us(120_000));
    host.check_with(module, Resolution::exact(Basis::Simulator), |setup| {
        setup.powered_at = (shown == Shown::ByFlag).then_some(Time::ZERO);
    })
}

#[rstest]
fn the_datasheets_flow_passes(
    #[values(0xF0, 0xFF)] lines: u32,
    #[values(Shown::ByProbe, Shown::ByFlag)] shown: Shown,
    #[values("HD44780U-5V", "WH1602B", "WH2004A")] module: &str,
) {
    let outcome = after_power_on(lines, shown, module, |host| {
        host.initialise().text("Hello");
    });
    assert_eq!(outcome.fired(), NOTHING);
    assert_eq!(outcome.get("protocol.init").verdict, Verdict::Pass);
}

#[rstest]
fn firmware_with_no_function_set_fails(
    #[values(0xF0, 0xFF)] lines: u32,
    #[values(Shown::ByProbe, Shown::ByFlag)] shown: Shown,
) {
    let outcome = after_power_on(lines, shown, "HD44780U-5V", |host| {
        host.command(0x0C).command(0xC0).text("Hello");
    });
    let init = outcome.get("protocol.init");
    assert_eq!(init.verdict, Verdict::Fail);
    assert_eq!(init.caused_by, None);
    assert_mentions(&init.explanation(), "No function set");
    assert_eq!(outcome.row(1), "");
}

/// With no power-on in the capture, the same traffic fits a controller that is in 4-bit mode.
#[rstest]
fn a_cold_controller_takes_the_two_nibbles_of_0x28_as_two_instructions(
    #[values(Shown::ByProbe, Shown::ByFlag)] shown: Shown,
) {
    let send: fn(&mut Host) = |host| {
        host.command(0x28).command(0x0C).command(0x80).text("Hello");
    };
    let cold = after_power_on(0xF0, shown, "HD44780U-5V", send);
    assert_eq!(cold.get("protocol.nibble-sync").verdict, Verdict::Fail);
    assert_ne!(cold.row(0), "Hello");

    let mut warm = Host::new(0xF0);
    send(&mut warm);
    assert_eq!(warm.check("HD44780U-5V").row(0), "Hello");
}

#[test]
fn one_function_set_is_marginal_only_where_the_datasheet_asks_for_two() {
    let send: fn(&mut Host) = |host| {
        host.command(0x38).command(0x0C).command(0x01);
        host.us(2400).text("AB");
    };
    let winstar = after_power_on(0xFF, Shown::ByFlag, "WH1602B", send);
    assert_eq!(winstar.fired(), ["protocol.init marginal"]);
    let hitachi = after_power_on(0xFF, Shown::ByFlag, "HD44780U-5V", send);
    assert_eq!(hitachi.fired(), NOTHING);
}

#[rstest]
fn an_initialisation_before_the_supply_is_lost(#[values(0xF0, 0xFF)] lines: u32) {
    let mut host = Host::new(lines);
    host.lines |= VDD;
    host.initialise().set(VDD, VDD).us(120_000).text("Hello");
    let outcome = host.check("HD44780U-5V");
    let init = outcome.get("protocol.init");
    assert_eq!(init.verdict, Verdict::Fail);
    assert_mentions(&init.explanation(), "before the supply comes on");
}
