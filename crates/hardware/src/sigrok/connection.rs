//! An open device and its captures, as the parent follows them.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lcdhil_base::{Error, Result};
use lcdhil_devices::{AnalyserCapabilities, AnalyserFacts, AnalyserModel, CancelToken};
use lcdhil_waveform::Edge;

use super::log::LogLevel;
use super::messages::{AnalyserSetup, CaptureOrder, ChildInput, ChildMessage, OpenedDevice};
use super::process::{AnalyserProcess, CLOSE_TIMEOUT};
use super::quirks::{self, Quirks};
use super::spec::DriverSpec;

/// The port at which each driver with `conn=BUS.ADDRESS` first found its device. Loading firmware
/// changes the address, so for the rest of the process the address means that port.
static PORTS_OF_ADDRESSES: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

#[derive(Clone, Copy, PartialEq, Eq)]
enum CaptureState {
    NotStarted,
    Running,
    Ended,
}

/// After an error its child is dead, and it is of no more use.
pub struct AnalyserConnection {
    process: AnalyserProcess,
    timeout: Duration,
    pub facts: AnalyserFacts,
    pub capabilities: AnalyserCapabilities,
    state: CaptureState,
    /// How long the last capture that was started takes to record.
    length: Duration,
    samples: u64,
}

impl AnalyserConnection {
    /// Returns once the device is open and set up. `timeout` is how long it may send nothing.
    pub fn open(setup: &AnalyserSetup, timeout: Duration, cancel: &CancelToken) -> Result<Self> {
        let spec =
            DriverSpec::parse(&setup.driver).map_err(|error| error.within("the analyser"))?;
        let mut process = AnalyserProcess::start(cancel)?;
        tracing::debug!("started process {} for {setup:?}", process.id());
        process.send(&child_input(setup))?;
        // Opening may load firmware and wait for the device to come back, so it gets twice as long.
        let open_timeout = timeout * 2;
        let opened = match process.receive(open_timeout)? {
            Some(ChildMessage::Opened(opened)) => *opened,
            Some(_) => return Err(out_of_turn()),
            None => return Err(process.abort(timed_out("did not open", open_timeout, 0))),
        };
        if let Some(port) = &opened.capabilities.port
            && spec.has_usb_address()
        {
            ports_of_addresses().insert(setup.driver.clone(), port.clone());
        }
        Ok(Self {
            process,
            timeout,
            facts: AnalyserFacts {
                name: name_of(&opened, setup),
                rate: opened.rate,
                channels: opened.channels,
            },
            capabilities: opened.capabilities,
            state: CaptureState::NotStarted,
            length: Duration::ZERO,
            samples: 0,
        })
    }

    /// Returns once the driver has been told to start.
    pub fn start(&mut self, samples: u64) -> Result<()> {
        self.wait_until_idle()?;
        self.state = CaptureState::Running;
        self.length = quirks::time_of(samples, self.facts.rate);
        self.samples = 0;
        self.process.send(&CaptureOrder { samples })?;
        match self.next_message(self.timeout, "did not start")? {
            ChildMessage::Started => Ok(()),
            _ => Err(out_of_turn()),
        }
    }

    /// The next edges, or `None` at the end of the capture.
    pub fn next_edges(&mut self) -> Result<Option<Vec<Edge>>> {
        if self.state != CaptureState::Running {
            return Ok(None);
        }
        match self.next_message(self.longest_silence(), "stopped sending samples")? {
            ChildMessage::Progress { samples, edges } => {
                self.samples = samples;
                Ok(Some(edges))
            }
            ChildMessage::Ended => {
                self.state = CaptureState::Ended;
                Ok(None)
            }
            _ => Err(out_of_turn()),
        }
    }

    /// How many samples of this capture have come so far.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// The longest that a whole capture should take to come.
    pub(super) fn capture_time(&self) -> Duration {
        self.length + self.timeout + self.unit_time()
    }

    pub(super) fn model(&self) -> Option<AnalyserModel> {
        let found = &self.capabilities;
        AnalyserModel::identify(&found.driver, &found.model, found.channels.len())
    }

    fn unit_time(&self) -> Duration {
        Quirks::of(&self.capabilities.driver).unit_time(self.facts.rate)
    }

    fn longest_silence(&self) -> Duration {
        if self.samples == 0 {
            // A buffered analyser sends nothing until its capture is over.
            return self.capture_time();
        }
        self.timeout + self.unit_time()
    }

    /// Drops whatever the driver sent after the end of the last capture.
    fn wait_until_idle(&mut self) -> Result<()> {
        match self.state {
            CaptureState::NotStarted => Ok(()),
            CaptureState::Running => Err(Error::internal("the analyser is still capturing")),
            CaptureState::Ended => loop {
                let message = self.next_message(CLOSE_TIMEOUT, "did not stop")?;
                if matches!(message, ChildMessage::Idle) {
                    return Ok(());
                }
            },
        }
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

impl Drop for AnalyserConnection {
    /// A child that is capturing reads no orders, so it is only killed.
    fn drop(&mut self) {
        if self.state != CaptureState::Running {
            self.process.close();
        }
    }
}

fn ports_of_addresses() -> MutexGuard<'static, BTreeMap<String, String>> {
    PORTS_OF_ADDRESSES
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

fn child_input(setup: &AnalyserSetup) -> ChildInput {
    let log_level = if tracing::enabled!(tracing::Level::DEBUG) {
        LogLevel::Debug
    } else {
        LogLevel::Warnings
    };
    ChildInput {
        setup: setup.clone(),
        known_port: ports_of_addresses().get(&setup.driver).cloned(),
        log_level,
    }
}

fn name_of(opened: &OpenedDevice, setup: &AnalyserSetup) -> String {
    let model = &opened.capabilities.model;
    let mut name = format!("{model} ({}) at {}", setup.driver, opened.rate);
    // The record has the settings, so it needs the threshold only where that is not the one set.
    if let Some(threshold) = opened.threshold
        && threshold.is_range()
    {
        name += &format!(", threshold {threshold}");
    }
    name.trim().into()
}

fn out_of_turn() -> Error {
    Error::device(
        "the analyser's driver answered out of turn",
        "Plug it in again, and try it in sigrok-cli.",
    )
}

fn timed_out(symptom: &str, timeout: Duration, samples: u64) -> Error {
    let seconds = timeout.as_secs_f64();
    Error::device(
        format!("it {symptom} (no answer for {seconds:.1} s, after {samples} samples)"),
        "Check its cable, or raise its `timeout`.",
    )
}
