//! The parent's side of a capture: starts the child, listens to it, and ends it.

use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result, text};
use lcdhil_devices::{AnalyserFacts, CancelToken};
use lcdhil_waveform::Edge;

use super::frames::{Frame, Request};

/// The hidden subcommand that the child is started with.
pub const ACQUIRE_COMMAND: &str = "internal-acquire";

/// How long a child that has ended its capture gets to close the device.
const CLOSING: Duration = Duration::from_secs(1);
/// Frames that may wait while the parent is busy driving the bus.
const BACKLOG: usize = 512;

/// A capture under way. Dropping it kills the child.
pub struct Acquisition {
    child: Child,
    frames: Receiver<Frame>,
    /// The last lines of libsigrok's log.
    log: Option<JoinHandle<Vec<String>>>,
    timeout: Duration,
    stop: CancelToken,
    pub facts: AnalyserFacts,
    pub samples: u64,
}

impl Acquisition {
    /// Returns once the device is open and set up. `timeout` is how long it may stay silent.
    pub fn begin(request: &Request, timeout: Duration, stop: &CancelToken) -> Result<Self> {
        let cannot_start = |error: io::Error| {
            Error::device(
                format!("cannot start the analyser's process: {error}"),
                "Check the system's limits on processes and memory.",
            )
        };
        // This path holds even if the program is upgraded during a soak. A process group of its
        // own keeps Ctrl-C for the parent, which has a bench to make safe first.
        let mut command = Command::new("/proc/self/exe");
        command
            .arg0("lcdhil")
            .args([ACQUIRE_COMMAND, &std::process::id().to_string()])
            .process_group(0);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(cannot_start)?;
        let (sender, frames) = mpsc::sync_channel(BACKLOG);
        let (input, output, errors) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        if let Some(mut output) = output {
            thread::spawn(move || {
                std::iter::from_fn(|| Frame::read(&mut output).ok())
                    .try_for_each(|frame| sender.send(frame).ok())
            });
        }
        let log = errors.map(|errors| thread::spawn(|| last_lines(errors)));
        let facts = AnalyserFacts {
            name: String::new(),
            rate: request.rate.unwrap_or_default(),
            channels: Vec::new(),
        };
        let mut acquisition = Self {
            child,
            frames,
            log,
            timeout,
            stop: stop.clone(),
            facts,
            samples: 0,
        };
        input
            .map(|input| serde_json::to_writer(input, request))
            .transpose()
            .map_err(|error| cannot_start(error.into()))?;
        // Opening may load firmware and wait for the device to come back.
        if let Frame::Opened {
            model,
            rate,
            channels,
        } = acquisition.next(timeout, "did not open")?
        {
            acquisition.facts = AnalyserFacts {
                name: format!("{model} ({}) at {rate}", request.driver)
                    .trim()
                    .into(),
                rate,
                channels,
            };
        }
        Ok(acquisition)
    }

    /// Waits until the driver has been told to start.
    pub(super) fn wait_for_start(&mut self) -> Result<()> {
        self.next(Duration::ZERO, "did not start").map(drop)
    }

    /// The next edges, or `None` at the end. `patience` is added to the time-out.
    pub fn next_edges(&mut self, patience: Duration) -> Result<Option<Vec<Edge>>> {
        match self.next(patience, "fell silent")? {
            Frame::Progress { samples, edges } => {
                self.samples = samples;
                Ok(Some(edges))
            }
            Frame::Ended => Ok(None),
            _ => Ok(Some(Vec::new())),
        }
    }

    /// Lets the child close the device. One that spins instead is killed.
    pub fn close(self) {
        let start = Instant::now();
        while self
            .frames
            .recv_timeout(CLOSING.saturating_sub(start.elapsed()))
            .is_ok()
            && start.elapsed() < CLOSING
        {}
    }

    fn next(&mut self, patience: Duration, otherwise: &str) -> Result<Frame> {
        let (start, allowed) = (Instant::now(), self.timeout + patience);
        let error = loop {
            match self.frames.recv_timeout(Duration::from_millis(50)) {
                _ if self.stop.is_requested() => break Error::cancelled(),
                Ok(Frame::Failed { cause, hint }) => break Error::device(cause, hint),
                Ok(frame) => return Ok(frame),
                Err(RecvTimeoutError::Disconnected) => {
                    break Error::device(
                        "its driver crashed",
                        "Plug it in again, and try it in sigrok-cli.",
                    );
                }
                Err(RecvTimeoutError::Timeout) if start.elapsed() > allowed => {
                    break Error::device(
                        format!(
                            "it {otherwise} ({:.1} s with no word, after {} samples)",
                            allowed.as_secs_f64(),
                            self.samples
                        ),
                        "Check its cable, or raise its `timeout`.",
                    );
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        };
        self.kill();
        let log = self
            .log
            .take()
            .and_then(|log| log.join().ok())
            .unwrap_or_default();
        Err(with_log(&error, &log).within("the analyser"))
    }

    fn kill(&mut self) {
        // Both fail only if the child has been waited for already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Acquisition {
    fn drop(&mut self) {
        self.kill();
    }
}

fn last_lines(errors: impl Read) -> Vec<String> {
    let mut lines = Vec::new();
    for line in BufReader::new(errors).split(b'\n').map_while(Result::ok) {
        lines.push(
            text::printable(String::from_utf8_lossy(&line).trim_start_matches("sr: "))
                .chars()
                .take(200)
                .collect(),
        );
        lines.drain(..lines.len().saturating_sub(4));
    }
    lines
}

/// libsigrok's result codes say little; the reason is in its log.
fn with_log(error: &Error, log: &[String]) -> Error {
    let said = log.join(" ");
    let hint = if said.contains("LIBUSB_ERROR_ACCESS") || said.contains("Permission denied") {
        "Permission is denied: `sudo apt install libsigrok4` brings its udev rules; then `sudo usermod -aG plugdev $USER`, plug it in and log in again."
    } else if said.contains("fx2lafw-") && said.contains(".fw") {
        "Its firmware is missing: `sudo apt install sigrok-firmware-fx2lafw`."
    } else if said.to_lowercase().contains("firmware") || said.contains("resource") {
        "Its firmware is missing: extract it with sigrok-util, and set SIGROK_FIRMWARE_DIR to that folder."
    } else if said.contains("LIBUSB_ERROR_BUSY") || said.contains("claim") {
        "It is busy: close PulseView or any other program that uses it."
    } else {
        error.hint()
    };
    Error::device(
        if said.is_empty() {
            error.cause().into()
        } else {
            format!("{} (libsigrok: {said})", error.cause())
        },
        hint,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("fx2lafw: Failed to open device: LIBUSB_ERROR_ACCESS.", "plugdev")]
    #[case(
        "resource: Failed to open resource 'fx2lafw-saleae-logic.fw'",
        "apt install sigrok-firmware-fx2lafw"
    )]
    #[case(
        "resource: Failed to open resource 'dreamsourcelab-dslogic-fx2.fw'",
        "SIGROK_FIRMWARE_DIR"
    )]
    #[case("fx2lafw: Unable to claim USB interface.", "close PulseView")]
    #[case("something else", "Check its cable")]
    fn the_log_chooses_the_cure(#[case] line: &str, #[case] hint: &str) {
        assert!(
            with_log(
                &Error::device("no device", "Check its cable."),
                &[line.into()]
            )
            .hint()
            .contains(hint)
        );
    }
}
