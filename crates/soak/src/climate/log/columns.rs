//! Chooses the columns of a log, and reads a row by them.

use lcdhil_base::table::{Heading, TableRow};
use lcdhil_base::{Error, Humidity, Result, parse_number};
use lcdhil_devices::settings::{ChamberSettings, TemperatureUnit};

use super::role::{self, ColumnRank, LogQuantity};
use super::stamp::{Stamp, StampReader};
use super::{at_line, unit};
use crate::min_max::MinMax;

const UNIT_WORDS: &[&str] = &["unit", "units", "scale", "uom", "einheit", "单位", "単位"];
const SUMMARY_WORDS: &[&str] = &["total*", "sum", "average", "avg", "mean", "min*", "max*"];
const UNIT_HINT: &str = "Set `temperature_unit` in the chamber's settings to C, F or K.";

/// Each quantity has the extremes over its columns, because all sensors must be in tolerance. It
/// is `None` if there is no such column, or if a cell is empty.
pub(super) struct LogRow {
    pub(super) stamp: Stamp,
    /// In °C.
    pub(super) temperature: Result<Option<MinMax>>,
    pub(super) humidity: Result<Option<MinMax>>,
}

impl LogRow {
    pub(super) fn wrong(error: Error) -> Self {
        Self {
            stamp: Stamp::default(),
            temperature: Err(error),
            humidity: Ok(None),
        }
    }
}

/// What the header says about the unit of a column.
#[derive(Clone, Copy)]
enum ColumnUnit {
    Stated(TemperatureUnit),
    NotStated,
    /// Two units, or one that is not known.
    Unclear,
}

struct TemperatureColumn {
    index: usize,
    unit: ColumnUnit,
    /// The columns that may hold its unit, the likeliest first.
    unit_columns: Vec<usize>,
}

pub(super) struct LogColumns {
    headings: Vec<Heading>,
    time: Vec<usize>,
    stamps: StampReader,
    temperature: Vec<TemperatureColumn>,
    humidity: Vec<usize>,
    configured_unit: Option<TemperatureUnit>,
}

/// A header with nothing but set points is a header too, so that it is refused for that reason.
pub(super) fn is_header(headings: &[Heading], settings: &ChamberSettings) -> bool {
    let roles = role::roles(headings);
    let has = |quantity: LogQuantity, names: &[String]| {
        if names.is_empty() {
            return roles.iter().flatten().any(|role| role.quantity == quantity);
        }
        names.iter().any(|name| !named(headings, name).is_empty())
    };
    headings.len() > 1
        && has(LogQuantity::Time, &settings.time_columns)
        && has(LogQuantity::Temperature, &settings.temperature_columns)
}

impl LogColumns {
    pub(super) fn choose(
        headings: &[Heading],
        settings: &ChamberSettings,
        title_units: &[TemperatureUnit],
    ) -> Result<Self> {
        let time = columns_of(LogQuantity::Time, headings, &settings.time_columns)?;
        let humidity = columns_of(LogQuantity::Humidity, headings, &settings.humidity_columns)?;
        let names = &settings.temperature_columns;
        let mut temperature = Vec::new();
        for index in columns_of(LogQuantity::Temperature, headings, names)? {
            temperature.push(TemperatureColumn {
                index,
                unit: column_unit(index, headings, title_units),
                unit_columns: unit_columns(index, headings),
            });
        }
        if temperature.is_empty() {
            return Err(Error::input(
                "no column has a measured temperature, and a set point does not count",
                "Log the measured temperature, or name its column with `temperature_columns` in \
                 the chamber's settings.",
            ));
        }
        Ok(Self {
            headings: headings.to_vec(),
            stamps: StampReader::new(headings, &time),
            time,
            temperature,
            humidity,
            configured_unit: settings.temperature_unit,
        })
    }

    pub(super) fn has_humidity(&self) -> bool {
        !self.humidity.is_empty()
    }

    pub(super) fn description(&self) -> String {
        let mut temperatures = Vec::new();
        for column in &self.temperature {
            let unit = match (self.configured_unit, column.unit) {
                (Some(unit), _) | (None, ColumnUnit::Stated(unit)) => unit::symbol(unit),
                (None, ColumnUnit::NotStated) => "°C, unless a row has another unit",
                (None, ColumnUnit::Unclear) => "the unit that each row has",
            };
            temperatures.push(format!("{} (in {unit})", self.headings[column.index]));
        }
        let mut text = format!(
            "the temperature is read from {}",
            temperatures.join(" and ")
        );
        for (name, columns) in [("humidity", &self.humidity), ("time", &self.time)] {
            let headings: Vec<String> = columns
                .iter()
                .map(|&index| self.headings[index].to_string())
                .collect();
            if !headings.is_empty() {
                text += &format!(", the {name} from {}", headings.join(" and "));
            }
        }
        text + "."
    }

    pub(super) fn read(&mut self, row: &TableRow) -> LogRow {
        if let Err(error) = row.refuse_extra_cells(self.headings.len()) {
            return LogRow::wrong(at_line(row.line, error));
        }
        let first_cell = Heading::new(row.cell(0));
        if first_cell.has(SUMMARY_WORDS) && first_cell.text().starts_with(char::is_alphabetic) {
            let error = Error::input(
                format!("the row {first_cell} is a summary, not a reading"),
                "Set the logger to write only readings.",
            );
            return LogRow::wrong(at_line(row.line, error));
        }
        LogRow {
            stamp: self.stamps.read(row),
            temperature: self.temperature_in(row),
            humidity: self.humidity_in(row),
        }
    }

    fn temperature_in(&self, row: &TableRow) -> Result<Option<MinMax>> {
        let mut values = Vec::new();
        for column in &self.temperature {
            if row.cell(column.index).is_empty() {
                return Ok(None);
            }
            let value = self.celsius(column, row);
            values.push(value.map_err(|error| self.locate(row, column.index, error))?);
        }
        Ok(MinMax::of(values))
    }

    /// A unit in the row overrides one in the header.
    fn celsius(&self, column: &TemperatureColumn, row: &TableRow) -> Result<f64> {
        let cell = unit::parse_cell(&row.numeric(column.index))?;
        let mut unit_cells = column.unit_columns.iter().map(|&index| row.cell(index));
        let in_row = cell.unit.or_else(|| unit_cells.find_map(unit::of_text));
        let stated = match (in_row, column.unit) {
            (Some(unit), _) | (None, ColumnUnit::Stated(unit)) => Some(unit),
            (None, ColumnUnit::Unclear) if self.configured_unit.is_none() => {
                return Err(Error::input("the unit is not clear", UNIT_HINT));
            }
            (None, _) => None,
        };
        if let (Some(stated), Some(configured)) = (stated, self.configured_unit)
            && stated != configured
        {
            return Err(Error::input(
                format!("the log is in {stated}, but `temperature_unit` is {configured}"),
                "Correct `temperature_unit` in the chamber's settings, or remove it.",
            ));
        }
        let unit = stated.or(self.configured_unit);
        Ok(unit::to_celsius(
            cell.degrees,
            unit.unwrap_or(TemperatureUnit::Celsius),
        ))
    }

    fn humidity_in(&self, row: &TableRow) -> Result<Option<MinMax>> {
        let mut values = Vec::new();
        for &index in &self.humidity {
            let cell = row.numeric(index);
            if cell.is_empty() {
                return Ok(None);
            }
            let percent = match cell.parse() {
                Ok(Humidity(percent)) => percent,
                Err(_) => parse_number(&cell).map_err(|error| self.locate(row, index, error))?,
            };
            values.push(percent);
        }
        Ok(MinMax::of(values))
    }

    fn locate(&self, row: &TableRow, column: usize, error: Error) -> Error {
        error.within(format!(
            "line {}, column {}",
            row.line, self.headings[column]
        ))
    }
}

/// The columns that the settings name, or else those that the headings show.
fn columns_of(quantity: LogQuantity, headings: &[Heading], names: &[String]) -> Result<Vec<usize>> {
    if !names.is_empty() {
        return names
            .iter()
            .map(|name| only_named(headings, name))
            .collect();
    }
    let roles = role::roles(headings);
    for rank in [ColumnRank::Best, ColumnRank::SecondChoice] {
        let mut columns = Vec::new();
        for (index, role) in roles.iter().enumerate() {
            if role.is_some_and(|role| role.quantity == quantity && role.rank == rank) {
                columns.push(index);
            }
        }
        if !columns.is_empty() {
            return Ok(columns);
        }
    }
    Ok(Vec::new())
}

/// A name may leave out a unit in brackets.
fn named(headings: &[Heading], name: &str) -> Vec<usize> {
    let name = name.trim().to_lowercase();
    let mut whole = Vec::new();
    let mut without_unit = Vec::new();
    for (index, heading) in headings.iter().enumerate() {
        match heading.text().to_lowercase().strip_prefix(&name) {
            Some("") => whole.push(index),
            Some(rest) if rest.trim_start().starts_with(['(', '[']) => without_unit.push(index),
            _ => {}
        }
    }
    if whole.is_empty() {
        without_unit
    } else {
        whole
    }
}

fn only_named(headings: &[Heading], name: &str) -> Result<usize> {
    let name_in_message = Heading::new(name);
    let cause = match named(headings, name)[..] {
        [index] if !role::with_words_apart(&headings[index]).has(role::SET_POINT) => {
            return Ok(index);
        }
        [_] => format!("{name_in_message} is a set point, which does not count"),
        [] => format!("there is no column {name_in_message}"),
        _ => format!("several columns are named {name_in_message}"),
    };
    let all: Vec<String> = headings.iter().map(Heading::to_string).collect();
    let hint = format!(
        "Correct the chamber's settings. The log has {}.",
        all.join(", ")
    );
    Err(Error::input(cause, hint))
}

/// A column with no unit of its own has that of the other temperatures, or of the titles.
fn column_unit(index: usize, headings: &[Heading], title_units: &[TemperatureUnit]) -> ColumnUnit {
    let mut units = unit::in_heading(&headings[index]);
    if units.is_empty() {
        if unit::has_unknown_unit(&headings[index]) {
            return ColumnUnit::Unclear;
        }
        units.extend(title_units);
        for (heading, role) in headings.iter().zip(role::roles(headings)) {
            if role.is_some_and(|role| role.quantity == LogQuantity::Temperature) {
                units.extend(unit::in_heading(heading));
            }
        }
    }
    match unit::distinct(units)[..] {
        [] => ColumnUnit::NotStated,
        [unit] => ColumnUnit::Stated(unit),
        _ => ColumnUnit::Unclear,
    }
}

fn unit_columns(index: usize, headings: &[Heading]) -> Vec<usize> {
    let mut columns = Vec::new();
    for (other, heading) in headings.iter().enumerate() {
        let is_unit = role::with_words_apart(heading).has(UNIT_WORDS);
        if other == index + 1 && (is_unit || heading.text().is_empty()) {
            columns.insert(0, other);
        } else if is_unit {
            columns.push(other);
        }
    }
    columns
}
