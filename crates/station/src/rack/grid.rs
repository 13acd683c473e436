//! The sockets of a rack as the page shows them. They are read from the rack's folder, so a soak
//! that another process runs is shown too.

use std::path::Path;

use lcdhil_base::{Result, count_of};
use lcdhil_record::{Record, RunFolder, socket_folder, sockets_in};
use lcdhil_spec::{SocketNumber, Verdict};
use lcdhil_workflow::soak::{self, TakeOut};
use lcdhil_workflow::store::current_record;
use serde::Serialize;

use crate::shared::Shared;

#[derive(Clone, Serialize)]
pub(crate) struct RackView {
    /// The name of its folder, which is in the reports folder.
    pub(crate) name: String,
    title: String,
    state: RackState,
    simulated: bool,
    pub(crate) can_resume: bool,
    report: String,
    sockets: Vec<SocketView>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum RackState {
    Running,
    Stopped,
    Finished,
}

#[derive(Clone, Serialize)]
struct SocketView {
    socket: SocketNumber,
    serial: String,
    /// `None` while the module is in its test and nothing has failed.
    verdict: Option<Verdict>,
    lines: Vec<String>,
    done: u64,
    total: u64,
    report: String,
    can_take_out: bool,
}

/// `None` if `path` is no rack's folder, or has no record yet.
pub(crate) fn read_rack(shared: &Shared, path: &Path) -> Option<RackView> {
    let mut sockets = Vec::new();
    let mut records = Vec::new();
    let mut is_running = false;
    for socket in sockets_in(path) {
        let folder = socket_folder(path, socket);
        let report = shared.link_to(&folder.join("report.html"));
        match read_socket(&folder) {
            Ok((record, is_locked)) => {
                sockets.push(SocketView::of(socket, &record, report));
                records.push(record);
                is_running |= is_locked;
            }
            Err(error) => sockets.push(SocketView::unreadable(socket, error.to_string(), report)),
        }
    }

    let first = records.first()?;
    let state = if is_running {
        RackState::Running
    } else if records.len() == sockets.len() && records.iter().all(|record| record.completed) {
        RackState::Finished
    } else {
        RackState::Stopped
    };
    let kind = first.soak.as_ref().map_or("Qualification", |it| &it.title);
    let is_of_this_bench = first.metadata.bench.as_ref() == Some(&shared.view().bench);
    Some(RackView {
        name: path.file_name()?.to_str()?.into(),
        title: format!("{kind}: {}", first.module),
        state,
        simulated: records.iter().any(|record| record.simulated),
        can_resume: state == RackState::Stopped && first.soak.is_some() && is_of_this_bench,
        report: shared.link_to(&path.join("report.html")),
        sockets,
    })
}

/// Also returns whether a test holds the folder's lock.
fn read_socket(path: &Path) -> Result<(Record, bool)> {
    let folder = RunFolder::open(path)?;
    let is_locked = folder.try_lock()?.is_none();
    Ok((current_record(&folder)?, is_locked))
}

impl SocketView {
    fn of(socket: SocketNumber, record: &Record, report: String) -> Self {
        let has_failed = record.verdict == Verdict::Fail;
        let has_verdict = record.completed || has_failed || record.error.is_some();
        let mut view = Self {
            socket,
            serial: record.metadata.serial.clone().unwrap_or_default(),
            verdict: has_verdict.then_some(record.verdict),
            lines: Vec::new(),
            done: 0,
            total: 0,
            report,
            can_take_out: false,
        };
        if let Some(soak) = &record.soak {
            let errors = count_of(soak.errors, "error");
            view.lines
                .push(format!("{}, {errors}", soak.time_counted()));
            view.done = soak.credited_s;
            view.total = soak.required_s;
            view.can_take_out = has_failed && !record.completed;
            if has_failed && record.completed {
                view.lines.push("Its test has ended.".into());
            } else if record.verdict == Verdict::Pass && !soak.datasheet_condition_met {
                view.lines.push("Shorter than in the datasheet.".into());
            }
        }
        view
    }

    /// A folder that is just being made cannot be read either.
    fn unreadable(socket: SocketNumber, cause: String, report: String) -> Self {
        Self {
            socket,
            serial: String::new(),
            verdict: None,
            lines: vec![cause],
            done: 0,
            total: 0,
            report,
            can_take_out: false,
        }
    }
}

/// `rack` is the name of a rack on the page. Returns what to tell the operator.
pub(crate) fn take_out(
    shared: &Shared,
    rack: &str,
    socket: SocketNumber,
    operator: String,
) -> Result<String> {
    let folder = socket_folder(&shared.reports.join(rack), socket);
    let state = match soak::take_out(&folder, Some(operator), &shared.config)? {
        TakeOut::Ended => "its test has ended already.",
        TakeOut::Requested => {
            "its test will end at the next sample of the running soak. Leave the module in its \
             socket until then."
        }
    };
    Ok(format!("Socket {socket}: {state}"))
}
