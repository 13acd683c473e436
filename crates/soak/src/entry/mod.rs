//! The entries of a soak's journal, format 1. Their stored names and shapes must not change.

#[cfg(test)]
mod tests;

use jiff::Timestamp;
use lcdhil_record::soak::{Confirmation, ReadBackError};
use lcdhil_record::{CaptureFile, Check, DiagnosisCode, MarkedPicture, Record};
use lcdhil_spec::{SocketNumber, Verdict};
use serde::{Deserialize, Serialize};

use crate::clock::SoakMoment;
use crate::min_max::MinMax;
use crate::schedule::Schedule;

pub(crate) const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct JournalEntry {
    /// For people only. The wall clock never decides how much time counts.
    pub(crate) at: Timestamp,
    pub(crate) elapsed_s: f64,
    #[serde(flatten)]
    pub(crate) event: SoakEvent,
}

impl JournalEntry {
    pub(crate) fn at(moment: SoakMoment, event: SoakEvent) -> Self {
        Self {
            at: moment.wall,
            elapsed_s: moment.elapsed_s,
            event,
        }
    }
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
    /// The text of `config` as the soak began, and empty with no such file. Early journals do not
    /// have it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settings: Option<String>,
    /// The sockets that are soaked together. Empty on a bench with one socket.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sockets: Vec<SocketNumber>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SoakEvent {
    Begin {
        format: u32,
        origin: Box<Origin>,
        schedule: Schedule,
        record: Box<Record>,
    },
    /// Ends a phase that qualifies the module.
    Qualified(Box<Record>),
    /// The checks that have failed so far in the qualification under way.
    Failing(Vec<Check>),
    /// A qualification that was failing did not reach its end. After a kill, a gap says so.
    Interrupted {
        bench: BenchState,
    },
    /// Ends a phase that needs the operator.
    Confirmed(Confirmation),
    /// Ends a dwell, once all of its time has been counted.
    Sample(SoakSample),
    Timing(TimingResult),
    Looked(DisplayLook),
    Error {
        error: ReadBackError,
        /// The cycles since the last entry that gave a count, this one included.
        cycles: u64,
        files: Vec<CaptureFile>,
    },
    /// A read was wrong during a bench fault, so the cause may be the module or the bench.
    #[serde(rename = "doubt")]
    UnverifiedError(String),
    /// Time before this entry in which nothing was known.
    Gap {
        length_s: Option<f64>,
        reason: String,
    },
    /// The process ended before the test did.
    Halted(HaltReason),
    /// The rest of the phases are left out, for this reason.
    Abandoned(String),
    /// Every module of a rack failed the last qualification alike, so it has to be made again.
    Retracted,
    /// Something about a rack that the module's report has to say.
    Note(String),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BenchState {
    Sound,
    Faulty,
}

/// What happened since the sample before.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SoakSample {
    /// The time that counts towards the dwell.
    #[serde(rename = "credit_ms")]
    pub(crate) counted_ms: i64,
    pub(crate) in_tolerance: bool,
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) cycles: u64,
    /// Errors past the number that get entries of their own.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) errors: u64,
    /// Sequences that were played again, because a capture was cut short.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) replays: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) temperature_c: Option<MinMax>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) humidity: Option<MinMax>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) current_ma: Option<f64>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// One check of the module's timing under stress.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TimingResult {
    pub(crate) verdict: Verdict,
    pub(crate) data_delay_ns: Option<f64>,
    pub(crate) clear_ns: Option<f64>,
    /// What did not pass.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) finding: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) files: Vec<CaptureFile>,
}

/// One look of the camera at the dots under stress.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DisplayLook {
    pub(crate) verdict: Verdict,
    /// What did not pass.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) finding: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) diagnoses: Vec<(DiagnosisCode, String)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) pictures: Vec<MarkedPicture>,
}

/// The journal stores it as `null`, or as the error's message.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "Option<String>", into = "Option<String>")]
pub(crate) enum HaltReason {
    /// A signal or the operator stopped the soak.
    Requested,
    Error(String),
}

impl From<Option<String>> for HaltReason {
    fn from(stored: Option<String>) -> Self {
        match stored {
            None => Self::Requested,
            Some(message) => Self::Error(message),
        }
    }
}

impl From<HaltReason> for Option<String> {
    fn from(reason: HaltReason) -> Self {
        match reason {
            HaltReason::Requested => None,
            HaltReason::Error(message) => Some(message),
        }
    }
}
