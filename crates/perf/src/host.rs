//! A host that writes characters on an 8-bit bus.

use std::io::Write;

use lcdhil_base::{Hertz, Time};
use lcdhil_spec::Line;
use lcdhil_waveform::{Edge, SampleClock, SrWriter};

use crate::Result;

/// Slow enough for the module, so that every check passes. 30,000 strobes are 190 M samples.
pub(crate) const SLOW_CYCLE: Time = Time::ns(63_330);
/// Every line up to E, which is the last that the host drives.
pub(crate) const CHANNELS: usize = Line::E as usize + 1;
pub(crate) const SAMPLE_BYTES: usize = 2;

/// Both are counted from the new data.
const E_RISES: Time = Time::ns(210);
const E_FALLS: Time = Time::ns(700);

pub(crate) fn clock() -> SampleClock {
    SampleClock::new(Hertz::mhz(100))
}

pub(crate) fn names() -> Vec<&'static str> {
    Line::ALL[..CHANNELS]
        .iter()
        .map(|line| line.name())
        .collect()
}

/// A byte that looks random, by Knuth's multiplicative hash.
pub(crate) fn scrambled_byte(number: u32) -> u32 {
    number.wrapping_mul(2_654_435_761) >> 24
}

/// Each strobe is new data, then E up, then E down. `cycle` is at least 1 µs.
pub(crate) fn writes(strobes: i64, cycle: Time) -> impl Iterator<Item = Edge> {
    (0..strobes).flat_map(move |number| {
        let levels = Line::Rs.mask() | scrambled_byte(number as u32);
        let start = cycle * number;
        [
            Edge::new(start, levels),
            Edge::new(start + E_RISES, levels | Line::E.mask()),
            Edge::new(start + E_FALLS, levels),
        ]
    })
}

/// `count` raw samples, as an analyser delivers them.
pub(crate) fn samples(edges: impl Iterator<Item = Edge>, count: usize) -> Vec<u8> {
    let end = Edge::new(clock().time_of(count as u64), 0);
    let period = clock().period();
    let mut bytes = Vec::new();
    let mut levels = 0_u16;
    for edge in edges.chain([end]) {
        let until = (edge.time.0 / period.0) as usize;
        let written = bytes.len() / SAMPLE_BYTES;
        bytes.extend(levels.to_le_bytes().repeat(until - written));
        levels = edge.levels as u16;
    }
    bytes
}

pub(crate) fn sr_writer<W: Write>(out: W) -> Result<SrWriter<W>> {
    let names: Vec<_> = names().into_iter().map(Some).collect();
    Ok(SrWriter::new(out, &names, clock(), true)?)
}
