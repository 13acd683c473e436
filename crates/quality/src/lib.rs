//! Inspection rules and lot sampling.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

pub mod answers;
mod defects;
mod formula;
mod inspector;
pub mod lot;
mod rules;
mod runs;
pub mod sampling;
mod switching;

pub use inspector::Inspector;
pub use rules::how_to_answer;
pub use runs::{RunSummary, scan_runs};
