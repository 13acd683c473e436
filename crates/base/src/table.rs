//! Small tables that people fill in or export: readings, answers, a chamber's log.

use std::borrow::Cow;

use crate::{Error, Result, text};

const DELIMITERS: [u8; 3] = [b';', b'\t', b','];
/// How far down a file the header is looked for.
const MAX_HEADER_ROW: usize = 50;
/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// The rows below a header, whatever the delimiter and whatever stands above the header.
#[derive(Debug)]
pub struct Table {
    name: String,
    delimiter: u8,
    /// As written, for units such as "Temperature (°F)".
    pub header: Vec<String>,
    pub rows: Vec<Row>,
}

#[derive(Debug)]
pub struct Row {
    pub(crate) line: u64,
    cells: Vec<String>,
}

impl Row {
    /// The trimmed cell; empty where the row is short or the column absent.
    pub fn cell(&self, column: impl Into<Option<usize>>) -> &str {
        match column.into() {
            Some(column) if column < self.cells.len() => &self.cells[column],
            _ => "",
        }
    }

    fn of(record: &csv::StringRecord, source: &str) -> Self {
        let cells = record.iter().map(|cell| text::printable(cell.trim()));
        Self {
            line: line_of(record, source),
            cells: cells.collect(),
        }
    }

    fn is_blank_or_comment(&self) -> bool {
        self.cells.iter().all(String::is_empty) || self.cell(0).starts_with('#')
    }

    fn is_header(&self, required: &[&[&str]]) -> bool {
        let mut previous = None;
        for words in required {
            let column = find_column(&self.cells, words);
            // With the wrong delimiter, the whole header is one cell that has every word.
            if column.is_none() || column == previous {
                return false;
            }
            previous = column;
        }
        true
    }
}

impl Table {
    /// Each entry of `required` lists the words that can name one column. The header is the
    /// first row that has all of those columns.
    pub fn parse(source: &str, name: &str, required: &[&[&str]]) -> Result<Self> {
        for delimiter in DELIMITERS {
            let mut rows = rows_of(source, delimiter);
            let mut top = rows.by_ref().take(MAX_HEADER_ROW);
            let Some(header) = top.find(|row| row.is_header(required)) else {
                continue;
            };
            // Files that were joined together repeat the header.
            let rows = rows.filter(|row| row.cells != header.cells).collect();
            let table = Self {
                name: name.into(),
                delimiter,
                header: header.cells,
                rows,
            };
            table.refuse_extra_cells()?;
            return Ok(table);
        }
        let columns: Vec<&str> = required
            .iter()
            .filter_map(|words| words.first().copied())
            .collect();
        let columns = columns.join(", ");
        Err(Error::input(
            format!("{name} has no header row"),
            format!("Start the table with a row that names the columns {columns}."),
        ))
    }

    /// An unquoted decimal comma would otherwise lose its decimals with no warning.
    fn refuse_extra_cells(&self) -> Result<()> {
        for row in &self.rows {
            let mut extra_cells = row.cells.iter().skip(self.header.len());
            if extra_cells.any(|cell| !cell.is_empty()) {
                let error = Error::input(
                    "the row has more cells than the header",
                    "Put quotes around a value that contains a comma.",
                );
                return Err(self.locate(row, error));
            }
        }
        Ok(())
    }

    pub fn column(&self, words: &[&str]) -> Option<usize> {
        find_column(&self.header, words)
    }

    /// A cell that holds a number, with or without a unit. Semicolons between the cells
    /// mean that a comma within one is a decimal mark.
    pub fn numeric<'a>(&self, row: &'a Row, column: impl Into<Option<usize>>) -> Cow<'a, str> {
        let cell = row.cell(column);
        if self.delimiter == b';' {
            cell.replace(',', ".").into()
        } else {
            cell.into()
        }
    }

    pub fn locate(&self, row: &Row, error: Error) -> Error {
        error.within(format!("{}, line {}", self.name, row.line))
    }
}

/// A cell that starts with one of `words`, or else a cell with a later word that does.
fn find_column(cells: &[String], words: &[&str]) -> Option<usize> {
    let cells: Vec<String> = cells.iter().map(|cell| cell.to_lowercase()).collect();
    for word in words {
        if let Some(column) = cells.iter().position(|cell| cell.starts_with(word)) {
            return Some(column);
        }
    }
    for word in words {
        let later_word = format!(" {word}");
        if let Some(column) = cells.iter().position(|cell| cell.contains(&later_word)) {
            return Some(column);
        }
    }
    None
}

fn rows_of(source: &str, delimiter: u8) -> impl Iterator<Item = Row> + '_ {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(source.as_bytes());
    let records = reader.into_records().map_while(Result::ok);
    records
        .map(|record| Row::of(&record, source))
        .filter(|row| !row.is_blank_or_comment())
}

fn line_of(record: &csv::StringRecord, source: &str) -> u64 {
    let Some(position) = record.position() else {
        return 0;
    };
    // The reader places a record at the first of the empty lines above it.
    let rest = source.bytes().skip(position.byte() as usize);
    let empty_lines = rest.take_while(|&byte| byte == b'\n').count();
    position.line() + empty_lines as u64
}

/// CSV that a spreadsheet opens as UTF-8, and in which it takes no cell for a formula.
pub fn to_csv(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let start = text::BYTE_ORDER_MARK.to_string().into_bytes();
    let mut writer = csv::Writer::from_writer(start);
    write_row(&mut writer, header);
    for row in rows {
        write_row(&mut writer, &row);
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
}

fn write_row(writer: &mut csv::Writer<Vec<u8>>, cells: &[impl AsRef<str>]) {
    writer
        .write_record(cells.iter().map(|cell| safe_cell(cell.as_ref())))
        .expect("every row is as long as the header, and goes to memory");
}

fn safe_cell(cell: &str) -> String {
    let one_line = text::printable(cell).replace('\n', " ");
    // A spreadsheet that splits at semicolons starts a new cell after each one.
    let parts: Vec<String> = one_line.split(';').map(escape_formula).collect();
    parts.join(";")
}

fn escape_formula(part: &str) -> String {
    if part
        .trim_start_matches([' ', '"'])
        .starts_with(FORMULA_STARTS)
    {
        format!("'{part}")
    } else {
        part.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    const COLUMNS: &[&[&str]] = &[&["name"], &["value"]];

    #[rstest]
    #[case("name,value\nidd,1.25\n")]
    #[case("Lot 7, bench 2\n\nNAME;Value\n;\nidd;1,250\n")]
    #[case("value\tname\n1,25\t idd \n")]
    #[case("sep=,\n\"name\",\"value\",\n\"idd\",\"1,25\",\n")]
    fn every_dialect_gives_the_same_row(#[case] source: &str) {
        let table = Table::parse(source, "t.csv", COLUMNS).unwrap();
        let [row] = &table.rows[..] else {
            panic!("{table:?}")
        };
        assert_eq!(row.cell(table.column(&["name"])), "idd");
        assert_eq!(
            crate::parse_number(&table.numeric(row, table.column(&["value"]))),
            Ok(1.25)
        );
    }

    #[test]
    fn no_cell_can_start_a_formula() {
        let cells = ["=1+1", " @SUM(A1)", "\t-2", "a;+b", "a,\"b\"", "1.5"];
        let text = to_csv(&["x"], cells.into_iter().map(|cell| vec![cell.into()]));
        assert_eq!(
            text,
            "\u{feff}x\n'=1+1\n' @SUM(A1)\n' -2\na;'+b\n\"a,\"\"b\"\"\"\n1.5\n"
        );
    }

    #[test]
    fn an_unquoted_decimal_comma_is_refused_with_its_line() {
        let error = Table::parse("name,value\n\n\nidd,1,25\n", "t.csv", COLUMNS).unwrap_err();
        assert!(
            error
                .to_string()
                .starts_with("t.csv, line 4: the row has more cells"),
            "{error}"
        );
    }
}
