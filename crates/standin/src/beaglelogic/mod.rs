//! A BeagleLogic's TCP server, and the commands that it takes. Sources: BeagleLogic's server and
//! kernel module, and libsigrok's driver for it.

mod stream;

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::Scope;

use lcdhil_base::Hertz;

use crate::recorder::Recorder;
use crate::state::{SharedState, Trouble};
use stream::{SampleStream, UNIT_BYTES};

const MEMORY_BYTES: usize = 64 << 20;
const CLOCK_HZ: u32 = 100_000_000;
// The values of `sampleunit`.
const UNIT_16_BITS: &str = "0";
const UNIT_8_BITS: &str = "1";

pub(crate) fn serve(shared: &SharedState, socket: TcpStream) -> io::Result<()> {
    let is_closed = AtomicBool::new(false);
    let mut analyser = BeagleLogic {
        shared,
        socket: &socket,
        is_closed: &is_closed,
        rate_hz: CLOCK_HZ,
        sample_bytes: 2,
        recorder: None,
    };
    std::thread::scope(|scope| {
        let _turn = shared.beaglelogic_turn.lock();
        let outcome = analyser.take_commands(scope);
        is_closed.store(true, Ordering::SeqCst);
        outcome
    })
}

struct BeagleLogic<'a> {
    shared: &'a SharedState,
    socket: &'a TcpStream,
    /// Tells the stream to end.
    is_closed: &'a AtomicBool,
    rate_hz: u32,
    sample_bytes: usize,
    recorder: Option<Recorder>,
}

impl<'a> BeagleLogic<'a> {
    /// Samples and answers share the connection, and nothing keeps them apart.
    fn take_commands<'scope>(&mut self, scope: &'scope Scope<'scope, 'a>) -> io::Result<()> {
        for line in BufReader::new(self.socket).lines() {
            let line = line?;
            match line.split_once(' ') {
                None if line == "get" => {
                    let stream = self.stream()?;
                    scope.spawn(|| stream.run());
                }
                None if line == "close" => self.is_closed.store(true, Ordering::SeqCst),
                None => self.answer(&self.query(&line))?,
                Some((name, value)) => {
                    let is_set = self.set(name, value);
                    self.answer(if is_set { "OK" } else { "ERR" })?;
                }
            }
        }
        Ok(())
    }

    fn answer(&mut self, text: &str) -> io::Result<()> {
        self.socket.write_all(format!("{text}\r\n").as_bytes())
    }

    fn memory_bytes(&self) -> usize {
        if self.shared.lock().trouble == Some(Trouble::AnalyserEndsEarly) {
            return UNIT_BYTES;
        }
        MEMORY_BYTES
    }

    fn query(&self, name: &str) -> String {
        match name {
            "version" => "BeagleLogic 1.0 stand-in".into(),
            "samplerate" => self.rate_hz.to_string(),
            "memalloc" => self.memory_bytes().to_string(),
            "bufunitsize" => {
                // The driver asks this once each time that it opens the device.
                self.shared.lock().analyser_opens += 1;
                UNIT_BYTES.to_string()
            }
            "sampleunit" => UNIT_16_BITS.into(),
            _ => "OK".into(),
        }
    }

    /// False if the setting is refused.
    fn set(&mut self, name: &str, value: &str) -> bool {
        let mut state = self.shared.lock();
        if state.is_beaglelogic_busy {
            return false;
        }
        match name {
            "samplerate" => match value.parse() {
                // It rounds the divisor down, and the driver never reads the rate back.
                Ok(rate_hz @ 1..=CLOCK_HZ) => self.rate_hz = CLOCK_HZ / (CLOCK_HZ / rate_hz),
                _ => return false,
            },
            // The driver's last command before `get`, and the last whose answer it awaits. Starting
            // here means that a slow machine cannot let the bridge get ahead of the capture.
            "sampleunit" => {
                self.sample_bytes = if value == UNIT_8_BITS { 1 } else { 2 };
                let rate = Hertz(self.rate_hz.into());
                self.recorder = Some(Recorder::start(&mut state, rate, true));
            }
            _ => {}
        }
        true
    }

    fn stream(&mut self) -> io::Result<SampleStream<'a>> {
        let recorder = self.recorder.take().ok_or(io::ErrorKind::InvalidInput)?;
        self.is_closed.store(false, Ordering::SeqCst);
        self.shared.lock().is_beaglelogic_busy = true;
        Ok(SampleStream {
            shared: self.shared,
            socket: self.socket,
            is_closed: self.is_closed,
            recorder,
            sample_bytes: self.sample_bytes,
            units: self.memory_bytes() / UNIT_BYTES,
        })
    }
}
