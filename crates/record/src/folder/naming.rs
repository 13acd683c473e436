//! Gives a new run a folder that no other has.

use std::path::{Path, PathBuf};
use std::{fs, io};

use lcdhil_base::{Error, Result};

const MAX_PART_CHARS: usize = 40;

/// Makes a new folder under `parent`, named after the time, the module and a user's label.
pub fn new_folder_under(parent: &Path, module: &str, label: Option<&str>) -> Result<PathBuf> {
    let time = jiff::Timestamp::now().strftime("%Y%m%d-%H%M%S");
    let mut name = format!("{time}_{}", safe_in_a_name(module));
    if let Some(label) = label {
        name = format!("{name}_{}", safe_in_a_name(label));
    }

    fs::create_dir_all(parent).map_err(|error| Error::write(parent, &error))?;
    let mut path = parent.join(&name);
    let mut attempt = 1;
    loop {
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                attempt += 1;
                path = parent.join(format!("{name}_{attempt}"));
            }
            Err(error) => return Err(Error::write(&path, &error)),
        }
    }
}

fn safe_in_a_name(text: &str) -> String {
    text.chars()
        .take(MAX_PART_CHARS)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
        .collect()
}
