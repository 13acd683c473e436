//! The bench's time, which is virtual on a virtual bench.

use jiff::Timestamp;
use lcdhil_base::Time;

pub trait Clock {
    /// Never goes back, whatever happens to the wall clock.
    fn now(&self) -> Time;

    fn wall(&self) -> Timestamp;

    /// May return early, so callers check the time and their `CancelToken`.
    fn sleep(&self, time: Time);
}

/// One moment, on both clocks.
#[derive(Clone, Copy, Debug)]
pub struct BenchMoment {
    pub wall: Timestamp,
    /// The module's time on the bench.
    pub elapsed: Time,
}
