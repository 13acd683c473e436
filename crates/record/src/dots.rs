//! The dots of a display as a picture shows them.

use std::fmt;

use lcdhil_spec::Size;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One dot of a display. All four numbers count from 0 at the top left.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
pub struct Dot {
    /// The row of characters.
    pub row: u8,
    /// The character within the row.
    pub column: u8,
    /// Across the character, from 0 to 4.
    pub x: u8,
    /// Down the character, from 0 to 7.
    pub y: u8,
}

impl Dot {
    /// The dots across a cell.
    pub const ACROSS: u8 = 5;
    /// The dots down a cell, with the line of the cursor.
    pub const DOWN: u8 = 8;
    pub const PER_CELL: usize = Self::ACROSS as usize * Self::DOWN as usize;

    /// The dots of one cell, line by line.
    pub fn of_cell(row: u8, column: u8) -> impl Iterator<Item = Self> {
        (0..Self::DOWN)
            .flat_map(move |y| (0..Self::ACROSS).map(move |x| Self { row, column, x, y }))
    }

    /// Every dot of a display, cell by cell in reading order.
    pub fn all(size: Size) -> impl Iterator<Item = Self> {
        (0..size.rows).flat_map(move |row| {
            (0..size.columns).flat_map(move |column| Self::of_cell(row, column))
        })
    }
}

/// For people, who count from 1.
impl fmt::Display for Dot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [row, column, x, y] =
            [self.row, self.column, self.x, self.y].map(|index| u16::from(index) + 1);
        write!(
            f,
            "row {row}, character {column}, dot {x} across and {y} down"
        )
    }
}

/// A dot that is on is part of a character, whether that makes it dark or bright.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum DotState {
    On,
    Off,
    Undecided,
}

impl DotState {
    pub fn of(is_on: bool) -> Self {
        if is_on { Self::On } else { Self::Off }
    }
}

/// A dot that was clearly seen in the other state.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
pub struct WrongDot {
    #[serde(flatten)]
    pub dot: Dot,
    /// `on` or `off`.
    pub expected: DotState,
}

/// How the dots in the pictures compare with what the display was meant to show.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Dots {
    /// The dots that had an expected state and were looked at.
    pub compared: u64,
    /// Those of them that were not clearly on or off.
    pub undecided: u64,
    pub wrong: Vec<WrongDot>,
}

/// What `lcdhil photo` looked for, and where it looked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Photo {
    /// The text of each row.
    pub expected: Vec<String>,
    /// Those of the character area as `[x, y]`, clockwise from the top left of the text.
    pub corners: Option<[[f32; 2]; 4]>,
    /// The shorter side of the smallest dot.
    pub pixels_per_dot: Option<f32>,
}

/// A small copy of a picture, for the report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct MarkedPicture {
    pub caption: String,
    /// The whole picture, within the run folder.
    pub file: Option<String>,
    pub width: u32,
    pub height: u32,
    /// The corners of the character area, in pixels of this copy. Empty if it was not found.
    pub outline: Vec<(f32, f32)>,
    pub marks: Vec<DotMark>,
    /// A JPEG file in Base64.
    pub jpeg: String,
}

/// A dot to point out, in pixels of the small copy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct DotMark {
    pub x: f32,
    pub y: f32,
    pub radius: f32,
    /// The state in which the dot was seen: the wrong one, or `undecided`.
    pub seen: DotState,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_dot_is_stored_flat_and_is_named_from_one() {
        let dot = Dot {
            row: 0,
            column: 9,
            x: 1,
            y: 2,
        };
        let wrong = WrongDot {
            dot,
            expected: DotState::On,
        };
        assert_eq!(
            serde_json::to_string(&wrong).unwrap(),
            r#"{"row":0,"column":9,"x":1,"y":2,"expected":"on"}"#
        );
        assert_eq!(
            dot.to_string(),
            "row 1, character 10, dot 2 across and 3 down"
        );
    }
}
