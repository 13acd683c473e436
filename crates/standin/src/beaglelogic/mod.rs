//! A BeagleLogic's TCP server, and the commands that it takes. Source: libsigrok's driver for it.

mod stream;

use std::io::{self, BufRead, BufReader, Lines, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};

use lcdhil_base::Hertz;

use crate::state::{SharedState, Trouble};
use stream::{CaptureStart, SampleFormat, SampleStream};

const MEMORY_BYTES: i32 = i32::MAX;
/// Too little for any capture.
const SMALL_MEMORY_BYTES: i32 = 1_000_000;
const BUFFER_UNIT_BYTES: i32 = 4 << 20;
// The values of `sampleunit`.
const UNIT_16_BITS: &str = "0";
const UNIT_8_BITS: &str = "1";

pub(crate) fn serve(shared: &SharedState, mut socket: TcpStream) -> io::Result<()> {
    let mut analyser = BeagleLogic {
        shared,
        format: SampleFormat {
            rate: Hertz::mhz(100),
            sample_bytes: 2,
        },
        start: None,
    };
    let mut lines = BufReader::new(socket.try_clone()?).lines();
    while let Some(line) = lines.next() {
        let line = line?;
        let (command, value) = line.split_once(' ').unwrap_or((&line, ""));
        if command == "get" {
            return analyser.stream_samples(&socket, lines);
        }
        let answer = if value.is_empty() {
            analyser.query(command)
        } else {
            analyser.set(command, value);
            "OK".into()
        };
        socket.write_all(format!("{answer}\r\n").as_bytes())?;
    }
    Ok(())
}

struct BeagleLogic<'a> {
    shared: &'a SharedState,
    format: SampleFormat,
    start: Option<CaptureStart>,
}

impl BeagleLogic<'_> {
    fn query(&self, name: &str) -> String {
        let ends_early = self.shared.lock().trouble == Some(Trouble::AnalyserEndsEarly);
        match name {
            "version" => "BeagleLogic 1.0 stand-in".into(),
            "samplerate" => self.format.rate.0.to_string(),
            "memalloc" if ends_early => SMALL_MEMORY_BYTES.to_string(),
            "memalloc" => MEMORY_BYTES.to_string(),
            "bufunitsize" => BUFFER_UNIT_BYTES.to_string(),
            "sampleunit" => UNIT_16_BITS.into(),
            _ => "OK".into(),
        }
    }

    fn set(&mut self, name: &str, value: &str) {
        match name {
            "samplerate" => {
                if let Ok(rate) = value.parse() {
                    self.format.rate = rate;
                }
            }
            // The driver's last command before `get`, and the last whose answer it awaits. Starting
            // here means that a slow machine cannot let the bridge get ahead of the capture.
            "sampleunit" => {
                self.format.sample_bytes = if value == UNIT_8_BITS { 1 } else { 2 };
                self.start = Some(stream::start_capture(self.shared));
            }
            _ => {}
        }
    }

    /// Streams until the driver sends anything more, or closes the connection.
    fn stream_samples(&self, socket: &TcpStream, lines: Lines<impl BufRead>) -> io::Result<()> {
        let start = self.start.ok_or(io::ErrorKind::InvalidInput)?;
        let is_closed = AtomicBool::new(false);
        let samples = SampleStream::new(self.shared, socket, &is_closed, self.format, start);
        std::thread::scope(|scope| {
            scope.spawn(|| samples.run());
            for _ in lines {
                is_closed.store(true, Ordering::SeqCst);
            }
            is_closed.store(true, Ordering::SeqCst);
        });
        Ok(())
    }
}
