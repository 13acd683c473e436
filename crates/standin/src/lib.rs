//! Stand-in devices, so that the unchanged `lcdhil` can be tested through the real C libraries.
//!
//! As a shared library, preloaded, this replaces libusb under libftdi1 and libsigrok, and the
//! kernel's V4L2 driver. As a Rust
//! library it is the other end: a virtual FT232H and analysers on USB, and a BeagleLogic and
//! instruments on loopback, all wired to one virtual module.

mod beaglelogic;
mod chip;
mod identity;
mod instruments;
mod libusb;
mod recorder;
mod server;
mod state;
mod usb;
mod usb_analyser;
mod v4l2;
mod wire;

pub use server::StandIn;
pub use state::{ControlRequest, InstrumentLine, StandInState, Trouble};
pub use usb_analyser::{FirmwareLog, UsbAnalyser, UsbAnalysers, UsbModel};
pub use v4l2::{Webcam, WebcamFormat, WebcamTrouble};
