//! Addresses and commands that name a file.

use std::path::{Component, Path};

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
