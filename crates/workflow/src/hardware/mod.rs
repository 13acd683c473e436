//! The physical devices. A build without the feature `hardware` has only an error in their place.

#[cfg(not(feature = "hardware"))]
mod absent;
#[cfg(feature = "hardware")]
mod capture;
#[cfg(feature = "hardware")]
mod devices;

use std::path::PathBuf;

use lcdhil_analysis::ChannelMap;
use lcdhil_base::{Hertz, Time, Volts};

#[cfg(not(feature = "hardware"))]
pub use absent::{analyser_capabilities, capture};
#[cfg(not(feature = "hardware"))]
pub(crate) use absent::{find_analysers, find_bridges, open_rig};
#[cfg(feature = "hardware")]
pub use capture::capture;
#[cfg(feature = "hardware")]
pub use devices::analyser_capabilities;
#[cfg(feature = "hardware")]
pub(crate) use devices::{find_analysers, find_bridges, open_rig};
#[cfg(feature = "hardware")]
pub use lcdhil_hardware::{ACQUIRE_COMMAND, serve_acquisition};

/// A capture from an analyser alone, with nothing driving the bus.
pub struct CaptureRequest {
    /// As sigrok-cli's `-d`.
    pub driver: String,
    pub sample_rate: Hertz,
    pub samples: u64,
    /// A new `.sr` file.
    pub out: PathBuf,
    /// Only these channels are kept, under the names of their lines. With none, all are kept.
    pub map: Option<ChannelMap>,
    pub threshold: Option<Volts>,
    pub options: Vec<DeviceOption>,
    /// How long the analyser may take to open, or stay silent.
    pub timeout: Time,
}

/// As sigrok-cli's `--config`.
#[derive(Clone)]
pub struct DeviceOption {
    pub key: String,
    pub value: String,
}

pub struct CaptureOutcome {
    /// As the analyser reports it, which may not be the rate that was asked for.
    pub sample_rate: Hertz,
    pub simulated: bool,
}
