//! A file of readings that someone took: a `quantity` and a `value` column.

use std::collections::BTreeMap;
use std::path::Path;

use lcdhil_base::table::{Row, Table};
use lcdhil_base::{Error, Result, text};
use lcdhil_spec::{Magnitude, Quantity};

// The words that may head each column.
const QUANTITY_COLUMN: &[&str] = &["quantity", "name"];
const VALUE_COLUMN: &[&str] = &["value", "reading"];
const UNIT_COLUMN: &[&str] = &["unit"];

#[derive(Clone, Debug, Default)]
pub struct Readings {
    pub file_name: String,
    pub values: BTreeMap<Quantity, Magnitude>,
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
        let magnitude = quantity.accept(format!("{number} {unit}").parse()?)?;
        if self.values.contains_key(&quantity) {
            return Err(Error::input(
                format!("{quantity} is given twice"),
                "Keep one row for each quantity.",
            ));
        }
        self.values.insert(quantity, magnitude);
        Ok(())
    }
}
