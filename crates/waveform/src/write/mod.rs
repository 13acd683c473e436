//! Writers for the two formats that every viewer opens.

mod refusal;
mod sigrok;
mod vcd;

pub use refusal::WriteRefusal;
pub use sigrok::SrWriter;
pub use vcd::VcdWriter;
