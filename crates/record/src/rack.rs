//! The result of a rack: one run folder for each socket, and a verdict for them all.

use std::path::Path;

use lcdhil_base::{Error, count_of};
use lcdhil_spec::{CheckId, SocketNumber, Verdict};
use serde::Serialize;

use crate::Record;
use crate::folder::socket_folder;

const FORMAT: u32 = 1;

/// What `--json` prints for a rack.
#[derive(Serialize)]
pub struct RackSummary {
    format: u32,
    /// The worst of the units' verdicts.
    pub verdict: Verdict,
    pub completed: bool,
    pub simulated: bool,
    pub units: Vec<UnitSummary>,
}

#[derive(Serialize)]
pub struct UnitSummary {
    pub socket: SocketNumber,
    pub serial: Option<String>,
    pub verdict: Verdict,
    pub folder: String,
}

impl RackSummary {
    /// `folder` is the rack's, and each record is that of one of its sockets.
    pub fn of(folder: &Path, records: &[Record]) -> Self {
        let mut units = Vec::new();
        for record in records {
            let socket = record.metadata.socket.unwrap_or_default();
            units.push(UnitSummary {
                socket,
                serial: record.metadata.serial.clone(),
                verdict: record.verdict,
                folder: socket_folder(folder, socket).display().to_string(),
            });
        }
        let verdicts = records.iter().map(|record| record.verdict);
        Self {
            format: FORMAT,
            verdict: verdicts.max().unwrap_or(Verdict::Inconclusive),
            completed: records.iter().all(|record| record.completed),
            simulated: records.iter().any(|record| record.simulated),
            units,
        }
    }
}

/// Whether several modules have all failed the same checks, with the same diagnosis.
pub fn failed_alike(records: &[&Record]) -> bool {
    let [first, _, ..] = records else {
        return false;
    };
    records.iter().all(|record| {
        record.verdict == Verdict::Fail
            && failed_checks(record) == failed_checks(first)
            && record.diagnosis_codes == first.diagnosis_codes
    })
}

/// The bench fault of a rack whose modules have [`failed_alike`].
pub fn rack_failure_error(modules: usize) -> Error {
    Error::device(
        format!("all {modules} modules of the rack failed in the same way"),
        "Check what they share: the supply, the meter and the bus. To see whether the modules are \
         at fault, test one of them alone, or beside a module that is known to be good.",
    )
}

fn failed_checks(record: &Record) -> Vec<CheckId> {
    let mut ids = Vec::new();
    for check in &record.checks {
        if check.effective_verdict() == Verdict::Fail {
            ids.push(check.id);
        }
    }
    ids
}

/// How many modules passed, and the first reason for each other verdict. Sockets that have the
/// same reason share a line.
pub fn rack_reasons(records: &[Record]) -> Vec<String> {
    let mut passed = 0;
    let mut reasons: Vec<(String, Vec<String>)> = Vec::new();
    for record in records {
        let socket = record.metadata.socket.unwrap_or_default().to_string();
        if record.verdict == Verdict::Pass {
            passed += 1;
        }
        let Some(reason) = main_reason(record) else {
            continue;
        };
        match reasons.iter_mut().find(|(known, _)| *known == reason) {
            Some((_, sockets)) => sockets.push(socket),
            None => reasons.push((reason, vec![socket])),
        }
    }

    let modules = count_of(records.len(), "module");
    let mut lines = vec![format!("{passed} of {modules} passed.")];
    for (reason, sockets) in reasons {
        let noun = if sockets.len() == 1 {
            "Socket"
        } else {
            "Sockets"
        };
        lines.push(format!("{noun} {}: {reason}", sockets.join(", ")));
    }
    lines
}

/// `None` for a pass with nothing to add.
fn main_reason(record: &Record) -> Option<String> {
    if record.verdict == Verdict::Pass {
        let soak = record.soak.as_ref()?;
        if soak.datasheet_condition_met {
            return None;
        }
        return Some("The datasheet's condition was NOT met, as the test was shortened.".into());
    }
    let reason = record.reasons.first()?;
    match record.diagnosis.first() {
        Some(cause) if record.error.is_none() => Some(format!("{reason} Likely cause: {cause}")),
        _ => Some(reason.clone()),
    }
}
