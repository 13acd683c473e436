//! Stand-in devices, so that the unchanged `lcdhil` can be tested through the real C libraries.
//!
//! As a shared library, preloaded, this replaces libusb under libftdi1. As a Rust library it is
//! the other end: a virtual FT232H, a BeagleLogic on TCP and SCPI instruments, all on loopback
//! and all wired to one virtual module.

mod beaglelogic;
mod chip;
mod instruments;
mod libusb;
mod server;
mod state;
mod wire;

pub use server::StandIn;
pub use state::{ControlRequest, InstrumentLine, StandInState, Trouble};
