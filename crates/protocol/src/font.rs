//! Drawings of characters in 5x8 dots.

/// Eight rows from the top; bit 4 is the leftmost dot.
pub type Glyph = [u8; 8];

/// A line is a character, a space, and its five columns in hexadecimal; bit 0 is the top dot.
const DRAWINGS: &str = include_str!("font.txt");

pub(crate) fn glyph(character: char) -> Option<Glyph> {
    if character == ' ' {
        return Some([0; 8]);
    }
    let digits = DRAWINGS
        .lines()
        .find_map(|line| line.strip_prefix(character))?;
    let columns = u64::from_str_radix(digits.trim(), 16).ok()?;
    Some(std::array::from_fn(|row| {
        (0..5).fold(0, |dots, column| {
            dots | ((columns >> (8 * column + row)) as u8 & 1) << column
        })
    }))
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
