//! A table that is read whole, in which each row gives a value for a key.

use std::path::Path;

use super::heading::{ColumnName, Heading};
use super::row::{Delimiter, TableRow};
use crate::{Error, Result, text};

/// How far down a file the header is looked for.
const MAX_HEADER_LINE: u64 = 200;

/// The rows below a header, whatever the delimiter and whatever stands above the header.
#[derive(Debug)]
pub struct TableFile {
    name: String,
    encoding_note: Option<String>,
    header_line: u64,
    /// The lines above the header, each read as if it were a row.
    titles: Vec<TableRow>,
    pub headings: Vec<Heading>,
    /// All but blank rows, comments and repeats of the header.
    pub rows: Vec<TableRow>,
}

/// The header, and the text on each side of it.
struct Parts<'a> {
    above: &'a str,
    header: TableRow,
    below: &'a str,
}

impl TableFile {
    /// The header is the first row that has both `key` and `value`.
    pub fn read(path: &Path, key: &ColumnName, value: &ColumnName) -> Result<Self> {
        let decoded = text::read_decoded(path)?;
        let mut table = Self::parse(&decoded.text, &path.display().to_string(), key, value)?;
        table.encoding_note = decoded.note;
        Ok(table)
    }

    pub(super) fn parse(
        source: &str,
        name: &str,
        key: &ColumnName,
        value: &ColumnName,
    ) -> Result<Self> {
        let Some(parts) = find_header(source, key, value) else {
            return Err(Error::input(
                format!("{name} has no header row"),
                format!(
                    "Start the table with a row that names the columns {}, {}.",
                    key.name, value.name
                ),
            ));
        };
        let mut table = Self {
            name: name.into(),
            encoding_note: None,
            header_line: parts.header.line,
            titles: Vec::new(),
            headings: parts.header.cells().map(Heading::new).collect(),
            rows: Vec::new(),
        };
        for (line, text) in (1..).zip(parts.above.lines()) {
            let unquoted = text.replace('"', "");
            let title = TableRow::parse(&unquoted, parts.header.delimiter(), line)?;
            table.titles.push(title);
        }
        table.add_rows(&parts)?;
        Ok(table)
    }

    fn add_rows(&mut self, parts: &Parts) -> Result<()> {
        let header = &parts.header;
        let mut line = header.line + header.inner_rows().len() as u64 + 1;
        let mut rest = parts.below;
        while !rest.is_empty() {
            let row = TableRow::parse(rest, header.delimiter(), line)
                .map_err(|error| self.at_line(line, error))?;
            rest = rest.get(row.written_len()..).unwrap_or_default();
            let inner_lines = row.inner_rows().len() as u64;
            line += 1 + inner_lines;
            row.refuse_other_delimiter()
                .map_err(|error| self.locate(&row, error))?;
            let is_comment = row.is_comment() && inner_lines == 0;
            // Files that were joined together repeat the header.
            if row.is_blank() || is_comment || row.cells().eq(header.cells()) {
                continue;
            }
            row.refuse_extra_cells(self.headings.len())
                .map_err(|error| self.locate(&row, error))?;
            self.rows.push(row);
        }
        Ok(())
    }

    /// `None` if there is no such column. Refuses a header in which two could be it.
    pub fn optional_column(&self, name: &ColumnName) -> Result<Option<usize>> {
        match name.candidates(&self.headings)[..] {
            [] => Ok(None),
            [column] => Ok(Some(column)),
            [first, second, ..] => {
                let error = Error::input(
                    format!(
                        "both {} and {} could be the {} column",
                        self.headings[first], self.headings[second], name.name
                    ),
                    format!(
                        "Name the right one `{}`, and rename or remove the other.",
                        name.name
                    ),
                );
                Err(self.locate_header(error))
            }
        }
    }

    pub fn column(&self, name: &ColumnName) -> Result<usize> {
        self.optional_column(name)?.ok_or_else(|| {
            let cause = format!("there is no {} column", name.name);
            self.locate_header(Error::input(cause, "Add it to the header."))
        })
    }

    /// Refuses a row that would not be read: one above the header, or one between two stray
    /// quotes. `is_row` tells a row from a title, or from the second line of a remark.
    pub fn refuse_hidden_rows(&self, is_row: impl Fn(&TableRow) -> bool) -> Result<()> {
        if let Some(row) = self.titles.iter().find(|title| is_row(title)) {
            let error = Error::input(
                "this row is above the header",
                "Move the header to the top.",
            );
            return Err(self.locate(row, error));
        }
        for row in &self.rows {
            if let Some(inner) = row.inner_rows().into_iter().find(&is_row) {
                let error = Error::input(
                    format!(
                        "a quote (\") is not closed before the row in line {}",
                        inner.line
                    ),
                    "Remove the quote, or close it on the same line.",
                );
                return Err(self.locate(row, error));
            }
        }
        Ok(())
    }

    /// Tells the user how the file was read. `used` are the columns that the caller read.
    pub fn notes(&self, used: &[usize]) -> Vec<String> {
        let mut read = Vec::new();
        let mut unread = Vec::new();
        for (column, heading) in self.headings.iter().enumerate() {
            if used.contains(&column) {
                read.push(heading.to_string());
            } else if !heading.text().is_empty() {
                unread.push(heading.to_string());
            }
        }
        let mut columns = format!("{}: read the columns {}.", self.name, read.join(", "));
        if !unread.is_empty() {
            columns += &format!(" Not used: {}.", unread.join(", "));
        }
        let mut notes = vec![columns];
        if let Some(note) = &self.encoding_note {
            notes.push(format!("{}: {note}", self.name));
        }
        notes
    }

    pub fn locate(&self, row: &TableRow, error: Error) -> Error {
        self.at_line(row.line, error)
    }

    pub fn locate_header(&self, error: Error) -> Error {
        self.at_line(self.header_line, error)
    }

    fn at_line(&self, line: u64, error: Error) -> Error {
        error.within(format!("{}, line {line}", self.name))
    }
}

/// A comment such as `# item, answer` is the header only if nothing else is.
fn find_header<'a>(source: &'a str, key: &ColumnName, value: &ColumnName) -> Option<Parts<'a>> {
    let mut in_comment = None;
    let mut start = 0;
    for (line, text) in (1..=MAX_HEADER_LINE).zip(source.split_inclusive('\n')) {
        if let Some(header) = header_at(&source[start..], line, key, value) {
            let parts = Parts {
                above: &source[..start],
                below: source
                    .get(start + header.written_len()..)
                    .unwrap_or_default(),
                header,
            };
            if !text.starts_with('#') {
                return Some(parts);
            }
            in_comment.get_or_insert(parts);
        }
        start += text.len();
    }
    in_comment
}

fn header_at(source: &str, line: u64, key: &ColumnName, value: &ColumnName) -> Option<TableRow> {
    for delimiter in Delimiter::ALL {
        let Ok(row) = TableRow::parse(source, delimiter, line) else {
            continue;
        };
        let headings: Vec<Heading> = row.cells().map(Heading::new).collect();
        let mut keys = key.candidates(&headings);
        // `item 7,ng,no answer` is a row.
        keys.retain(|&column| !row.cell(column).contains(|c: char| c.is_ascii_digit()));
        let values = value.candidates(&headings);
        // With the wrong delimiter, the whole header is one cell that has every word.
        if !keys.is_empty() && !values.is_empty() && keys != values {
            return Some(row);
        }
    }
    None
}
