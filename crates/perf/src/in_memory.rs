//! The edge scan, on samples as libsigrok hands them over.

use std::hint::black_box;
use std::path::Path;

use lcdhil_analysis::{Checker, Setup};
use lcdhil_base::Time;
use lcdhil_spec::{Profile, load_profile};
use lcdhil_waveform::{Basis, Resolution, Scanner};

use crate::Result;
use crate::host::{self, CHANNELS, SAMPLE_BYTES, SLOW_CYCLE};
use crate::measure::{Cost, time_in_turns, time_work};
use crate::table::{peer, print_row};

/// One second at 100 MS/s.
const SAMPLES: usize = 100_000_000;
const SIGNAL: Cost = Cost {
    seconds: 1.0,
    peak_mb: None,
};
const PACKET_BYTES: usize = 512 << 10;

const SPARSE_STROBES: i64 = 15_000;
/// A strobe has three edges, unless its data is that of the one before.
const MIN_SPARSE_EDGES: usize = 44_000;
/// At `FAST_CYCLE`, these fill the second.
const DENSE_STROBES: i64 = 833_333;
const FAST_CYCLE: Time = Time::ns(1200);

fn scanner() -> Scanner {
    let sources: Vec<_> = (0..CHANNELS).map(Some).collect();
    Scanner::new(SAMPLE_BYTES, &sources, host::clock())
}

pub(crate) fn scan(_: &Path) -> Result {
    let bytes = host::samples(host::writes(SPARSE_STROBES, SLOW_CYCLE), SAMPLES);
    let [ours, read] = time_in_turns(|turn| {
        if turn == 0 {
            return count_edges(black_box(&bytes));
        }
        black_box(xor_of_words(black_box(&bytes)));
        Ok(())
    })?;
    print_row(
        "Edge scan of 200 MB of sparse samples",
        ours,
        &[peer("a plain read", read)],
    );
    Ok(())
}

fn count_edges(bytes: &[u8]) -> Result {
    let mut edges = 0;
    scanner().feed(bytes, &mut |_| edges += 1);
    if edges <= MIN_SPARSE_EDGES {
        return Err("the scan lost edges".into());
    }
    Ok(())
}

/// The least work that reads every byte.
fn xor_of_words(bytes: &[u8]) -> u64 {
    let (words, _) = bytes.as_chunks::<8>();
    let mut sum = 0;
    for word in words {
        sum ^= u64::from_ne_bytes(*word);
    }
    sum
}

pub(crate) fn live(_: &Path) -> Result {
    let bytes = host::samples(host::writes(DENSE_STROBES, FAST_CYCLE), SAMPLES);
    let profile = load_profile("WH1602B")?;
    let signal = [peer("the signal", SIGNAL)];
    let checking = time_work(|| scan_and_check(&bytes, &profile))?;
    print_row(
        "Scan and check of 16 channels at 100 MS/s with back-to-back strobes, on one core",
        checking,
        &signal,
    );
    let saving = time_work(|| scan_and_save(&bytes))?;
    print_row(
        "… scanned and saved as `.sr`, as `capture` does",
        saving,
        &signal,
    );
    Ok(())
}

fn scan_and_check(bytes: &[u8], profile: &Profile) -> Result {
    let resolution = Resolution::sampled(host::clock().rate(), Basis::User);
    let all_lines = (1 << CHANNELS) - 1;
    let mut checker = Checker::new(Setup::new(profile, resolution, all_lines));
    let mut scanner = scanner();
    let mut edges = Vec::new();
    for packet in bytes.chunks(PACKET_BYTES) {
        edges.clear();
        scanner.feed(packet, &mut |edge| edges.push(edge));
        checker.feed(&edges, &mut drop);
    }
    checker.end_capture(scanner.end(), &mut drop);
    if checker.finish().strobes != DENSE_STROBES as u64 {
        return Err("the checker lost strobes".into());
    }
    Ok(())
}

fn scan_and_save(bytes: &[u8]) -> Result {
    let mut writer = host::sr_writer(std::io::sink())?.quick();
    let mut scanner = scanner();
    let mut edges = Vec::new();
    for packet in bytes.chunks(PACKET_BYTES) {
        edges.clear();
        scanner.feed(packet, &mut |edge| edges.push(edge));
        writer.write(&edges)?;
    }
    writer.finish(scanner.end())?;
    Ok(())
}
