//! Names the likely cause of a failure, and the pin to look at.

mod lines;
mod measurements;
mod memory;

pub(crate) use lines::of_lines;
pub(crate) use measurements::of_measurements;
pub(crate) use memory::of_memory;
