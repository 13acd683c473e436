//! In the child: finds the edges in the driver's samples, and sends them to the parent.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use lcdhil_base::{Error, Hertz};
use lcdhil_waveform::{Edge, SampleClock, Scanner, limits};

use super::channels::ChannelSelection;
use super::messages::ChildMessage;
use super::session::SampleSink;

/// Edges are sent as soon as there are this many.
const EDGES_PER_MESSAGE: usize = 4096;
/// A packet is scanned this much at a time, so that no message grows too long.
const SCAN_BYTES: usize = 16 * EDGES_PER_MESSAGE;
/// An idle bus has no edges, but the parent must hear that samples are coming.
const HEARTBEAT: Duration = Duration::from_millis(100);

/// Standard output as a plain file. Rust's own would look for line breaks in the messages.
pub(super) struct ParentPipe {
    file: File,
}

impl ParentPipe {
    pub(super) fn open() -> io::Result<Self> {
        let file = io::stdout().as_fd().try_clone_to_owned()?.into();
        Ok(Self { file })
    }

    /// Ends the process if the parent is not listening.
    pub(super) fn send(&self, message: &ChildMessage) {
        if message.write(&mut &self.file).is_err() {
            std::process::exit(1);
        }
    }
}

/// Serves one capture, so that nothing of it reaches the next.
pub(super) struct EdgeSender<'a> {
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
    pub(super) fn new(
        pipe: &'a ParentPipe,
        selection: &'a ChannelSelection<'a>,
        rate: Hertz,
    ) -> Self {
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
