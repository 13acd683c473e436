//! The virtual bench. It replaces the devices, not our code: it takes the MPSSE bytes that an
//! FT232H would, moves pins in virtual time, has a module answer on those pins, and samples
//! them on a clock of its own.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod analyser;
mod climate;
mod fault;
mod ftdi;
mod instruments;
mod module;
mod physique;
mod rig;
mod world;

pub use analyser::Sampler;
pub use fault::Fault;
pub use ftdi::Mpsse;
pub use instruments::Responder;
pub use rig::VirtualRig;
pub use world::Circuit;
