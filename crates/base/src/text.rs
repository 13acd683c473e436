//! Text files in the encodings that editors and spreadsheets save.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// Settings, answers and readings are a few kilobytes; a chamber's log may be megabytes.
const MAX_FILE_MIB: u64 = 64;
const MAX_FILE_BYTES: u64 = MAX_FILE_MIB * 1024 * 1024;
const MAX_EXCERPT_CHARS: usize = 80;
pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// The UTF-16 variant of text that starts with `head`, marked or not.
pub fn utf16_of(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes UTF-8 or UTF-16, and anything else as Windows-1252. Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text = if let Some(encoding) = utf16_of(bytes) {
        encoding.decode(bytes).0
    } else if let Ok(text) = std::str::from_utf8(bytes) {
        text.into()
    } else {
        WINDOWS_1252.decode(bytes).0
    };
    text.trim_start_matches(BYTE_ORDER_MARK)
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

pub fn read(path: &Path) -> Result<String> {
    let file = File::open(path).map_err(|error| Error::read(path, &error))?;
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Error::read(path, &error))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let cause = format!("the file is larger than {MAX_FILE_MIB} MiB");
        return Err(wrong_file(path, &cause));
    }
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(wrong_file(
            path,
            "this is not plain text (save a workbook as CSV)",
        ));
    }
    Ok(text)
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

/// The start of a user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    let text = text.trim();
    let mut start: String = text.chars().take(MAX_EXCERPT_CHARS).collect();
    if start.len() < text.len() {
        start.push('…');
    }
    printable(&start)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case::utf8("39 µs\n".as_bytes())]
    #[case::bom(b"\xEF\xBB\xBF39 \xC2\xB5s\r\n")]
    #[case::windows_1252(b"39 \xB5s\r\n")]
    #[case::utf16_marked(b"\xFF\xFE3\x009\x00 \x00\xB5\x00s\x00\n\x00")]
    #[case::utf16_big_unmarked(b"\x003\x009\x00 \x00\xB5\x00s\x00\r")]
    fn decodes(#[case] bytes: &[u8]) {
        assert_eq!(decode(bytes), "39 µs\n");
    }

    #[test]
    fn escape_sequences_do_not_reach_a_terminal() {
        assert_eq!(printable("a\x1b[2Jb"), "a\u{fffd}[2Jb");
    }
}
