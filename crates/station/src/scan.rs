//! The form that starts a test.

use lcdhil_base::{Error, Result};
use lcdhil_workflow::{Fault, Labels};
use serde::{Deserialize, Serialize};

/// As it was typed.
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
