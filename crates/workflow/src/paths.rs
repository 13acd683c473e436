//! Writes a path so that it works as a link, or in a shell command.

use std::path::{Component, Path};

/// A relative address, so that the reports can be moved together.
pub fn relative_link(from_folder: &Path, to: &Path) -> String {
    let shared = from_folder
        .components()
        .zip(to.components())
        .take_while(|(one, other)| one == other)
        .count();
    let steps_up = from_folder.components().count() - shared;
    let mut parts = vec!["..".to_owned(); steps_up];
    parts.extend(to.components().skip(shared).map(percent_encoded));
    parts.join("/")
}

fn percent_encoded(part: Component) -> String {
    let mut encoded = String::new();
    for &byte in part.as_os_str().as_encoded_bytes() {
        if byte.is_ascii_alphanumeric() || b"._-".contains(&byte) {
            encoded.push(char::from(byte));
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}

/// Safe to paste into a shell.
pub fn shell_quoted(text: &str) -> String {
    let is_plain = text
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "=,._-/:".contains(c));
    if is_plain {
        return text.into();
    }
    format!("'{}'", text.replace('\'', "'\\''"))
}
