//! What the page can ask for.

use lcdhil_quality::form::DefectEntry;
use lcdhil_spec::SocketNumber;
use serde::Deserialize;

use crate::rack::RackScan;
use crate::scan::Scan;

/// `turn` is that of the view which was answered, so that an old tab answers nothing.
#[derive(Debug, Deserialize)]
#[serde(tag = "order", rename_all = "kebab-case")]
pub(crate) enum Order {
    Scan(Scan),
    ScanRack(RackScan),
    /// `rack` is the name of a rack on the page.
    Resume {
        rack: String,
        operator: String,
    },
    TakeOut {
        rack: String,
        socket: SocketNumber,
        operator: String,
    },
    Answer {
        turn: u64,
        answer: String,
        remark: String,
    },
    /// By this many items, or if that is 0, by this many frames.
    Move {
        turn: u64,
        items: isize,
        frames: isize,
    },
    Group {
        turn: u64,
        #[serde(flatten)]
        action: GroupAction,
    },
    /// Opens the checklist of the last module again.
    Reopen {
        turn: u64,
    },
    Abort,
}

impl Order {
    /// Whether it needs the bench to be free.
    pub(crate) fn starts_work(&self) -> bool {
        matches!(
            self,
            Self::Scan(_) | Self::ScanRack(_) | Self::Resume { .. } | Self::Reopen { .. }
        )
    }
}

/// What the operator does in the group that the page shows.
#[derive(Debug, Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub(crate) enum GroupAction {
    /// `typed` came just before the key. Only a scanner types anything there.
    Confirm {
        #[serde(default)]
        typed: String,
    },
    SkipMeasurements,
    GoTo {
        group: usize,
    },
    StepPattern {
        step: isize,
    },
    HoldPattern {
        held: bool,
    },
    Answer {
        item: String,
        text: String,
    },
    AddDefect {
        item: String,
        defect: DefectEntry,
    },
    RemoveDefect {
        item: String,
        index: usize,
    },
    TakeBack {
        item: String,
    },
}
