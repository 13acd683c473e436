//! The names that people usually give to the lines of the bus.

use lcdhil_spec::Line;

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
        let mut plain = name.to_ascii_lowercase();
        plain.retain(|character| character.is_ascii_alphanumeric());
        let after_prefix = plain.split_once("lcd").map(|(_, rest)| rest);
        let word = after_prefix.unwrap_or(&plain);
        let stem = word.trim_end_matches(|character: char| character.is_ascii_digit());
        let number = &word[stem.len()..];

        let line = match (stem, number) {
            ("rs" | "regsel" | "registerselect", "") => Line::Rs,
            ("rw" | "rnw" | "rwn" | "readwrite", "") => Line::Rw,
            ("e" | "en" | "enable" | "ena", "") => Line::E,
            ("vdd" | "vcc", "") => Line::Vdd,
            ("db" | "d" | "data" | "dat" | "bus", _) if number.len() == 1 && number < "8" => {
                Line::data(number.parse().ok()?)
            }
            _ => return None,
        };
        let ambiguity = Ambiguity {
            lacks_lcd_prefix: after_prefix.is_none(),
            is_generic: matches!(stem, "enable" | "ena" | "d" | "data" | "dat" | "bus"),
        };
        Some(Self { line, ambiguity })
    }

    /// Whether an analyser may have given this name to a channel by itself, like `D4`.
    pub(super) fn may_be_analysers_own(self) -> bool {
        is_data(self.line) && self.ambiguity.lacks_lcd_prefix && self.ambiguity.is_generic
    }
}

pub(super) fn is_data(line: Line) -> bool {
    line.mask() & Line::DATA_MASK != 0
}
