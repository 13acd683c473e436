//! A camera that looks at the display.

use lcdhil_base::{Result, named_enum};

named_enum! {
    /// What a camera adjusts by itself until it is locked.
    pub enum CameraControl as "camera control" {
        Exposure = "exposure",
        Focus = "focus",
        WhiteBalance = "white balance",
    }
}

/// One picture, as the camera gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CameraFrame {
    /// The contents of a JPEG or PNG file.
    Encoded(Vec<u8>),
    /// Rows from the top, with one byte for each pixel.
    Grey {
        width: u32,
        height: u32,
        pixels: Vec<u8>,
    },
    /// Rows from the top, with a red, a green and a blue byte for each pixel.
    Rgb {
        width: u32,
        height: u32,
        pixels: Vec<u8>,
    },
}

pub trait Camera {
    /// Where the camera is, and what it calls itself.
    fn name(&self) -> String;

    /// Lets each control settle on what is shown now, and then holds it. A control that the
    /// settings fix gets that value. It may be called again, for another scene.
    ///
    /// Returns the controls that may still change by themselves. A control that the camera does
    /// not have, such as the focus of a fixed lens, is not among them.
    fn lock(&mut self) -> Result<Vec<CameraControl>>;

    /// A frame whose exposure began after this call. Frames that were queued are dropped.
    fn frame(&mut self) -> Result<CameraFrame>;
}
