//! How a CSV row gives its time.

use lcdhil_base::text::excerpt;
use lcdhil_base::{Error, Hertz, Result, Time, parse_number};

use super::digits::DigitCounter;
use super::header::{CsvHeader, Exporter};
use crate::clock::SampleClock;
use crate::info::StatedRate;
use crate::read::decimal::{self, Leading};
use crate::read::errors::{checked_stamp, malformed, quoted};
use crate::read::time_base::sample_clock;

/// A second is ten to this power of picoseconds.
const SECONDS_SCALE: i32 = 12;
/// How many of each of libsigrok's units of time make a second.
const SIGROK_UNITS: [f64; 6] = [1.0, 1e3, 1e6, 1e9, 1e12, 1e15];

#[derive(Clone, Copy)]
pub(super) enum TimeColumn {
    /// A number in a unit of ten to the `scale` picoseconds.
    Decimal { scale: i32 },
    /// ISO 8601, counted from the first row.
    Calendar { origin: jiff::Timestamp },
    /// The number of a sample. Not every sample need have a row.
    SampleNumber(SampleClock),
    /// A count that grows by `step` a sample, with a row for every sample.
    Counted {
        clock: SampleClock,
        step: u64,
        start: Time,
    },
    /// No time column: a row is a sample.
    RowNumber(SampleClock),
}

impl TimeColumn {
    pub(super) fn choose(
        header: &CsvHeader,
        first_cell: &[u8],
        stated: Option<StatedRate>,
    ) -> Result<Self> {
        if !header.has_time_column {
            return sample_clock(header.rate, stated).map(Self::RowNumber);
        }
        if let Some(origin) = parse_calendar(first_cell) {
            return Ok(Self::Calendar { origin });
        }
        if header.exporter == Exporter::Rigol {
            return Self::rigol(header);
        }
        if header.exporter == Exporter::Sigrok
            && let Some(rate) = header.rate
        {
            return Ok(Self::sigrok(rate));
        }
        let name = header.names[0].to_lowercase().replace(['µ', 'μ'], "u");
        if name.starts_with("sample") {
            return sample_clock(header.rate, stated).map(Self::SampleNumber);
        }
        let scale_in_name = name.split(|c: char| !c.is_alphabetic()).find_map(scale_of);
        let scale_in_units = header.units.first().and_then(|unit| scale_of(unit));
        match scale_in_name.or(scale_in_units) {
            Some(scale) => Ok(Self::Decimal { scale }),
            None if header.exporter == Exporter::WaveForms => Ok(Self::Decimal {
                scale: SECONDS_SCALE,
            }),
            None => Err(Error::input(
                format!(
                    "the time column `{}` does not say its unit",
                    excerpt(&header.names[0])
                ),
                "Put the unit in the header, such as Time[s] or Time[us].",
            )),
        }
    }

    /// libsigrok 0.5.2 adds up a period cut to a whole number of its unit: 41 ns at 24 MHz.
    fn sigrok(rate: Hertz) -> Self {
        let unit = SIGROK_UNITS.into_iter().find(|&unit| unit >= rate.0);
        Self::Counted {
            clock: SampleClock::new(rate),
            step: (unit.unwrap_or(rate.0) / rate.0) as u64,
            start: Time::ZERO,
        }
    }

    /// The time base stands in the row of units, under "Start" and "Increment".
    fn rigol(header: &CsvHeader) -> Result<Self> {
        let rate = Hertz(1.0 / number_under(header, "Increment")?).as_sample_rate()?;
        let start = Time::from_seconds(number_under(header, "Start")?);
        Ok(Self::Counted {
            clock: SampleClock::new(rate),
            step: 1,
            start: checked_stamp(start)?,
        })
    }

    /// `None` where the rows have no stamps, or where rounded ones would show as repeats.
    pub(super) fn digit_counter(self) -> Option<DigitCounter> {
        match self {
            Self::Decimal { .. } | Self::Calendar { .. } => Some(DigitCounter::new()),
            Self::SampleNumber(clock) => Some(DigitCounter::of_sample_numbers(clock)),
            Self::Counted { .. } | Self::RowNumber(_) => None,
        }
    }

    /// Whether each sample has at most one row.
    pub(super) fn counts_samples(self) -> bool {
        matches!(self, Self::SampleNumber(_) | Self::Counted { .. })
    }

    /// The time at the start of `text`, in the forms that can be read quickly.
    #[inline(always)]
    pub(super) fn leading(self, text: &[u8], decimal_mark: u8, row: u64) -> Option<Leading<Time>> {
        match self {
            Self::Decimal { scale } => {
                let number = decimal::scaled(text, decimal_mark, scale)?;
                Some(Leading {
                    value: Time(number.value),
                    length: number.length,
                })
            }
            Self::SampleNumber(clock) => {
                let number = decimal::scaled(text, decimal_mark, 0)?;
                Some(Leading {
                    value: clock.time_of(u64::try_from(number.value).ok()?),
                    length: number.length,
                })
            }
            Self::Counted { clock, step, start } => {
                let number = decimal::scaled(text, decimal_mark, 0)?;
                let count = u64::try_from(number.value).ok()?;
                if !count.is_multiple_of(step) {
                    return None;
                }
                Some(Leading {
                    value: start + clock.time_of(count / step),
                    length: number.length,
                })
            }
            Self::RowNumber(clock) => Some(Leading {
                value: clock.time_of(row),
                length: 0,
            }),
            Self::Calendar { .. } => None,
        }
    }

    pub(super) fn time_of(self, cell: &[u8], row: u64) -> Result<Time> {
        let time = match self {
            Self::RowNumber(clock) => Some(clock.time_of(row)),
            Self::Calendar { origin } => time_since(origin, cell),
            Self::Decimal { .. } | Self::SampleNumber(_) | Self::Counted { .. } => {
                match self.leading(cell, b',', row) {
                    Some(time) if time.length == cell.len() => Some(time.value),
                    _ => None,
                }
            }
        };
        match time {
            Some(time) => checked_stamp(time),
            None => Err(malformed(format!("{} is not a time", quoted(cell)))),
        }
    }
}

/// The unit, as a power of ten of picoseconds.
fn scale_of(unit: &str) -> Option<i32> {
    match unit {
        "s" | "sec" | "second" | "seconds" => Some(SECONDS_SCALE),
        "ms" | "milliseconds" => Some(9),
        "us" | "microseconds" => Some(6),
        "ns" | "nanoseconds" => Some(3),
        "ps" | "picoseconds" => Some(0),
        "fs" | "femtoseconds" => Some(-3),
        _ => None,
    }
}

/// The number in the row of units, in the column called `name`.
fn number_under(header: &CsvHeader, name: &str) -> Result<f64> {
    let cell = header
        .column_named(name)
        .and_then(|column| header.units.get(column));
    let text = cell.map_or("", String::as_str).replace(',', ".");
    parse_number(&text).map_err(|error| error.within(name))
}

fn parse_calendar(cell: &[u8]) -> Option<jiff::Timestamp> {
    std::str::from_utf8(cell).ok()?.parse().ok()
}

#[inline]
fn time_since(origin: jiff::Timestamp, cell: &[u8]) -> Option<Time> {
    let nanoseconds = parse_calendar(cell)?.as_nanosecond() - origin.as_nanosecond();
    Some(Time::ns(i64::try_from(nanoseconds).unwrap_or(i64::MAX)))
}
