//! Edges: scanning samples for them, and reading and writing capture files. Knows nothing of LCDs.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod capture;
mod channel;
mod clock;
mod edge;
mod grid;
mod info;
pub mod limits;
mod read;
mod resolution;
mod scan;
mod vcd_marks;
mod write;

pub use capture::{Capture, Extent};
pub use channel::{Channel, Selection, Twin, VoltageThresholds};
pub use clock::SampleClock;
pub use edge::Edge;
pub use info::{Info, StatedRate};
pub use resolution::{Basis, IntervalBounds, Resolution};
pub use scan::Scanner;
pub use write::{SrWriter, VcdWriter, WriteRefusal};
