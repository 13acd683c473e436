//! Writes a table for a spreadsheet.

use crate::text;

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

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
    let one_line = text::one_line(cell);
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

    #[test]
    fn no_cell_can_start_a_formula() {
        let cells = ["=1+1", " @SUM(A1)", "\t-2", "a;+b", "a,\"b\"", "1.5"];
        let text = to_csv(&["x"], cells.into_iter().map(|cell| vec![cell.into()]));
        assert_eq!(
            text,
            "\u{feff}x\n'=1+1\n' @SUM(A1)\n' -2\na;'+b\n\"a,\"\"b\"\"\"\n1.5\n"
        );
    }
}
