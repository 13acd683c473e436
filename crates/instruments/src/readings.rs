//! A file of readings that someone took: a `quantity`, a `value` and perhaps an `uncertainty`.

use std::collections::BTreeMap;
use std::path::Path;

use lcdhil_base::table::{ColumnKind, ColumnName, TableFile, TableRow};
use lcdhil_base::{Error, Result, parse_number, text};
use lcdhil_spec::{Accuracy, Magnitude, Quantity, StatedValue};

const QUANTITY: ColumnName = ColumnName {
    name: "quantity",
    kind: ColumnKind::Key,
    words: &["quantit*", "name*"],
    other_words: &[],
};
const VALUE: ColumnName = ColumnName {
    name: "value",
    kind: ColumnKind::Value,
    words: &["value*", "reading*", "measured", "actual"],
    other_words: &[
        "by",
        "at",
        "on",
        "with",
        "date",
        "time",
        "unit",
        "units",
        "uncertainty",
        "accuracy",
    ],
};
const UNIT: ColumnName = ColumnName {
    name: "unit",
    kind: ColumnKind::Value,
    words: &["unit", "units"],
    other_words: &["serial", "number", "no", "id"],
};
const UNCERTAINTY: ColumnName = ColumnName {
    name: "uncertainty",
    kind: ColumnKind::Value,
    words: &["uncertaint*", "accuracy", "±"],
    other_words: &[],
};
/// A value with one of these in its heading was not measured.
const NOT_MEASURED_WORDS: &[&str] = &[
    "nominal",
    "typ",
    "typical",
    "expected",
    "target",
    "set*",
    "limit*",
    "spec*",
    "rated",
    "datasheet",
];

#[derive(Clone, Debug, Default)]
pub struct Readings {
    pub file_name: String,
    pub values: BTreeMap<Quantity, StatedValue>,
    /// What the user should be told about how the file was read.
    pub notes: Vec<String>,
}

impl Readings {
    pub fn load(path: &Path) -> Result<Self> {
        let file = ReadingsFile::read(path)?;
        let file_name = path.file_name().unwrap_or_default();
        let mut readings = Self {
            file_name: text::one_line(&file_name.to_string_lossy()),
            values: BTreeMap::new(),
            notes: file.notes(),
        };
        for row in &file.table.rows {
            readings
                .add_row(&file, row)
                .map_err(|error| file.table.locate(row, error))?;
        }
        Ok(readings)
    }

    fn add_row(&mut self, file: &ReadingsFile, row: &TableRow) -> Result<()> {
        if row.cell(file.value).is_empty() {
            return file.refuse_misplaced_value(row);
        }
        let quantity = file.quantity_in(row)?;
        let stated = file.value_in(row, quantity)?;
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

struct ReadingsFile {
    table: TableFile,
    quantity: usize,
    value: usize,
    unit: Option<usize>,
    uncertainty: Option<usize>,
}

impl ReadingsFile {
    fn read(path: &Path) -> Result<Self> {
        let table = TableFile::read(path, &QUANTITY, &VALUE)?;
        let file = Self {
            quantity: table.column(&QUANTITY)?,
            value: table.column(&VALUE)?,
            unit: table.optional_column(&UNIT)?,
            uncertainty: table.optional_column(&UNCERTAINTY)?,
            table,
        };
        let heading = &file.table.headings[file.value];
        if heading.has(NOT_MEASURED_WORDS) {
            return Err(file.table.locate_header(Error::input(
                format!("the column {heading} does not hold what was measured"),
                "Put the readings in a column named `value`.",
            )));
        }
        file.table.refuse_hidden_rows(|row| {
            file.quantity_in(row).is_ok() && !row.cell(file.value).is_empty()
        })?;
        Ok(file)
    }

    fn notes(&self) -> Vec<String> {
        let used = [
            Some(self.quantity),
            Some(self.value),
            self.unit,
            self.uncertainty,
        ];
        let used: Vec<usize> = used.into_iter().flatten().collect();
        self.table.notes(&used)
    }

    fn quantity_in(&self, row: &TableRow) -> Result<Quantity> {
        row.cell(self.quantity).replace(' ', "-").parse()
    }

    /// A row with no value is skipped, unless the value seems to be in another cell.
    fn refuse_misplaced_value(&self, row: &TableRow) -> Result<()> {
        let is_digit = |c: char| c.is_ascii_digit();
        for (column, cell) in row.cells().enumerate() {
            let is_figure = self.table.headings.get(column).is_some_and(|heading| {
                heading.has(NOT_MEASURED_WORDS) || heading.has(&["min*", "max*"])
            });
            let is_value = if column == self.quantity {
                cell.contains(is_digit)
            } else if Some(column) == self.unit {
                cell.starts_with(is_digit)
            } else {
                Some(column) != self.uncertainty && !is_figure && cell.parse::<Magnitude>().is_ok()
            };
            if is_value {
                return Err(Error::input(
                    format!("the row has `{}`, but no value", text::excerpt(cell)),
                    "Put the reading in the value column, or remove the row.",
                ));
            }
        }
        Ok(())
    }

    /// The unit in the row's unit column, or at the end of the value's heading.
    fn unit_of<'a>(&'a self, row: &'a TableRow) -> Result<&'a str> {
        let in_row = row.cell(self.unit);
        let in_heading = self.table.headings[self.value].suffix();
        let Some(heading_unit) = one(in_heading) else {
            return Ok(in_row);
        };
        if in_row.is_empty() {
            return Ok(in_heading);
        }
        if one(in_row) != Some(heading_unit) {
            return Err(Error::input(
                format!(
                    "the heading says {in_heading}, but the row says {}",
                    text::excerpt(in_row)
                ),
                "Write the unit in only one place.",
            ));
        }
        Ok(in_row)
    }

    fn value_in(&self, row: &TableRow, quantity: Quantity) -> Result<StatedValue> {
        row.refuse_split_number(self.value)?;
        let cell = row.numeric(self.value);
        let unit = self.unit_of(row)?;
        // A unit in the cell overrides the heading's, and may repeat the unit column's.
        let has_own_unit = cell.ends_with(char::is_alphabetic)
            && (row.cell(self.unit).is_empty()
                || cell.trim_start_matches(|c: char| !c.is_alphabetic()) == unit);
        let mut stated: StatedValue = if has_own_unit {
            cell.parse()?
        } else {
            format!("{cell} {unit}").trim().parse()?
        };
        if let Some(accuracy) = self.uncertainty_in(row, unit)? {
            if stated.accuracy.is_some() {
                return Err(Error::input(
                    format!("the uncertainty of {quantity} is given twice"),
                    "Write it after the value or in its own column, not in both.",
                ));
            }
            stated.accuracy = Some(accuracy);
        }
        Ok(stated)
    }

    /// A bare number is in the row's `unit`.
    fn uncertainty_in(&self, row: &TableRow, unit: &str) -> Result<Option<Accuracy>> {
        let Some(column) = self.uncertainty else {
            return Ok(None);
        };
        let cell = row.numeric(column);
        if cell.is_empty() {
            return Ok(None);
        }
        row.refuse_split_number(column)?;
        // A heading such as "uncertainty (%)" may name another unit than the row's.
        let is_one_word = self.table.headings[column].suffix().is_empty();
        if is_one_word && parse_number(cell.trim_start_matches('±')).is_ok() {
            return format!("{cell} {unit}").parse().map(Some);
        }
        cell.parse().map(Some)
    }
}

/// One of `unit`, to compare spellings such as µA and uA. `None` if it is not a unit.
fn one(unit: &str) -> Option<Magnitude> {
    if !unit.starts_with(char::is_alphabetic) {
        return None;
    }
    format!("1 {unit}").parse().ok()
}
