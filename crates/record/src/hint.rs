//! Why a display may look wrong although no check fails.

use lcdhil_base::named_enum;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

named_enum! {
    /// What a hint is about.
    pub enum HintCode as "hint" {
        DisplayOff = "display-off",
        OneLineMode = "one-line-mode",
        TextInCgram = "text-in-cgram",
        RowOffset = "row-offset",
        OffScreen = "off-screen",
        Split16x1 = "split-16x1",
        Utf8 = "utf-8",
        ControlCharacter = "control-character",
        DataReversed = "data-reversed",
        FlatLine = "flat-line",
        SwappedLines = "swapped-lines",
        InvertedLine = "inverted-line",
        MissedStrobes = "missed-strobes",
        LittleTraffic = "little-traffic",
    }
}

/// A likely cause of a wrong display, with its fix. It does not change the verdict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Hint {
    /// Such as `display-off`. A later release may add codes.
    pub code: String,
    pub text: String,
}

impl Hint {
    pub fn new(code: HintCode, text: impl Into<String>) -> Self {
        Self {
            code: code.name().into(),
            text: text.into(),
        }
    }

    /// The check `protocol.capture` says the same as such a hint.
    pub fn is_about_the_capture(&self) -> bool {
        use HintCode::*;
        matches!(
            self.code.parse(),
            Ok(DataReversed
                | FlatLine
                | SwappedLines
                | InvertedLine
                | MissedStrobes
                | LittleTraffic)
        )
    }
}
