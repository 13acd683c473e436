//! Follows a chamber's log as it grows, and decides whether its last reading is still valid.
//!
//! A reading is valid for as long as rows keep coming. So the logger's own clock, and its way of
//! writing dates, do not matter.

use std::path::PathBuf;

use lcdhil_base::{Result, Time};

use super::log_reader::read_new_rows;
use super::reading::ClimateReading;

pub(crate) struct ChamberLog {
    path: PathBuf,
    valid_for: Time,
    last_row: Option<LastRow>,
}

#[derive(Clone, Copy)]
struct LastRow {
    /// Counted from 1, so it is also the number of rows.
    number: usize,
    /// When it was written, by the soak's clock.
    written: Time,
}

impl ChamberLog {
    pub(super) fn new(path: PathBuf, valid_for: Time) -> Self {
        Self {
            path,
            valid_for,
            last_row: None,
        }
    }

    pub(super) fn exists(&self) -> bool {
        self.path.exists()
    }

    pub(super) fn valid_for(&self) -> Time {
        self.valid_for
    }

    pub(super) fn read(&mut self, now: Time) -> Result<ClimateReading> {
        let rows_seen = self.last_row.map(|row| row.number);
        let rows = read_new_rows(&self.path, rows_seen)?;
        let written = match self.last_row {
            Some(row) if row.number == rows.total => row.written,
            _ => now - self.file_age().unwrap_or(self.valid_for),
        };
        self.last_row = Some(LastRow {
            number: rows.total,
            written,
        });

        if now - written > self.valid_for {
            return Ok(ClimateReading::default());
        }
        Ok(rows.reading)
    }

    fn file_age(&self) -> Option<Time> {
        let modified = self.path.metadata().ok()?.modified().ok()?;
        Some(modified.elapsed().ok()?.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::min_max::MinMax;

    fn temperature_at(log: &mut ChamberLog, minutes: i64) -> Option<MinMax> {
        log.read(Time::minutes(minutes)).unwrap().temperature
    }

    #[test]
    fn a_spike_between_two_reads_is_seen_and_a_log_that_stops_goes_stale() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        let mut log = ChamberLog::new(file.path().into(), Time::minutes(5));
        file.write_all(b"time,temp\n1,70\n").unwrap();
        assert_eq!(temperature_at(&mut log, 0), Some(MinMax::single(70.0)));

        file.write_all(b"2,85\n3,69\n").unwrap();
        let spike = MinMax {
            min: 69.0,
            max: 85.0,
        };
        assert_eq!(temperature_at(&mut log, 1), Some(spike));
        assert_eq!(temperature_at(&mut log, 5), Some(MinMax::single(69.0)));
        assert_eq!(temperature_at(&mut log, 7), None);
    }
}
