//! A BeagleLogic's TCP server that streams the virtual pins. Source: libsigrok's driver for it.
//!
//! The stream follows virtual time, so a slow machine cannot make a capture miss its traffic:
//! it waits for the bridge until the echo that ends a capture's last batch, and then runs on.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;
use std::sync::PoisonError;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lcdhil_base::{Hertz, Time};
use lcdhil_sim::Sampler;
use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

use crate::{Shared, Trouble};

const LAST_BATCH: u8 = 0xAB;
const CLOCK_PPM: f64 = 17.0;
const STEP: Time = Time::ms(1);
const PACKET: usize = 1 << 16;
const BYTES_BEFORE_TRIGGER: usize = 2000;
/// How far into a capture its trouble starts: within the first step's traffic.
const TROUBLE_AT: Time = Time::ms(7);

pub(crate) fn talk(shared: &Shared, mut stream: TcpStream) -> io::Result<()> {
    let (mut rate, mut unit, mut lines) = (
        Hertz::mhz(100),
        2,
        BufReader::new(stream.try_clone()?).lines(),
    );
    let mut start = None;
    while let Some(line) = lines.next().transpose()? {
        let answer = match line.split_once(' ').unwrap_or((&line, "")) {
            ("version", _) => "BeagleLogic 1.0 stand-in".into(),
            ("samplerate", "") => rate.0.to_string(),
            ("memalloc", "") if shared.lock().trouble == Some(Trouble::AnalyserEndsEarly) => {
                "1000000".into()
            }
            ("memalloc", "") => i32::MAX.to_string(),
            ("bufunitsize", "") => "4194304".into(),
            ("sampleunit", "") => "0".into(),
            // The driver's last command before `get`, and the last whose answer it awaits. Starting
            // here means that a slow machine cannot let the bridge get ahead of the capture.
            ("sampleunit", value) => {
                (unit, start) = (2 - usize::from(value == "1"), Some(start_capture(shared)));
                "OK".to_owned()
            }
            ("get", _) => {
                let start = start.ok_or(io::ErrorKind::InvalidInput)?;
                let (closed, trouble) = (&AtomicBool::new(false), shared.lock().trouble);
                let samples = Stream {
                    shared,
                    out: &stream,
                    unit,
                    closed,
                    sent: 0,
                    buffer: Vec::new(),
                    trouble,
                    trigger: None,
                };
                return std::thread::scope(|scope| {
                    scope.spawn(|| samples.run(rate, start));
                    lines.for_each(|_| closed.store(true, Ordering::SeqCst));
                    closed.store(true, Ordering::SeqCst);
                    Ok(())
                });
            }
            (name, value) => {
                rate = value
                    .parse()
                    .ok()
                    .filter(|_| name == "samplerate")
                    .unwrap_or(rate);
                "OK".to_owned()
            }
        };
        stream.write_all(format!("{answer}\r\n").as_bytes())?;
    }
    Ok(())
}

/// Gives the capture's number, and when it starts.
fn start_capture(shared: &Shared) -> (u64, Time) {
    let mut state = shared.lock();
    state.captures += 1;
    let start = (state.captures, state.world.now());
    state
        .mpsse
        .iter_mut()
        .for_each(|mpsse| mpsse.last_echo = None);
    state.world.start_history();
    state.world.advance(STEP);
    start
}

struct Stream<'a> {
    shared: &'a Shared,
    out: &'a TcpStream,
    unit: usize,
    closed: &'a AtomicBool,
    sent: u64,
    buffer: Vec<u8>,
    trouble: Option<Trouble>,
    /// The channel whose rise is awaited, as a mask.
    trigger: Option<u32>,
}

impl Stream<'_> {
    fn run(mut self, rate: Hertz, (capture, start): (u64, Time)) -> io::Result<()> {
        let probed_for = self.shared.lock().probed_for;
        let sampler = Sampler::new(start + rate.period() / 3, rate, CLOCK_PPM);
        self.trigger = self
            .shared
            .lock()
            .is_triggered
            .then(|| Sampler::channels(Line::E.mask(), probed_for));
        let mut levels = 0;
        while let Some((changes, now)) = self.next_changes(capture) {
            for change in changes.iter().chain([&Edge::new(now, u32::MAX)]) {
                let (until, trouble_at) = (
                    sampler.sample_after(change.time),
                    sampler.sample_after(start + TROUBLE_AT),
                );
                if (self.sent..until).contains(&trouble_at) {
                    self.hold(levels, trouble_at)?;
                    self.make_trouble(sampler.sample_after(start + TROUBLE_AT + Time::us(500)))?;
                }
                self.hold(levels, until)?;
                if change.levels != u32::MAX {
                    levels =
                        Sampler::channels(change.levels & (Line::Vdd.mask() * 2 - 1), probed_for);
                }
            }
            self.flush()?;
        }
        Ok(())
    }

    /// What has happened on the pins, and the time up to which that is all.
    fn next_changes(&self, capture: u64) -> Option<(Vec<Edge>, Time)> {
        let mut state = self.shared.lock();
        let has_ended = state
            .mpsse
            .as_ref()
            .is_some_and(|mpsse| mpsse.last_echo == Some(LAST_BATCH));
        if self.sent > 0 && !has_ended && !state.free_running {
            state = self
                .shared
                .moved
                .wait_timeout(state, Duration::from_millis(5))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        if state.captures != capture {
            return None;
        }
        if has_ended || state.free_running {
            state.world.advance(STEP);
        }
        let is_closed = self.closed.load(Ordering::SeqCst);
        let changes = state.world.take_history(is_closed);
        (!is_closed).then(|| (changes, state.world.now()))
    }

    fn make_trouble(&mut self, skip_to: u64) -> io::Result<()> {
        match self.trouble {
            Some(Trouble::AnalyserDropsSamples) => self.sent = skip_to,
            Some(Trouble::AnalyserLosesAByte) => self.buffer.push(0),
            Some(Trouble::AnalyserHangsUp) => self.out.shutdown(std::net::Shutdown::Both)?,
            Some(Trouble::AnalyserFallsSilent) => return Err(io::ErrorKind::Other.into()),
            _ => {}
        }
        Ok(())
    }

    fn hold(&mut self, levels: u32, until: u64) -> io::Result<()> {
        while self.sent < until && !self.closed.load(Ordering::SeqCst) {
            if self.trigger.is_some_and(|channel| levels & channel != 0) {
                self.flush()?;
                self.trigger = None;
            }
            let count = (until - self.sent).min(PACKET as u64);
            self.buffer
                .extend(levels.to_le_bytes()[..self.unit].repeat(count as usize));
            self.sent += count;
            if self.buffer.len() >= PACKET {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.trigger.is_some() {
            self.buffer
                .drain(..self.buffer.len().saturating_sub(BYTES_BEFORE_TRIGGER));
            return Ok(());
        }
        let size = if self.trouble == Some(Trouble::AnalyserSplitsSamples) {
            1899
        } else {
            usize::MAX
        };
        self.buffer
            .chunks(size)
            .try_for_each(|packet| self.out.write_all(packet))?;
        self.buffer.clear();
        Ok(())
    }
}
