//! The bridge and the analyser, working together: it plays sequences, and captures them.

mod recorder;
mod sizing;

use std::io;
use std::ops::Range;

use lcdhil_analysis::{Strobe, strobes_of};
use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{Analyser, Bridge, CancelToken, Probes, Rig};
use lcdhil_spec::{BusWidth, Line, Profile, SocketNumber};
use lcdhil_waveform::{Basis, Resolution, SampleClock, SrWriter};

use crate::batch;
use crate::buffer::{Boundary, MpsseBuffer};
use crate::capture::BusCapture;
use crate::captured_cycle::{CapturedCycle, take_valid_levels};
use crate::compare::compare;
use crate::expectation::ReadBack;
use crate::layout::PinLayout;
use crate::mpsse::{self, Pins, Port};
use crate::pulse::Pulse;
use crate::rack::SocketPower;
use crate::result::SequenceResult;
use crate::sequence::LcdSequence;
use crate::timing::BusTiming;
pub use recorder::{Attempt, MAX_REPLAYS, Recorder, Replays, uncaptured_read_error};
use sizing::CaptureSizing;

/// Long enough for a shifter or a latch to follow its control pins.
const PIN_SETTLING: Time = Time::us(2);

pub struct BusDriver {
    /// What each new sequence starts with.
    pub timing: BusTiming,
    bridge: Box<dyn Bridge>,
    layout: PinLayout,
    pins: Pins,
    /// No sequence has been played since the pins were last made safe.
    is_safe: bool,
    analyser: Box<dyn Analyser>,
    sizing: CaptureSizing,
    clock: SampleClock,
    resolution: Resolution,
    /// The analyser's channel behind each bit of an edge.
    channels: Vec<Option<String>>,
    /// The name of each bit in a stored capture.
    stored_names: Vec<Option<String>>,
    /// The last capture that was cut short, or did not match what was driven.
    rejected: Option<BusCapture>,
    /// A read that was wrong in the sequence of a rejected capture.
    unverified_read: Option<ReadBack>,
    replays: Replays,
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
        let layout = PinLayout::of(bench);
        let setup = [&layout.safe_commands()[..], &mpsse::SETUP].concat();
        batch::send_short(&mut *bridge, &setup)?;

        let settings = bench.analyser.completed();
        let probe_count = bench.channels().iter().flatten().count();
        if let Some(assumed) = settings.assumed_model() {
            settings.require_fit(assumed, probe_count)?;
        }
        let analyser = rig.analyser(&settings, probes)?;
        if let Some(found) = analyser.model() {
            settings.require_fit(found, probe_count)?;
        }
        let facts = analyser.facts();
        tracing::info!("opened the analyser: {}, at {}", facts.name, facts.rate);
        let resolution = Resolution::sampled(facts.rate.as_sample_rate()?, Basis::Analyser)
            .with_skew(bench.skew());
        let clock = SampleClock::new(facts.rate);

        Ok(Self {
            timing: BusTiming::new(profile, resolution.max_uncertainty()),
            bridge,
            pins: layout.safe_pins(),
            layout,
            is_safe: true,
            analyser,
            sizing: CaptureSizing::new(&settings, settings.assumed_model(), clock),
            clock,
            resolution,
            stored_names: stored_names(&facts.channels, probes),
            channels: facts.channels,
            rejected: None,
            unverified_read: None,
            replays: Replays::default(),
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

    pub fn has_switched_sockets(&self) -> bool {
        self.layout.switched_socket().is_some()
    }

    /// Connects one socket of a rack to the bus. Only a switched rack can set its `power`.
    pub fn select(&mut self, socket: SocketNumber, power: SocketPower) -> Result<()> {
        self.layout.select(socket);
        if self.has_switched_sockets() {
            let mut sequence = self.sequence();
            sequence.switch_power(power == SocketPower::On);
            self.play(sequence)?;
        }
        Ok(())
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

    /// `None` if the analyser streams for as long as is needed.
    pub fn longest_capture(&self) -> Option<Time> {
        self.sizing.longest_capture()
    }

    pub fn sequence(&self) -> LcdSequence {
        LcdSequence::new(
            MpsseBuffer::new(self.layout.clone(), self.pins),
            self.timing,
        )
    }

    /// Plays a sequence with no capture.
    pub fn play(&mut self, mut sequence: LcdSequence) -> Result<SequenceResult> {
        sequence.buffer.finish(&sequence.timing);
        self.pins = sequence.buffer.pins;
        self.is_safe = false;
        let answers = self.send(&sequence.buffer, &sequence.buffer.boundaries)?;
        let expectations = sequence.expectations.iter();
        Ok(SequenceResult {
            reads: expectations.map(|read| read.read_back(&answers)).collect(),
            pulses: sequence.buffer.pulses,
            answers,
            captures: Vec::new(),
            uncaptured_wrong_reads: Vec::new(),
        })
    }

    /// Plays a sequence while the analyser records. If a capture is cut short it is replayed, so
    /// it has to work from the state in which it leaves the module. If not, use a [`Recorder`].
    pub fn record(&mut self, sequence: LcdSequence) -> Result<SequenceResult> {
        let mut recorder = Recorder::new(sequence, self);
        while recorder.attempt(self)? == Attempt::CutShort {}
        Ok(recorder.finish())
    }

    /// The replays since the last call.
    pub fn take_replays(&mut self) -> Replays {
        std::mem::take(&mut self.replays)
    }

    /// A strobe for each pulse, once the captures are shown to match what was driven.
    pub fn verified_strobes(&mut self, result: &SequenceResult) -> Result<Vec<Strobe>> {
        let mut all = Vec::new();
        for capture in &result.captures {
            match self.strobes_in(capture, &result.pulses, &result.answers) {
                Ok(strobes) => all.extend(strobes),
                Err(error) => {
                    tracing::info!("rejected a capture: {}", error.cause());
                    self.rejected = Some(capture.clone());
                    self.unverified_read = result.wrong_reads().next();
                    return Err(error);
                }
            }
        }
        if let Some(&read) = result.uncaptured_wrong_reads.first()
            && result.uncaptured_wrong_reads.len() == result.wrong_reads().count()
        {
            self.unverified_read = Some(read);
            return Err(uncaptured_read_error(read));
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

    /// A read that was wrong in a sequence that ended in a bench fault. Either may be the cause.
    pub fn unverified_read(&self) -> Option<ReadBack> {
        self.unverified_read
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

    /// Returns the bus as the bridge sampled it in each pulse, or 0 where it did not.
    fn send(&mut self, buffer: &MpsseBuffer, boundaries: &[Boundary]) -> Result<Vec<u8>> {
        let replies = batch::send_all(&mut *self.bridge, &buffer.bytes, boundaries, &self.cancel)?;
        let mut replies = replies.into_iter();
        let pulses = &buffer.pulses[boundaries[0].pulses..boundaries[boundaries.len() - 1].pulses];
        let mut answers = vec![0; pulses.len()];
        for (pulse, answer) in pulses.iter().zip(&mut answers) {
            if pulse.is_sampled() {
                *answer = self.layout.take_byte(&mut replies);
            }
        }
        Ok(answers)
    }

    /// The bridge times it, so that it passes on a virtual bench too.
    fn pause(&mut self, time: Time) -> Result<()> {
        if time == Time::ZERO {
            return Ok(());
        }
        let mut commands = Vec::new();
        mpsse::delay(&mut commands, time);
        batch::send_for(&mut *self.bridge, &commands, time)
    }

    /// Goes back to the state in which a sequence began. E is low in both. The data lines are
    /// released while the shifter turns round.
    fn return_pins_to(&mut self, start: Pins) -> Result<()> {
        let data = self.layout.data_pins();
        let mut commands = Vec::new();
        for pins in [self.pins.releasing(data), start.releasing(data), start] {
            for port in Port::holding(pins.changes_from(self.pins)) {
                mpsse::set_port(&mut commands, port, pins);
            }
            mpsse::delay(&mut commands, PIN_SETTLING);
            self.pins = pins;
        }
        batch::send_short(&mut *self.bridge, &commands)
    }

    /// The strobes of one capture, if it matches. `pulses` and `answers` start with the sequence.
    fn strobes_in(
        &self,
        capture: &BusCapture,
        pulses: &[Pulse],
        answers: &[u8],
    ) -> Result<Vec<Strobe>> {
        let mut strobes = strobes_of(&capture.edges);
        let pulses = &pulses[capture.pulses.clone()];
        for (pulse, strobe) in pulses.iter().zip(&mut strobes) {
            if pulse.moved.is_some() {
                take_valid_levels(pulse, strobe, &capture.edges, self.uncertainty());
            }
        }
        let answers = &answers[capture.pulses.clone()];
        compare(pulses, answers, &strobes, self.uncertainty())?;
        Ok(strobes)
    }

    /// Notes what a sequence left that could not be captured, and returns the error for it.
    fn reject(
        &mut self,
        capture: Option<BusCapture>,
        wrong_read: Option<ReadBack>,
        error: Error,
    ) -> Error {
        tracing::info!("rejected a capture: {}", error.cause());
        self.rejected = capture;
        self.unverified_read = wrong_read;
        match wrong_read {
            // The others are wrong on purpose, or a soak reports them itself.
            Some(read) if read.expectation.check.is_some() => {
                error.and_hint(format!("A read was wrong too: {read}"))
            }
            _ => error,
        }
    }

    fn write_sr(&self, capture: &BusCapture, simulated: bool) -> io::Result<Vec<u8>> {
        let names: Vec<Option<&str>> = self.stored_names.iter().map(Option::as_deref).collect();
        let mut writer = SrWriter::new(Vec::new(), &names, self.clock, simulated)?;
        // All modules of a rack wait while the captures of one are packed.
        if self.layout.is_rack() {
            writer = writer.quick();
        }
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
