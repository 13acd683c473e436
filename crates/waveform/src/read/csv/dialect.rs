//! How a CSV file splits its lines into cells.

use lcdhil_base::text::decode;

pub(super) const MAX_COLUMNS: usize = 1024;
pub(super) const DELIMITERS: [char; 3] = [',', ';', '\t'];

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub(super) delimiter: u8,
}

impl Dialect {
    /// The delimiter that gives the most cells. A comma loses a tie, as it may be a decimal mark.
    pub(super) fn of(line: &str) -> Self {
        let dialects = DELIMITERS.map(|delimiter| Self {
            delimiter: delimiter as u8,
        });
        dialects
            .into_iter()
            .max_by_key(|dialect| dialect.split(line).len())
            .unwrap_or(dialects[0])
    }

    /// The one that is allowed as well as the point.
    pub(super) fn decimal_mark(self) -> u8 {
        if self.delimiter == b',' { b'.' } else { b',' }
    }

    /// Trimmed, and without their quotes.
    pub(super) fn cells(self, line: &[u8]) -> impl Iterator<Item = &[u8]> {
        let mut in_quotes = false;
        let cells = line.split(move |&byte| {
            in_quotes ^= byte == b'"';
            byte == self.delimiter && !in_quotes
        });
        cells.map(|cell| match cell.trim_ascii() {
            [b'"', inner @ .., b'"'] => inner.trim_ascii(),
            plain => plain,
        })
    }

    /// The cells as text, without the empty ones at the end. At most one more than is allowed.
    pub(super) fn split(self, line: &str) -> Vec<String> {
        let cells = self.cells(line.as_bytes()).take(MAX_COLUMNS + 1);
        let mut cells: Vec<String> = cells.map(decode).collect();
        while cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        cells
    }

    /// Blank, only delimiters, or a comment.
    pub(super) fn is_filler(self, line: &[u8]) -> bool {
        (line.starts_with(b"#") && !is_spreadsheet_error(line))
            || (line.starts_with(b";") && self.delimiter != b';')
            || self.cells(line).all(<[u8]>::is_empty)
    }
}

/// A row that starts like `#VALUE!` has lost its time, and must not be skipped as a comment.
pub(super) fn is_spreadsheet_error(line: &[u8]) -> bool {
    let Some(end) = line.iter().position(|byte| b",;\t".contains(byte)) else {
        return false;
    };
    let cell = &line[..end];
    !cell.contains(&b' ') && matches!(cell, [b'#', .., b'!' | b'?' | b'#'] | b"#N/A")
}

/// Each with its line break.
pub(super) fn lines(block: &[u8]) -> impl Iterator<Item = &[u8]> {
    block.split_inclusive(|&byte| byte == b'\n')
}
