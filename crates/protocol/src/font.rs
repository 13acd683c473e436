//! Drawings of characters in 5x8 dots.

/// Eight rows from the top; bit 4 is the leftmost dot.
pub type Glyph = [u8; 8];

const COLUMNS: usize = 5;

/// A line is a character, a space, and its five columns in hexadecimal; bit 0 is the top dot.
const DRAWINGS: &str = include_str!("font.txt");

pub(crate) fn glyph(character: char) -> Option<Glyph> {
    let mut rows = Glyph::default();
    if character == ' ' {
        return Some(rows);
    }
    let digits = DRAWINGS
        .lines()
        .find_map(|line| line.strip_prefix(character))?;
    // The last byte of the number is the rightmost column.
    let columns = u64::from_str_radix(digits.trim(), 16).ok()?.to_le_bytes();
    for (from_right, column) in columns[..COLUMNS].iter().enumerate() {
        for (from_top, row) in rows.iter_mut().enumerate() {
            let dot = column >> from_top & 1;
            *row |= dot << from_right;
        }
    }
    Some(rows)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_letter_is_upright_and_not_mirrored() {
        assert_eq!(
            super::glyph('F'),
            Some([
                0b11111, 0b10000, 0b10000, 0b11110, 0b10000, 0b10000, 0b10000, 0
            ])
        );
    }
}
