//! Writes a capture in each format.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use lcdhil_base::Time;
use lcdhil_waveform::{Edge, VcdWriter};

use crate::host::{CHANNELS, clock, names, sr_writer};
use crate::measure::BYTES_PER_MB;
use crate::{Result, sal};

const NS_PER_SECOND: i64 = 1_000_000_000;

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
