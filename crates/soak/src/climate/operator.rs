//! The readings that an operator takes from a chamber that the bench cannot read.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lcdhil_base::{Celsius, Error, Humidity, Result};
use lcdhil_record::RunFolder;

const FILE_NAME: &str = "chamber.csv";
const HEADER: &str = "time,temperature (C),humidity (%)\n";

/// Notes what the operator read from the chamber, for the soak that is running in `folder`.
pub fn add_operator_reading(
    folder: &RunFolder,
    temperature: Celsius,
    humidity: Option<Humidity>,
) -> Result<()> {
    let path = log_path(folder);
    let header = if path.exists() { "" } else { HEADER };
    let time = jiff::Timestamp::now();
    let Celsius(degrees) = temperature;
    let percent = match humidity {
        Some(Humidity(percent)) => percent.to_string(),
        None => String::new(),
    };
    let text = format!("{header}{time},{degrees},{percent}\n");
    append(&path, &text).map_err(|error| Error::write(&path, &error))
}

fn append(path: &Path, text: &str) -> io::Result<()> {
    let mut file = OpenOptions::new().create(true).append(true).open(path)?;
    file.write_all(text.as_bytes())
}

pub(super) fn log_path(folder: &RunFolder) -> PathBuf {
    folder.path().join(FILE_NAME)
}

/// The command that enters this reading.
pub(super) fn example_command(
    folder: &RunFolder,
    temperature: Celsius,
    humidity: Option<Humidity>,
) -> String {
    let folder = folder.path().display();
    let Celsius(degrees) = temperature;
    let command = format!("lcdhil soak --add-reading {folder} --temperature {degrees}C");
    match humidity {
        Some(Humidity(percent)) => format!("{command} --humidity {percent}%"),
        None => command,
    }
}
