//! What a record keeps of its captures, and the display that they leave.

use lcdhil_base::named_enum;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The captures that were judged, taken together.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CaptureSummary {
    /// The uncertainty of an interval: a sample period and any skew. 0 for exact times.
    pub resolution_ns: f64,
    /// Where that figure came from: `user`, `file`, `grid`, `simulator` or `analyser`.
    pub resolution_source: String,
    pub sample_rate_hz: Option<f64>,
    pub strobes: u64,
    pub bus_width: u8,
    pub duration_ns: f64,
    /// Which channel was taken for each line, as `--map` is written.
    pub map: String,
    pub files: Vec<CaptureFile>,
}

named_enum! {
    /// Where the uncertainty of a capture came from.
    pub enum ResolutionSource as "source of the resolution" {
        User = "user",
        File = "file",
        Grid = "grid",
        Simulator = "simulator",
        Analyser = "analyser",
    }
}

impl CaptureSummary {
    /// `None` if nothing was captured, or if a later release wrote a source that is new.
    pub fn source_of_resolution(&self) -> Option<ResolutionSource> {
        self.resolution_source.parse().ok()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CaptureFile {
    pub name: String,
    pub sha256: String,
}

/// What the display shows at the end, shift included, whether or not the display is on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Display {
    /// A CGRAM character is `▯`, and a ROM character that is not listed is `?`.
    pub rows: Vec<String>,
    pub codes: Vec<Vec<u8>>,
    /// Absent where no instruction turned the display on or off.
    pub on: Option<bool>,
    /// False where no clear was seen, so the display may hold earlier characters too.
    pub complete: bool,
    /// True where the probes or the sample rate are in doubt, so the real display may differ.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub untrusted: bool,
    /// `[row, column]` from 0, where the cursor or blink is on.
    pub cursor: Option<(usize, usize)>,
    /// The 64 bytes of CGRAM.
    pub cgram: Vec<u8>,
}

impl Display {
    pub fn is_off(&self) -> bool {
        self.on == Some(false)
    }

    /// What a person sees: nothing, if the display is off.
    #[must_use]
    pub fn as_seen(&self) -> Self {
        let mut seen = self.clone();
        if self.is_off() {
            seen.cursor = None;
            for (row, codes) in seen.rows.iter_mut().zip(&mut seen.codes) {
                codes.fill(b' ');
                *row = " ".repeat(codes.len());
            }
        }
        seen
    }

    /// The sentences that belong under a drawing of `as_seen`.
    pub fn caption(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if self.untrusted {
            sentences.push("The capture is in doubt, so this display cannot be trusted.".into());
        }
        if self.is_off() {
            sentences.push("The display is switched off.".into());
            let rows: Vec<&str> = self.rows.iter().map(|row| row.trim_end()).collect();
            if rows.iter().any(|row| !row.is_empty()) {
                let rows = rows.join("\" / \"");
                sentences.push(format!("Its memory holds \"{rows}\"."));
            }
        }
        sentences
    }
}
