//! The time since a soak began, across every process that has run it.

use jiff::Timestamp;
use lcdhil_base::{Result, Time};
use lcdhil_devices::{CancelToken, Clock};

/// 90 days. A longer pause between two processes is taken for a change of the wall clock.
const MAX_PAUSE_S: f64 = 90.0 * 86_400.0;
const MS_PER_S: f64 = 1e3;

/// When something happened in a soak.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SoakMoment {
    pub(crate) wall: Timestamp,
    pub(crate) elapsed_s: f64,
}

pub(crate) struct SoakClock {
    clock: Box<dyn Clock>,
    /// The reading of `clock` when this process took the soak over.
    start: Time,
    /// The soak's elapsed time at `start`.
    elapsed_at_start_s: f64,
}

impl SoakClock {
    pub(crate) fn starting_at(clock: Box<dyn Clock>, elapsed_s: f64) -> Self {
        Self {
            start: clock.now(),
            elapsed_at_start_s: elapsed_s,
            clock,
        }
    }

    /// Adds the time that the wall clock shows since `last`, and returns it in seconds. Adds
    /// nothing, and returns `None`, if the wall clock must have been changed meanwhile.
    pub(crate) fn add_pause_since(&mut self, last: Timestamp) -> Option<f64> {
        let pause_s = self.wall().duration_since(last).as_secs_f64();
        if !(0.0..MAX_PAUSE_S).contains(&pause_s) {
            return None;
        }
        self.elapsed_at_start_s += pause_s;
        Some(pause_s)
    }

    /// Never goes back. It has a meaning only within this process.
    pub(crate) fn now(&self) -> Time {
        self.clock.now()
    }

    pub(crate) fn wall(&self) -> Timestamp {
        self.clock.wall()
    }

    /// To the millisecond.
    pub(crate) fn elapsed_s(&self) -> f64 {
        let elapsed_s = self.elapsed_at_start_s + (self.now() - self.start).as_seconds();
        (elapsed_s * MS_PER_S).round() / MS_PER_S
    }

    /// To the millisecond, which keeps the journal's lines short.
    pub(crate) fn moment(&self) -> SoakMoment {
        let wall = self.wall();
        SoakMoment {
            wall: wall.round(jiff::Unit::Millisecond).unwrap_or(wall),
            elapsed_s: self.elapsed_s(),
        }
    }

    pub(crate) fn sleep_until(&self, time: Time, cancel: &CancelToken) -> Result<()> {
        while self.now() < time {
            cancel.check()?;
            self.clock.sleep(time - self.now());
        }
        cancel.check()
    }
}
