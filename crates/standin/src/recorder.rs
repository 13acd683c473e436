//! Samples the virtual pins for an analyser.
//!
//! It follows virtual time, so a slow machine cannot make a capture miss its strobes: it waits
//! for the bridge until the echo that ends a capture's last batch, and then runs on.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use lcdhil_base::{Hertz, Time};
use lcdhil_sim::Sampler;
use lcdhil_spec::Line;

use crate::state::{StandInState, Trouble};

const LAST_BATCH_ECHO: u8 = 0xAB;
const CLOCK_ERROR_PPM: f64 = 17.0;
/// The first sample is this fraction of a period late, so that samples do not fall on edges.
const PHASE_DIVISOR: i64 = 3;
/// How far virtual time moves at once when the bridge is not moving it.
const TIME_STEP: Time = Time::ms(1);
/// A host that sends the bridge nothing for this long is waiting for samples, so time runs on.
const PATIENCE: Duration = Duration::from_secs(4);
/// How long an analyser waits for the bridge before it looks at its host again.
pub(crate) const MAX_WAIT_FOR_BRIDGE: Duration = Duration::from_millis(5);

/// The levels of the channels, from one sample on.
struct Change {
    sample: u64,
    levels: u32,
}

pub(crate) struct Recorder {
    /// What goes wrong in this capture.
    pub(crate) trouble: Option<Trouble>,
    /// Which capture it is. A later one ends it.
    number: u64,
    /// Probes that are not on the module see nothing.
    is_wired: bool,
    rate: Hertz,
    sampler: Sampler,
    started: Instant,
    commands_at_start: usize,
    changes: VecDeque<Change>,
    levels: u32,
    /// The first sample that has not been taken out yet.
    next_sample: u64,
    recorded: u64,
}

impl Recorder {
    pub(crate) fn start(state: &mut StandInState, rate: Hertz, is_wired: bool) -> Self {
        state.captures += 1;
        let first_sample = state.circuit.now() + rate.period() / PHASE_DIVISOR;
        if let Some(mpsse) = &mut state.mpsse {
            mpsse.last_echo = None;
        }
        state.circuit.start_history();
        state.circuit.advance(TIME_STEP);
        let is_spared = state
            .troubled_capture
            .is_some_and(|number| number != state.captures);
        Self {
            trouble: if is_spared { None } else { state.trouble },
            number: state.captures,
            is_wired,
            rate,
            sampler: Sampler::new(first_sample, rate, CLOCK_ERROR_PPM),
            started: Instant::now(),
            commands_at_start: state.commands.len(),
            changes: VecDeque::new(),
            levels: 0,
            next_sample: 0,
            recorded: 0,
        }
    }

    pub(crate) fn stop(&self, state: &mut StandInState) {
        if self.is_current(state) {
            state.circuit.stop_history();
        }
    }

    pub(crate) fn is_current(&self, state: &StandInState) -> bool {
        state.captures == self.number
    }

    pub(crate) fn samples_in(&self, time: Time) -> u64 {
        (time.as_duration().as_secs_f64() * self.rate.0) as u64
    }

    pub(crate) fn samples_taken(&self) -> u64 {
        self.next_sample
    }

    /// Whether `count` more samples can be taken. It moves time, unless that is the bridge's turn.
    pub(crate) fn has(&mut self, state: &mut StandInState, count: u64) -> bool {
        if self.waits_for_bridge(state) {
            self.catch_up(state);
        } else {
            self.run_for(state, count);
        }
        self.recorded >= self.next_sample + count
    }

    /// Moves time until `count` more samples can be taken.
    pub(crate) fn run_for(&mut self, state: &mut StandInState, count: u64) {
        while self.sampler.sample_after(state.circuit.now()) < self.next_sample + count {
            state.circuit.advance(TIME_STEP);
        }
        self.catch_up(state);
    }

    /// Appends samples that have been recorded, least significant byte first.
    pub(crate) fn take(&mut self, count: u64, sample_bytes: usize, out: &mut Vec<u8>) {
        let end = self.next_sample + count;
        while self.next_sample < end {
            let next_sample = self.next_sample;
            while let Some(change) = self.changes.pop_front_if(|next| next.sample <= next_sample) {
                self.levels = change.levels;
            }
            let until = self
                .changes
                .front()
                .map_or(end, |next| next.sample.min(end));
            let sample = &self.levels.to_le_bytes()[..sample_bytes];
            out.extend(sample.repeat((until - next_sample) as usize));
            self.next_sample = until;
        }
    }

    /// Drops all but `kept` of the samples before the first rise of the channels in `mask`.
    /// False if none has risen yet.
    pub(crate) fn trigger(&mut self, state: &mut StandInState, mask: u32, kept: u64) -> bool {
        self.catch_up(state);
        let mut pairs = self.changes.iter().zip(self.changes.iter().skip(1));
        let rise = pairs.find(|(before, after)| !before.levels & after.levels & mask != 0);
        let Some((_, rise)) = rise else {
            return false;
        };
        self.next_sample = rise.sample.saturating_sub(kept);
        true
    }

    fn waits_for_bridge(&self, state: &StandInState) -> bool {
        let last_echo = state.mpsse.as_ref().and_then(|mpsse| mpsse.last_echo);
        let bridge_is_done = last_echo == Some(LAST_BATCH_ECHO);
        let host_is_waiting =
            state.commands.len() == self.commands_at_start && self.started.elapsed() > PATIENCE;
        !(bridge_is_done || host_is_waiting || state.free_running)
    }

    fn catch_up(&mut self, state: &mut StandInState) {
        if !self.is_current(state) {
            return;
        }
        // VDD is the last line that has a probe.
        let probed_lines = (Line::Vdd.mask() << 1) - 1;
        for edge in state.circuit.drain_history() {
            if self.is_wired {
                self.changes.push_back(Change {
                    sample: self.sampler.sample_after(edge.time),
                    levels: Sampler::channels(edge.levels & probed_lines, state.probed_bus),
                });
            }
        }
        self.recorded = self.sampler.sample_after(state.circuit.now());
    }
}
