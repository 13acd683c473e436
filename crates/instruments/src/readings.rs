//! A file of readings that someone took: a `quantity`, a `value` and perhaps an `uncertainty`.

use std::collections::BTreeMap;
use std::path::Path;

use lcdhil_base::table::{Row, Table};
use lcdhil_base::{Error, Result, parse_number, text};
use lcdhil_spec::{Accuracy, Quantity, StatedValue};

// The words that may head each column.
const QUANTITY_COLUMN: &[&str] = &["quantity", "name"];
const VALUE_COLUMN: &[&str] = &["value", "reading"];
const UNIT_COLUMN: &[&str] = &["unit"];
const UNCERTAINTY_COLUMN: &[&str] = &["uncertainty", "accuracy", "±"];

#[derive(Clone, Debug, Default)]
pub struct Readings {
    pub file_name: String,
    pub values: BTreeMap<Quantity, StatedValue>,
}

impl Readings {
    pub fn load(path: &Path) -> Result<Self> {
        let source = text::read(path)?;
        let required = [QUANTITY_COLUMN, VALUE_COLUMN];
        let table = Table::parse(&source, &path.display().to_string(), &required)?;
        let file_name = path.file_name().unwrap_or_default();
        let mut readings = Self {
            file_name: file_name.to_string_lossy().into(),
            values: BTreeMap::new(),
        };
        for row in &table.rows {
            readings
                .add_row(&table, row)
                .map_err(|error| table.locate(row, error))?;
        }
        Ok(readings)
    }

    /// A row with no value is skipped.
    fn add_row(&mut self, table: &Table, row: &Row) -> Result<()> {
        let value_column = table.column(VALUE_COLUMN);
        if row.cell(value_column).is_empty() {
            return Ok(());
        }
        let name = row.cell(table.column(QUANTITY_COLUMN));
        let quantity: Quantity = name.replace(' ', "-").parse()?;
        let number = table.numeric(row, value_column);
        let unit = row.cell(table.column(UNIT_COLUMN));
        let mut stated: StatedValue = format!("{number} {unit}").parse()?;
        if let Some(accuracy) = uncertainty_cell(table, row, unit)? {
            if stated.accuracy.is_some() {
                return Err(Error::input(
                    format!("the uncertainty of {quantity} is given twice"),
                    "Write it after the value or in its own column, not in both.",
                ));
            }
            stated.accuracy = Some(accuracy);
        }
        stated.validate(quantity)?;
        if self.values.contains_key(&quantity) {
            return Err(Error::input(
                format!("{quantity} is given twice"),
                "Keep one row for each quantity.",
            ));
        }
        self.values.insert(quantity, stated);
        Ok(())
    }
}

/// A bare number is in the row's `unit`.
fn uncertainty_cell(table: &Table, row: &Row, unit: &str) -> Result<Option<Accuracy>> {
    let Some(column) = table.column(UNCERTAINTY_COLUMN) else {
        return Ok(None);
    };
    let cell = table.numeric(row, column);
    if cell.is_empty() {
        return Ok(None);
    }
    // A header such as "uncertainty (%)" may name another unit than the row's.
    let header_is_one_word = UNCERTAINTY_COLUMN.contains(&&*table.header[column].to_lowercase());
    if header_is_one_word && parse_number(cell.trim_start_matches('±')).is_ok() {
        return format!("{cell} {unit}").parse().map(Some);
    }
    cell.parse().map(Some)
}
