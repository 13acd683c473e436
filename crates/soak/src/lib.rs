//! Reliability tests that survive being killed.
//!
//! A test is a `Schedule` of phases. Whatever happens is written to the journal first, and then
//! applied to the `History`, from which the record is made. Resuming replays the same entries, so
//! time that is written is never lost and never counted twice.
//!
//! `entry`, `journal` and `history` are about one module, and use no device. `climate` and `clock`
//! are about its surroundings, and know nothing of its history. `runner` joins the two, for
//! one module or for each module of a rack.

mod climate;
mod clock;
mod entry;
mod error;
mod history;
mod journal;
mod min_max;
mod runner;
mod schedule;
mod take_out;

pub use climate::add_operator_reading;
pub use clock::require_countable;
pub use entry::Origin;
pub use history::History;
pub use runner::{SoakRunner, SoakStart, SoakedModule};
pub use schedule::{Schedule, tests_for};
pub use take_out::request_take_out;
