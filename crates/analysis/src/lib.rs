//! From edges to strobes, timing and protocol checks, and the decoded display.
//! The checker sees only edges, whatever made them.
//!
//! - `channels` finds the bus lines among the channels of a capture.
//! - `checker` is the way in. It holds back the first edges, from which `inference` works out
//!   the state of the controller.
//! - `engine` turns edges into strobes, and gives each strobe to the rules: `timing`, `levels`,
//!   `waits` and `decoder`. A new rule is a module beside these, which the engine calls.
//! - The rules report each case to `collector`, which makes the checks and the plots.
//! - `review` gathers more from someone else's capture than the bench's own captures need.
//! - `analysis` is the result. It asks `doubt` whether the capture can be trusted, `causes` which
//!   findings follow from others, and `hints` why a display may look wrong.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod advice;
mod analysis;
mod causes;
mod channels;
mod checker;
mod collector;
mod decoder;
mod doubt;
mod engine;
mod hints;
mod inference;
mod levels;
mod masks;
mod opening;
mod review;
mod sample_rate;
mod setup;
mod span;
mod start;
mod strobe;
mod timing;
mod transfer;
mod waits;

pub use analysis::Analysis;
pub use channels::{ChannelMap, LineSelection, WiringGuesser, other_bus, too_few_lines};
pub use checker::Checker;
pub use decoder::display_of;
pub use sample_rate::rate_to_resolve;
pub use setup::{ModuleKind, Setup};
pub use start::KnownState;
pub use strobe::{Strobe, strobes_of};
pub use transfer::{RamAddress, Transfer};
