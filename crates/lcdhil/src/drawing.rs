//! Draws a display in the terminal, as characters or as dots.

use lcdhil_protocol::Controller;
use lcdhil_record::Display;
use lcdhil_spec::Rom;

const DOTS_IN_ROW: usize = 5;
const FULL_ROW: u8 = 0b11111;
const CURSOR_ROW: usize = 7;

/// A Braille character holds four rows of two dots. Each dot is a bit that is added to the blank.
const BRAILLE_BLANK: u32 = 0x2800;
const BRAILLE_DOTS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

/// What the display shows, in a box, with its caption.
pub(crate) fn as_characters(display: &Display) -> String {
    let border = "─".repeat(display.codes.first().map_or(0, Vec::len));
    let mut text = format!("┌{border}┐\n");
    for row in &display.as_seen().rows {
        text += &format!("│{row}│\n");
    }
    text += &format!("└{border}┘\n");
    let caption = display.caption();
    if !caption.is_empty() {
        text += &format!("{}\n", caption.join(" "));
    }
    text
}

/// Each cell is two lines of three Braille characters. A code with no known dots is shown in hex.
pub(crate) fn as_dots(display: &Display, rom: Rom) -> String {
    let mut lines = Vec::new();
    for (row, codes) in display.codes.iter().enumerate() {
        let mut upper = String::new();
        let mut lower = String::new();
        for (column, &code) in codes.iter().enumerate() {
            let Some(mut glyph) = Controller::glyph(&display.cgram, rom, code) else {
                upper += &format!("{code:02X} ");
                lower += "   ";
                continue;
            };
            if display.cursor == Some((row, column)) {
                glyph[CURSOR_ROW] = FULL_ROW;
            }
            let (upper_rows, lower_rows) = glyph.split_at(BRAILLE_DOTS.len());
            upper += &braille(upper_rows);
            lower += &braille(lower_rows);
        }
        lines.push(format!("│{upper}│"));
        lines.push(format!("│{lower}│"));
    }
    lines.join("\n")
}

/// Four rows of a glyph.
fn braille(rows: &[u8]) -> String {
    let mut characters = [BRAILLE_BLANK; DOTS_IN_ROW.div_ceil(2)];
    for (&row, bits) in rows.iter().zip(BRAILLE_DOTS) {
        for x in 0..DOTS_IN_ROW {
            if is_dot_on(row, x) {
                characters[x / 2] += bits[x % 2];
            }
        }
    }
    characters.into_iter().filter_map(char::from_u32).collect()
}

/// One row of a glyph, such as `#.#.#`.
pub(crate) fn row_of_dots(row: u8) -> String {
    let dots = (0..DOTS_IN_ROW).map(|x| if is_dot_on(row, x) { '#' } else { '.' });
    dots.collect()
}

/// `x` counts from the left, which is the highest bit.
fn is_dot_on(row: u8, x: usize) -> bool {
    row & (1 << (DOTS_IN_ROW - 1 - x)) != 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dots_keep_their_places_in_braille() {
        // Unicode's dots 1 and 5, then 3 and 8, then 1.
        assert_eq!(braille(&[0b10001, 0b01000, 0b00100, 0b00010]), "⠑⢄⠁");
    }
}
