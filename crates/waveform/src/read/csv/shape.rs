//! The fast path for CSV rows.
//!
//! Nearly every row of a logic export differs from the one before only in its time and its levels.
//! Such a row is checked a word at a time, and is never split into cells.

use crate::read::decimal::is_binary_digit;

const WORD_BYTES: usize = 8;
const MATCH_ALL_BITS: u8 = 0xFF;
/// Lets a `0` be a `1`, and a `1` a `0`.
const MATCH_ALL_BUT_LOWEST_BIT: u8 = 0xFE;

/// A selected channel of a column.
#[derive(Clone, Copy)]
pub(super) struct ColumnBit {
    /// Its place in the cell's number. Zero, except in a pod.
    pub(super) bit: usize,
    /// Its bit in each edge.
    pub(super) mask: u32,
}

/// The bytes after a row's time, line break included, with the levels left open.
/// The default fits no row.
#[derive(Default)]
pub(super) struct RowShape {
    pub(super) length: usize,
    words: Vec<WordPattern>,
    levels: Vec<LevelPlace>,
}

struct WordPattern {
    bytes: u64,
    /// The bits that must match.
    mask: u64,
}

struct LevelPlace {
    offset: usize,
    /// The bit that it sets in an edge.
    mask: u32,
}

impl RowShape {
    /// `tail` follows the time in a good row, and `wanted` has an entry for each of its columns.
    /// `None` unless each cell is one digit.
    pub(super) fn of(tail: &[u8], delimiter: u8, wanted: &[Vec<ColumnBit>]) -> Option<Self> {
        let is_plain = tail
            .iter()
            .all(|&byte| byte == delimiter || b"01 \r\n".contains(&byte));
        let digit_offsets: Vec<usize> = (0..tail.len())
            .filter(|&offset| is_binary_digit(tail[offset]))
            .collect();
        if !is_plain || digit_offsets.len() != wanted.len() {
            return None;
        }
        let mut masks = vec![MATCH_ALL_BITS; tail.len()];
        let mut levels = Vec::new();
        for (&offset, bits) in digit_offsets.iter().zip(wanted) {
            masks[offset] = MATCH_ALL_BUT_LOWEST_BIT;
            for bit in bits {
                levels.push(LevelPlace {
                    offset,
                    mask: bit.mask,
                });
            }
        }
        let words = tail
            .chunks(WORD_BYTES)
            .zip(masks.chunks(WORD_BYTES))
            .map(|(bytes, mask)| WordPattern {
                bytes: padded_word(bytes),
                mask: padded_word(mask),
            })
            .collect();
        Some(Self {
            length: tail.len(),
            words,
            levels,
        })
    }

    /// The levels, if `text` starts with this shape.
    #[inline(always)]
    pub(super) fn read(&self, text: &[u8]) -> Option<u32> {
        if self.length == 0 {
            return None;
        }
        let bytes = text.get(..self.words.len() * WORD_BYTES)?;
        let (words, _) = bytes.as_chunks::<WORD_BYTES>();
        let mut differences = 0;
        for (word, pattern) in words.iter().zip(&self.words) {
            differences |= (u64::from_le_bytes(*word) ^ pattern.bytes) & pattern.mask;
        }
        if differences != 0 {
            return None;
        }
        let mut levels = 0;
        for place in &self.levels {
            levels |= place.mask * u32::from(text[place.offset] & 1);
        }
        Some(levels)
    }
}

fn padded_word(bytes: &[u8]) -> u64 {
    let mut word = [0; WORD_BYTES];
    word[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(word)
}
