//! Work on a capture file: checking it, describing it and converting it.

mod channels;
mod check;
mod convert;
mod info;

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_waveform::{Capture, StatedRate};

pub use check::{AnalysisRequest, CheckOutcome, CheckRequest, check};
pub use convert::{ConvertOutcome, ConvertRequest, convert};
pub use info::{CaptureDescription, ChannelDescription, describe};

#[derive(Clone)]
pub struct CaptureSource {
    /// `-` is standard input.
    pub path: PathBuf,
    /// With none, the rate comes from the file.
    pub sample_rate: Option<StatedRate>,
}

impl CaptureSource {
    fn open(&self) -> Result<Capture> {
        tracing::info!("reading the capture {}", self.path.display());
        Capture::open(&self.path, self.sample_rate)
    }
}
