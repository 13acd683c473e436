//! How a CSV row gives its time.

use lcdhil_base::{Error, Hertz, Result, Time, parse_number, text as people};

use super::header::{Header, RIGOL, SIGROK, TIME_WORDS, WAVEFORMS};
use crate::read::{checked_stamp, decimal, sample_clock};
use crate::{SampleClock, StatedRate};

#[derive(Clone, Copy)]
pub(super) enum Stamps {
    /// A number in a unit of ten to the `scale` picoseconds.
    Decimal { scale: i32 },
    /// ISO 8601, counted from the first row.
    Calendar { origin: jiff::Timestamp },
    /// A count that grows by `step` a sample.
    Counted {
        clock: SampleClock,
        step: u64,
        start: Time,
    },
    /// No time column: a row is a sample.
    RowNumber(SampleClock),
}

fn calendar(cell: &[u8]) -> Option<jiff::Timestamp> {
    std::str::from_utf8(cell).ok()?.parse().ok()
}

impl Stamps {
    pub(super) fn choose(
        header: &Header,
        first_cell: &[u8],
        stated: Option<StatedRate>,
    ) -> Result<Self> {
        if !header.has_time_column {
            return sample_clock(header.rate, stated).map(Self::RowNumber);
        }
        if let Some(origin) = calendar(first_cell) {
            return Ok(Self::Calendar { origin });
        }
        if header.format == RIGOL {
            return Self::rigol(header);
        }
        let name = header.names[0].to_lowercase().replace(['µ', 'μ'], "u");
        if let Some(rate) = header.rate.filter(|_| header.format == SIGROK) {
            // libsigrok 0.5.2 adds up a period cut to a whole number of its unit: 41 ns at 24 MHz.
            let unit = (0..6)
                .map(|power| 1000_f64.powi(power))
                .find(|&unit| unit >= rate.0)
                .unwrap_or(rate.0);
            return Ok(Self::Counted {
                clock: SampleClock::new(rate),
                step: (unit / rate.0) as u64,
                start: Time::ZERO,
            });
        }
        if name.starts_with("sample") {
            return Ok(Self::Counted {
                clock: sample_clock(header.rate, stated)?,
                step: 1,
                start: Time::ZERO,
            });
        }
        let words = name
            .split(|c: char| !c.is_alphabetic())
            .chain(header.units.first().map(String::as_str));
        let scale_of = |word: &str| match word {
            "s" | "sec" | "second" | "seconds" => Some(12),
            _ => {
                let short = ["", "ms", "us", "ns", "ps", "fs"]
                    .iter()
                    .position(|&unit| unit == word);
                let thousands = short
                    .or(TIME_WORDS.iter().position(|&unit| unit == word))
                    .filter(|&place| place > 0)?;
                Some(12 - 3 * thousands as i32)
            }
        };
        match words.filter_map(scale_of).next() {
            Some(scale) => Ok(Self::Decimal { scale }),
            None if header.format == WAVEFORMS => Ok(Self::Decimal { scale: 12 }),
            None => Err(Error::input(
                format!(
                    "the time column `{}` does not say its unit",
                    people::excerpt(&header.names[0])
                ),
                "Put the unit in the header, such as Time[s] or Time[us].",
            )),
        }
    }

    /// The time base stands in the row of units, under "Start" and "Increment".
    fn rigol(header: &Header) -> Result<Self> {
        let under = |name: &str| {
            let column = header
                .names
                .iter()
                .position(|cell| cell.eq_ignore_ascii_case(name));
            let cell = column.and_then(|column| header.units.get(column));
            parse_number(&cell.map_or(String::new(), |cell| cell.replace(',', ".")))
                .map_err(|error| error.within(name))
        };
        let clock = SampleClock::new(Hertz(1.0 / under("Increment")?).as_sample_rate()?);
        Ok(Self::Counted {
            clock,
            step: 1,
            start: checked_stamp(Time::from_seconds(under("Start")?))?,
        })
    }

    pub(super) fn rate(self) -> Option<Hertz> {
        match self {
            Self::Counted { clock, .. } | Self::RowNumber(clock) => Some(clock.rate()),
            Self::Decimal { .. } | Self::Calendar { .. } => None,
        }
    }

    /// The time at the start of `text` and its length, in the forms that can be read quickly.
    #[inline(always)]
    pub(super) fn leading(self, text: &[u8], decimal_mark: u8, row: u64) -> Option<(Time, usize)> {
        match self {
            Self::Decimal { scale } => {
                decimal::scaled(text, decimal_mark, scale).map(|(ps, length)| (Time(ps), length))
            }
            Self::Counted { clock, step, start } => {
                let (count, length) = decimal::scaled(text, decimal_mark, 0)?;
                let count = u64::try_from(count)
                    .ok()
                    .filter(|count| count.is_multiple_of(step))?;
                Some((start + clock.time_of(count / step), length))
            }
            Self::RowNumber(clock) => Some((clock.time_of(row), 0)),
            Self::Calendar { .. } => None,
        }
    }

    pub(super) fn time_of(self, cell: &[u8], row: u64) -> Result<Time> {
        let time = match self {
            Self::RowNumber(clock) => Some(clock.time_of(row)),
            Self::Calendar { origin } => calendar(cell).map(|moment| {
                Time::ns(
                    i64::try_from(moment.as_nanosecond() - origin.as_nanosecond())
                        .unwrap_or(i64::MAX),
                )
            }),
            _ => self
                .leading(cell, b',', row)
                .filter(|(_, length)| *length == cell.len())
                .map(|(time, _)| time),
        };
        checked_stamp(time.ok_or_else(|| {
            Error::input(
                format!("`{}` is not a time", people::excerpt(&people::decode(cell))),
                "Export the capture again.",
            )
        })?)
    }
}
