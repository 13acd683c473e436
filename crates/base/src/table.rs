//! Small tables that people fill in or export: readings, answers, a chamber's log.

use crate::{Error, Result, text};

const DELIMITERS: [u8; 3] = [b';', b'\t', b','];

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
        column
            .into()
            .and_then(|column| self.cells.get(column))
            .map_or("", String::as_str)
    }
}

impl Table {
    /// The header is the first row that has a cell for each entry of `required`: one with a word
    /// that starts as one of that entry's does.
    pub fn parse(source: &str, name: &str, required: &[&[&str]]) -> Result<Self> {
        for delimiter in DELIMITERS {
            let mut rows = rows_of(source, delimiter);
            let is_header = |row: &Row| {
                let columns: Option<Vec<usize>> = required
                    .iter()
                    .map(|words| find(&row.cells, words))
                    .collect();
                columns.is_some_and(|columns| columns.windows(2).all(|pair| pair[0] != pair[1]))
            };
            if let Some(header) = rows.by_ref().take(50).find(is_header) {
                let repeats_header = |row: &Row| row.cells == header.cells;
                let rows = rows.filter(|row| !repeats_header(row)).collect();
                return Self {
                    name: name.into(),
                    delimiter,
                    header: header.cells,
                    rows,
                }
                .without_overflow();
            }
        }
        let columns: Vec<&str> = required
            .iter()
            .filter_map(|words| words.first().copied())
            .collect();
        Err(Error::input(
            format!("{name} has no header row"),
            format!(
                "Start the table with a row that names the columns {}.",
                columns.join(", ")
            ),
        ))
    }

    /// An unquoted decimal comma would otherwise lose its decimals without a word.
    fn without_overflow(self) -> Result<Self> {
        let overflows = |row: &&Row| {
            row.cells
                .iter()
                .skip(self.header.len())
                .any(|cell| !cell.is_empty())
        };
        match self.rows.iter().find(overflows) {
            Some(row) => Err(self.locate(
                row,
                Error::input(
                    "the row has more cells than the header",
                    "Put quotes around a value that holds a comma.",
                ),
            )),
            None => Ok(self),
        }
    }

    pub fn column(&self, words: &[&str]) -> Option<usize> {
        find(&self.header, words)
    }

    /// A cell that holds a number, with or without a unit. Semicolons between the cells
    /// mean that a comma within one is a decimal mark.
    pub fn numeric<'a>(
        &self,
        row: &'a Row,
        column: impl Into<Option<usize>>,
    ) -> std::borrow::Cow<'a, str> {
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

/// CSV that a spreadsheet opens as UTF-8, and in which it takes no cell for a formula.
pub fn to_csv(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    // Where semicolons part the cells, what follows one inside a cell could start a cell too.
    let tame = |part: &str| {
        if part
            .trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@'])
        {
            format!("'{part}")
        } else {
            part.into()
        }
    };
    let mut writer = csv::Writer::from_writer("\u{feff}".as_bytes().to_vec());
    for row in std::iter::once(header.iter().map(|name| (*name).into()).collect()).chain(rows) {
        let cell = |cell: &String| {
            text::printable(cell)
                .replace('\n', " ")
                .split(';')
                .map(tame)
                .collect::<Vec<_>>()
                .join(";")
        };
        writer
            .write_record(row.iter().map(cell))
            .expect("every row is as long as the header, and goes to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
}

fn find(cells: &[String], words: &[&str]) -> Option<usize> {
    let starting = |word: &&str| {
        cells
            .iter()
            .position(|cell| cell.to_lowercase().starts_with(word))
    };
    let holding = |word: &&str| {
        cells
            .iter()
            .position(|cell| cell.to_lowercase().contains(&format!(" {word}")))
    };
    words
        .iter()
        .find_map(starting)
        .or_else(|| words.iter().find_map(holding))
}

fn rows_of(source: &str, delimiter: u8) -> impl Iterator<Item = Row> + '_ {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    let records = builder
        .from_reader(source.as_bytes())
        .into_records()
        .map_while(Result::ok);
    let rows = records.map(|record| {
        // The reader places a record at the first of the empty lines above it.
        let (line, byte) = record
            .position()
            .map_or((0, 0), |position| (position.line(), position.byte()));
        let skipped = source
            .bytes()
            .skip(byte as usize)
            .take_while(|&byte| byte == b'\n')
            .count();
        Row {
            line: line + skipped as u64,
            cells: record
                .iter()
                .map(|cell| text::printable(cell.trim()))
                .collect(),
        }
    });
    rows.filter(|row| {
        row.cells.iter().any(|cell| !cell.is_empty()) && !row.cell(0).starts_with('#')
    })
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
