//! The stored run: its record, its folder and its journal. Every output is drawn from these.
//!
//! Internal to the `lcdhil` binary. The JSON is a stable interface; the Rust types are not.
//! The comments on the types become the descriptions in the JSON Schema.

mod camera;
mod capture;
mod check;
mod conclusion;
mod coverage;
mod diagnosis;
mod dots;
mod folder;
mod hint;
pub mod inspection;
pub mod journal;
mod outcome;
mod plots;
mod rack;
mod record;
pub mod soak;

pub use camera::CameraView;
pub use capture::{CaptureFile, CaptureSummary, Display, ResolutionSource};
pub use check::{Check, Finding, Reading, ReadingInterval, Tare};
pub use coverage::{Coverage, CoverageRow, Requirement};
pub use diagnosis::{Diagnosis, DiagnosisCode};
pub use dots::{Dot, DotMark, DotState, Dots, MarkedPicture, Photo, WrongDot};
pub use folder::{
    HeldFolder, Mismatch, MismatchKind, RunFolder, RunLock, Verification, new_folder_under,
    socket_folder, sockets_in,
};
pub use hint::{Hint, HintCode};
pub use outcome::{NotCovered, Outcome};
pub use plots::{
    Bin, Diagram, DiagramEdge, DiagramKind, Histogram, Mark, Plots, Shmoo, ShmooPoint, ShmooRow,
};
pub use rack::{RackSummary, UnitSummary, failed_alike, rack_failure_error, rack_reasons};
pub use record::{Estimate, FULL_PLAN, Kind, ProfileSummary, Record, RunMetadata, Step};
