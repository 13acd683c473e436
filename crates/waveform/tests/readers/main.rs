//! The readers, on files that are written here from each format's description.

mod damage;
mod exports;
mod oracle;
mod producers;
mod sal;
mod same_waveform;
mod spellings;
mod time_base;
mod written;

use std::path::Path;

use lcdhil_base::{Result, Volts};
use lcdhil_waveform::{Capture, Edge, Info, Selection, VoltageThresholds};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        ..Config::default()
    }
}

/// All that a file holds on its first 32 channels.
#[derive(Debug)]
struct Contents {
    info: Info,
    edges: Vec<Edge>,
}

fn read(path: &Path) -> Result<Contents> {
    contents_of(Capture::open(path, None)?)
}

fn contents_of(capture: Capture) -> Result<Contents> {
    let info = capture.info.clone();
    let selection = Selection {
        channels: (0..info.channels.len().min(32)).map(Some).collect(),
        thresholds: VoltageThresholds {
            low: Volts(0.6),
            high: Volts(2.2),
        },
        ..Selection::default()
    };
    let mut edges = Vec::new();
    capture.read(&selection, &mut |batch| {
        edges.extend(batch);
        Ok(())
    })?;
    Ok(Contents { info, edges })
}

fn read_bytes(bytes: &[u8]) -> Result<Contents> {
    read_at(bytes, "")
}

/// `stated` is what follows `--sample-rate`, or empty.
fn read_at(bytes: &[u8], stated: &str) -> Result<Contents> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let rate = match stated {
        "" => None,
        text => Some(text.parse().unwrap()),
    };
    contents_of(Capture::open(file.path(), rate)?)
}

/// `0`, `1` or `x` for each channel, the first on the left. `?` is a state that must not occur.
fn levels_text(edge: &Edge, channels: usize) -> String {
    let mut text = String::new();
    for bit in 0..channels {
        text.push(match (edge.unknown >> bit & 1, edge.levels >> bit & 1) {
            (0, 0) => '0',
            (0, _) => '1',
            (_, 0) => 'x',
            _ => '?',
        });
    }
    text
}
