//! The temperature and humidity: from a chamber, a logger's file, or the operator.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::{Path, PathBuf};

use lcdhil_base::table::Table;
use lcdhil_base::{Celsius, Error, Humidity, Result, Time, parse_number, text};
use lcdhil_record::RunFolder;
use lcdhil_spec::Ratings;

use crate::phases::{Hold, ROOM};
use lcdhil_bench::Job;
use lcdhil_devices::Rig;
use lcdhil_instruments::open_chamber;

const OPERATOR_LOG: &str = "chamber.csv";
const ROOM_HUMIDITY: Humidity = Humidity(45.0);

/// The least and the most since the last reading; `None` where nothing fresh is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reading {
    pub(crate) temperature: Option<(f64, f64)>,
    pub(crate) humidity: Option<(f64, f64)>,
}

impl Reading {
    pub(crate) fn suits(self, hold: Hold, percent: Humidity) -> bool {
        let within = |range: Option<(f64, f64)>, target: Option<f64>, tolerance: f64| {
            target.is_none_or(|target| {
                range.is_some_and(|(least, most)| {
                    least >= target - tolerance && most <= target + tolerance
                })
            })
        };
        within(
            self.temperature,
            hold.stage.temperature.map(|target| target.0),
            hold.tolerance.0,
        ) && within(
            self.humidity,
            hold.stage.humidity.map(|target| target.0),
            percent.0,
        )
    }
}

/// Notes what the operator read off the chamber, for the soak that is running in `folder`.
pub fn add_operator_reading(
    folder: &RunFolder,
    temperature: Celsius,
    humidity: Option<Humidity>,
) -> Result<()> {
    let path = folder.path().join(OPERATOR_LOG);
    let header = if path.exists() {
        ""
    } else {
        "time,temperature (C),humidity (%)\n"
    };
    let row = format!(
        "{header}{},{},{}\n",
        jiff::Timestamp::now(),
        temperature.0,
        humidity.map_or(String::new(), |humidity| humidity.0.to_string())
    );
    let written = OpenOptions::new()
        .create(true)
        .append(true)
        .open(&path)
        .and_then(|mut file| file.write_all(row.as_bytes()));
    written.map_err(|error| Error::write(&path, &error))
}

pub(crate) enum Climate {
    Chamber(Chamber),
    Log(Log),
}

pub(crate) struct Chamber {
    device: Box<dyn lcdhil_devices::Chamber>,
    control: bool,
    is_running: bool,
    is_humid: bool,
}

/// A file that grows. A reading is fresh for as long as rows keep coming, so the logger's own
/// clock and its way of writing dates do not matter.
pub(crate) struct Log {
    path: PathBuf,
    by_operator: bool,
    valid_for: Time,
    /// The rows read so far, and when the last of them came.
    seen: Option<(usize, Time)>,
}

impl Climate {
    pub(crate) fn open(rig: &mut dyn Rig, job: Job, folder: &RunFolder) -> Result<Self> {
        let settings = job.bench.chamber.clone().unwrap_or_default();
        if let Some(instrument) = &settings.instrument {
            return Ok(Self::Chamber(Chamber {
                device: open_chamber(rig, instrument)?,
                control: settings.control,
                is_running: false,
                is_humid: false,
            }));
        }
        let by_operator = settings.log.is_none();
        let path = settings.log.map_or_else(
            || folder.path().join(OPERATOR_LOG),
            |log| job.config.beside(&log),
        );
        Ok(Self::Log(Log {
            path,
            by_operator,
            valid_for: settings.valid_for.unwrap_or(Time::minutes(if by_operator {
                60
            } else {
                5
            })),
            seen: None,
        }))
    }

    /// Sets the chamber, or says what the operator has to do.
    pub(crate) fn aim(
        &mut self,
        hold: Hold,
        ratings: Option<Ratings>,
        folder: &RunFolder,
    ) -> Result<Option<String>> {
        let Some(target) = hold.stage.temperature else {
            return Ok(None);
        };
        if !ratings.is_some_and(|ratings| ratings.allow(target, hold.powered)) {
            return Err(Error::input(
                format!("{target} is beyond the module's rating"),
                "Check the profile.",
            ));
        }
        let wanted = if hold.recovery {
            "room temperature".into()
        } else {
            hold.stage.climate()
        };
        match self {
            Self::Chamber(chamber) if chamber.control => {
                chamber.set(target, hold.stage.humidity).map(|()| None)
            }
            Self::Log(Log {
                by_operator: true,
                valid_for,
                ..
            }) => Ok(Some(format!(
                "Bring the module to {wanted}. At least every {valid_for}, enter a reading from another terminal:\n    lcdhil soak --reading {} --temperature {}C{}",
                folder.path().display(),
                target.0,
                hold.stage
                    .humidity
                    .map_or(String::new(), |humidity| format!(
                        " --humidity {}%",
                        humidity.0
                    )),
            ))),
            _ => Ok(Some(format!("Bring the chamber to {wanted}."))),
        }
    }

    pub(crate) fn read(&mut self, now: Time, with_humidity: bool) -> Result<Reading> {
        match self {
            Self::Chamber(Chamber { device, .. }) => {
                let range = |value: f64| (value, value);
                Ok(Reading {
                    temperature: Some(range(device.temperature()?.0)),
                    humidity: with_humidity
                        .then(|| device.humidity().map(|percent| range(percent.0)))
                        .transpose()?,
                })
            }
            Self::Log(log) => log.read(now),
        }
    }

    /// Between samples, where there is an instrument to ask.
    pub(crate) fn temperature_now(&mut self) -> Option<f64> {
        match self {
            Self::Chamber(chamber) => chamber.device.temperature().ok().map(|degrees| degrees.0),
            Self::Log(_) => None,
        }
    }
}

impl Chamber {
    fn set(&mut self, temperature: Celsius, humidity: Option<Humidity>) -> Result<()> {
        self.is_running = true;
        // Drying comes before cooling, so that no dew forms.
        if let Some(humidity) = humidity.or(self.is_humid.then_some(ROOM_HUMIDITY)) {
            self.is_humid = true;
            self.device.set_humidity(humidity)?;
        }
        self.device.set_temperature(temperature)?;
        self.device.start()
    }
}

impl Drop for Chamber {
    fn drop(&mut self) {
        // Some chambers have no "off", so the set point goes back to the room's too.
        if self.is_running {
            let _ = self.set(ROOM, None);
            let _ = self.device.stop();
        }
    }
}

impl Log {
    fn read(&mut self, now: Time) -> Result<Reading> {
        if self.by_operator && !self.path.exists() {
            return Ok(Reading::default());
        }
        let (seen, came) = self.seen.unzip();
        let (count, reading) = latest_rows(&self.path, seen)?;
        let age = || self.path.metadata().ok()?.modified().ok()?.elapsed().ok();
        let came = came
            .filter(|_| seen == Some(count))
            .unwrap_or_else(|| now - age().map_or(self.valid_for, Time::from));
        self.seen = Some((count, came));
        Ok(if now - came <= self.valid_for {
            reading
        } else {
            Reading::default()
        })
    }
}

/// The number of whole rows, and the range over those after the first `seen`, or else the last.
fn latest_rows(path: &Path, seen: Option<usize>) -> Result<(usize, Reading)> {
    let source = text::read(path)?;
    // The logger may be in the middle of a line.
    let whole = &source[..source.rfind('\n').map_or(0, |end| end + 1)];
    let table = Table::parse(
        whole,
        &path.display().to_string(),
        &[&["time", "date"], &["temp", "°c", "°f"]],
    )?;
    let first = seen
        .unwrap_or(usize::MAX)
        .min(table.rows.len().saturating_sub(1));
    let range =
        |words: &[&str], value_of: fn(&str, &str) -> Result<f64>| -> Result<Option<(f64, f64)>> {
            let is_measured = |name: &String| {
                words.iter().any(|word| name.contains(word))
                    && !name.contains("set")
                    && !name.contains("dew")
            };
            let names: Vec<String> = table
                .header
                .iter()
                .map(|name| name.to_lowercase())
                .collect();
            let mut values = Vec::new();
            // With several sensors, all must be within tolerance.
            for (column, name) in names
                .iter()
                .enumerate()
                .filter(|(_, name)| is_measured(name))
            {
                for row in &table.rows[first..] {
                    if row.cell(column).is_empty() {
                        return Ok(None);
                    }
                    values.push(
                        value_of(name, &table.numeric(row, column))
                            .map_err(|error| table.locate(row, error))?,
                    );
                }
            }
            Ok(values
                .iter()
                .copied()
                .reduce(f64::min)
                .zip(values.iter().copied().reduce(f64::max)))
        };
    let (temperature, humidity) = (
        range(&["temp", "°c", "°f"], celsius)?,
        range(&["hum", "rh"], percent)?,
    );
    Ok((
        table.rows.len(),
        Reading {
            temperature,
            humidity,
        },
    ))
}

/// A unit in the cell counts before one in the column's name.
fn celsius(column: &str, cell: &str) -> Result<f64> {
    let from_fahrenheit = |degrees: f64| (degrees - 32.0) / 1.8;
    if let Some(number) = cell.strip_suffix(['F', 'f']) {
        return parse_number(number.trim_end_matches(['°', 'º'])).map(from_fahrenheit);
    }
    let is_fahrenheit = column
        .split(|c: char| !c.is_alphabetic())
        .any(|word| ["f", "degf", "fahrenheit"].contains(&word));
    let bare = || {
        parse_number(cell).map(|degrees| {
            if is_fahrenheit {
                from_fahrenheit(degrees)
            } else {
                degrees
            }
        })
    };
    cell.parse()
        .map(|Celsius(degrees)| degrees)
        .or_else(|_| bare())
}

fn percent(_column: &str, cell: &str) -> Result<f64> {
    cell.parse()
        .map(|Humidity(percent)| percent)
        .or_else(|_| parse_number(cell))
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdhil_spec::reliability::Stage;
    use rstest::rstest;

    fn log_of(contents: &str) -> (tempfile::NamedTempFile, Log) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, contents).unwrap();
        let log = Log {
            path: file.path().into(),
            by_operator: false,
            valid_for: Time::minutes(5),
            seen: None,
        };
        (file, log)
    }

    #[rstest]
    #[case("time,temperature,humidity\n10:00,20,40\n10:01,70.5,90\n10:02,1")]
    #[case(
        "Temperature log, oven 2\r\n\r\nDate;Set temp;Chamber Temp (°C);RH %\r\n01.02.2026;80;70,5;90\r\n"
    )]
    #[case("Time\tTemp [°F]\tHumidity\tDew point temp\n1\t158.9\t90\t60\n")]
    #[case("Time;Temp [°F];Humidity\n1;70,5 °C;90 %RH\n")]
    #[case("Time,Temperature,RH\n1,158.9°F,90%\n")]
    fn the_last_whole_row_is_read_in_any_dialect(#[case] contents: &str) {
        let reading = log_of(contents).1.read(Time::ZERO).unwrap();
        assert!(
            (reading.temperature.unwrap().1 - 70.5).abs() < 1e-9
                && reading.humidity == Some((90.0, 90.0)),
            "{reading:?}"
        );
    }

    #[rstest]
    #[case(Some((58.0, 62.0)), Some((85.0, 95.0)), true)]
    #[case(Some((57.9, 60.0)), Some((90.0, 90.0)), false)]
    #[case(Some((60.0, 62.1)), Some((90.0, 90.0)), false)]
    #[case(Some((60.0, 60.0)), Some((84.9, 90.0)), false)]
    #[case(Some((60.0, 60.0)), None, false)]
    #[case(None, Some((90.0, 90.0)), false)]
    fn both_readings_must_be_known_and_wholly_within_tolerance(
        #[case] temperature: Option<(f64, f64)>,
        #[case] humidity: Option<(f64, f64)>,
        #[case] suits: bool,
    ) {
        let stage = Stage {
            temperature: Some(Celsius(60.0)),
            humidity: Some(Humidity(90.0)),
            dwell: Time::ZERO,
        };
        let hold = Hold {
            stage,
            powered: false,
            recovery: false,
            tolerance: Celsius(2.0),
        };
        assert_eq!(
            Reading {
                temperature,
                humidity
            }
            .suits(hold, Humidity(5.0)),
            suits
        );
    }

    #[rstest]
    fn a_cell_that_is_no_temperature_is_refused_with_its_line(
        #[values("343 K", "70 %", "OFF")] cell: &str,
    ) {
        let error = log_of(&format!("time,temp\n1,{cell}\n"))
            .1
            .read(Time::ZERO)
            .unwrap_err();
        assert!(error.cause().contains("line 2"), "{error}");
    }

    #[test]
    fn a_spike_between_two_reads_is_seen_and_a_log_that_stops_goes_stale() {
        let (mut file, mut log) = log_of("");
        file.write_all(b"time,temp\n1,70\n").unwrap();
        assert_eq!(
            log.read(Time::ZERO).unwrap().temperature,
            Some((70.0, 70.0))
        );
        file.write_all(b"2,85\n3,69\n").unwrap();
        assert_eq!(
            log.read(Time::minutes(1)).unwrap().temperature,
            Some((69.0, 85.0))
        );
        assert_eq!(
            log.read(Time::minutes(5)).unwrap().temperature,
            Some((69.0, 69.0))
        );
        assert_eq!(log.read(Time::minutes(7)).unwrap().temperature, None);
    }
}
