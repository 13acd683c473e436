//! Streams the virtual pins as samples.
//!
//! The stream follows virtual time, so a slow machine cannot make a capture miss its strobes:
//! it waits for the bridge until the echo that ends a capture's last batch, and then runs on.

use std::io::{self, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lcdhil_base::{Hertz, Time};
use lcdhil_sim::Sampler;
use lcdhil_spec::{BusWidth, Line};
use lcdhil_waveform::Edge;

use crate::state::{SharedState, Trouble};

const LAST_BATCH_ECHO: u8 = 0xAB;
const CLOCK_ERROR_PPM: f64 = 17.0;
/// The first sample is this fraction of a period late, so that samples do not fall on edges.
const PHASE_DIVISOR: i64 = 3;
/// How far virtual time moves at once when the bridge is not moving it.
const TIME_STEP: Time = Time::ms(1);
const MAX_WAIT_FOR_BRIDGE: Duration = Duration::from_millis(5);
const PACKET_BYTES: usize = 1 << 16;
/// Odd, so that it splits samples of two bytes.
const SPLIT_PACKET_BYTES: usize = 1899;
const BYTES_BEFORE_TRIGGER: usize = 2000;
/// How far into a capture its trouble starts: among the first step's strobes.
const TROUBLE_AT: Time = Time::ms(7);
const DROPPED_TIME: Time = Time::us(500);

#[derive(Clone, Copy)]
pub(super) struct SampleFormat {
    pub(super) rate: Hertz,
    pub(super) sample_bytes: usize,
}

#[derive(Clone, Copy)]
pub(super) struct CaptureStart {
    /// Which capture it is. A later one ends it.
    number: u64,
    time: Time,
}

pub(super) fn start_capture(shared: &SharedState) -> CaptureStart {
    let mut state = shared.lock();
    state.captures += 1;
    let start = CaptureStart {
        number: state.captures,
        time: state.circuit.now(),
    };
    if let Some(mpsse) = &mut state.mpsse {
        mpsse.last_echo = None;
    }
    state.circuit.start_history();
    state.circuit.advance(TIME_STEP);
    start
}

/// All that has happened on the pins, up to a time.
struct PinChanges {
    edges: Vec<Edge>,
    until: Time,
}

pub(super) struct SampleStream<'a> {
    shared: &'a SharedState,
    socket: &'a TcpStream,
    is_closed: &'a AtomicBool,
    sample_bytes: usize,
    start: CaptureStart,
    sampler: Sampler,
    probed_bus: BusWidth,
    trouble: Option<Trouble>,
    /// The channel whose rise is awaited, as a mask.
    trigger: Option<u32>,
    /// The level of each channel.
    levels: u32,
    next_sample: u64,
    buffer: Vec<u8>,
}

impl<'a> SampleStream<'a> {
    pub(super) fn new(
        shared: &'a SharedState,
        socket: &'a TcpStream,
        is_closed: &'a AtomicBool,
        format: SampleFormat,
        start: CaptureStart,
    ) -> Self {
        let state = shared.lock();
        let first_sample = start.time + format.rate.period() / PHASE_DIVISOR;
        let trigger = if state.is_triggered {
            Some(Sampler::channels(Line::E.mask(), state.probed_bus))
        } else {
            None
        };
        Self {
            shared,
            socket,
            is_closed,
            sample_bytes: format.sample_bytes,
            start,
            sampler: Sampler::new(first_sample, format.rate, CLOCK_ERROR_PPM),
            probed_bus: state.probed_bus,
            trouble: state.trouble,
            trigger,
            levels: 0,
            next_sample: 0,
            buffer: Vec::new(),
        }
    }

    pub(super) fn run(mut self) -> io::Result<()> {
        // VDD is the last line that has a probe.
        let probed_lines = (Line::Vdd.mask() << 1) - 1;
        while let Some(changes) = self.next_changes() {
            for edge in changes.edges {
                self.sample_until(edge.time)?;
                self.levels = Sampler::channels(edge.levels & probed_lines, self.probed_bus);
            }
            self.sample_until(changes.until)?;
            self.flush()?;
        }
        Ok(())
    }

    /// `None` once the capture is over.
    fn next_changes(&self) -> Option<PinChanges> {
        let mut state = self.shared.lock();
        let last_echo = state.mpsse.as_ref().and_then(|mpsse| mpsse.last_echo);
        let bridge_is_done = last_echo == Some(LAST_BATCH_ECHO);
        if self.next_sample > 0 && !bridge_is_done && !state.free_running {
            state = self
                .shared
                .wait_for_time_to_move(state, MAX_WAIT_FOR_BRIDGE);
        }
        if state.captures != self.start.number {
            return None;
        }
        if bridge_is_done || state.free_running {
            state.circuit.advance(TIME_STEP);
        }
        let is_closed = self.is_closed.load(Ordering::SeqCst);
        if is_closed {
            state.circuit.stop_history();
            return None;
        }
        let edges = state.circuit.drain_history();
        Some(PinChanges {
            edges,
            until: state.circuit.now(),
        })
    }

    /// Samples the present levels up to `time`, and makes the trouble if it is due before then.
    fn sample_until(&mut self, time: Time) -> io::Result<()> {
        let end = self.sampler.sample_after(time);
        let trouble_sample = self.sampler.sample_after(self.start.time + TROUBLE_AT);
        if (self.next_sample..end).contains(&trouble_sample) {
            self.repeat_levels(trouble_sample)?;
            self.make_trouble()?;
        }
        self.repeat_levels(end)
    }

    fn make_trouble(&mut self) -> io::Result<()> {
        match self.trouble {
            Some(Trouble::AnalyserDropsSamples) => {
                let resume_at = self.start.time + TROUBLE_AT + DROPPED_TIME;
                self.next_sample = self.sampler.sample_after(resume_at);
            }
            // One byte too many misaligns the samples just as one too few does.
            Some(Trouble::AnalyserLosesAByte) => self.buffer.push(0),
            Some(Trouble::AnalyserHangsUp) => self.socket.shutdown(Shutdown::Both)?,
            // The error ends the stream, and leaves the connection open.
            Some(Trouble::AnalyserFallsSilent) => return Err(io::ErrorKind::Other.into()),
            _ => {}
        }
        Ok(())
    }

    fn repeat_levels(&mut self, end: u64) -> io::Result<()> {
        while self.next_sample < end && !self.is_closed.load(Ordering::SeqCst) {
            if self
                .trigger
                .is_some_and(|channel| self.levels & channel != 0)
            {
                self.flush()?;
                self.trigger = None;
            }
            let count = (end - self.next_sample).min(PACKET_BYTES as u64);
            let sample = &self.levels.to_le_bytes()[..self.sample_bytes];
            self.buffer.extend(sample.repeat(count as usize));
            self.next_sample += count;
            if self.buffer.len() >= PACKET_BYTES {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Sends the buffer. Before the trigger, it only throws the older samples away.
    fn flush(&mut self) -> io::Result<()> {
        if self.trigger.is_some() {
            let too_old = self.buffer.len().saturating_sub(BYTES_BEFORE_TRIGGER);
            self.buffer.drain(..too_old);
            return Ok(());
        }
        if self.trouble == Some(Trouble::AnalyserSplitsSamples) {
            for packet in self.buffer.chunks(SPLIT_PACKET_BYTES) {
                self.socket.write_all(packet)?;
            }
        } else {
            self.socket.write_all(&self.buffer)?;
        }
        self.buffer.clear();
        Ok(())
    }
}
