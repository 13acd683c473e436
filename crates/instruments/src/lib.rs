//! Supplies, meters and chambers over the bench's links, and readings from a file.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod chamber;
mod instrument;
mod meter;
mod modbus;
mod number;
mod oscilloscope;
mod present;
mod readings;
mod supply;
mod text;
mod wire;

pub use chamber::{UNIT_IS_ASSUMED, open_chamber};
pub use meter::Meter;
pub use oscilloscope::{EdgeReading, MissedEdge};
pub use present::{PresentState, PresentValue, read_instruments};
pub use readings::Readings;
pub use supply::Supply;
