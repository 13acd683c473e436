//! Tells a log's rows from its titles and its header, which may come again and may change.

use lcdhil_base::table::{Delimiter, Heading, TableRow};
use lcdhil_base::{Error, Result};
use lcdhil_devices::settings::{ChamberSettings, TemperatureUnit};

use super::columns::{self, LogColumns, LogRow};
use super::{LogLine, at_line, unit};
use crate::climate::ClimateSensors;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LineKind {
    Header,
    Row,
    /// A title, a row of units, a comment or a blank line.
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LogPart {
    Titles,
    /// Between the header and the first row.
    Header,
    Rows,
}

struct HeaderRow {
    row: TableRow,
    /// With the text of the rows of units below it.
    headings: Vec<Heading>,
}

pub(super) struct LogHeader {
    settings: ChamberSettings,
    part: LogPart,
    /// It outlasts a rotation, after which many loggers write no header.
    header: Option<HeaderRow>,
    /// The units that titles and earlier headers state.
    title_units: Vec<TemperatureUnit>,
    /// Chosen at the first row, when the header is complete.
    columns: Option<Result<LogColumns>>,
}

impl LogHeader {
    pub(super) fn new(settings: ChamberSettings) -> Self {
        Self {
            settings,
            part: LogPart::Titles,
            header: None,
            title_units: Vec::new(),
            columns: None,
        }
    }

    pub(super) fn start_file(&mut self) {
        self.part = LogPart::Titles;
    }

    pub(super) fn add_line(&mut self, line: &LogLine) -> LineKind {
        // Nearly every line of a large log ends here.
        let start = line.text.trim_start_matches([' ', '"']);
        if self.part == LogPart::Rows && start.starts_with(|c: char| c.is_ascii_digit()) {
            return LineKind::Row;
        }
        let row = self.split(line);
        let is_among_rows = self.part == LogPart::Rows;
        if is_among_rows && row.as_ref().is_ok_and(TableRow::has_number) && !start.starts_with('#')
        {
            return self.row_or_repeat(line);
        }
        if let Some(header) = self.header_in(line) {
            self.take_header(header);
            return LineKind::Header;
        }
        match row {
            Ok(row) if row.is_blank() => LineKind::Other,
            Ok(row) if row.is_comment() => self.add_title(line),
            Ok(row) if row.has_number() => self.row_or_repeat(line),
            _ if is_among_rows => LineKind::Row,
            Ok(row) if self.part == LogPart::Header && row.cells().count() > 1 => {
                self.add_second_header_row(&row)
            }
            _ => self.add_title(line),
        }
    }

    fn split(&self, line: &LogLine) -> Result<TableRow> {
        let header = self.header.as_ref().ok_or_else(|| self.no_header())?;
        TableRow::parse(&line.text, header.row.delimiter(), line.number)
    }

    /// A heading may start with a number, and such a header may be repeated too.
    fn row_or_repeat(&mut self, line: &LogLine) -> LineKind {
        if let (Some(header), Ok(row)) = (&self.header, self.split(line))
            && row.cells().eq(header.row.cells())
        {
            return LineKind::Other;
        }
        // What was taken for the header may be a title, and this line another one.
        if self.part != LogPart::Rows && unit::speaks_of_unit(&line.text) {
            return self.add_title(line);
        }
        self.part = LogPart::Rows;
        LineKind::Row
    }

    /// A title can look like a header, so the last one counts. A comment or a line with a number
    /// never takes the place of another.
    fn header_in(&self, line: &LogLine) -> Option<HeaderRow> {
        for delimiter in Delimiter::ALL {
            let Ok(row) = TableRow::parse(&line.text, delimiter, line.number) else {
                continue;
            };
            if let Some(header) = &self.header {
                let is_comment = line.text.starts_with('#') && !header.row.cell(0).starts_with('#');
                let is_second_row = self.part == LogPart::Header && row.cell(0).is_empty();
                if is_comment || is_second_row || row.has_number() {
                    continue;
                }
            }
            let headings: Vec<Heading> = row.cells().map(Heading::new).collect();
            if columns::is_header(&headings, &self.settings) {
                return Some(HeaderRow { row, headings });
            }
        }
        None
    }

    fn take_header(&mut self, header: HeaderRow) {
        if let Some(earlier) = self.header.replace(header) {
            let cells: Vec<&str> = earlier.headings.iter().map(Heading::text).collect();
            self.add_title_units(&cells.join(", "));
        }
        self.part = LogPart::Header;
        self.columns = None;
    }

    fn add_title(&mut self, line: &LogLine) -> LineKind {
        if self.part != LogPart::Rows || unit::speaks_of_unit(&line.text) {
            self.add_title_units(&line.text);
        }
        LineKind::Other
    }

    fn add_title_units(&mut self, title: &str) {
        for unit in unit::in_title(title) {
            if !self.title_units.contains(&unit) {
                self.title_units.push(unit);
                self.columns = None;
            }
        }
    }

    /// Such as `s,°F,%` or `,SV,PV`.
    fn add_second_header_row(&mut self, row: &TableRow) -> LineKind {
        /// Keeps a file of nothing but text from filling the memory.
        const MAX_HEADER_ROWS: u64 = 8;
        if let Some(header) = &mut self.header
            && row.line < header.row.line + MAX_HEADER_ROWS
        {
            for (heading, cell) in header.headings.iter_mut().zip(row.cells()) {
                if !cell.is_empty() {
                    *heading = Heading::new(&format!("{} ({cell})", heading.text()));
                }
            }
            self.columns = None;
        }
        LineKind::Other
    }

    pub(super) fn read_row(&mut self, line: &LogLine) -> LogRow {
        let row = self.split(line);
        match (self.columns(), row) {
            (Ok(columns), Ok(row)) => columns.read(&row),
            (Err(error), _) => LogRow::wrong(error),
            (_, Err(error)) => LogRow::wrong(at_line(line.number, error)),
        }
    }

    fn columns(&mut self) -> Result<&mut LogColumns> {
        let Some(header) = &self.header else {
            return Err(self.no_header());
        };
        let columns = self.columns.get_or_insert_with(|| {
            LogColumns::choose(&header.headings, &self.settings, &self.title_units)
                .map_err(|error| at_line(header.row.line, error))
        });
        columns.as_mut().map_err(|error| error.clone())
    }

    /// Refuses a log that cannot give what the test needs.
    pub(super) fn check(&mut self, sensors: ClimateSensors) -> Result<()> {
        let has_humidity = self.columns()?.has_humidity();
        if sensors == ClimateSensors::TemperatureAndHumidity && !has_humidity {
            return Err(Error::input(
                "the test needs the humidity, and no column has a measured one",
                "Log the humidity, or name its column with `humidity_columns` in the chamber's \
                 settings.",
            ));
        }
        Ok(())
    }

    /// The columns that are read, for the operator. `None` while there are none.
    pub(super) fn description(&mut self) -> Option<String> {
        Some(self.columns().ok()?.description())
    }

    fn no_header(&self) -> Error {
        let named = [
            self.settings.time_columns.as_slice(),
            self.settings.temperature_columns.as_slice(),
        ]
        .concat();
        if named.is_empty() {
            return Error::input(
                "there is no header row",
                "Start the log with a row that names the columns time, temperature. Or name the \
                 logger's own with `time_columns` and `temperature_columns` in the chamber's \
                 settings.",
            );
        }
        Error::input(
            format!(
                "there is no header row with a time and a temperature, and with `{}`",
                named.join("`, `")
            ),
            "Write the names in the chamber's settings as they are in the log.",
        )
    }
}
