//! Which section of a run's page shows each check.

use lcdhil_record::{Check, Kind, Record};
use lcdhil_spec::{CheckGroup, Parameter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Stress,
    BusTiming,
    /// The rows of the read table that test the module. A capture has them in `BusTiming`.
    ReadTiming,
    Protocol,
    Function,
    ExecutionTimes,
    Electrical,
    Margins,
    Camera,
    /// For the groups that a later release added.
    Other,
}

impl Section {
    fn of(check: &Check, kind: Kind) -> Self {
        let parameter = check.id.parameter();
        if kind != Kind::Check && parameter.is_some_and(Parameter::tests_the_module) {
            return Self::ReadTiming;
        }
        Self::of_group(check.id.group())
    }

    /// There is no wildcard, so a new group does not compile until it has a section.
    fn of_group(group: CheckGroup) -> Self {
        match group {
            CheckGroup::Soak => Self::Stress,
            CheckGroup::Write | CheckGroup::Read | CheckGroup::Edge => Self::BusTiming,
            CheckGroup::Protocol => Self::Protocol,
            CheckGroup::Function => Self::Function,
            CheckGroup::Module => Self::ExecutionTimes,
            CheckGroup::Electrical => Self::Electrical,
            CheckGroup::Margin => Self::Margins,
            CheckGroup::Camera => Self::Camera,
            CheckGroup::Unknown => Self::Other,
        }
    }

    pub(super) fn checks(self, record: &Record) -> Vec<&Check> {
        record
            .checks
            .iter()
            .filter(|check| Self::of(check, record.kind) == self)
            .collect()
    }

    pub(super) fn heading(self) -> &'static str {
        match self {
            Self::Stress => "Stress",
            Self::BusTiming => "Bus timing",
            Self::ReadTiming => "The module's read timing",
            Self::Protocol => "Protocol",
            Self::Function => "Function",
            Self::ExecutionTimes => "The module's execution times",
            Self::Electrical => "Electrical",
            Self::Margins => "Margins",
            Self::Camera => "The display, seen by a camera",
            Self::Other => "Other checks",
        }
    }
}

/// The heading within the table, for the groups that share a section.
pub(super) fn subheading_of(group: CheckGroup) -> Option<&'static str> {
    match group {
        CheckGroup::Write => Some("Write cycle"),
        CheckGroup::Read => Some("Read cycle"),
        CheckGroup::Edge => Some("Edges of E"),
        CheckGroup::Protocol
        | CheckGroup::Function
        | CheckGroup::Module
        | CheckGroup::Margin
        | CheckGroup::Electrical
        | CheckGroup::Camera
        | CheckGroup::Soak
        | CheckGroup::Unknown => None,
    }
}
