//! Sums up rows without keeping them: their extremes, and their order.

use std::cmp::Ordering;

use lcdhil_base::{Error, Result};

use super::at_line;
use super::columns::LogRow;
use super::stamp::Stamp;
use crate::climate::{ClimateReading, ClimateSensors};
use crate::min_max::MinMax;

#[derive(Clone, Default)]
pub(super) struct RowBatch {
    temperature: Extremes,
    humidity: Extremes,
    /// Whether the log's time has moved forward in these rows.
    pub(super) has_later_row: bool,
}

#[derive(Clone, Default)]
enum Extremes {
    #[default]
    NoRows,
    Known(MinMax),
    /// A cell was empty.
    Unknown,
    /// The first cell that could not be read.
    Wrong(Error),
}

impl Extremes {
    fn add(&mut self, value: &Result<Option<MinMax>>) {
        *self = match (&*self, value) {
            (Self::Wrong(_), _) => return,
            (_, Err(error)) => Self::Wrong(error.clone()),
            (Self::Unknown, _) | (_, Ok(None)) => Self::Unknown,
            (Self::Known(known), Ok(Some(value))) => Self::Known(known.union(*value)),
            (Self::NoRows, Ok(Some(value))) => Self::Known(*value),
        };
    }

    fn value(self) -> Result<Option<MinMax>> {
        match self {
            Self::Known(value) => Ok(Some(value)),
            Self::NoRows | Self::Unknown => Ok(None),
            Self::Wrong(error) => Err(error),
        }
    }
}

impl RowBatch {
    pub(super) fn is_empty(&self) -> bool {
        matches!(self.temperature, Extremes::NoRows)
    }

    pub(super) fn add(&mut self, row: &LogRow) {
        self.temperature.add(&row.temperature);
        self.humidity.add(&row.humidity);
    }

    /// A humidity that cannot be read is an error only if the test needs it.
    pub(super) fn reading(self, sensors: ClimateSensors) -> Result<ClimateReading> {
        let temperature = self.temperature.value()?;
        let humidity = match sensors {
            ClimateSensors::TemperatureAndHumidity => self.humidity.value()?,
            ClimateSensors::Temperature => self.humidity.value().unwrap_or_default(),
        };
        Ok(ClimateReading {
            temperature,
            humidity,
        })
    }
}

/// A few steps back are normal: summer time ends, or a logger starts to count again.
#[derive(Default)]
pub(super) struct RowOrder {
    previous: Stamp,
    steps_forward: u64,
    steps_back: u64,
    /// The line of the first step back.
    first_step_back: Option<u64>,
}

impl RowOrder {
    /// Returns whether the row can be taken as later than the one before.
    pub(super) fn add(&mut self, stamp: Stamp, line: u64) -> bool {
        let step = stamp.compare(self.previous);
        self.previous = stamp;
        match step {
            Some(Ordering::Greater) => {
                self.steps_forward += 1;
                true
            }
            Some(Ordering::Less) => {
                self.steps_back += 1;
                self.first_step_back.get_or_insert(line);
                false
            }
            // A logger that has hung may repeat its last row.
            Some(Ordering::Equal) => !stamp.has_date_and_time(),
            None => true,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.first_step_back {
            Some(line) if self.steps_back > self.steps_forward => {
                let error = Error::input(
                    "the time goes back, so the newest row seems to be first",
                    "Set the logger to add each new row at the end of the file.",
                );
                Err(at_line(line, error))
            }
            _ => Ok(()),
        }
    }
}
