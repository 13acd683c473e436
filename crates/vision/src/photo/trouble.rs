//! Why a picture gives no result, and what to do about it.

use std::fmt;

use super::cell::Cell;
use super::text::NOT_JUDGED;

/// None of these is a fault of the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    NothingToCompare,
    /// With no corners given.
    NotFound,
    /// Within the corners.
    NoCharacters,
    Cropped,
    Mirrored,
    TooSmall,
    Dark,
    Faint,
    Blurred,
    Noisy,
    Obscured(Cell),
    Unplaced,
    OffCentre,
    LargerDisplay,
    UnclearDots,
    BlockCursor(Cell),
    UnlikeDrawing(Cell),
}

impl Trouble {
    pub fn advice(self) -> String {
        let advice = match self {
            Self::NothingToCompare => {
                "Show some letters or digits, or give the dots of your own characters with --glyph."
            }
            Self::NotFound => {
                "Check that the display shows the text, and that the picture is sharp, is not mirrored and has no glare. Check --module and --size, or give --corners."
            }
            Self::NoCharacters => {
                "Check that the display shows text, and that the picture is sharp and has no glare. Check --corners, --module and --size."
            }
            Self::Cropped => "Take a picture of the whole display, with some space around it.",
            Self::Mirrored => "Switch the camera's mirror setting off, and take a new picture.",
            Self::TooSmall => "Move the camera closer, until a dot is at least 3 pixels wide.",
            Self::Dark => "Switch the backlight on, or use more light or a longer exposure.",
            Self::Faint => {
                "Adjust the display's contrast, avoid reflections, or use a shorter exposure."
            }
            Self::Blurred => "Focus on the glass, and hold the camera still.",
            Self::Noisy | Self::UnclearDots => {
                "Look at the display. Take a sharper picture from closer, in even light, while the text does not change."
            }
            Self::Obscured(_) => {
                "Move the camera or the lamp until the glass has no reflection. Remove anything that covers it."
            }
            Self::Unplaced => "Give --corners, or show text that reaches the ends of each row.",
            Self::OffCentre => {
                "Check the spaces in the expected text, and check --module and --size. Or give --corners."
            }
            Self::LargerDisplay => {
                "Check --module and --size, and the spaces in the expected text."
            }
            Self::BlockCursor(_) => {
                return format!(
                    "Switch the cursor off. If there is a cursor, you can write {NOT_JUDGED} for that cell. If there is none, the cell is faulty."
                );
            }
            Self::UnlikeDrawing(_) => {
                return format!(
                    "Look at that character. If it is right, write {NOT_JUDGED} for it, or give its dots with --glyph."
                );
            }
        };
        advice.into()
    }
}

/// A whole sentence.
impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentence = match self {
            Self::NothingToCompare => "The expected text has no character that can be judged.",
            Self::NotFound => "No display with the expected text was found in the picture.",
            Self::NoCharacters => "No characters can be read between the corners.",
            Self::Cropped => "A part of the display is outside the picture.",
            Self::Mirrored => "The picture is mirrored.",
            Self::TooSmall => "The display is too small in the picture.",
            Self::Dark => "The picture is too dark.",
            Self::Faint => "The characters are too faint.",
            Self::Blurred => "The picture is too blurred.",
            Self::Noisy => "The picture is too noisy or too blurred.",
            Self::Obscured(cell) => &format!(
                "Glare, a shadow or an object hides a part of the display, first at {cell}."
            ),
            Self::Unplaced => "There is too little text to show where all the cells are.",
            Self::OffCentre => {
                "The text was found, but it seems to be in other cells than expected."
            }
            Self::LargerDisplay => "There are more characters outside the expected area.",
            Self::UnclearDots => "Some dots are not clearly on or off.",
            Self::BlockCursor(cell) => {
                &format!("All dots are on at {cell}, as with a blinking cursor.")
            }
            Self::UnlikeDrawing(cell) => &format!(
                "The display at {cell} is very different from lcdhil's drawing, which is not confirmed."
            ),
        };
        f.write_str(sentence)
    }
}
