//! The virtual bench. It replaces the devices, not our code: it takes the MPSSE bytes that an
//! FT232H would, moves pins in virtual time, has a module answer on those pins, and samples
//! them on a clock of its own.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod analyser;
mod camera;
mod circuit;
mod climate;
mod delays;
mod dice;
mod fault;
mod fixture;
mod glass;
mod instruments;
mod levels;
mod module;
mod mpsse;
mod needs;
mod optical_fault;
mod parameters;
mod pin_faults;
mod rack;
mod rail;
mod reset;
mod rig;
mod sampler;

pub use camera::VirtualCamera;
pub use circuit::Circuit;
pub use fault::{Fault, PlacedFault};
pub use instruments::{Quirks, Responder};
pub use mpsse::Mpsse;
pub use optical_fault::OpticalFault;
pub use rig::VirtualRig;
pub use sampler::Sampler;
