//! Which character each ROM code stands for.
//!
//! The module datasheets' ROM charts were not legible, so these tables follow the usual
//! Japanese (A00), European and Cyrillic sets and have not been compared with a module.

use std::ops::Range;

use lcdhil_spec::Rom;

/// The codes that show a character from CGRAM.
pub const CGRAM_CODES: Range<u8> = 0x00..0x10;

/// Unicode has the half-width katakana in the order of the ROM, from here.
const FIRST_KATAKANA: u32 = 0xFF61;

/// Marks a code whose character is not listed here.
const UNLISTED: char = '\u{fffd}';

const JAPANESE_FROM_E0: &str = "αäβεμσρ\u{fffd}√\u{fffd}\u{fffd}\u{fffd}¢£ñö\u{fffd}\u{fffd}θ∞ΩüΣπ\
     \u{fffd}\u{fffd}千万円÷ █";
const EUROPEAN_FROM_80: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜñÑªº¿áíóú¢£¥";
const CYRILLIC_FROM_A0: &str = "БГЁЖЗИЙЛПУФЧШЪЫЭЮЯбвгёжзийклмнптчшъыьэюя«»";
const CYRILLIC_FROM_E0: &str = "ДЦЩдфцщ";

/// Characters with no code of their own: the micro and ohm signs, and the Cyrillic letters that
/// look like Latin ones.
const TYPED_TWINS: &str = "\u{b5}\u{2126}АВЕКМНОРСТХаеорсух";
const LISTED_TWINS: &str = "μΩABEKMHOPCTXaeopcyx";

/// `None` for CGRAM codes and for characters that are not listed.
pub fn character(rom: Rom, code: u8) -> Option<char> {
    match (rom, code) {
        _ if CGRAM_CODES.contains(&code) => None,
        (Rom::Japanese, 0x5C) => Some('¥'),
        (Rom::Japanese, 0x7E) => Some('→'),
        (Rom::Japanese, 0x7F) => Some('←'),
        (Rom::Japanese, 0x10..=0x1F | 0x80..=0xA0) | (Rom::Cyrillic, 0x10..=0x1F | 0x80..=0x9F) => {
            Some(' ')
        }
        (Rom::Japanese, 0xDF) => Some('°'),
        (Rom::Japanese, 0xA1..=0xDE) => char::from_u32(FIRST_KATAKANA + u32::from(code - 0xA1)),
        (Rom::Japanese, 0xE0..) => listed(JAPANESE_FROM_E0, code - 0xE0),
        (Rom::European, 0x80..) => listed(EUROPEAN_FROM_80, code - 0x80),
        (Rom::Cyrillic, 0x5C | 0x7B..=0x7F) => None,
        (Rom::Cyrillic, 0xFF) => Some('█'),
        (Rom::Cyrillic, 0xE0..) => listed(CYRILLIC_FROM_E0, code - 0xE0),
        (Rom::Cyrillic, 0xA0..) => listed(CYRILLIC_FROM_A0, code - 0xA0),
        (_, 0x20..=0x7E) => Some(code.into()),
        _ => None,
    }
}

/// The codes that show `wanted`, or a character that looks the same.
pub fn codes_of(rom: Rom, wanted: char) -> impl Iterator<Item = u8> {
    let mut twins = TYPED_TWINS.chars().zip(LISTED_TWINS.chars());
    let twin = twins.find(|twins| twins.0 == wanted);
    let listed = twin.map_or(wanted, |twins| twins.1);
    (0..=u8::MAX).filter(move |&code| character(rom, code) == Some(listed))
}

/// Whether the drawing of this code agrees with photographs of real displays. Those had the
/// Japanese ROM. In the other ROMs, this holds only for the codes with the same character.
pub fn is_confirmed(rom: Rom, code: u8) -> bool {
    let was_seen = matches!(code, 0x20..=0x7D | 0xDF) && !b"qxz{}".contains(&code);
    was_seen && character(rom, code) == character(Rom::Japanese, code)
}

fn listed(list: &str, index: u8) -> Option<char> {
    list.chars()
        .nth(index.into())
        .filter(|&found| found != UNLISTED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn katakana_follow_jis_x_0201() {
        assert_eq!(
            [0xB1, 0xC4, 0xDD].map(|code| character(Rom::Japanese, code)),
            ['ｱ', 'ﾄ', 'ﾝ'].map(Some)
        );
    }

    #[test]
    fn ninety_drawings_are_confirmed() {
        let confirmed = (0..=255).filter(|&code| is_confirmed(Rom::Japanese, code));
        assert_eq!(confirmed.count(), 90);
        assert!(is_confirmed(Rom::Cyrillic, b'A'));
        assert!(!is_confirmed(Rom::European, b'\\'));
    }

    #[test]
    fn every_listed_character_has_a_drawing() {
        for &rom in Rom::ALL {
            for found in (0..=255).filter_map(|code| character(rom, code)) {
                assert!(crate::font::glyph(found).is_some(), "{found}");
            }
        }
    }
}
