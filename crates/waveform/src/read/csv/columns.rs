//! What each column of a CSV file holds, judged by its name, its unit and its first rows.

use lcdhil_base::{Error, Result};

use super::header::{Header, RIGOL};
use crate::Channel;

const ROWS_SAMPLED: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The time, or text.
    Other,
    Level,
    Volts,
    /// Several channels in one number.
    Pod {
        width: usize,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub(super) kind: Kind,
    pub(super) first_channel: usize,
}

pub(super) fn is_unknown(cell: &[u8]) -> bool {
    matches!(cell, b"x" | b"X" | b"z" | b"Z")
}

pub(super) fn level(cell: &[u8]) -> Option<bool> {
    match cell {
        b"0" | b"0.0" | b"0,0" => Some(false),
        b"1" | b"1.0" | b"1,0" => Some(true),
        _ => None,
    }
}

pub(super) fn volts(cell: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(cell).ok()?;
    text.parse()
        .ok()
        .or_else(|| text.replacen(',', ".", 1).parse().ok())
}

/// `0x1F` and `h1F` are hexadecimal, `b101` is binary. Returns the digits and their radix.
fn pod_digits(cell: &[u8]) -> (&[u8], u32) {
    match cell {
        [b'0', b'x' | b'X', digits @ ..] | [b'h' | b'H', digits @ ..] => (digits, 16),
        [b'b' | b'B', digits @ ..] => (digits, 2),
        digits => (digits, 10),
    }
}

pub(super) fn pod(cell: &[u8]) -> Option<u32> {
    let (digits, radix) = pod_digits(cell);
    let parsed = u32::from_str_radix(std::str::from_utf8(digits).ok()?, radix).ok();
    // Some oscilloscopes write a pod's number as they write a voltage.
    parsed.or_else(|| {
        volts(cell)
            .filter(|value| value.fract() == 0.0 && (0.0..4e9).contains(value))
            .map(|value| value as u32)
    })
}

/// The lowest channel and the width of a pod named like `D7-D0` or `D8-D15`.
fn pod_range(name: &str) -> Option<(usize, usize)> {
    let number = |part: &str| part.trim().strip_prefix(['D', 'd'])?.parse::<u8>().ok();
    let (left, right) = name.split_once('-')?;
    let (left, right) = (number(left)?, number(right)?);
    (left.abs_diff(right) < 32).then(|| {
        (
            left.min(right).into(),
            usize::from(left.abs_diff(right)) + 1,
        )
    })
}

/// What the sampled cells of a column have had in common so far.
#[derive(Clone, Copy, Default)]
struct Seen {
    levels: usize,
    numbers: usize,
    marked_bits: usize,
    others: usize,
}

impl Seen {
    fn add(&mut self, cell: &[u8]) {
        match pod_digits(cell) {
            _ if level(cell).is_some() || is_unknown(cell) => self.levels += 1,
            (digits, radix @ (2 | 16)) if pod(cell).is_some() => {
                self.marked_bits = self.marked_bits.max(digits.len() * radix.ilog2() as usize);
            }
            _ if volts(cell).is_some() => self.numbers += 1,
            _ => self.others += 1,
        }
    }
}

pub(super) fn classify(header: &Header, rows: &[&[u8]]) -> Result<(Vec<Column>, Vec<Channel>)> {
    let mut seen = vec![Seen::default(); header.names.len()];
    for row in rows.iter().take(ROWS_SAMPLED) {
        seen.iter_mut()
            .zip(header.dialect.cells(row))
            .for_each(|(seen, cell)| seen.add(cell));
    }
    let (mut columns, mut channels) = (Vec::new(), Vec::<Channel>::new());
    for (index, (name, seen)) in header.names.iter().zip(seen).enumerate() {
        let lower = name.to_lowercase();
        let in_volts =
            header.units.get(index).is_some_and(|unit| {
                unit == "v" || unit.starts_with("volt") || unit.starts_with("v ")
            }) || lower.ends_with("(v)")
                || lower.ends_with("[v]");
        let is_time = (index == 0 && header.has_time_column)
            || (header.format == RIGOL && ["start", "increment"].contains(&lower.as_str()));
        let first_channel = channels.len();
        let mut add =
            |name: &str, analog: bool| channels.push(Channel::new(name, channels.len(), analog));
        let kind = if is_time || name.is_empty() {
            Kind::Other
        } else if let Some((lowest, width)) = pod_range(name) {
            (lowest..lowest + width).for_each(|number| add(&format!("D{number}"), false));
            Kind::Pod { width }
        } else if seen.marked_bits > 0 {
            let width = seen.marked_bits.min(32);
            (0..width).for_each(|bit| add(&format!("{name}[{bit}]"), false));
            Kind::Pod { width }
        // One stray number among levels is a damaged cell, to be reported with its line.
        } else if in_volts || seen.numbers > usize::from(seen.levels > 0) {
            add(
                ["(V)", "[V]", "(v)", "[v]"]
                    .iter()
                    .fold(name.as_str(), |name, unit| name.trim_end_matches(unit)),
                true,
            );
            Kind::Volts
        } else if seen.levels >= seen.others.saturating_sub(1) {
            add(name, false);
            Kind::Level
        } else {
            Kind::Other
        };
        columns.push(Column {
            kind,
            first_channel,
        });
    }
    if channels.is_empty() {
        return Err(Error::input(
            "no column holds levels or voltages",
            "Export the raw samples, not a decoder's results.",
        ));
    }
    let used = columns
        .iter()
        .rposition(|column| column.kind != Kind::Other)
        .map_or(0, |last| last + 1);
    columns.truncate(if header.format == RIGOL {
        used
    } else {
        columns.len()
    });
    Ok((columns, channels))
}
