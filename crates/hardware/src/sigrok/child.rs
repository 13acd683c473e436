//! The child process: opens the device, scans its samples, and sends the edges to its parent.
#![allow(unsafe_code)]

use std::fmt::Display;
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use lcdhil_base::{Error, Hertz, Result, choose};
use lcdhil_devices::settings::PRE_TRIGGER_PERCENT;
use lcdhil_waveform::{Edge, SampleClock, Scanner, limits};

use super::device::{SigrokChannel, SigrokDevice};
use super::log::{self, LogLevel};
use super::messages::{AcquisitionRequest, ChildInput, ChildMessage};
use super::session::{SampleSink, SigrokSession};

/// An edge has one bit for each channel.
const MAX_CHANNELS: usize = u32::BITS as usize;
/// Edges are sent as soon as there are this many.
const EDGES_PER_MESSAGE: usize = 4096;
/// A packet is scanned this much at a time, so that no message grows too long.
const SCAN_BYTES: usize = 16 * EDGES_PER_MESSAGE;
/// An idle bus has no edges, but the parent must hear that samples are coming.
const HEARTBEAT: Duration = Duration::from_millis(100);

/// Carries out the request on standard input, for the process `parent`.
pub fn serve_acquisition(parent: u32) -> Result<()> {
    // SAFETY: sets a flag of this process, and takes only numbers.
    unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) };
    if std::os::unix::process::parent_id() != parent {
        return Err(not_for_users("its parent has gone"));
    }
    let input: ChildInput = serde_json::from_reader(io::stdin().lock()).map_err(not_for_users)?;
    let pipe = ParentPipe::open().map_err(not_for_users)?;
    log::start_logging(input.log_level);
    if let Err(error) = acquire(&input.request, input.log_level, &pipe) {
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

/// Standard output as a plain file. Rust's own would look for line breaks in the messages.
struct ParentPipe {
    file: File,
}

impl ParentPipe {
    fn open() -> io::Result<Self> {
        let file = io::stdout().as_fd().try_clone_to_owned()?.into();
        Ok(Self { file })
    }

    /// Ends the process if the parent is not listening.
    fn send(&self, message: &ChildMessage) {
        if message.write(&mut &self.file).is_err() {
            std::process::exit(1);
        }
    }
}

fn acquire(request: &AcquisitionRequest, log_level: LogLevel, pipe: &ParentPipe) -> Result<()> {
    let device = SigrokDevice::open(&request.driver)?;
    for (name, value) in &request.options {
        device.set(name, value)?;
    }
    let all_channels = device.channels();
    let selection = ChannelSelection::new(&all_channels, &request.channels)?;
    // Unused channels cost bandwidth, and on some devices halve the highest rate.
    for channel in &all_channels {
        channel.set_enabled(selection.contains(channel))?;
    }
    if let Some(rate) = request.rate {
        device.set("samplerate", &rate.0.to_string())?;
    }
    if let Some(volts) = request.threshold {
        device.set("voltage_threshold", &format!("{0}-{0}", volts.0))?;
    }
    let rate = device.sample_rate()?;
    pipe.send(&ChildMessage::Opened {
        model: device.model(),
        rate,
        channels: selection.names(),
    });
    if request.samples == 0 {
        return Ok(());
    }

    device.set("limit_samples", &request.samples.to_string())?;
    let trigger = request.trigger.and_then(|bit| selection.channel_of(bit));
    if trigger.is_some() {
        device.set("captureratio", &PRE_TRIGGER_PERCENT.to_string())?;
    }
    let mut sender = EdgeSender::new(pipe, &selection, rate);
    let mut session = SigrokSession::new(&device, &mut sender)?;
    if let Some(channel) = trigger {
        session.trigger_on_rise(channel)?;
    }
    session.start()?;
    pipe.send(&ChildMessage::Started);
    // Even at its debug level, libsigrok logs every packet.
    log::set_log_level(LogLevel::Warnings);
    let outcome = session.run();
    log::set_log_level(log_level);
    outcome
}

/// The channels to record.
struct ChannelSelection<'a> {
    /// The channel behind each bit of an edge.
    by_bit: Vec<Option<&'a SigrokChannel>>,
    max_index: usize,
}

impl<'a> ChannelSelection<'a> {
    /// No names at all means every logic channel.
    fn new(all: &'a [SigrokChannel], names: &[Option<String>]) -> Result<Self> {
        let logic: Vec<&SigrokChannel> = all.iter().filter(|channel| channel.is_logic).collect();
        let mut by_bit = Vec::new();
        if names.is_empty() {
            by_bit = logic.iter().copied().take(MAX_CHANNELS).map(Some).collect();
        }
        for name in names {
            match name {
                Some(name) => by_bit.push(Some(find_channel(&logic, name)?)),
                None => by_bit.push(None),
            }
        }
        let Some(max_index) = by_bit.iter().flatten().map(|channel| channel.index).max() else {
            return Err(Error::input(
                "the device has no logic channel",
                "Choose a logic analyser's driver.",
            ));
        };
        Ok(Self { by_bit, max_index })
    }

    fn contains(&self, channel: &SigrokChannel) -> bool {
        channel.is_logic && self.indices().contains(&Some(channel.index))
    }

    fn channel_of(&self, bit: usize) -> Option<&'a SigrokChannel> {
        *self.by_bit.get(bit)?
    }

    fn indices(&self) -> Vec<Option<usize>> {
        self.by_bit
            .iter()
            .map(|bit| bit.map(|channel| channel.index))
            .collect()
    }

    fn names(&self) -> Vec<Option<String>> {
        self.by_bit
            .iter()
            .map(|bit| bit.map(|channel| channel.name.clone()))
            .collect()
    }
}

/// By name, or else by number.
fn find_channel<'a>(channels: &[&'a SigrokChannel], name: &str) -> Result<&'a SigrokChannel> {
    let by_name = channels
        .iter()
        .map(|&channel| (channel.name.as_str(), channel));
    let unknown_name = match choose("analyser channel", name, by_name) {
        Ok(channel) => return Ok(channel),
        Err(error) => error,
    };
    let by_number = channels
        .iter()
        .find(|channel| name.parse() == Ok(channel.index));
    by_number.copied().ok_or(unknown_name)
}

/// Finds the edges in the driver's samples, and sends them to the parent.
struct EdgeSender<'a> {
    pipe: &'a ParentPipe,
    selection: &'a ChannelSelection<'a>,
    rate: Hertz,
    /// `None` until the first packet has shown the size of a sample.
    scan: Option<SampleScan>,
    unsent: Vec<Edge>,
    last_heartbeat: Option<Instant>,
}

struct SampleScan {
    sample_bytes: usize,
    scanner: Scanner,
}

impl<'a> EdgeSender<'a> {
    fn new(pipe: &'a ParentPipe, selection: &'a ChannelSelection<'a>, rate: Hertz) -> Self {
        Self {
            pipe,
            selection,
            rate,
            scan: None,
            unsent: Vec::new(),
            last_heartbeat: None,
        }
    }

    fn can_scan(&self, sample_bytes: usize) -> bool {
        if let Some(scan) = &self.scan {
            return sample_bytes == scan.sample_bytes;
        }
        sample_bytes <= limits::BYTES_PER_SAMPLE && self.selection.max_index < sample_bytes * 8
    }

    fn find_edges(&mut self, sample_bytes: usize, bytes: &[u8]) {
        let scan = self.scan.get_or_insert_with(|| {
            let clock = SampleClock::new(self.rate);
            let scanner = Scanner::new(sample_bytes, &self.selection.indices(), clock);
            SampleScan {
                sample_bytes,
                scanner,
            }
        });
        scan.scanner.feed(bytes, &mut |edge| self.unsent.push(edge));
    }

    fn send_progress(&mut self) {
        let samples = self.scan.as_ref().map_or(0, |scan| scan.scanner.samples());
        let edges = std::mem::take(&mut self.unsent);
        self.pipe.send(&ChildMessage::Progress { samples, edges });
    }
}

impl SampleSink for EdgeSender<'_> {
    fn on_samples(&mut self, sample_bytes: usize, bytes: &[u8]) {
        if !self.can_scan(sample_bytes) {
            let cause = format!(
                "the driver sends samples of {sample_bytes} bytes, which do not hold the chosen \
                 channels"
            );
            let error = Error::device(cause, "Use the analyser's lowest channels.");
            self.pipe.send(&ChildMessage::Failed(error));
            return;
        }
        for chunk in bytes.chunks(SCAN_BYTES) {
            self.find_edges(sample_bytes, chunk);
            if self.unsent.len() >= EDGES_PER_MESSAGE {
                self.send_progress();
            }
        }
        if self
            .last_heartbeat
            .is_none_or(|last| last.elapsed() >= HEARTBEAT)
        {
            self.send_progress();
            self.last_heartbeat = Some(Instant::now());
        }
    }

    fn on_end(&mut self) {
        self.send_progress();
        self.pipe.send(&ChildMessage::Ended);
    }
}
