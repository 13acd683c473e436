//! Text files in the encodings that editors and spreadsheets save.

mod encoding;
mod growing;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Result};
use encoding::Decoded;
pub use encoding::utf16_of;
pub use growing::{FileEvent, GrowingFile};

/// Settings, answers and readings are a few kilobytes; a record may be megabytes.
const MAX_FILE_MIB: u64 = 64;
const MAX_FILE_BYTES: u64 = MAX_FILE_MIB * 1024 * 1024;
const NOT_TEXT: &str = "this is not plain text (save a workbook as CSV)";
const LINE_BREAKS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];
const MAX_EXCERPT_CHARS: usize = 80;
pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// Decodes text in whatever encoding it seems to have. Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> String {
    Decoded::of(bytes).text
}

/// As [`decode`], for a file.
pub fn read(path: &Path) -> Result<String> {
    let decoded = read_decoded(path)?;
    if let Some(note) = decoded.note {
        tracing::info!("{}: {note}", path.display());
    }
    Ok(decoded.text)
}

pub(crate) fn read_decoded(path: &Path) -> Result<Decoded> {
    let file = File::open(path).map_err(|error| Error::read(path, &error))?;
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Error::read(path, &error))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let cause = format!("the file is larger than {MAX_FILE_MIB} MiB");
        return Err(wrong_file(path, &cause));
    }
    let decoded = Decoded::of(&bytes);
    if decoded.text.contains('\0') {
        return Err(wrong_file(path, NOT_TEXT));
    }
    Ok(decoded)
}

fn wrong_file(path: &Path, cause: &str) -> Error {
    Error::input(cause, "Check that this is the right file.").within(path.display())
}

/// Makes a user's text safe for a terminal or XML by replacing control characters.
pub fn printable(text: &str) -> String {
    text.chars().map(printable_char).collect()
}

fn printable_char(c: char) -> char {
    match c {
        '\n' => '\n',
        '\t' => ' ',
        // XML does not allow these two.
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// As [`printable`], and with spaces for line breaks, so that the text cannot pass for a line of
/// the program's own output.
pub fn one_line(text: &str) -> String {
    printable(&text.replace("\r\n", " ").replace(LINE_BREAKS, " "))
}

/// The start of a user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    let text = text.trim();
    let mut start: String = text.chars().take(MAX_EXCERPT_CHARS).collect();
    if start.len() < text.len() {
        start.push('…');
    }
    one_line(&start)
}
