//! Follows the unfinished soaks in the reports folder.

use std::path::Path;
use std::time::Duration;
use std::{fs, thread};

use lcdhil_base::Time;
use lcdhil_record::RunFolder;
use lcdhil_workflow::store::current_record;

use crate::shared::Shared;
use crate::view::SoakView;

const REFRESH_INTERVAL: Duration = Duration::from_secs(5);
/// An unfinished soak leaves the page when its journal is this old.
const MAX_JOURNAL_AGE: Duration = Duration::from_hours(7 * 24);

pub(crate) fn watch(shared: &Shared) {
    loop {
        let soaks = unfinished_soaks(shared);
        shared.view().soaks = soaks;
        thread::sleep(REFRESH_INTERVAL);
    }
}

fn unfinished_soaks(shared: &Shared) -> Vec<SoakView> {
    let Ok(entries) = fs::read_dir(&shared.reports) else {
        return Vec::new();
    };
    let mut soaks = Vec::new();
    for entry in entries.flatten() {
        if let Some(soak) = unfinished_soak(shared, &entry.path()) {
            soaks.push(soak);
        }
    }
    soaks.sort_by(|one, other| one.report.cmp(&other.report));
    soaks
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

    let done = Time::seconds(soak.credited_s as i64);
    let total = Time::seconds(soak.required_s as i64);
    let mut state = format!("{done} of {total}, {} errors", soak.errors);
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
