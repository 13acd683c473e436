//! Everything above a CSV file's first sample: comments, titles, names and units.

use lcdhil_base::{Error, Hertz, Result, text as people};

use super::{Dialect, is_spreadsheet_error, lines};
use crate::limits::{self, exceeded};
use crate::read::{SALEAE_EXPORT, not_a_capture, rate_in};
use crate::text::Text;

/// A header further down than this is taken to be absent.
const LINES_SEARCHED: usize = 200;
const MOST_COLUMNS: usize = 1024;

pub(super) struct Header {
    pub(super) format: &'static str,
    pub(super) dialect: Dialect,
    pub(super) names: Vec<String>,
    /// An oscilloscope's second row, in lower case.
    pub(super) units: Vec<String>,
    pub(super) has_time_column: bool,
    pub(super) rate: Option<Hertz>,
    /// Where a comment says how many samples follow, one to a row.
    pub(super) promised_rows: Option<u64>,
}

pub(super) const SIGROK: &str = "sigrok CSV";
pub(super) const WAVEFORMS: &str = "WaveForms CSV";
pub(super) const RIGOL: &str = "Rigol CSV";

pub(super) const TIME_WORDS: [&str; 6] = [
    "samples",
    "milliseconds",
    "microseconds",
    "nanoseconds",
    "picoseconds",
    "femtoseconds",
];

fn names_time(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    let word = cell
        .split(|c: char| !c.is_alphabetic())
        .next()
        .unwrap_or_default();
    ["time", "timestamp", "t", "x", "second", "seconds", "sample"].contains(&word)
        || TIME_WORDS.contains(&word)
}

fn is_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.'])
        .starts_with(|c: char| c.is_ascii_digit())
}

fn split(line: &str, dialect: Dialect) -> Vec<String> {
    let mut cells: Vec<String> = dialect
        .cells(line.as_bytes())
        .take(MOST_COLUMNS + 1)
        .map(people::decode)
        .collect();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// The delimiter that gives the most cells; a comma last, as it may be a decimal mark.
fn dialect_of(line: &str) -> Dialect {
    let dialects = [b',', b';', b'\t'].map(|delimiter| Dialect { delimiter });
    dialects
        .into_iter()
        .max_by_key(|&dialect| split(line, dialect).len())
        .unwrap_or(dialects[0])
}

impl Header {
    pub(super) fn read(text: &mut Text) -> Result<Self> {
        let raw: Vec<&[u8]> = lines(text.block()?).take(LINES_SEARCHED).collect();
        let decoded: Vec<String> = raw
            .iter()
            .map(|line| people::decode(line).trim_end_matches('\n').to_owned())
            .collect();
        let is_comment = |line: &str| {
            let is_marked =
                line.trim_start_matches('"').starts_with([';', '#']) || line.starts_with("META ");
            is_marked && !is_spreadsheet_error(line.as_bytes())
        };
        let is_blank = |line: &str| {
            line.chars()
                .all(|c| c.is_whitespace() || ",;\"".contains(c))
        };
        let content = || {
            decoded
                .iter()
                .enumerate()
                .filter(|(_, line)| !is_comment(line) && !is_blank(line))
        };
        let starts_table = |line: &str| {
            let cells = split(line, dialect_of(line));
            cells.len() > 1 && names_time(&cells[0])
        };
        // A title may start with "Time" too, so the header is the last such line above the numbers.
        let is_row = |line: &str| {
            split(line, dialect_of(line))
                .iter()
                .filter(|cell| is_number(cell))
                .count()
                * 2
                > split(line, dialect_of(line)).len()
        };
        let is_units = |line: &str| {
            let first = line.split([',', ';', '\t']).next().unwrap_or_default();
            ["second", "sequence", "s", "ms", "us", "ns"]
                .contains(&first.trim().trim_matches('"').to_lowercase().as_str())
        };
        let first_timed = content()
            .find(|(_, line)| starts_table(line))
            .map(|(index, _)| index);
        let first_row = content().find(|&(index, line)| {
            first_timed.is_none_or(|timed| index > timed)
                && is_number(line.trim_start_matches(['"', ' ']))
                && (first_timed.is_some() || is_row(line))
        });
        let mut above = first_row.map_or(decoded.len(), |(index, _)| index);
        let mut candidates: Vec<(usize, &String)> =
            content().take_while(|(index, _)| *index < above).collect();
        // A first row whose time is damaged is still a row, and is refused as one.
        while let Some((index, _)) = candidates
            .pop_if(|(_, line)| first_timed.is_some() && !starts_table(line) && is_row(line))
        {
            above = index;
        }
        let (names_line, units_line) = match candidates[..] {
            [.., (_, names), (_, units)] if starts_table(names) && is_units(units) => {
                (Some(names), Some(units))
            }
            [.., (_, names)] => (Some(names), None),
            [] => (None, None),
        };
        let comments: Vec<&str> = decoded[..above]
            .iter()
            .map(String::as_str)
            .filter(|line| is_comment(line))
            .collect();
        let dialect = dialect_of(
            names_line
                .or(first_row.map(|(_, line)| line))
                .ok_or_else(not_a_capture)?,
        );
        let mut header = Self {
            format: "CSV",
            dialect,
            names: names_line.map_or_else(Vec::new, |line| split(line, dialect)),
            units: units_line.map_or_else(Vec::new, |line| split(&line.to_lowercase(), dialect)),
            has_time_column: names_line.is_some_and(|line| starts_table(line)),
            rate: value_of(&comments, &["samplerate", "sample rate"])
                .and_then(|rate| rate_in(rate.trim_end_matches([',', ';', '\t', '"']))),
            promised_rows: None,
        };
        header.identify(&comments, first_row.map(|(_, line)| line.as_str()))?;
        let length = raw[..above].iter().map(|line| line.len()).sum();
        text.consume_header(length)?;
        Ok(header)
    }

    fn identify(&mut self, comments: &[&str], first_row: Option<&str>) -> Result<()> {
        let mentions = |word: &str| {
            comments
                .iter()
                .any(|line| line.to_lowercase().contains(word))
        };
        let has_column = |name: &str| {
            self.names
                .iter()
                .any(|cell| cell.eq_ignore_ascii_case(name))
        };
        if has_column("Analyzer Name") || (has_column("start_time") && has_column("duration")) {
            return Err(Error::input(
                "this is a table of decoded results, and holds no levels",
                SALEAE_EXPORT,
            ));
        }
        if self.names.len() > MOST_COLUMNS {
            return Err(exceeded("the number of columns", MOST_COLUMNS));
        }
        if self
            .names
            .iter()
            .any(|name| name.len() > limits::NAME_BYTES)
        {
            return Err(not_a_capture());
        }
        if mentions("libsigrok4dsl") || mentions("dsview") {
            self.format = "DSView CSV";
        } else if mentions("libsigrok") {
            self.format = SIGROK;
            self.name_sigrok_channels(comments, first_row);
        } else if mentions("waveforms") {
            self.format = WAVEFORMS;
            self.promised_rows = value_of(comments, &["samples"])
                .and_then(|count| count.trim_end_matches([',', ';', '\t']).parse().ok());
        } else if has_column("Increment") && !self.units.is_empty() {
            self.format = RIGOL;
        } else if has_column("x-axis") {
            self.format = "Keysight CSV";
        }
        let is_levels = |row: &str| {
            split(row, self.dialect)
                .iter()
                .all(|cell| cell == "0" || cell == "1")
        };
        let is_table =
            self.has_time_column || self.format == SIGROK || first_row.is_some_and(is_levels);
        if !is_table
            && self
                .names
                .iter()
                .skip(1)
                .any(|name| name.to_lowercase().starts_with("time"))
        {
            return Err(Error::input(
                "the time is not the first column",
                "Move it there.",
            ));
        }
        if is_table && !self.names.is_empty() {
            Ok(())
        } else {
            Err(not_a_capture())
        }
    }

    /// sigrok names its channels in a comment, and by default heads each column with its unit.
    fn name_sigrok_channels(&mut self, comments: &[&str], first_row: Option<&str>) {
        let Some(list) = value_of(comments, &["channels"]) else {
            return;
        };
        let listed: Vec<String> = list
            .split([',', ';', '\t'])
            .map(|name| name.trim_matches([' ', '"']).to_owned())
            .filter(|name| !name.is_empty())
            .collect();
        let columns = first_row.map_or(self.names.len(), |row| split(row, self.dialect).len());
        if self.names.is_empty() && columns == listed.len() + 1 {
            (self.names, self.has_time_column) = (vec!["time".into()], true);
        }
        if columns == listed.len() + usize::from(self.has_time_column) {
            self.units = self.names.iter().map(|unit| unit.to_lowercase()).collect();
            self.names.truncate(self.has_time_column.into());
            self.names.extend(listed);
        }
    }
}

/// The text after the colon of the first comment that starts with one of `keys`.
fn value_of<'a>(comments: &[&'a str], keys: &[&str]) -> Option<&'a str> {
    comments.iter().find_map(|line| {
        let (key, value) = line
            .trim_start_matches("META")
            .trim_start_matches([';', '#', ' ', '"'])
            .split_once(':')?;
        let key = key.split('(').next()?.trim().to_lowercase();
        keys.contains(&key.as_str()).then_some(value.trim())
    })
}
