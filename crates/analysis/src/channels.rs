//! Which channel of a capture is which line of the bus.

mod candidates;
mod guess;
mod lookup;
mod map;
mod selection;
mod usual_names;

pub use guess::WiringGuesser;
pub use map::ChannelMap;
pub use selection::LineSelection;
