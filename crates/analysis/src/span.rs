//! The time from one moment of a capture to another.

use lcdhil_base::Time;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) from: Time,
    /// Before `from` where an interval is negative, such as a hold that ends while E falls.
    pub(crate) to: Time,
}

impl Span {
    #[inline(always)]
    pub(crate) fn new(from: Time, to: Time) -> Self {
        Self { from, to }
    }

    pub(crate) fn at(time: Time) -> Self {
        Self::new(time, time)
    }

    #[inline(always)]
    pub(crate) fn length(self) -> Time {
        self.to - self.from
    }
}
