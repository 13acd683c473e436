//! Plays a sequence under the analyser, and replays it if a capture is cut short.
//!
//! What an attempt captured before the cut is kept. A replay plays that part again with no
//! capture, only to bring the module to the same state, and captures the rest. So each pulse is
//! judged once, from the first attempt that captured it.

use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_devices::require_whole_capture;

use super::BusDriver;
use super::sizing::CaptureSizing;
use crate::buffer::Boundary;
use crate::capture::BusCapture;
use crate::expectation::ReadBack;
use crate::mpsse::Pins;
use crate::result::SequenceResult;
use crate::sequence::LcdSequence;

/// For one sequence. An analyser that fails this often in a row is at fault.
pub const MAX_REPLAYS: u32 = 3;

/// How an attempt ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attempt {
    /// Every pulse has been captured.
    Whole,
    /// The sequence was played to its end, but needs another attempt.
    CutShort,
}

/// The replays that a driver has made.
#[derive(Clone, Debug, Default)]
pub struct Replays {
    pub count: u32,
    /// What was wrong with the first capture that needed one.
    pub first_cause: Option<String>,
}

/// A sequence that is being captured.
pub struct Recorder {
    sequence: LcdSequence,
    start_pins: Pins,
    /// Every pulse before the boundary with this index is in `captures`.
    captured_to: usize,
    captures: Vec<BusCapture>,
    /// For each pulse in `captures`, the bus as the bridge sampled it in the same attempt.
    answers: Vec<u8>,
    /// The same for every pulse of each attempt, captured or not.
    answers_of_attempts: Vec<Vec<u8>>,
}

/// A capture that does not hold all of its pulses.
struct Cut {
    error: Error,
    capture: Option<BusCapture>,
}

impl Recorder {
    pub fn new(mut sequence: LcdSequence, bus: &BusDriver) -> Self {
        sequence.buffer.finish(&sequence.timing);
        Self {
            sequence,
            start_pins: bus.pins,
            captured_to: 0,
            captures: Vec::new(),
            answers: Vec::new(),
            answers_of_attempts: Vec::new(),
        }
    }

    /// Plays the whole sequence once, in as many captures as the analyser's memory needs.
    pub fn attempt(&mut self, bus: &mut BusDriver) -> Result<Attempt> {
        let replays = self.answers_of_attempts.len() as u32;
        let boundaries = self.sequence.buffer.boundaries.clone();
        let mut extra_slack = Time::ZERO;
        if replays > 0 {
            extra_slack = bus.sizing.replay_slack(&boundaries);
            bus.return_pins_to(self.start_pins)?;
        }
        let sizing = bus.sizing.with_more_slack(extra_slack);
        bus.pins = self.sequence.buffer.pins;
        bus.is_safe = false;

        let buffer = &self.sequence.buffer;
        let mut answers = bus.send(buffer, &boundaries[..=self.captured_to])?;
        let mut played_to = self.captured_to;
        let mut cut = None;
        while cut.is_none() && played_to + 1 < boundaries.len() {
            let part = sizing.part_that_fits(&boundaries[played_to..])?;
            played_to += part.len() - 1;
            // Half of the extra time is for an analyser that starts late.
            cut = self.capture(bus, part, sizing, extra_slack / 2, &mut answers)?;
        }
        answers.extend(bus.send(&self.sequence.buffer, &boundaries[played_to..])?);
        self.answers_of_attempts.push(answers);

        let Some(Cut { error, capture }) = cut else {
            return Ok(Attempt::Whole);
        };
        // A signal also ends the analyser's process, which would look like a cut.
        bus.cancel.check()?;
        if error.kind() == ErrorKind::Device && replays < MAX_REPLAYS {
            tracing::info!("replaying the sequence: {}", error.cause());
            bus.replays.count += 1;
            bus.replays.first_cause.get_or_insert(error.cause().into());
            return Ok(Attempt::CutShort);
        }
        Err(bus.reject(capture, self.first_wrong_read(), error))
    }

    /// Call once an attempt was whole. A read that was wrong in any attempt counts as wrong.
    pub fn finish(self) -> SequenceResult {
        let mut reads = Vec::new();
        let mut uncaptured_wrong_reads = Vec::new();
        for expectation in &self.sequence.expectations {
            let mut read = expectation.read_back(&self.answers);
            let attempts = self.answers_of_attempts.iter();
            let mut all = attempts.map(|answers| expectation.read_back(answers));
            if read.is_right()
                && let Some(wrong) = all.find(|read| !read.is_right())
            {
                read = wrong;
                uncaptured_wrong_reads.push(wrong);
            }
            reads.push(read);
        }
        SequenceResult {
            pulses: self.sequence.buffer.pulses,
            answers: self.answers,
            reads,
            captures: self.captures,
            uncaptured_wrong_reads,
        }
    }

    /// Plays `part` whatever the analyser does, and adds its answers to `answers`.
    fn capture(
        &mut self,
        bus: &mut BusDriver,
        part: &[Boundary],
        sizing: CaptureSizing,
        pause: Time,
        answers: &mut Vec<u8>,
    ) -> Result<Option<Cut>> {
        let first = part[0];
        let last = part[part.len() - 1];
        let has_pulses = last.max_time_to_last_pulse > first.max_time;
        if !has_pulses {
            answers.extend(bus.send(&self.sequence.buffer, part)?);
            self.keep(part, None, answers);
            return Ok(None);
        }

        let samples = sizing.samples_between(first, last);
        bus.cancel.check()?;
        tracing::debug!("capturing {samples} samples");
        let armed = bus.analyser.arm(sizing.request_for(samples));
        bus.pause(pause)?;
        answers.extend(bus.send(&self.sequence.buffer, part)?);
        let recording = match armed.and_then(|()| bus.analyser.collect()) {
            Ok(recording) => recording,
            Err(error) => {
                let capture = None;
                return Ok(Some(Cut { error, capture }));
            }
        };

        let mut outcome = require_whole_capture(recording.samples, samples);
        let capture = BusCapture::trimmed(recording, bus.clock, first.pulses..last.pulses);
        if outcome.is_ok() && capture.whole_pulses() < capture.pulses.len() {
            // The host was late, or the analyser was.
            let pulses = &self.sequence.buffer.pulses;
            outcome = bus.strobes_in(&capture, pulses, answers).map(|_| ());
        }
        let Err(error) = outcome else {
            self.keep(part, Some(capture), answers);
            return Ok(None);
        };
        self.keep_start(bus, part, &capture, answers);
        let capture = Some(capture);
        Ok(Some(Cut { error, capture }))
    }

    /// Keeps the start of a cut capture, as far as a boundary, if it matches what was driven.
    fn keep_start(
        &mut self,
        bus: &BusDriver,
        part: &[Boundary],
        capture: &BusCapture,
        answers: &[u8],
    ) {
        // A pulse is complete, with its hold times, once the next one has begun.
        let complete = capture.pulses.start + capture.begun_pulses().saturating_sub(1);
        let reached = part.partition_point(|boundary| boundary.pulses <= complete);
        let count = part[reached - 1].pulses - capture.pulses.start;
        // The last pulse is left to the replay, so that a capture which is cut never counts as whole.
        if count == 0 || count == capture.pulses.len() {
            return;
        }
        let start = capture.first_pulses(count, bus.clock);
        let pulses = &self.sequence.buffer.pulses;
        if bus.strobes_in(&start, pulses, answers).is_ok() {
            self.keep(&part[..reached], Some(start), answers);
        }
    }

    fn keep(&mut self, part: &[Boundary], capture: Option<BusCapture>, answers: &[u8]) {
        let pulses = part[0].pulses..part[part.len() - 1].pulses;
        self.answers.extend(&answers[pulses]);
        self.captures.extend(capture);
        self.captured_to += part.len() - 1;
    }

    fn first_wrong_read(&self) -> Option<ReadBack> {
        for answers in &self.answers_of_attempts {
            for expectation in &self.sequence.expectations {
                let read = expectation.read_back(answers);
                if !read.is_right() {
                    return Some(read);
                }
            }
        }
        None
    }
}

/// For a read that was wrong with no capture to show what reached the module, and right with one.
pub fn uncaptured_read_error(read: ReadBack) -> Error {
    Error::device(
        format!("a read was wrong while a capture was cut short, and right when captured: {read}"),
        "The cause may be the module or the bench. Give the analyser a USB port of its own, and \
         test the module again.",
    )
}
