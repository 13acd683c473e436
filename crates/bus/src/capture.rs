//! One capture of the bus, cut down to the time in which the lines move.

use std::ops::Range;

use lcdhil_base::Time;
use lcdhil_devices::Recording;
use lcdhil_spec::Line;
use lcdhil_waveform::{Edge, SampleClock};

/// The idle time that is kept at each end of a capture.
pub(crate) const IDLE_MARGIN: Time = Time::us(50);

#[derive(Clone)]
pub struct BusCapture {
    pub edges: Vec<Edge>,
    pub end: Time,
    /// The pulses of the sequence that it should hold.
    pub(crate) pulses: Range<usize>,
}

impl BusCapture {
    pub(crate) fn trimmed(recording: Recording, clock: SampleClock, pulses: Range<usize>) -> Self {
        let mut edges = recording.edges;
        // The first edge only gives the levels at the start.
        let first_sample = match edges.get(1) {
            Some(change) => clock.nearest_sample(change.time - IDLE_MARGIN - clock.period()),
            None => 0,
        };
        for edge in &mut edges {
            let sample = clock.nearest_sample(edge.time).saturating_sub(first_sample);
            edge.time = clock.time_of(sample);
        }
        let last_change = edges.last().map_or(Time::ZERO, |edge| edge.time);
        let recorded = clock.time_of(recording.samples.saturating_sub(first_sample));
        Self {
            edges,
            end: (last_change + IDLE_MARGIN).min(recorded),
            pulses,
        }
    }

    pub(crate) fn begun_pulses(&self) -> usize {
        self.changes_of_e_to(true).count()
    }

    pub(crate) fn whole_pulses(&self) -> usize {
        self.changes_of_e_to(false).count()
    }

    /// The capture up to the last sample before the pulse that follows the first `count`.
    pub(crate) fn first_pulses(&self, count: usize, clock: SampleClock) -> Self {
        let mut start = self.clone();
        start.pulses.end = self.pulses.start + count;
        if let Some(rise) = self.changes_of_e_to(true).nth(count) {
            start.edges.retain(|edge| edge.time < rise);
            let last_change = start.edges.last().map_or(Time::ZERO, |edge| edge.time);
            start.end = clock.time_of(clock.nearest_sample(rise.min(last_change + IDLE_MARGIN)));
        }
        start
    }

    fn changes_of_e_to(&self, high: bool) -> impl Iterator<Item = Time> {
        let is_high = |edge: &Edge| edge.levels & Line::E.mask() != 0;
        self.edges
            .array_windows()
            .filter(move |[before, edge]| is_high(before) != high && is_high(edge) == high)
            .map(|[_, edge]| edge.time)
    }
}
