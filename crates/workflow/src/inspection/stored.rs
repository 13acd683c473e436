//! Inspects the module of a run that was stored earlier.

use std::path::Path;

use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;
use lcdhil_bench::patterns::PatternDisplay;
use lcdhil_devices::CancelToken;
use lcdhil_quality::{Checklist, Inspector, answers};
use lcdhil_record::{Record, RunFolder, RunLock};
use lcdhil_spec::Profile;

use super::session::InspectionSession;
use crate::bench::{BenchRequest, stored_bus_width};
use crate::store::{self, StoredRun};

/// A run whose folder is locked and unaltered.
pub struct RunToInspect {
    folder: RunFolder,
    profile: Profile,
    record: Record,
    checklist: Checklist,
    _lock: RunLock,
}

pub struct InterviewRequest {
    /// The IDs of the items to ask. With none, all that wait for an answer.
    pub items: Vec<String>,
    /// Whether the patterns are shown on the bench that made the run.
    pub use_bench: bool,
    /// The operator starts with the groups, and so may go back to any item.
    pub by_groups: bool,
}

impl RunToInspect {
    pub fn open(folder: RunFolder, checklist: Checklist) -> Result<Self> {
        let profile = folder.profile()?;
        let lock = folder.lock()?;
        let record = folder.record()?;
        if !record.completed && folder.journal().exists() {
            return Err(Error::input(
                "that soak has not finished",
                "Inspect the module after the soak.",
            ));
        }
        // Saving gives the record a new hash, which would hide that it was altered.
        folder.require_unaltered()?;
        Ok(Self {
            folder,
            profile,
            record,
            checklist,
            _lock: lock,
        })
    }

    /// Who is inspecting: the person named, the one in `hil.toml`, or the run's operator.
    pub fn operator(&self, named: Option<&str>, config: &Config) -> Option<String> {
        let name =
            named
                .or(config.operator.as_deref())
                .or(self.record.metadata.operator.as_deref())?;
        if name.trim().is_empty() {
            return None;
        }
        Some(name.into())
    }

    /// With no operator, the answers are recorded under the name of the file. `say` is told how
    /// the file was read.
    pub fn answer_from_file(
        self,
        path: &Path,
        operator: Option<String>,
        say: fn(&str),
    ) -> Result<StoredRun> {
        let file_name = path.file_name().unwrap_or_default().display();
        let by = operator.unwrap_or_else(|| format!("the file {file_name}"));
        let mut inspector = self.inspector()?;
        for note in answers::apply(path, &mut inspector, &by)? {
            say(&note);
        }
        let record = inspector.record;
        self.finish(record)
    }

    /// `dialogue` puts the items to the operator.
    pub fn interview(
        self,
        request: &InterviewRequest,
        config: &Config,
        cancel: &CancelToken,
        dialogue: impl FnOnce(&mut InspectionSession) -> Result<()>,
    ) -> Result<StoredRun> {
        let profile = &self.profile;
        // Declared before the session, whose display borrows the one and needs the other.
        let bench;
        let mut rig;
        let mut session =
            InspectionSession::new(profile, &self.folder, self.inspector()?, &request.items)?;
        let may_need_any = request.by_groups
            && profile
                .checklist
                .iter()
                .any(|item| !item.patterns.is_empty());
        if request.use_bench && (session.has_patterns() || may_need_any) {
            let bench_request = self.bench_request();
            let socket = self.record.metadata.socket.unwrap_or_default();
            let chosen = bench_request.choose(config).map_err(without_bench)?;
            bench = chosen.at_socket(socket);
            rig = bench_request
                .open(&bench, profile, None, cancel)
                .map_err(without_bench)?;
            let display = PatternDisplay::open(&mut *rig, &bench, profile, cancel);
            session.show_on(display.map_err(without_bench)?);
        }
        dialogue(&mut session)?;
        self.finish(session.into_record())
    }

    fn inspector(&self) -> Result<Inspector<'_>> {
        Inspector::open(&self.profile, self.record.clone(), self.checklist)
    }

    fn bench_request(&self) -> BenchRequest {
        BenchRequest {
            name: self.record.metadata.bench.clone(),
            bus: stored_bus_width(self.record.capture.bus_width),
            ..BenchRequest::default()
        }
    }

    fn finish(&self, record: Record) -> Result<StoredRun> {
        store::save(&self.folder, &record)?;
        Ok(StoredRun {
            record,
            folder: self.folder.clone(),
        })
    }
}

fn without_bench(error: Error) -> Error {
    error
        .within("cannot show the patterns")
        .and_hint("Or use --no-bench.")
}
