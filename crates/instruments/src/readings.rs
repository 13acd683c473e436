//! A file of readings that someone took: a `quantity` and a `value` column.

use std::collections::BTreeMap;
use std::path::Path;

use lcdhil_base::table::Table;
use lcdhil_base::{Error, Result, text};
use lcdhil_spec::{Magnitude, Quantity};

#[derive(Clone, Debug, Default)]
pub struct Readings {
    pub file_name: String,
    pub values: BTreeMap<Quantity, Magnitude>,
}

impl Readings {
    pub fn load(path: &Path) -> Result<Self> {
        let table = Table::parse(
            &text::read(path)?,
            &path.display().to_string(),
            &[&["quantity", "name"], &["value", "reading"]],
        )?;
        let [quantity, value, unit] = [&["quantity", "name"][..], &["value", "reading"], &["unit"]]
            .map(|words| table.column(words));
        let mut values = BTreeMap::new();
        for row in table.rows.iter().filter(|row| !row.cell(value).is_empty()) {
            let mut add = || {
                let quantity: Quantity = row.cell(quantity).replace(' ', "-").parse()?;
                let magnitude = quantity
                    .accept(format!("{} {}", table.numeric(row, value), row.cell(unit)).parse()?)?;
                match values.insert(quantity, magnitude) {
                    Some(_) => Err(Error::input(
                        format!("{quantity} is given twice"),
                        "Keep one row for each quantity.",
                    )),
                    None => Ok(()),
                }
            };
            add().map_err(|error| table.locate(row, error))?;
        }
        Ok(Self {
            file_name: path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            values,
        })
    }
}
