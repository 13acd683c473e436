//! A host that writes characters on an 8-bit bus, and its capture in each format.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use lcdhil_base::{Hertz, Time};
use lcdhil_spec::Line;
use lcdhil_waveform::{Edge, SampleClock, SrWriter, VcdWriter};

use crate::Result;
use crate::measure::BYTES_PER_MB;
use crate::sal;

/// Slow enough for the module, so that every check passes. 30,000 strobes are 190 M samples.
pub(crate) const SLOW_CYCLE: Time = Time::ns(63_330);
/// Every line up to E, which is the last that the host drives.
pub(crate) const CHANNELS: usize = Line::E as usize + 1;
pub(crate) const SAMPLE_BYTES: usize = 2;

/// Both are counted from the new data.
const E_RISES: Time = Time::ns(210);
const E_FALLS: Time = Time::ns(700);
const NS_PER_SECOND: i64 = 1_000_000_000;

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

/// The format follows the file's ending. Returns the file's size in MB.
pub(crate) fn save(path: &Path, edges: impl Iterator<Item = Edge>, end: Time) -> Result<f64> {
    let mut out = BufWriter::new(File::create(path)?);
    match path.extension().and_then(|ending| ending.to_str()) {
        Some("sr") => {
            let mut writer = sr_writer(&mut out)?;
            for edge in edges {
                writer.write(&[edge])?;
            }
            writer.finish(end)?;
        }
        Some("vcd") => {
            let mut writer = VcdWriter::new(&mut out, &names(), Some(clock()), true)?;
            for edge in edges {
                writer.write(&[edge])?;
            }
            writer.finish(end)?;
        }
        Some("sal") => sal::write(&mut out, edges, end)?,
        _ => write_csv(&mut out, edges)?,
    }
    out.flush()?;
    Ok(path.metadata()?.len() as f64 / BYTES_PER_MB)
}

fn write_csv(out: &mut impl Write, edges: impl Iterator<Item = Edge>) -> Result {
    writeln!(out, "Time [s],{}", names().join(","))?;
    for edge in edges {
        let ns = edge.time.0 / Time::ns(1).0;
        write!(out, "{}.{:09}", ns / NS_PER_SECOND, ns % NS_PER_SECOND)?;
        for bit in 0..CHANNELS {
            out.write_all(&[b',', b'0' + (edge.levels >> bit & 1) as u8])?;
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}
