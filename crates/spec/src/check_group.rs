//! The groups that checks belong to.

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
    Soak,
}

impl CheckGroup {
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
            Self::Soak => "soak",
        }
    }
}
