//! From edges to strobes, timing and protocol checks, and the decoded display.
//! The checker sees only edges, whatever made them.
//!
//! - `channels` finds the bus lines among the channels of a capture.
//! - `checker` is the way in. It holds back the first edges, from which `inference` works out
//!   the state of the controller.
//! - `engine` turns edges into strobes, and gives each strobe to the rules: `timing`, `levels`,
//!   `waits` and `decoder`. A new rule is a module beside these, which the engine calls.
//! - The rules report each case to `collector`, which makes the checks and the plots.
//! - `analysis` is the result. Whatever needs the whole capture is worked out there.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod advice;
mod analysis;
mod channels;
mod checker;
mod collector;
mod decoder;
mod engine;
mod inference;
mod levels;
mod masks;
mod sample_rate;
mod setup;
mod span;
mod start;
mod strobe;
mod timing;
mod transfer;
mod waits;

pub use analysis::Analysis;
pub use channels::{ChannelMap, LineSelection, WiringGuesser};
pub use checker::Checker;
pub use decoder::display_of;
pub use sample_rate::rate_to_resolve;
pub use setup::Setup;
pub use start::KnownState;
pub use strobe::{Strobe, strobes_of};
pub use transfer::{RamAddress, Transfer};
