//! Legal traffic that gives a wrong display gets a hint, and no check fires.

use lcdhil_analysis::{Checker, Setup};
use lcdhil_spec::{Glass, Rom, load_profile};
use lcdhil_waveform::{Basis, Resolution};
use rstest::rstest;

use crate::host::*;

fn check_on(host: &Host, size: &str) -> Outcome {
    let mut profile = load_profile("HD44780U-5V").unwrap();
    profile.glass = Glass::with_size(size.parse().unwrap(), Rom::Japanese);
    let resolution = Resolution::exact(Basis::Simulator);
    let mut checker = Checker::new(Setup::new(&profile, resolution, host.lines));
    checker.feed(&host.edges, &mut |_| {});
    checker.end_capture(host.now, &mut |_| {});
    let outcome = Outcome {
        analysis: checker.finish(),
        transfers: Vec::new(),
    };
    assert_eq!(outcome.fired(), NOTHING);
    outcome
}

#[track_caller]
fn assert_hint(outcome: &Outcome, code: &str, words: &str) {
    assert_eq!(outcome.hint_codes(), [code]);
    assert_mentions(&outcome.hint_text(), words);
}

#[rstest]
fn a_display_that_is_never_switched_on(#[values(0xF0, 0xFF)] lines: u32) {
    let mut host = Host::new(lines);
    host.function_sets().command(0x08).command(0x01).us(2400);
    let outcome = check_on(host.text("Hello"), "16x2");
    assert_hint(&outcome, "display-off", "Send 0x0C");
    assert_eq!(outcome.analysis.display.on, Some(false));
}

#[rstest]
fn a_display_that_is_switched_off_after_its_text_is_no_mistake(#[values(0xF0, 0xFF)] lines: u32) {
    let mut host = Host::initialised(lines);
    let outcome = check_on(host.text("Bye").command(0x08), "16x2");
    assert_eq!(outcome.hint_codes(), NOTHING);
}

#[rstest]
#[case(0xF0, 0x20, "Send 0x28")]
#[case(0xFF, 0x30, "Send 0x38")]
fn one_line_mode_on_two_rows(#[case] lines: u32, #[case] function_set: u8, #[case] fix: &str) {
    let mut host = Host::initialised(lines);
    host.command(function_set).command(0xC0).text("world");
    let outcome = check_on(&host, "16x2");
    assert_hint(&outcome, "one-line-mode", fix);
    assert_eq!(outcome.row(1), "");
}

#[rstest]
fn text_that_follows_a_glyph(
    #[values(0xF0, 0xFF)] lines: u32,
    #[values(true, false)] forgets: bool,
) {
    let mut host = Host::initialised(lines);
    host.command(0x40).text("\x00\x0A\x1F\x1F\x0E\x04\x00\x00");
    if !forgets {
        host.command(0x80);
    }
    let outcome = check_on(host.text("Love"), "16x2");
    if forgets {
        assert_hint(&outcome, "text-in-cgram", "\"Love\"");
    } else {
        assert_eq!(outcome.hint_codes(), NOTHING);
    }
}

#[rstest]
#[case("16x4", [0x14, 0x54], "as on a 20x4")]
#[case("20x4", [0x10, 0x50], "as on a 16x4")]
fn the_row_starts_of_another_size(
    #[values(0xF0, 0xFF)] lines: u32,
    #[case] size: &str,
    #[case] starts: [u8; 2],
    #[case] words: &str,
) {
    let mut host = Host::initialised(lines);
    for start in [0x00, 0x40, starts[0], starts[1]] {
        host.command(0x80 | start).text("One row");
    }
    assert_hint(&check_on(&host, size), "row-offset", words);
}

#[rstest]
fn text_past_the_edge_unless_the_display_is_shifted(#[values(0xF0, 0xFF)] lines: u32) {
    let mut host = Host::initialised(lines);
    host.text("Twenty characters ok");
    assert_hint(&check_on(&host, "16x2"), "off-screen", "4 characters");
    assert_eq!(check_on(host.command(0x18), "16x2").hint_codes(), NOTHING);
}

#[rstest]
fn a_16x1_that_is_written_in_halves_is_drawn_whole(#[values(0xF0, 0xFF)] lines: u32) {
    let mut host = Host::initialised(lines);
    let outcome = check_on(host.text("Left hal").command(0xC0).text("f, right"), "16x1");
    assert_hint(&outcome, "split-16x1", "--size 8x2");
    assert_eq!(outcome.row(0), "Left half, right");
}

#[rstest]
#[case("5 µs", "utf-8", "Send 0xE4")]
#[case("Done\n", "control-character", "LF")]
fn text_that_the_controller_does_not_know(
    #[values(0xF0, 0xFF)] lines: u32,
    #[case] text: &str,
    #[case] code: &str,
    #[case] words: &str,
) {
    let outcome = check_on(Host::initialised(lines).text(text), "16x2");
    assert_hint(&outcome, code, words);
}
