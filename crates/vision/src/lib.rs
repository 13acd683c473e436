//! Finds a display in a picture, and reads its dots.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod cause;
mod decode;
mod expected;
pub mod frames;
mod geometry;
mod grid;
mod layout;
mod linear;
mod marked;
mod photo;
mod picture;
mod plane;
mod statistics;

pub use cause::diagnose;
pub use decode::{MAX_FILE_BYTES, MAX_PIXELS, PictureFile};
pub use expected::{Expected, expected_dots};
pub use geometry::{Corners, Homography, Point};
pub use grid::DotGrid;
pub use layout::{Layout, View};
pub use lcdhil_record::{Dot, DotState, WrongDot};
pub use marked::marked_picture;
pub use photo::{
    Cell, CustomGlyph, ExpectedText, Findings, NOT_JUDGED, Omission, OmittedCell, Trouble,
    judge_picture,
};
pub use picture::Picture;
pub use plane::Plane;
