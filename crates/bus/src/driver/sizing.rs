//! How long a capture has to be, and how much of a sequence one capture can hold.

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::AnalyserModel;
use lcdhil_devices::settings::AnalyserSettings;
use lcdhil_waveform::SampleClock;

use crate::batch;
use crate::buffer::Boundary;
use crate::capture::IDLE_MARGIN;

/// What a capture allows for, beyond the most that its commands should take.
struct Allowance {
    /// For the host's turn between two batches.
    batch_gap: Time,
    /// One part in this many of the commands' time.
    spare_divisor: i64,
}

/// For an analyser of which nothing is known.
const GENEROUS: Allowance = Allowance {
    batch_gap: Time::ms(4),
    spare_divisor: 8,
};
/// Some models take many times as long to send a sample as to record it.
const TIGHT: Allowance = Allowance {
    batch_gap: Time::ms(2),
    spare_divisor: 32,
};
/// A replay allows this much more for a late host, or a quarter of the memory if that is less.
const REPLAY_SLACK: Time = Time::ms(100);
const REPLAY_SLACK_MEMORY_DIVISOR: u64 = 4;

#[derive(Clone, Copy)]
pub(super) struct CaptureSizing {
    /// How long after its first sample a capture may have its first strobe.
    lead: Time,
    /// The most samples that one capture can hold.
    memory: Option<u64>,
    model: Option<AnalyserModel>,
    clock: SampleClock,
}

impl CaptureSizing {
    pub(super) fn new(
        settings: &AnalyserSettings,
        model: Option<AnalyserModel>,
        clock: SampleClock,
    ) -> Self {
        let mut memory = settings.memory;
        if let Some(model) = model {
            memory = memory.map(|memory| model.usable_memory(memory));
        }
        Self {
            lead: settings.lead(),
            memory,
            model,
            clock,
        }
    }

    /// `None` if a capture may have any length.
    pub(super) fn longest_capture(self) -> Option<Time> {
        self.memory.map(|memory| self.clock.time_of(memory))
    }

    /// The time that a replay may add to each capture from `boundaries`.
    pub(super) fn replay_slack(self, boundaries: &[Boundary]) -> Time {
        let Some(memory) = self.memory else {
            return REPLAY_SLACK;
        };
        let mut free = memory / REPLAY_SLACK_MEMORY_DIVISOR;
        for &[first, last] in boundaries.array_windows() {
            free = free.min(memory.saturating_sub(self.samples_between(first, last) + 1));
        }
        self.clock.time_of(free).min(REPLAY_SLACK)
    }

    pub(super) fn with_more_slack(self, slack: Time) -> Self {
        Self {
            lead: self.lead + slack,
            ..self
        }
    }

    /// The samples that a capture needs, to hold every pulse between two boundaries.
    pub(super) fn samples_between(self, first: Boundary, last: Boundary) -> u64 {
        let commands = (last.max_time_to_last_pulse - first.max_time).max(Time::ZERO);
        let allowance = if self.model.is_some() {
            TIGHT
        } else {
            GENEROUS
        };
        let gaps = allowance.batch_gap * batch::max_gaps(last.replies - first.replies, commands);
        let spare = commands / allowance.spare_divisor;
        self.clock
            .nearest_sample(self.lead + commands + spare + gaps + IDLE_MARGIN * 2)
    }

    /// The count to ask the analyser for, so that at least `needed` samples come.
    pub(super) fn request_for(self, needed: u64) -> u64 {
        self.model
            .map_or(needed, |model| model.samples_to_request(needed))
    }

    /// The longest start of `boundaries` that the analyser can hold.
    pub(super) fn part_that_fits(self, boundaries: &[Boundary]) -> Result<&[Boundary]> {
        let Some(memory) = self.memory else {
            return Ok(boundaries);
        };
        let first = boundaries[0];
        let fitting = boundaries[1..]
            .iter()
            .take_while(|&&last| self.samples_between(first, last) <= memory)
            .count();
        if fitting == 0 {
            let needed = self.samples_between(first, boundaries[1]);
            return Err(Error::input(
                format!(
                    "the analyser holds {memory} samples, and one part of the test that cannot \
                     be split needs {needed}"
                ),
                "Lower its sample rate or its `slack`, or set its mode to \"triggered\".",
            ));
        }
        Ok(&boundaries[..=fitting])
    }
}
