//! libftdi1, libsigrok, V4L2 and the instruments' links behind the bench's device traits: the only FFI in the product.
//! It has run against the real libraries and stand-in devices, and never a physical one.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.
#![cfg(feature = "ffi")]

mod camera;
mod ftdi;
mod link;
mod lock;
mod rig;
mod sigrok;

pub use ftdi::{FoundBridge, list_bridges};
pub use rig::HardwareRig;
pub use sigrok::{ACQUIRE_COMMAND, AnalyserConnection, AnalyserSetup, serve_acquisition};
