//! The bridge and the analyser, working together: it plays sequences, and captures them.

use std::io;
use std::ops::Range;

use lcdhil_analysis::{Strobe, strobes_of};
use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{Analyser, Bridge, CancelToken, Probes, Rig, require_whole_capture};
use lcdhil_spec::{BusWidth, Line, Profile};
use lcdhil_waveform::{Basis, Resolution, SampleClock, SrWriter};

use crate::batch;
use crate::buffer::{Boundary, MpsseBuffer};
use crate::capture::{BusCapture, IDLE_MARGIN};
use crate::captured_cycle::{CapturedCycle, take_valid_levels};
use crate::compare::compare;
use crate::layout::PinLayout;
use crate::mpsse::{self, Pins};
use crate::result::SequenceResult;
use crate::sequence::LcdSequence;
use crate::timing::BusTiming;

/// Allowed in a capture for the host's turn between two batches.
const BATCH_GAP: Time = Time::ms(4);
/// A capture is longer than its commands should take by one part in this many.
const SPARE_TIME_DIVISOR: i64 = 8;

pub struct BusDriver {
    /// What each new sequence starts with.
    pub timing: BusTiming,
    bridge: Box<dyn Bridge>,
    layout: PinLayout,
    pins: Pins,
    /// No sequence has been played since the pins were last made safe.
    is_safe: bool,
    analyser: Box<dyn Analyser>,
    /// How long after its first sample a capture may have its first strobe.
    lead: Time,
    /// The most samples that one capture can hold.
    memory: Option<u64>,
    clock: SampleClock,
    resolution: Resolution,
    /// The analyser's channel behind each bit of an edge.
    channels: Vec<Option<String>>,
    /// The name of each bit in a stored capture.
    stored_names: Vec<Option<String>>,
    /// The last capture that was cut short, or did not match what was driven.
    rejected: Option<BusCapture>,
    cancel: CancelToken,
}

impl BusDriver {
    /// Opens the bridge, makes its pins safe, and then opens the analyser.
    pub fn open(
        rig: &mut dyn Rig,
        bench: &BenchSettings,
        profile: &Profile,
        probes: &Probes,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let mut bridge = rig.bridge()?;
        tracing::info!("opened the bridge: {}", bridge.name());
        bench.bridge.pins.fits(bridge.chip())?;
        let layout = PinLayout::new(&bench.bridge.pins, bench.bus());
        let setup = [&layout.safe_commands()[..], &mpsse::SETUP].concat();
        batch::send_short(&mut *bridge, &setup)?;

        let analyser = rig.analyser(&bench.analyser, probes)?;
        let facts = analyser.facts();
        tracing::info!("opened the analyser: {}, at {}", facts.name, facts.rate);
        let resolution = Resolution::sampled(facts.rate.as_sample_rate()?, Basis::Analyser)
            .with_skew(bench.analyser.skew);

        Ok(Self {
            timing: BusTiming::new(profile, resolution.max_uncertainty()),
            bridge,
            pins: layout.safe_pins(),
            layout,
            is_safe: true,
            analyser,
            lead: bench.analyser.lead(),
            memory: bench.analyser.memory,
            clock: SampleClock::new(facts.rate),
            resolution,
            stored_names: stored_names(&facts.channels, probes),
            channels: facts.channels,
            rejected: None,
            cancel: cancel.clone(),
        })
    }

    /// The bridge and the analyser, as they name themselves.
    pub fn device_names(&self) -> Vec<String> {
        vec![self.bridge.name(), self.analyser.facts().name]
    }

    /// The data lines in use.
    pub fn width(&self) -> BusWidth {
        self.layout.bus
    }

    /// False where RW is tied low.
    pub fn can_read(&self) -> bool {
        self.layout.can_read()
    }

    /// Whether one MPSSE command can make a whole pulse of E, which takes E on AD3.
    pub fn can_clock_pulses(&self) -> bool {
        self.layout.has_e_on_tms()
    }

    /// Whether one MPSSE command can move the other lines and an edge of E.
    pub fn has_latch(&self) -> bool {
        self.layout.has_latch()
    }

    pub fn has_power_switch(&self) -> bool {
        self.layout.has_power_switch()
    }

    pub fn resolution(&self) -> Resolution {
        self.resolution
    }

    /// How far a captured interval may be from the true one.
    pub fn uncertainty(&self) -> Time {
        self.resolution.max_uncertainty()
    }

    /// The analyser's channel behind each bit of an edge.
    pub fn channels(&self) -> &[Option<String>] {
        &self.channels
    }

    pub fn sequence(&self) -> LcdSequence {
        LcdSequence::new(
            MpsseBuffer::new(self.layout.clone(), self.pins),
            self.timing,
        )
    }

    /// Plays a sequence with no capture.
    pub fn play(&mut self, mut sequence: LcdSequence) -> Result<SequenceResult> {
        self.begin(&mut sequence);
        let buffer = &sequence.buffer;
        let replies = self.send(buffer, &buffer.boundaries)?;
        Ok(self.result_of(sequence, replies, Vec::new()))
    }

    /// Plays a sequence while the analyser records, in as many captures as its memory needs.
    pub fn record(&mut self, mut sequence: LcdSequence) -> Result<SequenceResult> {
        self.begin(&mut sequence);
        let buffer = &sequence.buffer;
        let mut replies = Vec::new();
        let mut captures = Vec::new();

        let mut rest = &buffer.boundaries[..];
        while rest.len() > 1 {
            let part = self.part_that_fits(rest)?;
            let first = part[0];
            let last = part[part.len() - 1];
            let has_pulses = last.max_time_to_last_pulse > first.max_time;
            if has_pulses {
                let samples = self.samples_between(first, last);
                self.cancel.check()?;
                tracing::debug!("capturing {samples} samples");
                self.analyser.arm(samples)?;
                replies.extend(self.send(buffer, part)?);
                captures.push(self.collect(samples, first.pulses..last.pulses)?);
            } else {
                replies.extend(self.send(buffer, part)?);
            }
            rest = &rest[part.len() - 1..];
        }
        Ok(self.result_of(sequence, replies, captures))
    }

    /// A strobe for each pulse, once the captures are shown to match what was driven.
    pub fn verified_strobes(&mut self, result: &SequenceResult) -> Result<Vec<Strobe>> {
        let mut all = Vec::new();
        for capture in &result.captures {
            let mut strobes = strobes_of(&capture.edges);
            let pulses = &result.pulses[capture.pulses.clone()];
            for (pulse, strobe) in pulses.iter().zip(&mut strobes) {
                if pulse.moved.is_some() {
                    take_valid_levels(pulse, strobe, &capture.edges, self.uncertainty());
                }
            }
            let answers = &result.answers[capture.pulses.clone()];
            if let Err(error) = compare(pulses, answers, &strobes, self.uncertainty()) {
                self.reject(capture.clone(), &error);
                return Err(error);
            }
            all.extend(strobes);
        }
        Ok(all)
    }

    /// The cycles of some pulses of `result`. `strobes` are its verified ones.
    pub fn captured_cycles(
        &self,
        result: &SequenceResult,
        strobes: &[Strobe],
        pulses: Range<usize>,
    ) -> Vec<CapturedCycle> {
        let mut cycles = Vec::new();
        for capture in &result.captures {
            let first = pulses.start.max(capture.pulses.start);
            let end = pulses.end.min(capture.pulses.end);
            for (pulse, strobe) in result.pulses.iter().zip(strobes).take(end).skip(first) {
                cycles.push(CapturedCycle::measure(
                    pulse,
                    strobe,
                    &capture.edges,
                    self.uncertainty(),
                ));
            }
        }
        cycles
    }

    /// The last capture that was cut short, or did not match what was driven.
    pub fn rejected_capture(&self) -> Option<&BusCapture> {
        self.rejected.as_ref()
    }

    /// A capture as a sigrok session file.
    pub fn to_sr(&self, capture: &BusCapture, simulated: bool) -> Result<Vec<u8>> {
        self.write_sr(capture, simulated).map_err(|error| {
            Error::new(
                ErrorKind::Storage,
                format!("cannot store the capture: {error}"),
                "Lower the sample rate.",
            )
        })
    }

    pub fn is_safe(&self) -> bool {
        self.is_safe
    }

    /// Sets E low, releases the bus, and opens the power switch.
    pub fn make_safe(&mut self) -> Result<()> {
        self.pins = self.layout.safe_pins();
        self.is_safe = true;
        batch::send_short(&mut *self.bridge, &self.layout.safe_commands())
    }

    fn begin(&mut self, sequence: &mut LcdSequence) {
        sequence.buffer.finish(&sequence.timing);
        self.pins = sequence.buffer.pins;
        self.is_safe = false;
    }

    fn send(&mut self, buffer: &MpsseBuffer, boundaries: &[Boundary]) -> Result<Vec<u8>> {
        batch::send_all(&mut *self.bridge, &buffer.bytes, boundaries, &self.cancel)
    }

    fn result_of(
        &self,
        sequence: LcdSequence,
        replies: Vec<u8>,
        captures: Vec<BusCapture>,
    ) -> SequenceResult {
        let pulses = sequence.buffer.pulses;
        let mut replies = replies.into_iter();
        let mut answers = vec![0; pulses.len()];
        for (pulse, answer) in pulses.iter().zip(&mut answers) {
            if pulse.is_sampled() {
                *answer = self.layout.take_byte(&mut replies);
            }
        }
        let reads = sequence
            .expectations
            .into_iter()
            .map(|expectation| expectation.read_back(&answers))
            .collect();
        SequenceResult {
            pulses,
            answers,
            reads,
            captures,
        }
    }

    /// The samples that a capture needs, to hold every pulse between two boundaries.
    fn samples_between(&self, first: Boundary, last: Boundary) -> u64 {
        let commands = (last.max_time_to_last_pulse - first.max_time).max(Time::ZERO);
        let gaps = BATCH_GAP * batch::max_gaps(last.replies - first.replies, commands);
        let spare = commands / SPARE_TIME_DIVISOR;
        self.clock
            .nearest_sample(self.lead + commands + spare + gaps + IDLE_MARGIN * 2)
    }

    /// The longest start of `boundaries` that the analyser can hold.
    fn part_that_fits<'b>(&self, boundaries: &'b [Boundary]) -> Result<&'b [Boundary]> {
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

    fn collect(&mut self, samples: u64, pulses: Range<usize>) -> Result<BusCapture> {
        let recording = self.analyser.collect()?;
        let recorded = recording.samples;
        let capture = BusCapture::trimmed(recording, self.clock, pulses);
        if let Err(error) = require_whole_capture(recorded, samples) {
            self.reject(capture, &error);
            return Err(error);
        }
        Ok(capture)
    }

    fn reject(&mut self, capture: BusCapture, error: &Error) {
        tracing::info!("rejected a capture: {}", error.cause());
        self.rejected = Some(capture);
    }

    fn write_sr(&self, capture: &BusCapture, simulated: bool) -> io::Result<Vec<u8>> {
        let names: Vec<Option<&str>> = self.stored_names.iter().map(Option::as_deref).collect();
        let mut writer = SrWriter::new(Vec::new(), &names, self.clock, simulated)?;
        writer.write(&capture.edges)?;
        writer.finish(capture.end)
    }
}

/// Channels that were chosen for the bus's lines are stored under those lines' names.
fn stored_names(channels: &[Option<String>], probes: &Probes) -> Vec<Option<String>> {
    if *probes == Probes::All {
        return channels.to_vec();
    }
    let mut names = Vec::new();
    for (line, channel) in Line::ALL.iter().zip(channels) {
        names.push(channel.as_ref().map(|_| line.name().to_owned()));
    }
    // VDD comes last, and usually has no probe.
    names.pop_if(|name| name.is_none());
    names
}
