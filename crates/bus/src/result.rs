//! What came back from a sequence.

use crate::capture::BusCapture;
use crate::expectation::ReadBack;
use crate::pulse::Pulse;

pub struct SequenceResult {
    pub pulses: Vec<Pulse>,
    /// For each pulse, the bus as the bridge sampled it, or 0 where it did not.
    pub answers: Vec<u8>,
    /// Every byte that was read, in order.
    pub reads: Vec<ReadBack>,
    pub captures: Vec<BusCapture>,
    /// Those of `reads` that were right in the captured attempt, and wrong in another.
    pub uncaptured_wrong_reads: Vec<ReadBack>,
}

impl SequenceResult {
    pub fn wrong_reads(&self) -> impl Iterator<Item = ReadBack> + '_ {
        self.reads.iter().copied().filter(|read| !read.is_right())
    }
}
