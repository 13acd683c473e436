//! The CSV exports of logic analysers and oscilloscopes.

mod cells;
mod columns;
mod dialect;
mod digits;
mod header;
mod layout;
mod rows;
mod shape;
mod time_column;

use lcdhil_base::{Hertz, Result, Time};

use super::errors::no_samples;
use super::source::Opened;
use super::text::TextReader;
use super::time_base::TimeEvidence;
use crate::channel::Channel;
use crate::clock::{PICOSECONDS_PER_SECOND, SampleClock};
use crate::info::StatedRate;
use columns::Columns;
use dialect::lines;
use digits::DigitCounter;
use header::CsvHeader;
use rows::CsvFile;
use time_column::TimeColumn;

pub(super) fn open(mut text: TextReader, stated: Option<StatedRate>) -> Result<Opened> {
    let header = CsvHeader::read(&mut text)?;
    let dialect = header.dialect;
    let first_rows: Vec<&[u8]> = lines(text.long_block()?)
        .filter(|line| !dialect.is_filler(line))
        .collect();
    let first_cell = first_rows
        .first()
        .and_then(|row| dialect.cells(row).next())
        .ok_or_else(no_samples)?;
    let time_column = TimeColumn::choose(&header, first_cell, stated)?;
    let Columns { columns, channels } = Columns::classify(&header, &first_rows)?;
    let stamps = first_rows
        .iter()
        .filter_map(|row| time_column.time_of(dialect.cells(row).next()?, 0).ok());
    let evidence = match time_column {
        // Its clock is the user's, and says nothing about the file.
        TimeColumn::RowNumber(_) if header.rate.is_none() => TimeEvidence::default(),
        TimeColumn::RowNumber(clock) | TimeColumn::Counted { clock, .. } => TimeEvidence {
            rate: Some(clock.rate()),
            ..TimeEvidence::default()
        },
        TimeColumn::SampleNumber(clock) => evidence_of_sample_numbers(stamps, clock),
        TimeColumn::Decimal { .. } | TimeColumn::Calendar { .. } => {
            evidence_of_stamps(stamps.collect(), header.rate, &channels)
        }
    };
    let info = evidence.into_info(header.exporter.format_name(), channels, stated);
    let source = Box::new(CsvFile {
        text,
        dialect,
        time_column,
        columns,
        promised_rows: header.promised_rows,
        resolution: info.resolution,
    });
    Ok(Opened { info, source })
}

fn evidence_of_sample_numbers(
    stamps: impl Iterator<Item = Time>,
    clock: SampleClock,
) -> TimeEvidence {
    let mut digits = DigitCounter::of_sample_numbers(clock);
    for time in stamps {
        digits.add(time);
    }
    TimeEvidence {
        rate: Some(clock.rate()),
        rounded_to: digits.loss().map_or(Time::ZERO, |loss| loss.step),
        ..TimeEvidence::default()
    }
}

fn evidence_of_stamps(
    mut stamps: Vec<Time>,
    mut rate: Option<Hertz>,
    channels: &[Channel],
) -> TimeEvidence {
    let mut digits = DigitCounter::new();
    for &time in &stamps {
        digits.add(time);
    }
    let loss = digits.loss();
    let mut rounded_to = Time::ZERO;
    if let Some(loss) = loss {
        stamps.retain(|time| time.abs() < loss.from);
        rounded_to = loss.step;
    }
    if rate.is_none() && channels.iter().any(|channel| channel.analog) {
        rate = rate_of_regular_rows(&stamps);
    }
    if loss.is_some() {
        digits::keep_one_decade(&mut stamps);
    }
    TimeEvidence {
        rate,
        stamps,
        rounded_to,
        ..TimeEvidence::default()
    }
}

/// An oscilloscope writes every sample, often with too few digits for a grid to show.
fn rate_of_regular_rows(stamps: &[Time]) -> Option<Hertz> {
    let gaps = stamps.windows(2).map(|pair| pair[1] - pair[0]);
    let shortest = gaps.clone().min()?;
    let longest = gaps.max()?;
    if longest <= Time::ZERO || longest >= shortest * 2 {
        return None;
    }
    Hertz(PICOSECONDS_PER_SECOND / longest.0 as f64)
        .as_sample_rate()
        .ok()
}
