//! The record of a run, and its JSON.

use std::collections::BTreeMap;

use jiff::Timestamp;
use lcdhil_base::{Error, Result, Time, sha256, strict_toml};
use lcdhil_spec::{CheckId, IdPattern, Profile, RequirementId, SocketNumber, Verdict};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::dots::{Dots, Photo};
use crate::inspection::Inspection;
use crate::soak::Soak;
use crate::{CaptureSummary, Check, Diagnosis, DiagnosisCode, Display, NotCovered, Outcome, Plots};

const FORMAT: u32 = 1;
/// The name of the built-in plan that has every step. No plan in `hil.toml` may take it.
pub const FULL_PLAN: &str = "full";

/// What `record.json` holds, and what `--json` prints for `check`, `run` and `soak`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(title = "lcdhil record, format 1")]
pub struct Record {
    #[schemars(range(min = 1, max = 1))]
    pub format: u32,
    pub kind: Kind,
    pub verdict: Verdict,
    /// False where the run was stopped, is still going, or met a bench fault.
    pub completed: bool,
    /// True where a simulator or a stand-in device took part.
    pub simulated: bool,
    pub module: String,
    /// Why the verdict is what it is.
    pub reasons: Vec<String>,
    /// Likely causes, with the module's pins.
    pub diagnosis: Vec<String>,
    /// The codes of those causes, such as `db3-stuck-low`. Early records have none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub diagnosis_codes: Vec<DiagnosisCode>,
    /// The bench fault that ended the run.
    pub error: Option<String>,
    /// Warnings and assumptions that do not change the verdict.
    pub warnings: Vec<String>,
    /// From `check`: why the display may look wrong. They do not change the verdict.
    #[serde(default)]
    pub hints: Vec<crate::Hint>,
    /// All that the verdict does not prove. Every run and soak has it, except in early records.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub not_covered: Vec<NotCovered>,
    /// All that the datasheet requires, and how each ended. Early records have none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub requirements: BTreeMap<RequirementId, Outcome>,
    /// From `hil.toml`. The verdict is inconclusive where one of these is not covered.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub require: Vec<IdPattern>,
    /// The reason for each waiver of a check that the plan left out.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unused_waivers: BTreeMap<CheckId, String>,
    #[serde(rename = "trace")]
    pub metadata: RunMetadata,
    pub capture: CaptureSummary,
    pub checks: Vec<Check>,
    pub display: Option<Display>,
    /// Present where a picture of the display was judged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dots: Option<Dots>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub photo: Option<Photo>,
    pub profile: ProfileSummary,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Step>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub estimates: Vec<Estimate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub soak: Option<Soak>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inspection: Option<Inspection>,
    /// Present where the bench's camera found the display.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub camera: Option<crate::CameraView>,
    // Last, so that a reader that does not draw can stop short of it.
    #[serde(default)]
    pub plots: Plots,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Check,
    Run,
    Soak,
    Photo,
}

impl Kind {
    /// The others judge a file that the user made, and do not qualify a module.
    pub fn is_on_a_bench(self) -> bool {
        matches!(self, Self::Run | Self::Soak)
    }
}

/// Who tested what, where and when.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Trace")]
pub struct RunMetadata {
    pub serial: Option<String>,
    pub lot: Option<String>,
    pub operator: Option<String>,
    pub bench: Option<String>,
    /// Present where the module was in a rack.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub socket: Option<SocketNumber>,
    pub plan: Option<String>,
    /// The bridge, the analyser and the instruments, as they identify themselves.
    pub devices: Vec<String>,
    #[schemars(with = "String")]
    pub started: Timestamp,
    #[schemars(with = "Option<String>")]
    pub finished: Option<Timestamp>,
    pub tool_version: String,
}

/// The module, as its profile describes it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ProfileSummary {
    pub part: String,
    pub maker: String,
    pub size: String,
    pub rom: String,
    /// The hash of the folder's `profile.toml`.
    pub sha256: String,
    /// Where the datasheet is wrong or silent, and what was decided.
    pub notes: Vec<String>,
}

/// A step of the plan, and how long it took.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Step {
    pub name: String,
    pub title: String,
    pub bus_time_s: f64,
    /// Why the step was skipped.
    pub skipped: Option<String>,
    /// How often a part of it was played again, because a capture was cut short.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub replays: u32,
}

fn is_zero(count: &u32) -> bool {
    *count == 0
}

/// The mean of many identical cycles: a typical value, not a worst case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Estimate {
    pub check: CheckId,
    pub cycles: u64,
    /// Absent where the two clocks did not drift against each other.
    pub mean_ns: Option<f64>,
    /// Half the width of the 95 % confidence interval.
    pub confidence_ns: Option<f64>,
    /// The estimate decided a check that single cycles left inconclusive.
    pub settled: bool,
}

/// The one member that every format has.
#[derive(Deserialize)]
struct FormatOnly {
    format: u64,
}

/// How the last member starts in the text that `to_json` writes.
const PLOTS_MEMBER: &str = ",\n  \"plots\": ";

impl Record {
    /// A record that has not been completed, and so cannot be read as a pass.
    pub fn begin(kind: Kind, profile: &Profile, metadata: RunMetadata) -> Self {
        let mut requirements = BTreeMap::new();
        // The check of a capture judges the firmware, and not the module.
        if kind.is_on_a_bench() {
            for id in profile.requirements() {
                requirements.insert(id, Outcome::NotCovered);
            }
        }
        Self {
            format: FORMAT,
            kind,
            verdict: Verdict::Inconclusive,
            completed: false,
            simulated: false,
            module: profile.id.clone(),
            reasons: Vec::new(),
            diagnosis: Vec::new(),
            diagnosis_codes: Vec::new(),
            error: None,
            warnings: Vec::new(),
            hints: Vec::new(),
            not_covered: Vec::new(),
            requirements,
            require: Vec::new(),
            unused_waivers: BTreeMap::new(),
            metadata: RunMetadata {
                started: Timestamp::now(),
                tool_version: env!("CARGO_PKG_VERSION").into(),
                ..metadata
            },
            capture: CaptureSummary::default(),
            checks: Vec::new(),
            display: None,
            dots: None,
            photo: None,
            profile: ProfileSummary {
                part: profile.part.clone(),
                maker: profile.maker.clone(),
                size: profile.glass.size.to_string(),
                rom: profile.glass.rom.to_string(),
                sha256: sha256(profile.to_toml().as_bytes()),
                notes: profile.notes.clone(),
            },
            steps: Vec::new(),
            estimates: Vec::new(),
            soak: None,
            inspection: None,
            camera: None,
            plots: Plots::default(),
        }
    }

    pub fn add_diagnosis(&mut self, diagnosis: Diagnosis) {
        self.diagnosis_codes.push(diagnosis.code);
        self.diagnosis.push(diagnosis.text);
    }

    pub fn check(&self, id: impl Into<CheckId>) -> Option<&Check> {
        let id = id.into();
        self.checks.iter().find(|check| check.id == id)
    }

    /// How long the bus was driven for, waits included.
    pub fn bus_time(&self) -> Time {
        Time::from_seconds(self.steps.iter().map(|step| step.bus_time_s).sum())
    }

    /// Indented for people, except for the plots, which take one line.
    pub fn to_json(&self) -> String {
        const PLAIN_DATA: &str = "a record holds only strings, numbers, lists and structures";

        let without_plots = Self {
            plots: Plots::default(),
            ..self.clone()
        };
        let indented = serde_json::to_string_pretty(&without_plots).expect(PLAIN_DATA);
        let (head, _empty_plots) = indented
            .rsplit_once(PLOTS_MEMBER)
            .expect("plots is the last member");
        let plots = serde_json::to_string(&self.plots).expect(PLAIN_DATA);
        format!("{head}{PLOTS_MEMBER}{plots}\n}}\n")
    }

    pub fn from_json(text: &str) -> Result<Self> {
        match serde_json::from_str::<Self>(text) {
            Ok(record) => {
                strict_toml::require_format(record.format.into(), FORMAT)?;
                Ok(record)
            }
            Err(error) => {
                // A record of a later format may have another shape, and is not damaged.
                if let Ok(FormatOnly { format }) = serde_json::from_str(text) {
                    strict_toml::require_format(format, FORMAT)?;
                }
                Err(Error::damaged(
                    format!("this is not a whole lcdhil record ({error})"),
                    "Restore it from a backup.",
                ))
            }
        }
    }

    /// Reads all but the plots from the start of a file. Returns `None` if `head` ends before the
    /// plots begin, or is not laid out as `to_json` writes it.
    pub(crate) fn from_head(head: &[u8]) -> Option<Self> {
        let plots_start = memchr::memmem::find(head, PLOTS_MEMBER.as_bytes())?;
        let members = std::str::from_utf8(&head[..plots_start]).ok()?;
        let closed = [members, "}"].concat();
        Self::from_json(&closed).ok()
    }

    pub fn schema() -> String {
        format!("{:#}\n", schemars::schema_for!(Self).as_value())
    }
}

#[cfg(test)]
mod tests {
    use lcdhil_spec::Parameter;

    use super::*;
    use crate::Histogram;

    fn record_with_a_plot() -> Record {
        let profile = lcdhil_spec::load_profile("WH1602B").unwrap();
        let mut record = Record::begin(Kind::Run, &profile, RunMetadata::default());
        record.plots.histograms.push(Histogram {
            check: Parameter::WriteCycle.into(),
            relative: false,
            bins: Vec::new(),
        });
        record
    }

    #[test]
    fn a_record_reads_back_from_its_json() {
        let record = record_with_a_plot();
        assert_eq!(Record::from_json(&record.to_json()), Ok(record));
    }

    /// If this fails, lots are still judged rightly, but every record is read whole.
    #[test]
    fn the_head_of_the_json_holds_all_but_the_plots() {
        let mut record = record_with_a_plot();
        let from_head = Record::from_head(record.to_json().as_bytes());
        record.plots = Plots::default();
        assert_eq!(from_head, Some(record));
    }
}
