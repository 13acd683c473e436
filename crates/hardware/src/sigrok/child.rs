//! The child process: opens the device, and makes each capture that its parent orders.
#![allow(unsafe_code)]

use std::fmt::Display;
use std::io;
use std::time::{Duration, Instant};

use lcdhil_base::{Error, ErrorKind, Hertz, Result};
use lcdhil_devices::ThresholdChoice;
use lcdhil_devices::settings::PRE_TRIGGER_PERCENT;
use serde::de::DeserializeOwned;

use super::channels::ChannelSelection;
use super::device::{SigrokChannel, SigrokDevice};
use super::log::{self, LogLevel};
use super::messages::{AnalyserSetup, CaptureOrder, ChildInput, ChildMessage, OpenedDevice};
use super::quirks::Quirks;
use super::sender::{EdgeSender, ParentPipe};
use super::session::SigrokSession;
use super::spec::DriverSpec;
use super::{listing, search};

/// How long a device may still be filling a unit for the capture before. One takes 4.2 s at 1 MHz.
const MAX_BUSY_TIME: Duration = Duration::from_secs(5);
const BUSY_POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Carries out the orders on standard input, for the process `parent`.
pub fn serve_acquisition(parent: u32) -> Result<()> {
    // SAFETY: sets a flag of this process, and takes only numbers.
    unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) };
    if std::os::unix::process::parent_id() != parent {
        return Err(not_for_users("its parent has gone"));
    }
    let input: ChildInput = next_order()?.ok_or_else(|| not_for_users("it has no input"))?;
    let pipe = ParentPipe::open().map_err(not_for_users)?;
    log::start_logging(input.log_level);
    if let Err(error) = serve(input, &pipe) {
        pipe.send(&ChildMessage::Failed(error));
    }
    Ok(())
}

fn not_for_users(reason: impl Display) -> Error {
    Error::input(
        format!("this command is internal to lcdhil ({reason})"),
        "Use `lcdhil capture`.",
    )
}

/// `None` once the parent has closed the pipe.
fn next_order<T: DeserializeOwned>() -> Result<Option<T>> {
    let mut line = String::new();
    if io::stdin().read_line(&mut line).map_err(not_for_users)? == 0 {
        return Ok(None);
    }
    serde_json::from_str(&line).map(Some).map_err(not_for_users)
}

fn serve(input: ChildInput, pipe: &ParentPipe) -> Result<()> {
    let setup = &input.setup;
    let mut spec = DriverSpec::parse(&setup.driver)?;
    if let Some(port) = input.known_port {
        spec.replace_address_with(port);
    }
    let device = SigrokDevice::open(search::find_device(&spec, &setup.driver)?)?;
    let quirks = Quirks::of(device.found.driver_name());
    let all_channels = device.channels();
    let selection = ChannelSelection::new(&all_channels, &setup.channels)?;
    for (name, value) in &setup.options {
        device.set(name, value)?;
    }
    // Unused channels cost bandwidth, and on some devices halve the highest rate.
    for channel in &all_channels {
        channel.set_enabled(selection.contains(channel))?;
    }
    let opened = set_inputs(&device, setup, &selection, quirks)?;
    let recorder = Recorder {
        device: &device,
        selection: &selection,
        trigger: setup.trigger.and_then(|bit| selection.channel_of(bit)),
        rate: opened.rate,
        takes_limit: device.found.has_option("limit_samples"),
        log_level: input.log_level,
        pipe,
    };
    pipe.send(&ChildMessage::Opened(Box::new(opened)));

    while let Some(CaptureOrder { samples }) = next_order()? {
        recorder.capture(samples)?;
        if !recorder.takes_limit {
            // Its transfers stay queued, with samples that the next capture would begin with.
            return Err(Error::device(
                "its driver makes one capture each time that it is opened",
                "Open it again.",
            ));
        }
        std::thread::sleep(quirks.rest_time(recorder.rate));
        pipe.send(&ChildMessage::Idle);
    }
    Ok(())
}

/// Sets the rate and the threshold, from those that the driver lists.
fn set_inputs(
    device: &SigrokDevice,
    setup: &AnalyserSetup,
    selection: &ChannelSelection,
    quirks: Quirks,
) -> Result<OpenedDevice> {
    let capabilities = listing::capabilities_of(device);
    if let Some(rate) = setup.rate {
        if let Some(rates) = &capabilities.rates {
            rates.require(rate)?;
        }
        set_rate(device, quirks.true_rate(rate), quirks)?;
    }
    let mut threshold = None;
    if let Some(wanted) = setup.threshold {
        if !device.found.has_option("voltage_threshold") {
            return Err(Error::input(
                "its threshold cannot be set",
                "Leave `threshold` out.",
            ));
        }
        let choice = ThresholdChoice::choose(&capabilities.thresholds, wanted)?;
        let range = format!("{}-{}", choice.low.0, choice.high.0);
        device.set("voltage_threshold", &range)?;
        threshold = Some(choice);
    }
    Ok(OpenedDevice {
        capabilities,
        rate: device.sample_rate()?,
        threshold,
        channels: selection.names(),
    })
}

/// A device that works in units refuses every setting until its last unit is full.
fn set_rate(device: &SigrokDevice, rate: Hertz, quirks: Quirks) -> Result<()> {
    let start = Instant::now();
    loop {
        let may_be_busy = quirks.unit_samples.is_some() && start.elapsed() < MAX_BUSY_TIME;
        match device.set("samplerate", &rate.0.to_string()) {
            Err(error) if error.kind() == ErrorKind::Device && may_be_busy => {
                std::thread::sleep(BUSY_POLL_INTERVAL);
            }
            outcome => return outcome,
        }
    }
}

/// All that stays the same from one capture to the next.
struct Recorder<'a> {
    device: &'a SigrokDevice,
    selection: &'a ChannelSelection<'a>,
    trigger: Option<&'a SigrokChannel>,
    rate: Hertz,
    /// Whether the driver ends a capture by itself. The Logic Pro's does not.
    takes_limit: bool,
    log_level: LogLevel,
    pipe: &'a ParentPipe,
}

impl Recorder<'_> {
    fn capture(&self, samples: u64) -> Result<()> {
        log::mark_new_capture();
        if self.takes_limit {
            // A BeagleLogic confirms this only after the last sample of the capture before. Until
            // then it fails, and the parent connects again, so no such sample is recorded.
            self.device.set("limit_samples", &samples.to_string())?;
        }
        if self.trigger.is_some() {
            self.device
                .set("captureratio", &PRE_TRIGGER_PERCENT.to_string())?;
        }
        let mut sender = EdgeSender::new(self.pipe, self.selection, self.rate);
        let mut session = SigrokSession::new(self.device, &mut sender)?;
        if let Some(channel) = self.trigger {
            session.trigger_on_rise(channel)?;
        }
        if !self.takes_limit {
            session.stop_after(samples)?;
        }
        session.start()?;
        self.pipe.send(&ChildMessage::Started);
        // Even at its debug level, libsigrok logs every packet.
        log::set_log_level(LogLevel::Warnings);
        let outcome = session.run();
        log::set_log_level(self.log_level);
        outcome
    }
}
