//! The CSV exports of logic analysers and oscilloscopes.

mod columns;
mod digits;
mod header;
mod rows;
mod stamps;

use lcdhil_base::{Result, Time};

use super::{Evidence, Opened, no_samples};
use crate::StatedRate;
use crate::text::Text;
use digits::Digits;
use header::Header;
use stamps::Stamps;

/// How a file splits and trims its cells.
#[derive(Clone, Copy)]
struct Dialect {
    delimiter: u8,
}

impl Dialect {
    fn cells(self, line: &[u8]) -> impl Iterator<Item = &[u8]> {
        let mut quoted = false;
        let ends_cell = move |&byte: &u8| {
            quoted ^= byte == b'"';
            byte == self.delimiter && !quoted
        };
        line.split(ends_cell).map(|cell| match cell.trim_ascii() {
            [b'"', inner @ .., b'"'] => inner.trim_ascii(),
            plain => plain,
        })
    }

    /// Blank, only delimiters, or a comment.
    fn is_filler(self, line: &[u8]) -> bool {
        (line.starts_with(b"#") && !is_spreadsheet_error(line))
            || (line.starts_with(b";") && self.delimiter != b';')
            || self.cells(line).all(<[u8]>::is_empty)
    }
}

/// Such a row has lost its time, and must not vanish as a comment.
fn is_spreadsheet_error(line: &[u8]) -> bool {
    let cell = line
        .split(|byte| b",;\t".contains(byte))
        .next()
        .unwrap_or_default();
    cell.len() < line.len()
        && !cell.contains(&b' ')
        && matches!(cell, [b'#', .., b'!' | b'?' | b'#'] | b"#N/A")
}

fn lines(block: &[u8]) -> impl Iterator<Item = &[u8]> {
    block.split_inclusive(|&byte| byte == b'\n')
}

pub(super) fn open(mut text: Text, stated: Option<StatedRate>) -> Result<Opened> {
    let header = Header::read(&mut text)?;
    let dialect = header.dialect;
    let first_rows: Vec<&[u8]> = lines(text.long_block()?)
        .filter(|line| !dialect.is_filler(line))
        .collect();
    let first_cell = first_rows
        .first()
        .and_then(|row| dialect.cells(row).next())
        .ok_or_else(no_samples)?;
    let stamps = Stamps::choose(&header, first_cell, stated)?;
    let (columns, channels) = columns::classify(&header, &first_rows)?;
    let mut evidence = Evidence {
        rate: stamps.rate().or(header.rate),
        ..Evidence::default()
    };
    if stamps.rate().is_none() {
        evidence.stamps = first_rows
            .iter()
            .filter_map(|row| stamps.time_of(dialect.cells(row).next()?, 0).ok())
            .collect();
        let mut digits = Digits::new();
        evidence.stamps.iter().for_each(|&time| digits.add(time));
        let loss = digits.loss();
        if let Some(loss) = loss {
            evidence.stamps.retain(|time| time.abs() < loss.from);
            evidence.rounded_to = loss.step;
        }
        if channels.iter().any(|channel| channel.analog) && evidence.rate.is_none() {
            evidence.rate = rate_of_regular_rows(&evidence.stamps);
        }
        if loss.is_some() {
            digits::keep_one_decade(&mut evidence.stamps);
        }
    } else if header.rate.is_none() && matches!(stamps, Stamps::RowNumber(_)) {
        evidence.rate = None;
    }
    let info = evidence.into_info(header.format, channels, stated);
    let (resolution, promised_rows) = (info.resolution, header.promised_rows);
    Ok((
        info,
        Box::new(rows::Table {
            text,
            dialect,
            stamps,
            columns,
            promised_rows,
            resolution,
        }),
    ))
}

/// An oscilloscope writes every sample, often with too few digits for a grid to show.
fn rate_of_regular_rows(stamps: &[Time]) -> Option<lcdhil_base::Hertz> {
    let gaps = || stamps.windows(2).map(|pair| pair[1] - pair[0]);
    let (shortest, longest) = (gaps().min()?, gaps().max()?);
    (longest > Time::ZERO && longest < shortest * 2)
        .then(|| lcdhil_base::Hertz(1e12 / longest.0 as f64))?
        .as_sample_rate()
        .ok()
}
