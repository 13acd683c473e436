//! The groups that checks belong to.

use lcdhil_base::UnknownName;

/// The part of an ID before its dot. Reports show the checks group by group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CheckGroup {
    Write,
    Read,
    Edge,
    Protocol,
    Function,
    Module,
    Margin,
    Electrical,
    Camera,
    Soak,
    /// A group that a later release added.
    Unknown,
}

impl CheckGroup {
    const KNOWN: [Self; 10] = [
        Self::Write,
        Self::Read,
        Self::Edge,
        Self::Protocol,
        Self::Function,
        Self::Module,
        Self::Margin,
        Self::Electrical,
        Self::Camera,
        Self::Soak,
    ];

    /// For an ID that a later release added.
    pub(crate) fn of_unknown(id: UnknownName) -> Self {
        let prefix = id.as_str().split('.').next();
        Self::KNOWN
            .into_iter()
            .find(|group| Some(group.name()) == prefix)
            .unwrap_or(Self::Unknown)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Write => "write",
            Self::Read => "read",
            Self::Edge => "edge",
            Self::Protocol => "protocol",
            Self::Function => "function",
            Self::Module => "module",
            Self::Margin => "margin",
            Self::Electrical => "electrical",
            Self::Camera => "camera",
            Self::Soak => "soak",
            Self::Unknown => "unknown",
        }
    }
}
