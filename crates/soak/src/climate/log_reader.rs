//! Reads the temperature and humidity from a chamber's log, in whatever form the logger writes.

use std::path::Path;

use lcdhil_base::table::{Row, Table};
use lcdhil_base::{Celsius, Humidity, Result, parse_number, text};

use super::reading::ClimateReading;
use crate::min_max::MinMax;

/// Words in the names of columns, in lower case.
const TIME_WORDS: &[&str] = &["time", "date"];
const TEMPERATURE_WORDS: &[&str] = &["temp", "°c", "°f"];
const HUMIDITY_WORDS: &[&str] = &["hum", "rh"];
const FAHRENHEIT_WORDS: &[&str] = &["f", "degf", "fahrenheit"];
/// A set point or a dew point is not a measurement of the climate.
const IGNORED_WORDS: &[&str] = &["set", "dew"];

const FAHRENHEIT_AT_ZERO_CELSIUS: f64 = 32.0;
const FAHRENHEIT_PER_CELSIUS: f64 = 1.8;

#[derive(Debug)]
pub(super) struct NewRows {
    /// The number of whole rows in the file.
    pub(super) total: usize,
    pub(super) reading: ClimateReading,
}

/// Reads the rows after the first `rows_seen`. On the first call, or if no row is new, it reads
/// the last row.
pub(super) fn read_new_rows(path: &Path, rows_seen: Option<usize>) -> Result<NewRows> {
    let source = text::read(path)?;
    let table = Table::parse(
        whole_lines(&source),
        &path.display().to_string(),
        &[TIME_WORDS, TEMPERATURE_WORDS],
    )?;
    let last = table.rows.len().saturating_sub(1);
    let first = rows_seen.unwrap_or(last).min(last);
    let rows = &table.rows[first..];
    Ok(NewRows {
        total: table.rows.len(),
        reading: ClimateReading {
            temperature: extremes(&table, rows, TEMPERATURE_WORDS, parse_celsius)?,
            humidity: extremes(&table, rows, HUMIDITY_WORDS, parse_humidity)?,
        },
    })
}

/// The logger may be in the middle of a line.
fn whole_lines(source: &str) -> &str {
    match source.rfind('\n') {
        Some(end) => &source[..=end],
        None => "",
    }
}

/// The extremes over every column that has one of `words` in its name, because all sensors must
/// be in tolerance. `None` if there is no such column, or if a cell is empty.
fn extremes(
    table: &Table,
    rows: &[Row],
    words: &[&str],
    parse: fn(column_name: &str, cell: &str) -> Result<f64>,
) -> Result<Option<MinMax>> {
    let mut values = Vec::new();
    for (column, name) in table.header.iter().enumerate() {
        let name = name.to_lowercase();
        if !contains_any(&name, words) || contains_any(&name, IGNORED_WORDS) {
            continue;
        }
        for row in rows {
            if row.cell(column).is_empty() {
                return Ok(None);
            }
            let value = parse(&name, &table.numeric(row, column));
            values.push(value.map_err(|error| table.locate(row, error))?);
        }
    }
    Ok(MinMax::of(values))
}

fn contains_any(name: &str, words: &[&str]) -> bool {
    words.iter().any(|word| name.contains(word))
}

/// A unit in the cell overrides one in the column's name.
fn parse_celsius(column_name: &str, cell: &str) -> Result<f64> {
    if let Some(number) = cell.strip_suffix(['F', 'f']) {
        let degrees = parse_number(number.trim_end_matches(['°', 'º']))?;
        return Ok(fahrenheit_to_celsius(degrees));
    }
    if let Ok(Celsius(degrees)) = cell.parse() {
        return Ok(degrees);
    }

    let degrees = parse_number(cell)?;
    let is_fahrenheit = column_name
        .split(|character: char| !character.is_alphabetic())
        .any(|word| FAHRENHEIT_WORDS.contains(&word));
    if is_fahrenheit {
        Ok(fahrenheit_to_celsius(degrees))
    } else {
        Ok(degrees)
    }
}

fn fahrenheit_to_celsius(degrees: f64) -> f64 {
    (degrees - FAHRENHEIT_AT_ZERO_CELSIUS) / FAHRENHEIT_PER_CELSIUS
}

fn parse_humidity(_column_name: &str, cell: &str) -> Result<f64> {
    match cell.parse() {
        Ok(Humidity(percent)) => Ok(percent),
        Err(_) => parse_number(cell),
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn read(contents: &str) -> Result<NewRows> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, contents).unwrap();
        read_new_rows(file.path(), None)
    }

    #[rstest]
    #[case("time,temperature,humidity\n10:00,20,40\n10:01,70.5,90\n10:02,1")]
    #[case(
        "Temperature log, oven 2\r\n\r\nDate;Set temp;Chamber Temp (°C);RH %\r\n\
         01.02.2026;80;70,5;90\r\n"
    )]
    #[case("Time\tTemp [°F]\tHumidity\tDew point temp\n1\t158.9\t90\t60\n")]
    #[case("Time;Temp [°F];Humidity\n1;70,5 °C;90 %RH\n")]
    #[case("Time,Temperature,RH\n1,158.9°F,90%\n")]
    fn the_last_whole_row_is_read_in_any_dialect(#[case] contents: &str) {
        let reading = read(contents).unwrap().reading;
        let temperature = reading.temperature.unwrap();
        assert!((temperature.max - 70.5).abs() < 1e-9, "{temperature:?}");
        assert_eq!(reading.humidity, Some(MinMax::single(90.0)));
    }

    #[rstest]
    fn a_cell_that_is_no_temperature_is_refused_with_its_line(
        #[values("343 K", "70 %", "OFF")] cell: &str,
    ) {
        let error = read(&format!("time,temp\n1,{cell}\n")).unwrap_err();
        assert!(error.cause().contains("line 2"), "{error}");
    }
}
