//! The entries of a soak's journal, format 1.

use jiff::Timestamp;
use lcdhil_record::soak::{Confirmation, ReadBackError};
use lcdhil_record::{CaptureFile, Record};
use lcdhil_spec::Verdict;
use serde::{Deserialize, Serialize};

use crate::Schedule;

pub(crate) const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// For people only. Nothing is credited by the wall clock.
    pub(crate) at: Timestamp,
    pub(crate) elapsed_s: f64,
    #[serde(flatten)]
    pub(crate) event: Event,
}

/// How the soak was asked for, so that resuming needs only its folder.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Origin {
    /// An ID, or the absolute path of a profile.
    pub module: String,
    pub size: Option<String>,
    pub config: Option<String>,
    pub readings: Option<String>,
    pub bus: u8,
    pub faults: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    Begin {
        format: u32,
        origin: Origin,
        schedule: Schedule,
        record: Box<Record>,
    },
    /// Ends a phase that qualifies the module.
    Qualified(Box<Record>),
    /// Ends a phase that needs the operator.
    Confirmed(Confirmation),
    /// Ends a holding phase, once it has been credited in full.
    Sample(Sample),
    Timing(Timing),
    /// `cycles` counts those since the last entry that gave a count, this one included.
    Error {
        error: ReadBackError,
        cycles: u64,
        files: Vec<CaptureFile>,
    },
    /// Read-back was wrong while the bench was at fault too, so nobody can be blamed.
    Doubt(String),
    /// Time before this entry in which nothing was known.
    Gap {
        length_s: Option<f64>,
        reason: String,
    },
    /// The process ended before the test did. `None` is a stop that was asked for.
    Halted(Option<String>),
    /// The rest of the phases are left out.
    Abandoned(String),
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Sample {
    pub(crate) credit_ms: i64,
    pub(crate) in_tolerance: bool,
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) cycles: u64,
    /// Errors past the number that get entries of their own.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) errors: u64,
    /// The least and the most since the last sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) temperature_c: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) humidity: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) current_ma: Option<f64>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Timing {
    pub(crate) verdict: Verdict,
    pub(crate) data_delay_ns: Option<f64>,
    pub(crate) clear_ns: Option<f64>,
    /// What did not pass.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) finding: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) files: Vec<CaptureFile>,
}
