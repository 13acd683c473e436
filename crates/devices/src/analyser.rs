//! The logic analyser that captures the bus.

mod model;

use lcdhil_base::{Error, Hertz, Result};
use lcdhil_waveform::Edge;

pub use model::{AnalyserModel, driver_name};

/// Which of the analyser's channels to record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Probes {
    These {
        /// A channel's name or number for each bit.
        channels: Vec<Option<String>>,
        /// The bit whose rise starts a triggered capture.
        trigger: usize,
    },
    /// As many as there are, up to 32.
    All,
}

#[derive(Clone, Debug)]
pub struct AnalyserFacts {
    pub name: String,
    /// As read back from the device.
    pub rate: Hertz,
    /// The channel behind each bit of an edge.
    pub channels: Vec<Option<String>>,
}

pub struct Recording {
    /// Time zero is the first sample.
    pub edges: Vec<Edge>,
    pub samples: u64,
}

pub trait Analyser {
    fn facts(&self) -> AnalyserFacts;

    /// `None` if the device is not one that lcdhil knows.
    fn model(&self) -> Option<AnalyserModel> {
        None
    }

    /// Starts a capture, and returns only once the device is sampling.
    fn arm(&mut self, samples: u64) -> Result<()>;

    /// Waits for the end of the capture. The caller checks that it is whole.
    fn collect(&mut self) -> Result<Recording>;
}

/// A capture that was cut short ends just as a whole one does, so the samples are counted.
pub fn require_whole_capture(recorded: u64, wanted: u64) -> Result<()> {
    if recorded >= wanted {
        return Ok(());
    }
    Err(Error::device(
        format!("the analyser stopped after {recorded} of {wanted} samples"),
        "Check its cable, lower its rate, and ask for no more than its memory holds.",
    ))
}
