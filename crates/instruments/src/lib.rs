//! Supplies, meters and chambers over the bench's links, and readings from a file.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod chamber;
mod meter;
mod readings;
mod scpi;
mod supply;

pub use chamber::open_chamber;
pub use meter::Meter;
pub use readings::Readings;
pub use supply::Supply;
