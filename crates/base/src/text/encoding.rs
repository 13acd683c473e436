//! Finds the encoding of text that does not state it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::BYTE_ORDER_MARK;

/// In Windows-1252: the no-break space, °, ±, ², µ, º and ×.
const UNIT_SIGNS: [u8; 7] = [0xA0, 0xB0, 0xB1, 0xB2, 0xB5, 0xBA, 0xD7];
const LATIN_CODE_PAGES: [&str; 8] = [
    "windows-1250",
    "windows-1252",
    "windows-1254",
    "windows-1257",
    "windows-1258",
    "ISO-8859-2",
    "ISO-8859-4",
    "ISO-8859-13",
];
/// The detector is slow, and needs no more than this.
const MAX_DETECTED_BYTES: usize = 64 * 1024;

pub(crate) struct Decoded {
    /// With `\n` for every line end.
    pub(crate) text: String,
    /// For the user, if some of the text may be wrong.
    pub(crate) note: Option<String>,
}

impl Decoded {
    pub(super) fn of(bytes: &[u8]) -> Self {
        let encoding = detect(bytes);
        let (text, has_errors) = encoding.decode_with_bom_removal(bytes);
        let text = text
            .trim_start_matches(BYTE_ORDER_MARK)
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let mut note = code_page_note(encoding);
        if has_errors && note.is_none() {
            note = Some(stray_byte_note(&text, encoding));
        }
        Self { text, note }
    }
}

/// The UTF-16 variant of text that starts with `head`, marked or not.
pub fn utf16_of(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    }
}

pub(super) fn detect(bytes: &[u8]) -> &'static Encoding {
    if let Some(encoding) = utf16_of(bytes) {
        return encoding;
    }
    if Encoding::for_bom(bytes).is_some() || is_mostly_utf8(bytes) {
        return UTF_8;
    }
    if is_too_plain_to_detect(bytes) {
        return WINDOWS_1252;
    }
    let end = Encoding::ascii_valid_up_to(bytes) + MAX_DETECTED_BYTES;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end.min(bytes.len())], end >= bytes.len());
    let guess = detector.guess(None, Utf8Detection::Deny);
    // From one short word the detector often takes Cyrillic for Latin letters with accents.
    if LATIN_CODE_PAGES.contains(&guess.name()) && has_word_beyond_ascii(bytes) {
        return detector.guess(Some(b"ru"), Utf8Detection::Deny);
    }
    guess
}

/// No language in Latin letters has a long word in which every letter has an accent.
fn has_word_beyond_ascii(bytes: &[u8]) -> bool {
    const MIN_LETTERS: usize = 3;
    bytes
        .split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic())
        .any(|word| word.len() >= MIN_LETTERS && !word.iter().any(u8::is_ascii))
}

/// Text in a code page forms far more sequences that are wrong in UTF-8 than ones that are right.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    if str::from_utf8(bytes).is_ok() {
        return true;
    }
    let mut right = 0;
    let mut wrong = 0;
    for chunk in bytes.utf8_chunks() {
        right += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        if !chunk.invalid().is_empty() {
            wrong += 1;
        }
    }
    right >= wrong
}

/// One byte, or a few signs such as the µ of "µs", say nothing about a language.
fn is_too_plain_to_detect(bytes: &[u8]) -> bool {
    let beyond_ascii: Vec<u8> = bytes.iter().copied().filter(|b| !b.is_ascii()).collect();
    beyond_ascii.len() == 1 || beyond_ascii.iter().all(|byte| UNIT_SIGNS.contains(byte))
}

/// A code page is only ever a likely one, so the user is told which was taken.
pub(super) fn code_page_note(encoding: &'static Encoding) -> Option<String> {
    if [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) {
        return None;
    }
    Some(format!(
        "the text is not UTF-8, and was read as {}. If it looks wrong, save the file as UTF-8.",
        encoding.name()
    ))
}

fn stray_byte_note(text: &str, encoding: &'static Encoding) -> String {
    let mark = char::REPLACEMENT_CHARACTER;
    let lines_above = text.lines().take_while(|line| !line.contains(mark)).count();
    format!(
        "line {} has a byte that is not {}. Each such byte was read as {mark}.",
        lines_above + 1,
        encoding.name()
    )
}
