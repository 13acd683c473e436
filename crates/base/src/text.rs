//! Text files in the encodings that editors and spreadsheets save.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// Settings, answers and readings are a few kilobytes; a chamber's log may be megabytes.
const LARGEST_FILE: u64 = 64 << 20;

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
    let text = match (utf16_of(bytes), std::str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode(bytes).0,
    };
    text.trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::read(path, &error))?;
    let refusal = |cause: &str| {
        Error::input(cause, "Check that this is the right file.").within(path.display())
    };
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(refusal("the file is larger than 64 MiB"));
    }
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(refusal("this is not plain text (save a workbook as CSV)"));
    }
    Ok(text)
}

/// Makes a user's text safe for a terminal or XML by replacing control characters.
pub fn printable(text: &str) -> String {
    let unsafe_char =
        |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars()
        .map(|c| {
            if c == '\t' {
                ' '
            } else if unsafe_char(c) {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect()
}

/// The start of a user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    let start: String = text.trim().chars().take(80).collect();
    let ellipsis = if start.len() < text.trim().len() {
        "…"
    } else {
        ""
    };
    printable(&start) + ellipsis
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
