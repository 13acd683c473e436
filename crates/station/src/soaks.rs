//! Follows the unfinished soaks and racks in the reports folder.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use lcdhil_record::{RunFolder, socket_folder, sockets_in};
use lcdhil_workflow::store::current_record;

use crate::rack::read_rack;
use crate::shared::Shared;
use crate::view::SoakView;

const REFRESH_INTERVAL: Duration = Duration::from_secs(5);
const RACK_REFRESH_INTERVAL: Duration = Duration::from_secs(1);
/// Long journals take a while to read, and the soak needs the processor too.
const REST_PER_READING: u32 = 10;
/// An unfinished soak leaves the page when its journal is this old.
const MAX_JOURNAL_AGE: Duration = Duration::from_hours(7 * 24);

pub(crate) fn watch(shared: &Shared) {
    loop {
        let start = Instant::now();
        refresh(shared);
        let shortest = if shared.view().rack_form.is_some() {
            RACK_REFRESH_INTERVAL
        } else {
            REFRESH_INTERVAL
        };
        thread::sleep(shortest.max(start.elapsed() * REST_PER_READING));
    }
}

pub(crate) fn refresh(shared: &Shared) {
    let own_rack = shared.own_rack();
    let mut paths = Vec::new();
    if let Ok(entries) = fs::read_dir(&shared.reports) {
        paths.extend(entries.flatten().map(|entry| entry.path()));
    }
    paths.sort();

    let mut soaks = Vec::new();
    let mut racks = Vec::new();
    for path in paths {
        soaks.extend(unfinished_soak(shared, &path));
        if path.file_name() == own_rack.as_deref() {
            racks.splice(0..0, read_rack(shared, &path));
        } else if has_recent_unfinished_socket(&path) {
            racks.extend(read_rack(shared, &path));
        }
    }
    let mut view = shared.view();
    view.soaks = soaks;
    view.racks = racks;
}

fn has_recent_unfinished_socket(rack: &Path) -> bool {
    sockets_in(rack).into_iter().any(|socket| {
        let Ok(folder) = RunFolder::open(&socket_folder(rack, socket)) else {
            return false;
        };
        let is_recent = journal_age(&folder).is_some_and(|age| age < MAX_JOURNAL_AGE);
        is_recent
            && !folder
                .record_without_plots()
                .is_ok_and(|record| record.completed)
    })
}

fn unfinished_soak(shared: &Shared, path: &Path) -> Option<SoakView> {
    let folder = RunFolder::open(path).ok()?;
    if journal_age(&folder)? >= MAX_JOURNAL_AGE {
        return None;
    }
    let record = current_record(&folder).ok()?;
    if record.completed {
        return None;
    }
    let soak = record.soak.as_ref()?;

    let mut state = format!("{}, {} errors", soak.time_counted(), soak.errors);
    // A running soak holds the lock.
    let has_stopped = matches!(folder.try_lock(), Ok(Some(_)));
    if has_stopped {
        state = format!("STOPPED at {state}");
    }
    if record.simulated {
        state += " (simulated)";
    }
    let serial = record.metadata.serial.as_deref().unwrap_or_default();
    Some(SoakView {
        title: format!("{}: {} {serial}", soak.title, record.module),
        state,
        done: soak.credited_s,
        total: soak.required_s,
        report: shared.link_to(&folder.report()),
    })
}

/// `None` if the folder has no journal.
fn journal_age(folder: &RunFolder) -> Option<Duration> {
    let modified = folder.journal().metadata().ok()?.modified().ok()?;
    Some(modified.elapsed().unwrap_or_default())
}
