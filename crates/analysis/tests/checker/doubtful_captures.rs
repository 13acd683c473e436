//! Faults of the probes and of the sample rate are named, and are not held against the firmware.

use lcdhil_base::Hertz;
use lcdhil_spec::{Line, Verdict};
use lcdhil_waveform::{Basis, Resolution};
use rstest::rstest;

use crate::firmware::sample;
use crate::host::*;

const MODULE: &str = "HD44780U-5V";

fn greeting(data_lines: u32) -> Host {
    let mut host = Host::initialised(data_lines);
    host.text("Hello, big world")
        .command(0xC0)
        .text("Quartz 32768 Hz");
    host
}

fn lines_of(data_lines: u32) -> Vec<Line> {
    Line::in_mask(data_lines | RS | RW | E).collect()
}

fn swapped(levels: u32, one: Line, other: Line) -> u32 {
    let differ = (levels >> one as u32 ^ levels >> other as u32) & 1;
    levels ^ (differ * (one.mask() | other.mask()))
}

/// `None` if the capture is doubted, the `lines` are named, and no check fails.
fn complaint(outcome: &Outcome, lines: &[Line], case: &str) -> Option<String> {
    let text = outcome.hint_text();
    let checks = &outcome.analysis.checks;
    let is_right = outcome.get("protocol.capture").verdict == Verdict::Inconclusive
        && outcome.analysis.display.untrusted
        && lines.iter().all(|line| text.contains(&line.to_string()))
        && checks.iter().all(|check| check.verdict != Verdict::Fail);
    (!is_right).then(|| format!("{case}: {:?} {text}", outcome.fired()))
}

#[rstest]
fn any_flat_line_is_named(#[values(0xF0, 0xFF)] data_lines: u32, #[values(0, !0)] level: u32) {
    let mut wrong = Vec::new();
    for line in lines_of(data_lines) {
        // This host never reads.
        if line == Line::Rw && level == 0 {
            continue;
        }
        let mut host = greeting(data_lines);
        host.rewire(|levels| levels & !line.mask() | level & line.mask());
        wrong.extend(complaint(&host.check(MODULE), &[line], line.name()));
    }
    assert_none(&wrong);
}

#[rstest]
fn any_inverted_line_is_named(#[values(0xF0, 0xFF)] data_lines: u32) {
    let mut wrong = Vec::new();
    for line in lines_of(data_lines) {
        let mut host = greeting(data_lines);
        host.rewire(|levels| levels ^ line.mask());
        wrong.extend(complaint(&host.check(MODULE), &[line], line.name()));
    }
    assert_none(&wrong);
}

#[rstest]
fn any_two_swapped_lines_are_named(#[values(0xF0, 0xFF)] data_lines: u32) {
    let mut wrong = Vec::new();
    let lines = lines_of(data_lines);
    for (index, &one) in lines.iter().enumerate() {
        for &other in &lines[index + 1..] {
            // On eight lines, this only turns the one address into a status read, which is legal.
            if data_lines == 0xFF && [one, other] == [Line::Db7, Line::Rw] {
                continue;
            }
            let mut host = greeting(data_lines);
            host.rewire(|levels| swapped(levels, one, other));
            let case = format!("{one} and {other}");
            wrong.extend(complaint(&host.check(MODULE), &[one, other], &case));
        }
    }
    assert_none(&wrong);
}

#[rstest]
#[case(0xF0, 4, "DB4-7 in reverse order")]
#[case(0xFF, 0, "DB0-7 in reverse order")]
fn reversed_data_lines_are_named(#[case] data_lines: u32, #[case] shift: u8, #[case] words: &str) {
    let mut host = greeting(data_lines);
    host.rewire(|levels| levels & !0xFF | u32::from((levels as u8).reverse_bits() << shift));
    let outcome = host.check(MODULE);
    assert_eq!(outcome.hint_codes(), ["data-reversed"]);
    assert_mentions(&outcome.hint_text(), words);
    assert!(outcome.analysis.display.untrusted);
}

#[rstest]
fn a_bus_on_which_only_e_moves_is_dead(
    #[values(0xF0, 0xFF)] data_lines: u32,
    #[values(0, RS, 0xFF | RS)] resting: u32,
) {
    let mut host = greeting(data_lines);
    host.rewire(|levels| levels & E | resting);
    let named = [Line::Rs, Line::Db7];
    assert_eq!(complaint(&host.check(MODULE), &named, "only E"), None);
}

#[rstest]
fn one_strobe_is_too_little(#[values(0xF0, 0xFF)] data_lines: u32) {
    let outcome = Host::new(data_lines).pulse(RS, b'A').check(MODULE);
    assert_eq!(outcome.hint_codes(), ["little-traffic"]);
    assert_eq!(outcome.fired(), ["protocol.capture inconclusive"]);
}

#[rstest]
fn missed_strobes_get_a_rate_that_decides(#[values(0xF0, 0xFF)] data_lines: u32) {
    let check_at = |rate| {
        let mut host = greeting(data_lines);
        sample(&mut host, rate, 0.3);
        host.check_with(MODULE, Resolution::sampled(rate, Basis::File), |_| {})
    };
    // The pulses are 700 ns long, and the samples 1.1 µs apart.
    let slow = check_at(Hertz(0.9e6));
    assert_eq!(slow.hint_codes(), ["missed-strobes"]);
    assert_eq!(complaint(&slow, &[], "at 900 kHz"), None);

    let advised = slow.get("protocol.capture").settling_rate_hz.unwrap();
    let fast = check_at(Hertz(advised));
    assert_eq!(fast.fired(), NOTHING);
    assert_eq!(fast.row(0), "Hello, big world");
}
