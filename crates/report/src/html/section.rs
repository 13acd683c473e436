//! Which section of a run's page shows each check.

use lcdhil_record::{Check, Record};
use lcdhil_spec::CheckGroup;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Stress,
    BusTiming,
    Protocol,
    Function,
    ExecutionTimes,
    Electrical,
    Margins,
    /// For the groups that a later release added.
    Other,
}

impl Section {
    /// There is no wildcard, so a new group does not compile until it has a section.
    fn of(group: CheckGroup) -> Self {
        match group {
            CheckGroup::Soak => Self::Stress,
            CheckGroup::Write | CheckGroup::Read | CheckGroup::Edge => Self::BusTiming,
            CheckGroup::Protocol => Self::Protocol,
            CheckGroup::Function => Self::Function,
            CheckGroup::Module => Self::ExecutionTimes,
            CheckGroup::Electrical => Self::Electrical,
            CheckGroup::Margin => Self::Margins,
            CheckGroup::Unknown => Self::Other,
        }
    }

    pub(super) fn checks(self, record: &Record) -> Vec<&Check> {
        record
            .checks
            .iter()
            .filter(|check| Self::of(check.id.group()) == self)
            .collect()
    }

    pub(super) fn heading(self) -> &'static str {
        match self {
            Self::Stress => "Stress",
            Self::BusTiming => "Bus timing",
            Self::Protocol => "Protocol",
            Self::Function => "Function",
            Self::ExecutionTimes => "The module's execution times",
            Self::Electrical => "Electrical",
            Self::Margins => "Margins",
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
        | CheckGroup::Soak
        | CheckGroup::Unknown => None,
    }
}
