//! Lines up rows of text in columns.

use std::fmt::{self, Display};

use unicode_width::UnicodeWidthStr;

/// A cell that is wider than this does not widen the rest of its column.
const MAX_COLUMN_WIDTH: usize = 200;
const GAP: usize = 2;

#[derive(Default)]
pub(crate) struct Table<const COLUMNS: usize> {
    rows: Vec<[String; COLUMNS]>,
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub(crate) fn with_heading(heading: [&str; COLUMNS]) -> Self {
        Self {
            rows: vec![heading.map(String::from)],
        }
    }

    pub(crate) fn push(&mut self, cells: [&dyn Display; COLUMNS]) {
        let row = cells.map(|cell| cell.to_string().replace(['\n', '\t'], " "));
        self.rows.push(row);
    }

    fn column_widths(&self) -> [usize; COLUMNS] {
        let mut widths = [0; COLUMNS];
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.width().clamp(*width, MAX_COLUMN_WIDTH);
            }
        }
        widths
    }
}

impl<const COLUMNS: usize> Display for Table<COLUMNS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.column_widths();
        for row in &self.rows {
            let mut line = String::new();
            for (cell, width) in row.iter().zip(widths) {
                line += cell;
                line += &" ".repeat(width.saturating_sub(cell.width()) + GAP);
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_character_takes_two_columns_and_an_accent_takes_none() {
        let mut table = Table::with_heading(["LOT", "N"]);
        table.push([&"批次一", &1]);
        table.push([&"e\u{301}", &2]);
        assert_eq!(
            table.to_string(),
            "LOT     N\n批次一  1\ne\u{301}       2\n"
        );
    }
}
