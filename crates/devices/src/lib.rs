//! The traits that a bench's devices meet, and the settings that describe them. Real and virtual
//! devices need nothing of the bench but this.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

pub mod settings;
mod traits;

pub use traits::{
    Analyser, AnalyserFacts, BenchMoment, Bridge, CancelToken, Chamber, Chip, Clock, Link, Probes,
    Recording, Rig, Role, require_whole_capture,
};
