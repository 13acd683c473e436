//! An opened capture file, whatever its format.

use std::path::Path;
use std::str::FromStr;
use std::sync::{Arc, mpsc};
use std::thread;

use lcdhil_base::{Error, Hertz, Result, Time, Volts};

use crate::edge::Batcher;
use crate::{Edge, Resolution, read};

/// What the user says about a capture's time base.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StatedRate {
    Rate(Hertz),
    Exact,
}

impl FromStr for StatedRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("exact") {
            return Ok(Self::Exact);
        }
        text.parse::<Hertz>()?.as_sample_rate().map(Self::Rate)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channel {
    /// A bit of a vector is `name[bit]`.
    pub name: String,
    /// The VCD scopes around it, joined by dots.
    pub scope: Arc<str>,
    pub analog: bool,
    /// Equal for channels that are one signal under several names.
    pub signal: usize,
}

impl Channel {
    pub(crate) fn new(name: &str, signal: usize, analog: bool) -> Self {
        Self {
            name: lcdhil_base::text::excerpt(name),
            scope: "".into(),
            analog,
            signal,
        }
    }

    pub fn path(&self) -> String {
        if self.scope.is_empty() {
            self.name.clone()
        } else {
            format!("{}.{}", self.scope, self.name)
        }
    }
}

#[derive(Clone, Debug)]
pub struct Info {
    pub format: &'static str,
    pub channels: Vec<Channel>,
    pub resolution: Resolution,
    /// Written by a simulator or a virtual bench, not recorded from hardware.
    pub simulated: bool,
    /// Doubts about the time base that the user should see.
    pub warnings: Vec<String>,
    /// Why the rate that the user stated, or `exact`, does not match the file. No full stop.
    pub rate_conflict: Option<String>,
}

/// Which channels to read.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Bit `i` of each edge is channel `channels[i]`. At most 32.
    pub channels: Vec<Option<usize>>,
    /// `(bit, channel)`: namesakes in other scopes, which must agree with that bit.
    pub twins: Vec<(usize, usize)>,
    /// VIL and VIH, for analogue channels.
    pub thresholds: (Volts, Volts),
}

impl Selection {
    /// `(channel, mask of its output bit)` for each selected channel.
    pub(crate) fn masks(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.channels
            .iter()
            .enumerate()
            .filter_map(|(bit, channel)| Some(((*channel)?, 1 << bit)))
    }
}

/// What is known once the whole file has been read.
#[derive(Clone, Debug)]
pub struct Extent {
    pub start: Time,
    pub end: Time,
    pub sha256: String,
}

/// The samples of a file whose header has been read.
pub(crate) trait Source: Send {
    /// Returns the time at which the capture ends, and the file's hash.
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<(Time, String)>;
}

pub struct Capture {
    pub info: Info,
    name: String,
    source: Box<dyn Source>,
}

impl Capture {
    /// Recognises the format by content. The path `-` is standard input.
    pub fn open(path: &Path, stated: Option<StatedRate>) -> Result<Self> {
        let name = if path == Path::new("-") {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        let (info, source) = read::open(path, &name, stated)?;
        Ok(Self { info, name, source })
    }

    /// Streams the edges to `sink`, reading ahead on another thread.
    pub fn read(
        self,
        selection: &Selection,
        sink: &mut dyn FnMut(&[Edge]) -> Result<()>,
    ) -> Result<Extent> {
        let (sender, batches) = mpsc::sync_channel(8);
        let mut start = None;
        let (end, sha256) = thread::scope(|scope| {
            let reader = scope.spawn(move || {
                let mut edges = Batcher::new(sender);
                let outcome = self.source.read(selection, &mut edges);
                edges.flush();
                outcome
            });
            for batch in batches {
                start = start.or(batch.first().map(|edge| edge.time));
                sink(&batch)?;
            }
            let outcome = reader
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            outcome.map_err(|error| error.within(&self.name))
        })?;
        let start = start.ok_or_else(|| read::no_samples().within(&self.name))?;
        Ok(Extent { start, end, sha256 })
    }
}
