//! Seeded sound firmware is never blamed, wherever a capture starts and however slow it is.

use fastrand::Rng;
use lcdhil_base::Hertz;
use lcdhil_record::Check;
use lcdhil_spec::Verdict;
use lcdhil_waveform::{Basis, Resolution};

use crate::firmware::{Firmware, sample, start_at};
use crate::host::*;

const MODULE: &str = "HD44780U-5V";
const SEEDS: u64 = 1000;

/// Anywhere in the first half, so that enough is left to judge.
fn mid_stream(seed: u64) -> Host {
    let mut host = Firmware::seeded(seed).host;
    let edge = Rng::with_seed(!seed).usize(..host.edges.len() / 2);
    start_at(&mut host, edge);
    host
}

fn complaints(seed: u64, outcome: &Outcome, is_wrong: impl Fn(&Check) -> bool) -> Vec<String> {
    let mut texts = Vec::new();
    for check in &outcome.analysis.checks {
        if is_wrong(check) {
            texts.push(format!("seed {seed}: {}", check.explanation()));
        }
    }
    texts
}

fn has_fired(check: &Check) -> bool {
    check.marginal || check.verdict > Verdict::Pass
}

#[test]
fn a_whole_capture_fires_nothing_and_has_no_hint() {
    let mut wrong = Vec::new();
    for seed in 0..SEEDS {
        let outcome = Firmware::seeded(seed).host.check(MODULE);
        wrong.extend(complaints(seed, &outcome, has_fired));
        for hint in &outcome.analysis.hints {
            wrong.push(format!("seed {seed}: {}", hint.text));
        }
    }
    assert_none(&wrong);
}

#[test]
fn a_capture_that_starts_anywhere_fires_nothing() {
    let mut wrong = Vec::new();
    for seed in 0..SEEDS {
        let outcome = mid_stream(seed).check(MODULE);
        wrong.extend(complaints(seed, &outcome, has_fired));
    }
    assert_none(&wrong);
}

#[test]
fn no_rate_from_100_khz_up_makes_it_fail() {
    let mut wrong = Vec::new();
    for seed in 0..4 * SEEDS {
        let mut rng = Rng::with_seed(seed + SEEDS * 100);
        let mut host = if rng.bool() {
            mid_stream(seed)
        } else {
            Firmware::seeded(seed).host
        };
        let rate = Hertz((1e5 * 1000_f64.powf(rng.f64())).round());
        sample(&mut host, rate, rng.f64());
        let outcome = host.check_with(MODULE, Resolution::sampled(rate, Basis::File), |_| {});
        for text in complaints(seed, &outcome, |check| check.verdict == Verdict::Fail) {
            wrong.push(format!("{rate}, {text}"));
        }
    }
    assert_none(&wrong);
}
