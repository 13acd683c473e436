//! The soaks of a rack's sockets, which start, stop and resume together.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;
use lcdhil_record::{Record, RunFolder, RunMetadata, socket_folder, sockets_in};
use lcdhil_soak::{History, SoakRunner, SoakStart, SoakedModule};
use lcdhil_spec::SocketNumber;

use super::{OpenBench, PlannedSoak, ResumeRequest, say_how_to_resume, warn_of_damage};
use crate::labels::Labels;
use crate::paths::shell_quoted;
use crate::prepare::TestContext;
use crate::rack::{SocketFolder, StoredRack, create_folders, save_overview};
use crate::store;

/// A rack whose folders are locked, with a history and a record for each.
struct OpenRack {
    stored: StoredRack,
    folders: Vec<SocketFolder>,
    histories: Vec<History>,
}

/// What became of a request to take a module out.
pub enum TakeOut {
    /// Its test has ended already.
    Ended,
    /// The soak will end its test.
    Requested,
}

pub(super) fn start(
    mut planned: PlannedSoak,
    modules: Vec<RunMetadata>,
    out: Option<&Path>,
    context: TestContext,
) -> Result<StoredRack> {
    planned.origin.sockets = modules.iter().filter_map(|each| each.socket).collect();
    let (folder, folders) = create_folders(&planned.bench.test, out, &modules)?;
    let mut histories = Vec::new();
    for (metadata, socket) in modules.into_iter().zip(&folders) {
        histories.push(planned.begin(&socket.folder, metadata, context.cancel)?);
    }
    let stored = StoredRack {
        folder,
        records: histories.iter().map(History::record).collect(),
    };
    save_overview(&stored)?;
    say_how_to_resume(&stored.folder, context.console);
    let rack = OpenRack {
        stored,
        folders,
        histories,
    };
    rack.run(planned.bench, SoakStart::New, context)
}

pub(super) fn resume(request: &ResumeRequest, mut context: TestContext) -> Result<StoredRack> {
    let rack = OpenRack::lock(&request.folder)?;
    save_overview(&rack.stored)?;
    let mut unfinished = Vec::new();
    for (history, socket) in rack.histories.iter().zip(&rack.folders) {
        if history.is_finished() {
            warn_of_damage(&socket.folder, context.console)?;
        } else {
            unfinished.push((history, &socket.folder));
        }
    }
    if unfinished.is_empty() {
        return Ok(rack.stored);
    }
    let moments = rack.histories.iter().map(History::last_moment);
    let latest = moments.max_by_key(|moment| moment.elapsed);
    let bench = OpenBench::resume(request, &unfinished, latest, &mut context)?;
    rack.run(bench, SoakStart::Resumed, context)
}

/// Asks a soak to end the test of a module that has failed. `path` is that module's folder.
pub fn take_out(path: &Path, operator: Option<String>, config: &Config) -> Result<TakeOut> {
    let folder = RunFolder::open(path)?;
    let history = History::read(&folder)?;
    if history.origin.sockets.is_empty() {
        return Err(Error::input(
            "that soak is not in a rack",
            "Stop it with Ctrl-C.",
        ));
    }
    if history.is_finished() {
        return Ok(TakeOut::Ended);
    }
    if !history.has_failure() {
        return Err(Error::input(
            "that module has not failed, so it has to stay in its socket",
            "Check the folder. To give up the whole rack, stop the soak with Ctrl-C.",
        ));
    }
    let labels = Labels {
        operator,
        ..Labels::default()
    };
    let name = labels.metadata(config)?.operator;
    lcdhil_soak::request_take_out(&folder, name.as_deref().unwrap_or("the operator"))?;
    Ok(TakeOut::Requested)
}

/// The folder of each module that is soaked in the rack at `path`.
pub(super) fn folders_in(path: &Path) -> Result<Vec<RunFolder>> {
    let first = sockets_in(path).first().copied().unwrap_or_default();
    let first_history = History::read(&RunFolder::open(&socket_folder(path, first))?)?;
    let mut folders = Vec::new();
    for &socket in &first_history.origin.sockets {
        let folder = RunFolder::open(&socket_folder(path, socket)).map_err(|error| {
            error.with_hint(format!(
                "Socket {socket} is part of this soak. Put its folder back."
            ))
        })?;
        folders.push(folder);
    }
    if folders.is_empty() {
        return Err(misplaced(&socket_folder(path, first)));
    }
    Ok(folders)
}

/// The folder that holds a socket's folder.
pub(super) fn rack_above(socket: &Path) -> PathBuf {
    match socket.parent() {
        Some(rack) if socket.file_name().is_some() && !sockets_in(rack).is_empty() => {
            Path::new(".").join(rack).components().collect()
        }
        _ => socket.join(".."),
    }
}

pub(super) fn cannot_resume_alone(socket: &Path) -> Error {
    let rack = shell_quoted(&rack_above(socket).display().to_string());
    Error::input(
        "this module is soaked in a rack, whose sockets are resumed together",
        format!("Use `lcdhil soak --resume {rack}`."),
    )
}

fn misplaced(folder: &Path) -> Error {
    Error::damaged(
        format!(
            "{} is from another socket or another soak",
            folder.display()
        ),
        "Put each socket's folder back under its own name.",
    )
}

impl OpenRack {
    fn lock(path: &Path) -> Result<Self> {
        let mut rack = Self {
            stored: StoredRack {
                folder: path.into(),
                records: Vec::new(),
            },
            folders: Vec::new(),
            histories: Vec::new(),
        };
        for folder in folders_in(path)? {
            let lock = folder.lock()?;
            let history = History::read(&folder)?;
            if !rack.has_place_for(&history) {
                return Err(misplaced(folder.path()));
            }
            rack.stored.records.push(store::update_record(&folder)?);
            rack.histories.push(history);
            rack.folders.push(SocketFolder {
                folder,
                _lock: lock,
            });
        }
        Ok(rack)
    }

    /// Whether `next` is of the next socket, and began with the same soak as the first.
    fn has_place_for(&self, next: &History) -> bool {
        let first = self.histories.first().unwrap_or(next);
        let expected: Option<SocketNumber> =
            first.origin.sockets.get(self.histories.len()).copied();
        next.opening().metadata.socket == expected
            && next.opening().metadata.started == first.opening().metadata.started
    }

    fn run(
        self,
        mut bench: OpenBench,
        start: SoakStart,
        mut context: TestContext,
    ) -> Result<StoredRack> {
        let stored = RefCell::new(self.stored);
        let mut savers = Vec::new();
        for (index, socket) in self.folders.iter().enumerate() {
            let stored = &stored;
            savers.push(move |record: &Record| {
                store::save(&socket.folder, record)?;
                let mut stored = stored.borrow_mut();
                stored.records[index] = record.clone();
                save_overview(&stored)
            });
        }
        let mut modules = Vec::new();
        for ((history, socket), save) in self
            .histories
            .into_iter()
            .zip(&self.folders)
            .zip(&mut savers)
        {
            modules.push(SoakedModule {
                history,
                folder: &socket.folder,
                save,
            });
        }
        let mut console = bench.console(&mut *context.console);
        let job = bench.test.job(&self.folders[0].folder, context.cancel);
        let records = SoakRunner::run_together(modules, start, &mut *bench.rig, job, &mut console)?;

        let mut stored = stored.into_inner();
        save_last(&mut stored, &self.folders, records, &mut context).map_err(|error| {
            error.and_hint("The journals are complete. Continue with --resume.")
        })?;
        Ok(stored)
    }
}

/// Tries every socket, as a disk that is full for one record may have room for another.
fn save_last(
    stored: &mut StoredRack,
    folders: &[SocketFolder],
    records: Vec<Record>,
    context: &mut TestContext,
) -> Result<()> {
    let mut outcome = Ok(());
    for ((record, saved), socket) in records.into_iter().zip(&mut stored.records).zip(folders) {
        // The saved record of a module that had finished may hold an inspection.
        if !(saved.completed && record.completed) {
            outcome = outcome.and(store::save_with_log(&socket.folder, &record, context));
            *saved = record;
        }
    }
    outcome.and(save_overview(stored))
}
