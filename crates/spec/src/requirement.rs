//! All that a datasheet requires of a module, and the topics that reports group it by.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result};
use serde::de::IntoDeserializer;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{
    CameraCheck, CheckGroup, CheckId, ElectricalCheck, ExecutionCheck, FunctionCheck, MarginCheck,
    Parameter, Profile, Quantity,
};

const LOW_DATA_LINES: &str = "function.db0-3";
const INSPECTION: &str = "inspection.checklist";
const MEASUREMENTS: &str = "inspection.measurements";
pub(crate) const RELIABILITY_PREFIX: &str = "reliability.";

/// Something that a verdict may or may not prove. Stored, and written by users, as text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RequirementId {
    Check(CheckId),
    /// DB0 to DB3, which a 4-bit bench leaves out.
    LowDataLines,
    /// The whole checklist.
    Inspection,
    /// The checklist's measurements, in the record of a unit on which some were left out.
    Measurements,
    /// A reliability test, by its name in the profile.
    Reliability(String),
}

/// A row of the coverage table. Those of the module come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    TimingLimits,
    ExecutionTimes,
    Function,
    LowDataLines,
    Display,
    Electrical,
    SupplyEnds,
    Inspection,
    Stress,
    Reliability,
    /// For the checks that a later release added.
    Other,
    Edges,
    /// The bench's own timing, protocol and supply.
    Stimulus,
}

impl Topic {
    pub fn title(self) -> &'static str {
        match self {
            Self::TimingLimits => "Timing limits",
            Self::ExecutionTimes => "Execution times",
            Self::Function => "Function and memory",
            Self::LowDataLines => "Data lines DB0 to DB3",
            Self::Display => "The display, seen by a camera",
            Self::Electrical => "Electrical limits",
            Self::SupplyEnds => "Lowest and highest supply",
            Self::Inspection => "Inspection checklist",
            Self::Stress => "Checks of this soak",
            Self::Reliability => "Reliability tests",
            Self::Other => "Other checks",
            Self::Edges => "Edges of E",
            Self::Stimulus => "Timing, protocol and supply",
        }
    }

    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::TimingLimits => "timing-limits",
            Self::ExecutionTimes => "execution-times",
            Self::Function => "function",
            Self::LowDataLines => "db0-3",
            Self::Display => "display",
            Self::Electrical => "electrical",
            Self::SupplyEnds => "supply-ends",
            Self::Inspection => "inspection",
            Self::Stress => "soak",
            Self::Reliability => "reliability",
            Self::Other => "other",
            Self::Edges => "edges",
            Self::Stimulus => "stimulus",
        }
    }

    /// The others show only that the bench behaved.
    pub fn is_about_the_module(self) -> bool {
        !matches!(self, Self::Edges | Self::Stimulus)
    }

    fn of_check(id: CheckId) -> Self {
        match id {
            CheckId::Capture(parameter) if parameter.tests_the_module() => Self::TimingLimits,
            CheckId::Capture(parameter) if is_never_tried(parameter) => Self::TimingLimits,
            CheckId::Function(FunctionCheck::SupplyMin | FunctionCheck::SupplyMax) => {
                Self::SupplyEnds
            }
            CheckId::Electrical(ElectricalCheck::SupplyVoltage) => Self::Stimulus,
            CheckId::Camera(CameraCheck::View) => Self::Stimulus,
            _ => Self::of_group(id.group()),
        }
    }

    fn of_group(group: CheckGroup) -> Self {
        match group {
            CheckGroup::Write | CheckGroup::Read | CheckGroup::Protocol => Self::Stimulus,
            CheckGroup::Edge => Self::Edges,
            CheckGroup::Function => Self::Function,
            CheckGroup::Module => Self::ExecutionTimes,
            CheckGroup::Margin => Self::TimingLimits,
            CheckGroup::Electrical => Self::Electrical,
            CheckGroup::Camera => Self::Display,
            CheckGroup::Soak => Self::Stress,
            CheckGroup::Unknown => Self::Other,
        }
    }
}

/// A limit at which the module has to work, and that no margin check tries.
fn is_never_tried(parameter: Parameter) -> bool {
    matches!(parameter, Parameter::ReadCycle | Parameter::LowPulse)
}

impl RequirementId {
    /// What every datasheet requires.
    pub fn common() -> BTreeSet<Self> {
        let on_captures = [
            Parameter::ReadCycle,
            Parameter::ReadDelay,
            Parameter::ReadDataHold,
            Parameter::RiseTime,
            Parameter::FallTime,
        ];
        let checks = [
            CheckId::list(&on_captures),
            CheckId::list(FunctionCheck::ALL),
            CheckId::list(ExecutionCheck::ALL),
            CheckId::list(MarginCheck::ALL),
        ];
        let mut ids: BTreeSet<Self> = checks.concat().into_iter().map(Self::Check).collect();
        ids.insert(Self::LowDataLines);
        ids
    }

    pub fn title(&self) -> String {
        match self {
            Self::Check(id) => id.full_title(),
            Self::LowDataLines => "8-bit transfers, which use DB0 to DB3".into(),
            Self::Inspection => "Inspection checklist".into(),
            Self::Measurements => "Measurements of the checklist".into(),
            Self::Reliability(name) => format!("Reliability test {name}"),
        }
    }

    pub fn topic(&self) -> Topic {
        match self {
            Self::Check(id) => Topic::of_check(*id),
            Self::LowDataLines => Topic::LowDataLines,
            Self::Inspection | Self::Measurements => Topic::Inspection,
            Self::Reliability(_) => Topic::Reliability,
        }
    }

    /// Whether it is a timing limit that no bench drives the module at. The check with this ID
    /// shows only that the bench kept the limit.
    pub fn is_never_tried(&self) -> bool {
        matches!(self, Self::Check(CheckId::Capture(parameter)) if is_never_tried(*parameter))
    }

    fn other_than_a_check(name: &str) -> Option<Self> {
        match name {
            LOW_DATA_LINES => Some(Self::LowDataLines),
            INSPECTION => Some(Self::Inspection),
            MEASUREMENTS => Some(Self::Measurements),
            _ => Some(Self::Reliability(
                name.strip_prefix(RELIABILITY_PREFIX)?.into(),
            )),
        }
    }
}

impl Profile {
    /// All that this datasheet requires.
    pub fn requirements(&self) -> BTreeSet<RequirementId> {
        let mut ids = RequirementId::common();
        if self.limit(Parameter::LowPulse).is_some() {
            ids.insert(Parameter::LowPulse.into());
        }
        for &quantity in Quantity::ALL {
            if self.range(quantity).is_some() {
                ids.insert(quantity.check_id().into());
            }
        }
        if !self.checklist.is_empty() {
            ids.insert(RequirementId::Inspection);
        }
        for name in self.reliability.keys() {
            ids.insert(RequirementId::Reliability(name.clone()));
        }
        ids
    }
}

impl<T: Into<CheckId>> From<T> for RequirementId {
    fn from(check: T) -> Self {
        Self::Check(check.into())
    }
}

impl fmt::Display for RequirementId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Check(id) => id.fmt(f),
            Self::LowDataLines => f.pad(LOW_DATA_LINES),
            Self::Inspection => f.pad(INSPECTION),
            Self::Measurements => f.pad(MEASUREMENTS),
            Self::Reliability(name) => f.pad(&format!("{RELIABILITY_PREFIX}{name}")),
        }
    }
}

impl FromStr for RequirementId {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match Self::other_than_a_check(name) {
            Some(id) => Ok(id),
            None => name.parse().map(Self::Check),
        }
    }
}

impl Serialize for RequirementId {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

/// An ID that a later release added is kept as an unknown check.
impl<'de> Deserialize<'de> for RequirementId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let name = String::deserialize(input)?;
        match Self::other_than_a_check(&name) {
            Some(id) => Ok(id),
            None => CheckId::deserialize(name.into_deserializer()).map(Self::Check),
        }
    }
}

// Any text, because profiles name their own reliability tests.
lcdhil_base::schema_as_text!(RequirementId);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load_profile;

    fn names(module: &str) -> Vec<String> {
        let ids = load_profile(module).unwrap().requirements();
        ids.iter().map(RequirementId::to_string).collect()
    }

    fn requires(module: &str, name: &str) -> bool {
        names(module).iter().any(|each| each == name)
    }

    #[test]
    fn requirements_follow_the_datasheet() {
        assert!(requires("WH2004A", "electrical.backlight-current-red"));
        assert!(requires("WH2004A", "reliability.vibration"));
        assert!(requires("WH2004A", "inspection.checklist"));
        // It has no backlight.
        assert!(!requires("WH1602B", "electrical.backlight-current"));
        // The bench's own timing is no requirement of the module.
        assert!(!requires("WH1602B", "write.tPW"));
    }

    #[test]
    fn each_id_reads_back_from_its_name() {
        for id in load_profile("WH2004A").unwrap().requirements() {
            assert_eq!(id.to_string().parse(), Ok(id));
        }
    }
}
