//! SCPI instruments, and readings from other sources.

mod readings;
mod scpi;
mod supply;

pub use readings::Readings;
pub(crate) use scpi::Scpi;
pub(crate) use supply::Supply;
