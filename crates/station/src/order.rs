//! What the page can ask for.

use lcdhil_base::{Error, Result};
use lcdhil_quality::form::DefectEntry;
use lcdhil_workflow::{Fault, Labels};
use serde::{Deserialize, Serialize};

/// `turn` is that of the view which was answered, so that an old tab answers nothing.
#[derive(Debug, Deserialize)]
#[serde(tag = "order", rename_all = "kebab-case")]
pub(crate) enum Order {
    Scan(Scan),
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

/// The form that starts a test, as it was typed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scan {
    pub(crate) serial: String,
    pub(crate) lot: String,
    pub(crate) lot_size: String,
    pub(crate) operator: String,
    /// For a virtual bench.
    pub(crate) fault: String,
}

impl Scan {
    pub(crate) fn labels(&self) -> Labels {
        Labels {
            serial: Some(self.serial.clone()),
            lot: Some(self.lot.clone()),
            operator: Some(self.operator.clone()),
        }
    }

    pub(crate) fn lot_name(&self) -> Option<&str> {
        match self.lot.trim() {
            "" => None,
            name => Some(name),
        }
    }

    pub(crate) fn lot_size(&self) -> Result<Option<u32>> {
        let typed = self.lot_size.trim();
        if typed.is_empty() {
            return Ok(None);
        }
        match typed.parse() {
            Ok(size) => Ok(Some(size)),
            Err(_) => Err(Error::input(
                "The lot size is not a whole number",
                "Correct it, and scan again.",
            )),
        }
    }

    pub(crate) fn faults(&self) -> Result<Vec<Fault>> {
        self.fault.split_whitespace().map(str::parse).collect()
    }
}
