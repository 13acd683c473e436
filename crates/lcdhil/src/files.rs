//! New files, and addresses and commands that name a file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path};

use lcdhil_base::{Error, Result};

/// Creates `path` only once `write` has succeeded, and never over an existing file.
pub(crate) fn write_new(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<()> {
    if path.exists() {
        return Err(Error::new(
            format!("{} exists", path.display()),
            "Name a new file, or remove that one.",
        ));
    }
    let unwritable = |error: io::Error| Error::io("write", path, &error);
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new()
        .make_in(folder, |draft| File::create_new(draft))
        .map_err(unwritable)?;
    let mut out = BufWriter::new(draft.as_file());
    write(&mut out)?;
    out.flush().map_err(unwritable)?;
    drop(out);
    draft
        .persist_noclobber(path)
        .map(drop)
        .map_err(|error| unwritable(error.error))
}

pub(crate) fn write_new_text(path: &Path, text: &str) -> Result<()> {
    write_new(path, |out| {
        out.write_all(text.as_bytes())
            .map_err(|error| Error::io("write", path, &error))
    })
}

/// A relative address, so that the reports can be moved together.
pub(crate) fn link(from_folder: &Path, to: &Path) -> String {
    let shared = from_folder
        .components()
        .zip(to.components())
        .take_while(|(one, other)| one == other)
        .count();
    let encode = |&byte: &u8| {
        if byte.is_ascii_alphanumeric() || b"._-".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let parts = from_folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(to.components().skip(shared));
    parts
        .map(|part| {
            part.as_os_str()
                .as_encoded_bytes()
                .iter()
                .map(encode)
                .collect::<String>()
        })
        .collect::<Vec<_>>()
        .join("/")
}

/// Safe to paste into a shell.
pub(crate) fn quoted(text: &str) -> String {
    if text
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "=,._-/:".contains(c))
    {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}
