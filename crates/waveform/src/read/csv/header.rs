//! What the lines above a CSV file's first sample say: the exporter, names, units and rate.

use lcdhil_base::text::decode;
use lcdhil_base::{Error, Hertz, Result};

use super::dialect::{DELIMITERS, Dialect, MAX_COLUMNS, lines};
use super::layout::{HeaderLayout, is_time_heading};
use crate::limits::{self, exceeded};
use crate::read::errors::SALEAE_EXPORT_HINT;
use crate::read::not_a_capture;
use crate::read::text::TextReader;
use crate::read::time_base::parse_rate;

/// A header further down than this is taken to be absent.
const LINES_SEARCHED: usize = 200;

/// The program or instrument that wrote the file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exporter {
    Dsview,
    Sigrok,
    WaveForms,
    Rigol,
    Keysight,
    Other,
}

impl Exporter {
    pub(super) fn format_name(self) -> &'static str {
        match self {
            Self::Dsview => "DSView CSV",
            Self::Sigrok => "sigrok CSV",
            Self::WaveForms => "WaveForms CSV",
            Self::Rigol => "Rigol CSV",
            Self::Keysight => "Keysight CSV",
            Self::Other => "CSV",
        }
    }
}

pub(super) struct CsvHeader {
    pub(super) exporter: Exporter,
    pub(super) dialect: Dialect,
    pub(super) names: Vec<String>,
    /// An oscilloscope's second row, in lower case.
    pub(super) units: Vec<String>,
    pub(super) has_time_column: bool,
    pub(super) rate: Option<Hertz>,
    /// Where a comment says how many samples follow, one to a row.
    pub(super) promised_rows: Option<u64>,
}

impl CsvHeader {
    pub(super) fn read(text: &mut TextReader) -> Result<Self> {
        let raw: Vec<&[u8]> = lines(text.block()?).take(LINES_SEARCHED).collect();
        let decoded: Vec<String> = raw
            .iter()
            .map(|line| decode(line).trim_end_matches('\n').to_owned())
            .collect();
        let layout = HeaderLayout::find(&decoded);
        let header = Self::from_layout(&layout)?;
        let length = raw[..layout.header_lines]
            .iter()
            .map(|line| line.len())
            .sum();
        text.consume_header(length)?;
        Ok(header)
    }

    fn from_layout(layout: &HeaderLayout) -> Result<Self> {
        let dialect = Dialect::of(
            layout
                .names
                .or(layout.first_row)
                .ok_or_else(not_a_capture)?,
        );
        let rate = layout.comment_value(&["samplerate", "sample rate"]);
        let mut header = Self {
            exporter: Exporter::Other,
            dialect,
            names: dialect.split(layout.names.unwrap_or_default()),
            units: dialect.split(&layout.units.unwrap_or_default().to_lowercase()),
            has_time_column: layout.names.is_some_and(is_time_heading),
            rate: rate.and_then(|rate| parse_rate(rate.trim_end_matches([',', ';', '\t', '"']))),
            promised_rows: None,
        };
        header.require_usable_names()?;
        header.exporter = header.recognise_exporter(layout);
        match header.exporter {
            Exporter::Sigrok => header.name_sigrok_channels(layout),
            Exporter::WaveForms => {
                if let Some(count) = layout.comment_value(&["samples"]) {
                    header.promised_rows = count.trim_end_matches(DELIMITERS).parse().ok();
                }
            }
            _ => {}
        }
        header.require_table_of_samples(layout)?;
        Ok(header)
    }

    pub(super) fn column_named(&self, name: &str) -> Option<usize> {
        self.names
            .iter()
            .position(|cell| cell.eq_ignore_ascii_case(name))
    }

    fn has_column(&self, name: &str) -> bool {
        self.column_named(name).is_some()
    }

    fn require_usable_names(&self) -> Result<()> {
        if self.has_column("Analyzer Name")
            || (self.has_column("start_time") && self.has_column("duration"))
        {
            return Err(Error::input(
                "this is a table of decoded results, and holds no levels",
                SALEAE_EXPORT_HINT,
            ));
        }
        if self.names.len() > MAX_COLUMNS {
            return Err(exceeded("the number of columns", MAX_COLUMNS));
        }
        if self
            .names
            .iter()
            .any(|name| name.len() > limits::NAME_BYTES)
        {
            return Err(not_a_capture());
        }
        Ok(())
    }

    fn recognise_exporter(&self, layout: &HeaderLayout) -> Exporter {
        if layout.comments_mention("libsigrok4dsl") || layout.comments_mention("dsview") {
            Exporter::Dsview
        } else if layout.comments_mention("libsigrok") {
            Exporter::Sigrok
        } else if layout.comments_mention("waveforms") {
            Exporter::WaveForms
        } else if self.has_column("Increment") && !self.units.is_empty() {
            Exporter::Rigol
        } else if self.has_column("x-axis") {
            Exporter::Keysight
        } else {
            Exporter::Other
        }
    }

    /// sigrok names its channels in a comment, and by default heads each column with its unit.
    fn name_sigrok_channels(&mut self, layout: &HeaderLayout) {
        let Some(list) = layout.comment_value(&["channels"]) else {
            return;
        };
        let listed: Vec<String> = list
            .split(DELIMITERS)
            .map(|name| name.trim_matches([' ', '"']).to_owned())
            .filter(|name| !name.is_empty())
            .collect();
        let columns = match layout.first_row {
            Some(row) => self.dialect.split(row).len(),
            None => self.names.len(),
        };
        if self.names.is_empty() && columns == listed.len() + 1 {
            self.names = vec!["time".into()];
            self.has_time_column = true;
        }
        let time_columns = usize::from(self.has_time_column);
        if columns == time_columns + listed.len() {
            self.units = self.names.iter().map(|unit| unit.to_lowercase()).collect();
            self.names.truncate(time_columns);
            self.names.extend(listed);
        }
    }

    fn require_table_of_samples(&self, layout: &HeaderLayout) -> Result<()> {
        let is_table = self.has_time_column
            || self.exporter == Exporter::Sigrok
            || layout
                .first_row
                .is_some_and(|row| self.is_row_of_levels(row));
        if is_table && !self.names.is_empty() {
            return Ok(());
        }
        let mut later_names = self.names.iter().skip(1);
        if later_names.any(|name| name.to_lowercase().starts_with("time")) {
            return Err(Error::input(
                "the time is not the first column",
                "Move the time to the first column.",
            ));
        }
        Err(not_a_capture())
    }

    fn is_row_of_levels(&self, row: &str) -> bool {
        let cells = self.dialect.split(row);
        cells.iter().all(|cell| cell == "0" || cell == "1")
    }
}
