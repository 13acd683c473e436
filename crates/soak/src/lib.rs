//! Reliability tests that survive being killed.
//!
//! A test is a list of phases. Whatever happens is written to the journal first and then applied
//! to the `History`, from which the record is made. Resuming replays the same entries, so time
//! can be neither lost once written nor credited twice.

mod climate;
mod entry;

mod history;
mod hold;
mod outcome;
mod phases;
mod runner;
#[cfg(test)]
mod tests;
mod trend;

pub use climate::add_operator_reading;
pub use entry::Origin;
pub use history::History;
pub use phases::Schedule;
pub use runner::Soak;
