//! The bus driver: from LCD instructions down to MPSSE bytes, and the proof that they reached
//! the pins.
//!
//! A caller builds an [`LcdSequence`], which fills a buffer of MPSSE commands. The [`BusDriver`]
//! sends that buffer, with or without a capture, and returns a [`SequenceResult`].
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod batch;
mod buffer;
mod capture;
mod captured_cycle;
mod compare;
mod driver;
mod expectation;
mod layout;
mod mpsse;
mod pulse;
mod rack;
mod result;
mod sequence;
mod short_cycle;
mod timing;

pub use capture::BusCapture;
pub use captured_cycle::{CapturedCycle, LineInterval};
pub use driver::{Attempt, BusDriver, MAX_REPLAYS, Recorder, Replays, uncaptured_read_error};
pub use expectation::{Expectation, Ram, ReadBack, Subject};
pub use mpsse::CLOCK_PERIOD;
pub use pulse::Pulse;
pub use rack::SocketPower;
pub use result::SequenceResult;
pub use sequence::{DISPLAY_ON, INCREMENT, LcdSequence, function_set};
pub use short_cycle::{LineChange, LineGroup, Place, ShortCycle, Width};
pub use timing::BusTiming;
