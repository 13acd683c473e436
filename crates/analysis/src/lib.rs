//! From edges to strobes, timing and protocol checks, and the decoded glass.
//! The checker sees only edges, whatever made them.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod advice;
mod channels;
mod checker;
mod decoder;
mod engine;
mod excerpt;
mod guess;
mod histogram;
mod ledger;
mod start;
mod strobe;
mod tally;
mod timing;
mod waits;

pub use advice::rate_to_resolve;
pub use channels::{ChannelMap, LineSelection};
pub use checker::{Analysis, Checker, Setup};
pub use decoder::{Transfer, display_of};
pub use guess::Traffic;
pub use strobe::{Strobe, strobes_of};
