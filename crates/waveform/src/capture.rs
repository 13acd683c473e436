//! An opened capture file, whatever its format.

use std::path::Path;
use std::sync::mpsc;
use std::thread;

use lcdhil_base::{Result, Time};
use tracing::info;

use crate::channel::Selection;
use crate::edge::Edge;
use crate::info::{Info, StatedRate};
use crate::read::{self, Batcher, Opened, Source, no_samples};

/// How many batches of edges the reading thread may be ahead.
const BATCHES_AHEAD: usize = 8;

/// What is known once the whole file has been read.
#[derive(Clone, Debug)]
pub struct Extent {
    pub start: Time,
    pub end: Time,
    pub sha256: String,
}

pub struct Capture {
    pub info: Info,
    /// What messages call the file.
    name: String,
    source: Box<dyn Source>,
}

impl Capture {
    /// Recognises the format by content. The path `-` is standard input.
    pub fn open(path: &Path, stated: Option<StatedRate>) -> Result<Self> {
        let name = if read::is_standard_input(path) {
            "standard input".to_owned()
        } else {
            path.display().to_string()
        };
        let Opened { info, source } = read::open(path, &name, stated)?;
        log_recognised(&name, &info);
        Ok(Self { info, name, source })
    }

    /// Streams the edges to `sink`, reading ahead on another thread.
    pub fn read(
        self,
        selection: &Selection,
        sink: &mut dyn FnMut(&[Edge]) -> Result<()>,
    ) -> Result<Extent> {
        let (sender, batches) = mpsc::sync_channel(BATCHES_AHEAD);
        let mut start = None;
        let finished = thread::scope(|scope| {
            let reader = scope.spawn(move || {
                let mut edges = Batcher::new(sender);
                let outcome = self.source.read(selection, &mut edges);
                edges.flush();
                outcome
            });
            for batch in batches {
                if start.is_none() {
                    start = batch.first().map(|edge| edge.time);
                }
                sink(&batch)?;
            }
            match reader.join() {
                Ok(outcome) => outcome.map_err(|error| error.within(&self.name)),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        })?;
        let Some(start) = start else {
            return Err(no_samples().within(&self.name));
        };
        Ok(Extent {
            start,
            end: finished.end,
            sha256: finished.sha256,
        })
    }
}

fn log_recognised(name: &str, info: &Info) {
    info!(
        file = name,
        format = info.format,
        channels = info.channels.len(),
        simulated = info.simulated,
        "recognised the format"
    );
    let source = info.resolution.basis.name();
    match info.resolution.clock() {
        Some(clock) => info!(
            rate = %clock.rate(),
            uncertainty = %info.resolution.uncertainty(),
            source,
            "recognised the time base"
        ),
        None => info!(source, "the times are exact"),
    }
}
