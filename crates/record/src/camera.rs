//! Where a bench's camera saw the display.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CameraView {
    /// Of the camera's pictures, in pixels.
    pub width: u32,
    pub height: u32,
    /// Those of the character area as `[x, y]`, clockwise from the top left of the text.
    pub corners: [[f32; 2]; 4],
    /// The shorter side of the smallest dot.
    pub pixels_per_dot: f32,
    /// The picture with all dots on, within the run folder. It has no marks.
    pub all_on: Option<String>,
    /// The same, with all dots off.
    pub all_off: Option<String>,
}
