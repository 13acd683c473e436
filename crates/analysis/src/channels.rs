//! Which channel of a capture is which line of the bus.

mod candidates;
mod guess;
mod lookup;
mod map;
mod other_buses;
mod selection;
mod usual_names;

pub use guess::WiringGuesser;
pub(crate) use guess::permutations;
pub use map::ChannelMap;
pub use other_buses::{other_bus, too_few_lines};
pub use selection::LineSelection;
