//! The bench: its configuration, the traits that its devices meet, the MPSSE bus driver,
//! test plans and soaks. Nothing here knows whether the devices are real or virtual.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod bus;
pub mod config;
mod devices;
mod diagnosis;
pub mod doctor;
mod instruments;
pub mod patterns;
mod plan;
mod session;
pub mod soak;
mod steps;

pub use devices::{
    Analyser, AnalyserFacts, Bridge, Chip, Clock, Console, Halt, Link, Probes, Recording, Rig,
    Role, Stop, require_whole_capture,
};
pub use instruments::Readings;
pub use plan::{Job, qualify};
