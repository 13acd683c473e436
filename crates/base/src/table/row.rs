//! Splits one row into its cells.
//!
//! The `csv` crate reads an unclosed quote as a cell that holds the rest of the file, and does not
//! say which cells were quoted. Both matter to a reader that must not guess.

use crate::{Error, Result, text};

const QUOTE: char = '"';
/// What copying from a web page or a document adds unseen.
const INVISIBLE: [char; 5] = ['\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}', '\u{feff}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Semicolon,
    Tab,
    Comma,
    Bar,
}

impl Delimiter {
    /// In the order in which to try them.
    pub const ALL: [Self; 4] = [Self::Semicolon, Self::Tab, Self::Comma, Self::Bar];

    fn as_char(self) -> char {
        match self {
            Self::Semicolon => ';',
            Self::Tab => '\t',
            Self::Comma => ',',
            Self::Bar => '|',
        }
    }
}

#[derive(Clone, Debug)]
struct Cell {
    /// Trimmed, and on one line.
    text: String,
    /// As it is in the file, with its spaces and quotes.
    written: String,
}

#[derive(Clone, Debug)]
pub struct TableRow {
    /// Where it starts, counted from 1.
    pub line: u64,
    delimiter: Delimiter,
    cells: Vec<Cell>,
}

impl TableRow {
    /// Reads the row that `source` starts with.
    pub fn parse(source: &str, delimiter: Delimiter, line: u64) -> Result<Self> {
        let mut cells = Vec::new();
        let mut rest = source;
        loop {
            let cell = first_cell(rest, delimiter.as_char())?;
            let after = &rest[cell.written.len()..];
            cells.push(cell);
            match after.strip_prefix(delimiter.as_char()) {
                Some(next) => rest = next,
                None => break,
            }
        }
        Ok(Self {
            line,
            delimiter,
            cells,
        })
    }

    /// The bytes that it takes in the file, with its line end.
    pub(super) fn written_len(&self) -> usize {
        self.cells.iter().map(|cell| cell.written.len() + 1).sum()
    }

    pub fn delimiter(&self) -> Delimiter {
        self.delimiter
    }

    /// The trimmed cell; empty where the row is short or the column absent.
    pub fn cell(&self, column: impl Into<Option<usize>>) -> &str {
        match column.into() {
            Some(column) if column < self.cells.len() => &self.cells[column].text,
            _ => "",
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_str())
    }

    /// A cell that holds a number, with or without a unit. Semicolons between the cells
    /// mean that a comma within one is a decimal mark.
    pub fn numeric(&self, column: impl Into<Option<usize>>) -> String {
        // A spreadsheet's mark for "keep this as text".
        let cell = self.cell(column).trim_start_matches('\'');
        if self.delimiter == Delimiter::Semicolon {
            cell.replace(',', ".")
        } else {
            cell.into()
        }
    }

    pub fn is_blank(&self) -> bool {
        self.cells().all(str::is_empty)
    }

    /// Whether it is surely a comment. `#7,ng` and `#N/A,70` are rows.
    pub fn is_comment(&self) -> bool {
        let Some(first) = self.cells[0].written.trim_start().strip_prefix('#') else {
            return false;
        };
        let mut later = self.cells[1..].iter().filter(|cell| !cell.text.is_empty());
        let is_sentence = first.starts_with(' ')
            && first.split_whitespace().count() > 1
            && !first.contains(|c: char| c.is_ascii_digit());
        later.all(|cell| {
            is_sentence
                && cell.written.starts_with(' ')
                && cell.text.starts_with(char::is_alphabetic)
        })
    }

    /// Whether a cell starts with a number, as few headings do.
    pub fn has_number(&self) -> bool {
        self.cells().any(|cell| {
            let unsigned = cell.trim_start_matches(['\'', '+', '-', '\u{2212}']);
            unsigned.starts_with(|c: char| c.is_ascii_digit())
        })
    }

    /// An unquoted decimal comma would otherwise lose its decimals with no warning.
    pub fn refuse_extra_cells(&self, column_count: usize) -> Result<()> {
        if self.cells().skip(column_count).all(str::is_empty) {
            return Ok(());
        }
        let hint = if self.delimiter == Delimiter::Comma {
            "Put quotes around a value that contains a comma."
        } else {
            "Name every column in the header, and put quotes around text."
        };
        Err(Error::input("the row has more cells than the header", hint))
    }

    /// Among rows with commas, `7;ng` is one cell, and `#7;ng` would be a comment.
    pub(super) fn refuse_other_delimiter(&self) -> Result<()> {
        let [cell] = &self.cells[..] else {
            return Ok(());
        };
        let mut later_parts = cell
            .written
            .split(Delimiter::ALL.map(Delimiter::as_char))
            .skip(1);
        if !later_parts.any(|part| part.starts_with(char::is_alphanumeric)) {
            return Ok(());
        }
        Err(Error::input(
            "the cells are not separated in the same way as in the header",
            format!("Put {:?} between the cells.", self.delimiter.as_char()),
        ))
    }

    /// In `D3,13,9` the second comma may end the number 13, or be inside the number 13,9.
    pub fn refuse_split_number(&self, column: usize) -> Result<()> {
        let (Some(cell), Some(next)) = (self.cells.get(column), self.cells.get(column + 1)) else {
            return Ok(());
        };
        let before = cell.written.trim_end_matches(|c: char| c.is_ascii_digit());
        let after = next
            .written
            .trim_start_matches(|c: char| c.is_ascii_digit());
        let whole = &cell.written[before.len()..];
        let decimals = &next.written[..next.written.len() - after.len()];
        // A second number with a point, a date or a time is not the end of the first.
        let mut following = after.chars();
        let next_is_whole = following.next().is_some_and(|c| ".-/:".contains(c))
            && following.next().is_some_and(|c| c.is_ascii_digit());
        if self.delimiter != Delimiter::Comma
            || whole.is_empty()
            || decimals.is_empty()
            || before.ends_with('.')
            || next_is_whole
        {
            return Ok(());
        }
        let whole = text::excerpt(whole);
        let decimals = text::excerpt(decimals);
        Err(Error::input(
            format!("the comma in `{whole},{decimals}` could mark decimals or end the cell"),
            format!(
                "Write {whole}.{decimals} for one number, or {whole}.0,{decimals} for two cells."
            ),
        ))
    }

    /// The later lines of its quoted cells, each read as if it were a row.
    pub(super) fn inner_rows(&self) -> Vec<Self> {
        let written: Vec<&str> = self.cells.iter().map(|cell| &*cell.written).collect();
        let written = written.join(&self.delimiter.as_char().to_string());
        let mut rows = Vec::new();
        for (line, text) in (self.line..).zip(written.split('\n')).skip(1) {
            if let Ok(row) = Self::parse(&text.replace(QUOTE, ""), self.delimiter, line) {
                rows.push(row);
            }
        }
        rows
    }
}

fn first_cell(source: &str, delimiter: char) -> Result<Cell> {
    let Some(quoted) = source.trim_start_matches(' ').strip_prefix(QUOTE) else {
        let written = &source[..cell_end(source, delimiter)];
        return Ok(Cell {
            text: clean(written),
            written: written.into(),
        });
    };
    let Some(close) = closing_quote(quoted) else {
        return Err(unclosed_quote());
    };
    let inside = &quoted[..close];
    let after = &quoted[close + 1..];
    let tail = &after[..cell_end(after, delimiter)];
    // Text after a quote on a later line shows that this quote belongs to another cell.
    if inside.contains('\n') && !tail.trim().is_empty() {
        return Err(unclosed_quote());
    }
    Ok(Cell {
        text: clean(&(inside.replace("\"\"", "\"") + tail)),
        written: source[..source.len() - after.len() + tail.len()].into(),
    })
}

fn cell_end(source: &str, delimiter: char) -> usize {
    source.find([delimiter, '\n']).unwrap_or(source.len())
}

/// Two quotes together stand for one, and close nothing.
fn closing_quote(quoted: &str) -> Option<usize> {
    let mut start = 0;
    loop {
        let quote = start + quoted[start..].find(QUOTE)?;
        if !quoted[quote + 1..].starts_with(QUOTE) {
            return Some(quote);
        }
        start = quote + 2;
    }
}

fn unclosed_quote() -> Error {
    Error::input(
        "a cell starts with a quote (\") that is not closed",
        "Remove the quote, or add one at the end of the cell.",
    )
}

fn clean(cell: &str) -> String {
    let plain = cell.replace(INVISIBLE, "").replace('\u{a0}', " ");
    text::one_line(plain.trim())
}
