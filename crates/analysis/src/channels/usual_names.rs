//! The names that people usually give to the lines of the bus.

use lcdhil_spec::Line;
use lcdhil_waveform::Channel;

const DATA_WORDS: [&str; 5] = ["db", "d", "data", "dat", "bus"];

/// The line that a name usually means.
#[derive(Clone, Copy)]
pub(super) struct UsualName {
    pub(super) line: Line,
    pub(super) ambiguity: Ambiguity,
}

/// How easily a name could mean something else. Of two names for a line, the lower one wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ambiguity {
    pub(super) lacks_lcd_prefix: bool,
    /// Other signals have such names too: `enable`, `D4`.
    pub(super) is_generic: bool,
}

impl UsualName {
    pub(super) fn parse(name: &str) -> Option<Self> {
        let (word, has_prefix) = plain_word(name);
        if let Some(line) = bit_of_range(name) {
            let ambiguity = Ambiguity {
                lacks_lcd_prefix: !has_prefix,
                is_generic: false,
            };
            return Some(Self { line, ambiguity });
        }
        let (stem, number) = split_number(&word);

        let line = match (stem, number) {
            ("rs" | "regsel" | "registerselect", "") => Line::Rs,
            ("rw" | "rnw" | "rwn" | "readwrite", "") => Line::Rw,
            ("e" | "en" | "enable" | "ena", "") => Line::E,
            ("vdd" | "vcc", "") => Line::Vdd,
            _ if DATA_WORDS.contains(&stem) && number.len() == 1 && number < "8" => {
                Line::data(number.parse().ok()?)
            }
            _ => return None,
        };
        let ambiguity = Ambiguity {
            lacks_lcd_prefix: !has_prefix,
            is_generic: matches!(stem, "enable" | "ena" | "d" | "data" | "dat" | "bus"),
        };
        Some(Self { line, ambiguity })
    }

    /// Whether an analyser may have given this name to a channel by itself, like `D4`.
    pub(super) fn may_be_analysers_own(self) -> bool {
        is_data(self.line) && self.ambiguity.lacks_lcd_prefix && self.ambiguity.is_generic
    }
}

/// The letters and digits of a name, after any "lcd". Also says whether it had that prefix.
fn plain_word(name: &str) -> (String, bool) {
    let mut plain = name.to_ascii_lowercase();
    plain.retain(|character| character.is_ascii_alphanumeric());
    match plain.split_once("lcd") {
        Some((_, rest)) => (rest.to_owned(), true),
        None => (plain, false),
    }
}

fn split_number(word: &str) -> (&str, &str) {
    let stem = word.trim_end_matches(|character: char| character.is_ascii_digit());
    word.split_at(stem.len())
}

/// The line of one bit of a vector that is named for its lines, such as `D4-D7[0]` or `DB7_4[5]`.
fn bit_of_range(name: &str) -> Option<Line> {
    let (vector, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    let index: usize = index.parse().ok()?;
    let (word, _) = plain_word(vector);
    let (before_last, last) = word.split_at(word.len().checked_sub(1)?);
    let first_at = before_last.find(|character: char| character.is_ascii_digit())?;
    let (stem, rest) = before_last.split_at(first_at);
    let (first, between) = rest.split_at(1);
    let between = between.trim_start_matches("to");
    if !DATA_WORDS.contains(&stem) || !(between.is_empty() || between == stem) {
        return None;
    }

    let ends: [usize; 2] = [first.parse().ok()?, last.parse().ok()?];
    let lowest = ends[0].min(ends[1]);
    let highest = ends[0].max(ends[1]);
    // The bits are numbered from 0, unless the file gives them the numbers of their lines.
    let bit = if index < lowest {
        index + lowest
    } else {
        index
    };
    let is_bus = matches!((lowest, highest), (0, 3) | (4, 7) | (0, 7));
    (is_bus && bit <= highest).then(|| Line::data(bit))
}

/// `E1`, `EN2`, `LCD_E2`.
pub(super) fn is_numbered_enable(name: &str) -> bool {
    let (word, _) = plain_word(name);
    let (stem, number) = split_number(&word);
    matches!(stem, "e" | "en" | "enable") && number.len() == 1 && !name.ends_with(']')
}

pub(super) fn is_i2c_line(name: &str) -> bool {
    let (word, _) = plain_word(name);
    let (stem, _) = split_number(&word);
    stem.ends_with("sda") || stem.ends_with("scl")
}

/// The line that a decoder in the file takes the channel for.
pub(super) fn role_of(channel: &Channel) -> Option<Line> {
    channel.role.as_ref()?.parse().ok()
}

pub(super) fn is_data(line: Line) -> bool {
    line.mask() & Line::DATA_MASK != 0
}
