//! Writers for the two formats that every viewer opens.

mod sigrok;
mod vcd;

pub use sigrok::SrWriter;
pub use vcd::VcdWriter;
