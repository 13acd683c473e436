//! Hold times that have started, and wait for a line to change.

use std::collections::VecDeque;

use lcdhil_base::Time;
use lcdhil_spec::{Parameter, Verdict};

use crate::collector::CheckCollector;
use crate::span::Span;

/// A hold that is this many strobes old is far longer than any limit.
const MAX_PENDING: usize = 256;

/// A hold time that ends at the next change of `lines`.
#[derive(Clone, Copy)]
pub(super) struct PendingHold {
    pub(super) parameter: Parameter,
    pub(super) strobe: u64,
    pub(super) start: Time,
    pub(super) lines: u32,
}

impl PendingHold {
    #[inline(always)]
    pub(super) fn is_ended_by(&self, changed: u32) -> bool {
        self.lines & changed != 0
    }

    #[inline(always)]
    pub(super) fn measure(self, end: Time, collector: &mut CheckCollector) {
        collector.measure(self.parameter, self.strobe, Span::new(self.start, end));
    }
}

#[derive(Default)]
pub(super) struct HoldQueue {
    pending: VecDeque<PendingHold>,
    /// Those of the last in `pending`. Most edges end no hold, and this shows that quickly.
    latest_lines: u32,
}

impl HoldQueue {
    #[inline(always)]
    pub(super) fn begin(&mut self, hold: PendingHold, collector: &mut CheckCollector) {
        if self.pending.len() == MAX_PENDING
            && let Some(oldest) = self.pending.pop_front()
            && collector.verdict_for(oldest.parameter, hold.start - oldest.start) == Verdict::Pass
        {
            collector.pass(oldest.parameter);
        }
        self.latest_lines = hold.lines;
        self.pending.push_back(hold);
    }

    /// The latest goes first: it is the shortest, and the one whose edges are still in memory.
    #[inline(always)]
    pub(super) fn end(&mut self, changed: u32, time: Time, collector: &mut CheckCollector) {
        if changed & self.latest_lines == 0 {
            return;
        }
        while let Some(hold) = self.pending.pop_back_if(|hold| hold.is_ended_by(changed)) {
            hold.measure(time, collector);
        }
        self.latest_lines = self.pending.back().map_or(0, |hold| hold.lines);
    }
}
