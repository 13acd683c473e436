//! One capture of the bus, cut down to the time in which the lines move.

use std::ops::Range;

use lcdhil_base::Time;
use lcdhil_devices::Recording;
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
}
