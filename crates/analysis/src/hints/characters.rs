//! Hints about bytes that are not what the character memory expects.

use lcdhil_protocol::codes_of;
use lcdhil_record::{Hint, HintCode};

use super::Scene;

const CONTROL_CHARACTERS: [(u8, &str); 4] =
    [(b'\r', "CR"), (b'\n', "LF"), (b'\t', "TAB"), (0, "NUL")];

pub(super) fn text_in_cgram(scene: &Scene) -> Option<Hint> {
    let cgram = &scene.text.cgram;
    if !cgram.holds_text() {
        return None;
    }
    let text = format!(
        "The text \"{}\" at {} goes to CGRAM, and not to the display: its bytes have bits 5-7 \
         set, which no glyph needs. After you define a glyph, set a DDRAM address such as 0x80.",
        cgram.text,
        cgram.text_at.precise()
    );
    Some(Hint::new(HintCode::TextInCgram, text))
}

pub(super) fn utf8(scene: &Scene) -> Option<Hint> {
    let log = &scene.text.utf8;
    let (time, meant) = log.first?;
    // Katakana and Cyrillic from the ROM form a few sequences by chance, among many other codes.
    let other_codes = log.high_codes - log.codes_in_sequences;
    if log.codes_in_sequences <= other_codes * 2 {
        return None;
    }

    let mut bytes = Vec::new();
    for byte in meant.to_string().bytes() {
        bytes.push(format!("0x{byte:02X}"));
    }
    let rom = scene.glass.rom;
    let fix = match codes_of(rom, meant).next() {
        Some(code) => format!("Send 0x{code:02X}, its code in the {rom} ROM."),
        None => "Send its code from the module's ROM table, or draw it in CGRAM.".into(),
    };
    let text = format!(
        "The bytes {} at {} are the UTF-8 sequence for \"{}\", and the controller shows each byte \
         as a character. {fix}",
        bytes.join(" "),
        time.precise(),
        meant.escape_debug()
    );
    Some(Hint::new(HintCode::Utf8, text))
}

pub(super) fn control_character(scene: &Scene) -> Option<Hint> {
    let log = scene.text;
    let mut names = Vec::new();
    let mut times = Vec::new();
    for (code, name) in CONTROL_CHARACTERS {
        let Some(time) = log.after_text[usize::from(code)] else {
            continue;
        };
        // These codes also show glyphs, which may have been defined before the capture.
        let is_line_end = code == b'\r' || code == b'\n';
        let has_no_glyph = !log.cgram.defines(code) && (is_line_end || scene.starts_with_init);
        if has_no_glyph || (is_line_end && log.has_cr_lf) {
            names.push(name);
            times.push(time);
        }
    }
    let text = format!(
        "The text has {} at {}. The controller knows no control characters, and shows a CGRAM \
         glyph for each. Leave them out, and set the address to start a new row.",
        names.join(" "),
        times.iter().min()?.precise()
    );
    Some(Hint::new(HintCode::ControlCharacter, text))
}
