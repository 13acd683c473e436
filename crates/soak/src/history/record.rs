//! Makes a soak's record from its history.

use lcdhil_base::count_of;
use lcdhil_record::{CaptureFile, Check, Record};
use lcdhil_spec::CheckGroup;

use super::History;
use crate::entry::HaltReason;

impl History {
    /// The soak's own checks, and then those of the latest qualification.
    pub fn record(&self) -> Record {
        let mut record = self.qualifications.last().unwrap_or(&self.opening).clone();
        record.kind = self.opening.kind;
        record.simulated =
            self.opening.simulated || self.qualifications.iter().any(|each| each.simulated);
        record.metadata.started = self.opening.metadata.started;
        // The folder keeps the profile that the soak began with.
        record.profile = self.opening.profile.clone();
        self.describe_end(&mut record);
        if self.replays > 0 {
            record.warnings.push(format!(
                "Captures that were cut short under stress needed {}. No time was lost, and no \
                 cycle was counted twice.",
                count_of(self.replays, "replay")
            ));
        }

        let mut files = self.earlier_captures();
        files.append(&mut record.capture.files);
        record.capture.files = files;

        // The opening record only declares the soak's checks.
        record
            .checks
            .retain(|check| check.id.group() != CheckGroup::Soak);
        self.interrupted.add_to(&mut record.checks);
        self.retracted.add_to(&mut record.checks);
        let mut checks = self.checks_with_waivers();
        checks.append(&mut record.checks);
        record.checks = checks;

        record.plots.trends = self
            .trends
            .plots(&self.schedule, self.current_limits(), &record);
        self.add_looks_to(&mut record);
        record.soak = Some(self.summary());
        record.conclude();
        record
    }

    /// Says whether the soak has ended, when, and why.
    fn describe_end(&self, record: &mut Record) {
        let is_halted = self.halt_reason.is_some();
        record.completed = self.is_finished();
        record.error = match &self.halt_reason {
            Some(HaltReason::Error(message)) => Some(message.clone()),
            Some(HaltReason::Requested) | None => None,
        };
        record.metadata.finished = if record.completed || is_halted {
            Some(self.last_entry.wall)
        } else {
            None
        };

        record.warnings.extend_from_slice(&self.notes);
        if let Some(reason) = &self.abandon_reason {
            record.warnings.push(reason.clone());
        }
        if !record.completed {
            let state = if is_halted {
                "The soak has stopped"
            } else {
                "The soak is running, or was killed"
            };
            let folder = match record.metadata.socket {
                Some(_) => "the folder above this one",
                None => "this folder",
            };
            record.warnings.push(format!(
                "{state}. To resume it, use `lcdhil soak --resume` with {folder}."
            ));
        }
    }

    /// Every capture except those of the latest qualification.
    fn earlier_captures(&self) -> Vec<CaptureFile> {
        let mut files = Vec::new();
        if let Some((_latest, earlier)) = self.qualifications.split_last() {
            for qualification in earlier {
                files.extend_from_slice(&qualification.capture.files);
            }
        }
        files.extend_from_slice(&self.files);
        files
    }

    /// The waivers are those that the soak began with.
    pub(super) fn checks_with_waivers(&self) -> Vec<Check> {
        let mut checks = self.checks();
        for check in &mut checks {
            if let Some(declared) = self.opening.check(check.id) {
                check.waived = declared.waived.clone();
            }
        }
        checks
    }
}
