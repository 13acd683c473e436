//! The ID of every check that lcdhil can make. A step cannot name any other.

mod lists;

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use lcdhil_base::{Error, Result, UnknownName, did_you_mean, text};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{CheckGroup, Parameter};
pub use lists::{
    CameraCheck, ElectricalCheck, ExecutionCheck, FunctionCheck, MarginCheck, SoakCheck,
};

/// Stored, and written by users, as text such as `write.tPW`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CheckId {
    /// Made on a capture of the bus.
    Capture(Parameter),
    Function(FunctionCheck),
    Execution(ExecutionCheck),
    Margin(MarginCheck),
    Electrical(ElectricalCheck),
    Camera(CameraCheck),
    Soak(SoakCheck),
    /// In a record from a later release.
    Unknown(UnknownName),
}

impl CheckId {
    pub fn list<T: Copy + Into<Self>>(checks: &[T]) -> Vec<Self> {
        checks.iter().map(|&check| check.into()).collect()
    }

    pub fn all() -> Vec<Self> {
        [
            Self::list(Parameter::ALL),
            Self::list(FunctionCheck::ALL),
            Self::list(ExecutionCheck::ALL),
            Self::list(MarginCheck::ALL),
            Self::list(ElectricalCheck::ALL),
            Self::list(CameraCheck::ALL),
            Self::list(SoakCheck::ALL),
        ]
        .concat()
    }

    fn known(name: &str) -> Option<Self> {
        // Reading ten thousand records looks up most of a million IDs.
        static BY_NAME: LazyLock<BTreeMap<&str, CheckId>> = LazyLock::new(|| {
            let ids = CheckId::all().into_iter();
            ids.map(|id| (id.name(), id)).collect()
        });
        BY_NAME.get(name).copied()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Capture(check) => check.name(),
            Self::Function(check) => check.name(),
            Self::Execution(check) => check.name(),
            Self::Margin(check) => check.name(),
            Self::Electrical(check) => check.name(),
            Self::Camera(check) => check.name(),
            Self::Soak(check) => check.name(),
            Self::Unknown(name) => name.as_str(),
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Capture(check) => check.title(),
            Self::Function(check) => check.title(),
            Self::Execution(check) => check.title(),
            Self::Margin(check) => check.title(),
            Self::Electrical(check) => check.title(),
            Self::Camera(check) => check.title(),
            Self::Soak(check) => check.title(),
            Self::Unknown(name) => name.as_str(),
        }
    }

    /// A title that names the check outside its table too: "Enable pulse width (write tPW)".
    pub fn full_title(self) -> String {
        match self {
            Self::Capture(parameter) if parameter.table().is_some() => {
                let table = parameter.group().name();
                format!("{} ({table} {})", parameter.title(), parameter.symbol())
            }
            _ => self.title().into(),
        }
    }

    pub fn group(self) -> CheckGroup {
        match self {
            Self::Capture(parameter) => parameter.group(),
            Self::Function(_) => CheckGroup::Function,
            Self::Execution(_) => CheckGroup::Module,
            Self::Margin(_) => CheckGroup::Margin,
            Self::Electrical(_) => CheckGroup::Electrical,
            Self::Camera(_) => CheckGroup::Camera,
            Self::Soak(_) => CheckGroup::Soak,
            Self::Unknown(name) => CheckGroup::of_unknown(name),
        }
    }

    /// The datasheet's parameter, for a check that is made on a capture.
    pub fn parameter(self) -> Option<Parameter> {
        match self {
            Self::Capture(parameter) => Some(parameter),
            _ => None,
        }
    }
}

impl From<Parameter> for CheckId {
    fn from(parameter: Parameter) -> Self {
        Self::Capture(parameter)
    }
}

impl fmt::Display for CheckId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// For an ID that a user typed, which has to be a known one.
impl FromStr for CheckId {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        if let Some(id) = Self::known(name) {
            return Ok(id);
        }
        let suggestion = did_you_mean(name, Self::all().into_iter().map(Self::name));
        Err(Error::input(
            format!("unknown check `{}`", text::excerpt(name)),
            format!("{suggestion}A report lists the check IDs."),
        ))
    }
}

impl Serialize for CheckId {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for CheckId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        UnknownName::deserialize_or(input, Self::known, Self::Unknown)
    }
}

// Any text, because a later release may add checks.
lcdhil_base::schema_as_text!(CheckId);

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_id_starts_with_its_group_and_reads_back() {
        for id in CheckId::all() {
            let prefix = format!("{}.", id.group().name());
            assert!(id.name().starts_with(&prefix), "{id} is not in {prefix}");
            assert_eq!(id.name().parse(), Ok(id));
        }
    }

    #[test]
    fn no_two_checks_have_one_full_title() {
        let ids = CheckId::all();
        let titles: BTreeSet<String> = ids.iter().map(|id| id.full_title()).collect();
        assert_eq!(titles.len(), ids.len());
    }

    #[test]
    fn a_mistyped_id_gets_a_suggestion() {
        let error = "write.tPw".parse::<CheckId>().unwrap_err();
        assert!(error.hint().contains("`write.tPW`"), "{error}");
    }
}
