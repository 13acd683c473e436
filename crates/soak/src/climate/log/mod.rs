//! Follows a chamber's log as it grows, and decides whether its last reading is still valid.
//!
//! A reading is valid for as long as rows keep coming. The time in a row can only make it older,
//! so a log that merely counts its rows works too.

mod batch;
mod columns;
mod header;
mod role;
mod stamp;
#[cfg(test)]
mod tests;
mod unit;

use std::collections::VecDeque;
use std::path::PathBuf;

use jiff::ZonedDateTime;
use lcdhil_base::text::{FileEvent, GrowingFile};
use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::settings::ChamberSettings;

use super::ClimateSensors;
use super::reading::ClimateReading;
use batch::{RowBatch, RowOrder};
use header::{LineKind, LogHeader};
use stamp::{RowAge, Stamp};

/// Of the rows that were there before the soak, so many at each end are read to find their order.
const END_ROWS: usize = 8;

struct LogLine {
    number: u64,
    text: String,
}

pub(crate) struct ChamberLog {
    file: GrowingFile,
    header: LogHeader,
    valid_for: Time,
    ignores_dates: bool,

    /// Whether the rows that were there before the soak have been passed.
    is_following: bool,
    order: RowOrder,
    /// The text of the last row, to know it again in a file that is written anew.
    last_text: String,
    /// The rows since the last sample.
    batch: RowBatch,
    /// The last row alone, which stands until a new one comes.
    last_row: RowBatch,
    last_stamp: Stamp,
    /// When the last row was written, by the soak's clock. `None` if it does not count.
    written: Option<Time>,
    /// Whether `written` has been set from the rows that were there before the soak.
    has_sampled: bool,

    notes: Vec<String>,
    told_columns: String,
    told_of_old_rows: bool,
}

/// What is known about a file that was replaced, while its lines are read.
struct Replacement {
    batch_before: RowBatch,
    last_text_before: Option<String>,
}

impl ChamberLog {
    pub(super) fn new(path: PathBuf, settings: ChamberSettings, valid_for: Time) -> Self {
        Self {
            file: GrowingFile::new(path),
            ignores_dates: settings.ignore_log_dates,
            header: LogHeader::new(settings),
            valid_for,
            is_following: false,
            order: RowOrder::default(),
            last_text: String::new(),
            batch: RowBatch::default(),
            last_row: RowBatch::default(),
            last_stamp: Stamp::default(),
            written: None,
            has_sampled: false,
            notes: Vec::new(),
            told_columns: String::new(),
            told_of_old_rows: false,
        }
    }

    pub(super) fn exists(&self) -> bool {
        self.file.path().exists()
    }

    pub(super) fn valid_for(&self) -> Time {
        self.valid_for
    }

    pub(super) fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }

    /// The extremes of the rows since the last call, or else the last row, if that is recent.
    pub(super) fn read(&mut self, now: Time, sensors: ClimateSensors) -> Result<ClimateReading> {
        self.catch_up()?;
        let path = self.file.path().display().to_string();
        self.header
            .check(sensors)
            .map_err(|error| error.within(&path))?;
        self.order.check().map_err(|error| error.within(&path))?;

        let mut batch = std::mem::take(&mut self.batch);
        if batch.has_later_row {
            self.written = self.age_of_last_row().map(|age| now - age);
        }
        self.has_sampled = true;
        if batch.is_empty() {
            batch = self.last_row.clone();
        }
        let reading = batch
            .reading(sensors)
            .map_err(|error| error.within(&path))?;
        match self.written {
            Some(written) if now - written <= self.valid_for => Ok(reading),
            _ => Ok(ClimateReading::default()),
        }
    }

    /// Reads what is new in the file. A wrong row is kept for [`Self::read`] to report.
    pub(super) fn catch_up(&mut self) -> Result<()> {
        if self.is_following {
            self.read_new_lines()?;
        } else {
            self.pass_old_lines()?;
            self.is_following = true;
        }
        if let Some(columns) = self.header.description()
            && columns != self.told_columns
        {
            self.add_note(&columns);
            self.told_columns = columns;
            if let Some(note) = self.file.encoding_note() {
                self.add_note(&note);
            }
        }
        Ok(())
    }

    /// Every line is looked at, because a logger that starts again may write a different header.
    fn pass_old_lines(&mut self) -> Result<()> {
        let mut first_rows_left = END_ROWS;
        let mut last_rows = VecDeque::new();
        while let Some(event) = self.file.next_event()? {
            let FileEvent::Line { number, text } = event else {
                self.start_file();
                last_rows.clear();
                continue;
            };
            let line = LogLine { number, text };
            match self.header.add_line(&line) {
                LineKind::Header => {
                    self.order = RowOrder::default();
                    self.last_row = RowBatch::default();
                    first_rows_left = END_ROWS;
                    last_rows.clear();
                }
                LineKind::Row if first_rows_left > 0 => {
                    first_rows_left -= 1;
                    self.add_row(line);
                }
                LineKind::Row => {
                    if last_rows.len() == END_ROWS {
                        last_rows.pop_front();
                    }
                    last_rows.push_back(line);
                }
                LineKind::Other => {}
            }
        }
        for line in last_rows {
            self.add_row(line);
        }
        self.batch = self.last_row.clone();
        self.batch.has_later_row = !self.batch.is_empty();
        Ok(())
    }

    fn read_new_lines(&mut self) -> Result<()> {
        let mut replacement = None;
        while let Some(event) = self.file.next_event()? {
            let FileEvent::Line { number, text } = event else {
                self.start_file();
                replacement = Some(Replacement {
                    batch_before: self.batch.clone(),
                    last_text_before: Some(self.last_text.clone()),
                });
                continue;
            };
            let line = LogLine { number, text };
            let kind = self.header.add_line(&line);
            if kind == LineKind::Row {
                self.add_row(line);
            }
            let Some(replacement) = &mut replacement else {
                continue;
            };
            // Neither a title nor a row that the file had before is news.
            let was_last_row = kind == LineKind::Row
                && replacement
                    .last_text_before
                    .take_if(|text| *text == self.last_text)
                    .is_some();
            if was_last_row || kind == LineKind::Header {
                self.batch = replacement.batch_before.clone();
            }
        }
        Ok(())
    }

    fn start_file(&mut self) {
        tracing::info!("{} was replaced or cut", self.file.path().display());
        self.header.start_file();
        self.order = RowOrder::default();
    }

    fn add_row(&mut self, line: LogLine) {
        let row = self.header.read_row(&line);
        let is_later = self.order.add(row.stamp, line.number);
        self.batch.add(&row);
        self.batch.has_later_row |= is_later;
        self.last_row = RowBatch::default();
        self.last_row.add(&row);
        self.last_stamp = row.stamp;
        self.last_text = line.text;
    }

    /// `None` if the row is not known to be recent. The file is real even when the bench is
    /// simulated, so its dates are compared with the computer's clock.
    fn age_of_last_row(&mut self) -> Option<Time> {
        let file_age = self.file_age().unwrap_or(self.valid_for);
        if self.ignores_dates {
            return Some(file_age);
        }
        match self.last_stamp.age(&ZonedDateTime::now(), self.valid_for) {
            RowAge::Known(age) => Some(age.max(file_age)),
            RowAge::NotStated => Some(file_age),
            // Only a row that was seen to arrive shows that the logger is in another time zone.
            RowAge::InAnotherZone if self.has_sampled => Some(file_age),
            RowAge::InAnotherZone => None,
            RowAge::NotRecent => {
                if !self.told_of_old_rows {
                    self.told_of_old_rows = true;
                    self.add_note(
                        "the last row does not have the present date and time, so it does not \
                         count. Start the logger, or set its clock. If you cannot set it, use \
                         `ignore_log_dates = true` in the chamber's settings.",
                    );
                }
                None
            }
        }
    }

    fn file_age(&self) -> Option<Time> {
        let modified = self.file.path().metadata().ok()?.modified().ok()?;
        Some(modified.elapsed().ok()?.into())
    }

    fn add_note(&mut self, note: &str) {
        self.notes
            .push(format!("{}: {note}", self.file.path().display()));
    }
}

fn at_line(line: u64, error: Error) -> Error {
    error.within(format!("line {line}"))
}
