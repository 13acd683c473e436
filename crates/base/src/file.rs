//! Writes a file so that a reader, or a power cut, finds all of it or none of it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::{Error, Result};

/// Creates `path`, or replaces what it holds.
pub fn replace(path: &Path, contents: &[u8]) -> Result<()> {
    let (draft, ()) = write_draft(path, |out| write_bytes(out, contents, path))?;
    match draft.persist(path) {
        Ok(_) => Ok(()),
        Err(failure) => Err(Error::write(path, &failure.error)),
    }
}

/// Creates `path`, and never replaces a file.
pub fn create_new(path: &Path, contents: &[u8]) -> Result<()> {
    create_new_with(path, |out| write_bytes(out, contents, path))
}

/// As [`create_new`], for contents that `write` streams. If it fails, no file is left.
pub fn create_new_with<T>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
) -> Result<T> {
    if path.exists() {
        return Err(Error::input(
            format!("{} exists", path.display()),
            "Name a new file, or remove that one.",
        ));
    }
    let (draft, output) = write_draft(path, write)?;
    if let Err(failure) = draft.persist_noclobber(path) {
        return Err(Error::write(path, &failure.error));
    }
    Ok(output)
}

/// Makes the name of `path` survive a power cut.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(folder_of(path))?.sync_all()
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

fn write_bytes(out: &mut impl Write, contents: &[u8], path: &Path) -> Result<()> {
    out.write_all(contents)
        .map_err(|error| Error::write(path, &error))
}

/// A hidden file beside `path`, which is removed unless it is given that name.
fn write_draft<T>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
) -> Result<(NamedTempFile, T)> {
    // Made with `File`, as tempfile's own files can be read only by their owner.
    let draft = tempfile::Builder::new()
        .suffix(".draft")
        .make_in(folder_of(path), |draft| File::create_new(draft))
        .map_err(|error| Error::write(path, &error))?;
    let mut out = BufWriter::new(draft.as_file());
    let output = write(&mut out)?;
    out.flush().map_err(|error| Error::write(path, &error))?;
    drop(out);
    draft
        .as_file()
        .sync_data()
        .map_err(|error| Error::write(path, &error))?;
    Ok((draft, output))
}
