//! A host that writes characters on an 8-bit bus, and its capture in each format.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use lcdhil_base::{Hertz, Time};
use lcdhil_spec::Line;
use lcdhil_waveform::{Edge, SampleClock, SrWriter, VcdWriter};

use crate::Result;

pub(crate) fn clock() -> SampleClock {
    SampleClock::new(Hertz::mhz(100))
}

pub(crate) fn names() -> Vec<&'static str> {
    Line::ALL[..=Line::E as usize]
        .iter()
        .map(|line| line.name())
        .collect()
}

/// Each strobe is new data, then E up, then E down. `cycle` is at least 1 µs.
pub(crate) fn writes(strobes: i64, cycle: Time) -> impl Iterator<Item = Edge> {
    (0..strobes).flat_map(move |number| {
        let levels = Line::Rs.mask() | (number as u32).wrapping_mul(2_654_435_761) >> 24;
        let start = Time(cycle.0 * number);
        [(0, 0), (210, Line::E.mask()), (700, 0)]
            .map(|(ns, e)| Edge::new(start + Time::ns(ns), levels | e))
    })
}

pub(crate) fn samples(edges: impl Iterator<Item = Edge>, count: usize) -> Vec<u8> {
    let (mut bytes, mut levels) = (Vec::new(), 0_u16);
    for edge in edges.chain([Edge::new(clock().time_of(count as u64), 0)]) {
        let until = (edge.time.0 / clock().time_of(1).0) as usize;
        bytes.extend(levels.to_le_bytes().repeat(until - bytes.len() / 2));
        levels = edge.levels as u16;
    }
    bytes
}

/// The format follows the file's ending.
pub(crate) fn save(path: &Path, mut edges: impl Iterator<Item = Edge>, end: Time) -> Result<f64> {
    let mut out = BufWriter::new(File::create(path)?);
    match path.extension().and_then(|ending| ending.to_str()) {
        Some("sr") => {
            let mut writer = SrWriter::new(
                &mut out,
                &names().into_iter().map(Some).collect::<Vec<_>>(),
                clock(),
                true,
            )?;
            edges.try_for_each(|edge| writer.write(&[edge]))?;
            writer.finish(end)?;
        }
        Some("vcd") => {
            let mut writer = VcdWriter::new(&mut out, &names(), Some(clock()), true)?;
            edges.try_for_each(|edge| writer.write(&[edge]))?;
            writer.finish(end)?;
        }
        _ => {
            writeln!(out, "Time [s],{}", names().join(","))?;
            for edge in edges {
                let cells: Vec<u8> = (0..=Line::E as u32)
                    .flat_map(|bit| [b',', b'0' + (edge.levels >> bit & 1) as u8])
                    .collect();
                write!(
                    out,
                    "{}.{:09}",
                    edge.time.0 / 1_000_000_000_000,
                    edge.time.0 / 1000 % 1_000_000_000
                )?;
                out.write_all(&cells)?;
                out.write_all(b"\n")?;
            }
        }
    }
    out.flush()?;
    Ok(path.metadata()?.len() as f64 / 1e6)
}
