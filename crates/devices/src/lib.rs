//! The traits that a bench's devices meet, and the settings that describe them. Real and virtual
//! devices need nothing of the bench but this.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod analyser;
mod bridge;
mod camera;
mod cancel;
mod capabilities;
mod clock;
mod instrument;
mod rig;
pub mod settings;

pub use analyser::{
    Analyser, AnalyserFacts, AnalyserModel, Probes, Recording, driver_name, require_whole_capture,
};
pub use bridge::{Bridge, Chip};
pub use camera::{Camera, CameraControl, CameraFrame};
pub use cancel::CancelToken;
pub use capabilities::{AnalyserCapabilities, SampleRates, ThresholdChoice};
pub use clock::{BenchMoment, Clock};
pub use instrument::{Chamber, Link, Role};
pub use rig::Rig;
