//! Follows the unfinished soaks in the reports folder.

use std::fs;
use std::path::Path;
use std::time::Duration;

use lcdhil_base::Time;
use lcdhil_record::RunFolder;

use super::Station;
use super::view::SoakView;
use crate::files::link;
use crate::runs::current_record;

const EVERY: Duration = Duration::from_secs(5);

/// An unfinished soak leaves the page after this long.
const FORGOTTEN: Duration = Duration::from_secs(7 * 86_400);

pub(super) fn watch(station: &Station) {
    loop {
        let folders = fs::read_dir(&station.reports)
            .into_iter()
            .flatten()
            .flatten();
        let mut soaks: Vec<SoakView> = folders
            .filter_map(|entry| view_of(&entry.path(), &station.reports))
            .collect();
        soaks.sort_by(|one, other| one.report.cmp(&other.report));
        station.view().soaks = soaks;
        std::thread::sleep(EVERY);
    }
}

fn view_of(path: &Path, reports: &Path) -> Option<SoakView> {
    let folder = RunFolder::open(path).ok()?;
    let quiet = folder
        .journal()
        .metadata()
        .ok()?
        .modified()
        .ok()?
        .elapsed()
        .unwrap_or_default();
    let record = Some(quiet)
        .filter(|quiet| *quiet < FORGOTTEN)
        .and_then(|_| current_record(&folder, false).ok())
        .filter(|record| !record.completed)?;
    let soak = record.soak.as_ref()?;
    let has_stopped = folder.try_lock().is_ok_and(|lock| lock.is_some());
    let [done, total] =
        [soak.credited_s, soak.required_s].map(|seconds| Time::seconds(seconds as i64));
    Some(SoakView {
        title: format!(
            "{}: {} {}",
            soak.title,
            record.module,
            record.metadata.serial.as_deref().unwrap_or_default()
        ),
        state: format!(
            "{}{done} of {total}, {} errors{}",
            if has_stopped { "STOPPED at " } else { "" },
            soak.errors,
            if record.simulated { " (simulated)" } else { "" }
        ),
        done: soak.credited_s,
        total: soak.required_s,
        report: format!("reports/{}", link(reports, &folder.report())),
    })
}
