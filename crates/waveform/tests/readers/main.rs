//! The readers, on files that are written here from each format's description.

mod damage;
mod exports;
mod oracle;
mod same_waveform;
mod spellings;
mod time_base;
mod written;

use std::path::Path;

use lcdhil_base::{Result, Volts};
use lcdhil_waveform::{Capture, Edge, Info, Selection};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        ..Config::default()
    }
}

fn read(path: &Path) -> Result<(Info, Vec<Edge>)> {
    edges_of(Capture::open(path, None)?)
}

/// The first 32 channels.
fn edges_of(capture: Capture) -> Result<(Info, Vec<Edge>)> {
    let mut edges = Vec::new();
    let info = capture.info.clone();
    let channels = (0..info.channels.len().min(32)).map(Some).collect();
    capture.read(
        &Selection {
            channels,
            twins: Vec::new(),
            thresholds: (Volts(0.6), Volts(2.2)),
        },
        &mut |batch| {
            edges.extend(batch);
            Ok(())
        },
    )?;
    Ok((info, edges))
}

fn read_bytes(bytes: &[u8]) -> Result<(Info, Vec<Edge>)> {
    read_at(bytes, "")
}

/// `stated` is what follows `--sample-rate`, or empty.
fn read_at(bytes: &[u8], stated: &str) -> Result<(Info, Vec<Edge>)> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    edges_of(Capture::open(
        file.path(),
        (!stated.is_empty()).then(|| stated.parse().unwrap()),
    )?)
}
