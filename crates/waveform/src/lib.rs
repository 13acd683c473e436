//! Edges: scanning samples for them, and reading and writing capture files. Knows nothing of LCDs.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod archive;
mod capture;
mod clock;
mod edge;
mod grid;
pub mod limits;
mod read;
mod resolution;
mod scan;
mod text;
mod write;

pub use capture::{Capture, Channel, Extent, Info, Selection, StatedRate};
pub use clock::SampleClock;
pub use edge::Edge;
pub use resolution::{Basis, Resolution};
pub use scan::Scanner;
pub use write::{SrWriter, VcdWriter};
