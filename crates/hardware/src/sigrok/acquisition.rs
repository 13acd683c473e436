//! One capture, from opening the device to its last edge, as the parent follows it.

use std::time::Duration;

use lcdhil_base::{Error, Result};
use lcdhil_devices::{AnalyserFacts, CancelToken};
use lcdhil_waveform::Edge;

use super::messages::{AcquisitionRequest, ChildMessage};
use super::process::AnalyserProcess;

/// A capture under way. Dropping it kills the child.
pub struct Acquisition {
    process: AnalyserProcess,
    timeout: Duration,
    pub facts: AnalyserFacts,
    /// How many have come so far.
    pub samples: u64,
}

impl Acquisition {
    /// Returns once the device is open and set up. `timeout` is how long it may send nothing.
    pub fn begin(
        request: &AcquisitionRequest,
        timeout: Duration,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let mut process = AnalyserProcess::start(request, cancel)?;
        // Opening may load firmware and wait for the device to come back, so it gets twice as long.
        let open_timeout = timeout * 2;
        let Some(message) = process.receive(open_timeout)? else {
            return Err(process.abort(timed_out("did not open", open_timeout, 0)));
        };
        let ChildMessage::Opened {
            model,
            rate,
            channels,
        } = message
        else {
            return Err(Error::internal(
                "the analyser's process did not report its device",
            ));
        };
        let name = format!("{model} ({}) at {rate}", request.driver);
        let facts = AnalyserFacts {
            name: name.trim().into(),
            rate,
            channels,
        };
        Ok(Self {
            process,
            timeout,
            facts,
            samples: 0,
        })
    }

    /// Waits until the driver has been told to start.
    pub(super) fn wait_for_start(&mut self) -> Result<()> {
        self.next_message(self.timeout, "did not start")?;
        Ok(())
    }

    /// The next edges, or `None` at the end. `extra_time` is added to the time-out.
    pub fn next_edges(&mut self, extra_time: Duration) -> Result<Option<Vec<Edge>>> {
        match self.next_message(self.timeout + extra_time, "stopped sending samples")? {
            ChildMessage::Progress { samples, edges } => {
                self.samples = samples;
                Ok(Some(edges))
            }
            ChildMessage::Ended => Ok(None),
            _ => Ok(Some(Vec::new())),
        }
    }

    /// Lets the child close the device. One that hangs instead is killed.
    pub fn close(self) {
        self.process.close();
    }

    /// `symptom` says what a time-out means at this point.
    fn next_message(&mut self, timeout: Duration, symptom: &str) -> Result<ChildMessage> {
        match self.process.receive(timeout)? {
            Some(message) => Ok(message),
            None => Err(self
                .process
                .abort(timed_out(symptom, timeout, self.samples))),
        }
    }
}

fn timed_out(symptom: &str, timeout: Duration, samples: u64) -> Error {
    let seconds = timeout.as_secs_f64();
    Error::device(
        format!("it {symptom} (no answer for {seconds:.1} s, after {samples} samples)"),
        "Check its cable, or raise its `timeout`.",
    )
}
