//! A lot's folder is whole or not there, after a kill and on a full disk.

use std::fs;
use std::path::Path;
use std::time::Instant;

use serde_json::Value;

use crate::desk::Desk;
use crate::text::assert_contains;

const JUDGE: &str = "lot judge reports --allow-simulated";
const KILLS: u32 = 50;

fn desk_with_a_rejected_lot() -> Desk {
    let desk = Desk::with_config("module = 'WH2004A'\n[plans]\np = ['lines']");
    desk.run("run --bench virtual --plan p --lot V --serial 1")
        .exits(0);
    desk.run("run --bench virtual --plan p --lot V --serial 2 --fault db0-open")
        .exits(1);
    desk
}

#[track_caller]
fn assert_has_result(folder: &Path) {
    let lot: Value = serde_json::from_slice(&fs::read(folder.join("lot.json")).unwrap()).unwrap();
    assert_eq!(lot["decision"], "reject");
}

#[track_caller]
fn assert_whole(folder: &Path) {
    assert_has_result(folder);
    let page = fs::read_to_string(folder.join("report.html")).unwrap();
    assert_contains(&page, "</html>");
    let units = fs::read_to_string(folder.join("units.csv")).unwrap();
    assert_eq!(units.lines().count(), 3);
}

/// Checks the folder that `--out` named, and every folder of the history.
#[track_caller]
fn assert_whole_or_absent(desk: &Desk, out: &str) {
    let mut results = 0;
    for entry in fs::read_dir(desk.path("reports/lots"))
        .into_iter()
        .flatten()
    {
        let entry = entry.unwrap();
        if !entry.file_name().to_string_lossy().starts_with('.') {
            assert_has_result(&entry.path());
            results += 1;
        }
    }
    if desk.path(out).exists() {
        assert_whole(&desk.path(out));
        assert!(results > 0, "{out} is not in the history");
    }
}

#[test]
fn a_kill_at_any_moment_leaves_a_whole_folder_or_none() {
    let desk = desk_with_a_rejected_lot();
    let start = Instant::now();
    desk.run(&format!("{JUDGE} --out timed")).exits(1);
    let length = start.elapsed();

    let mut rng = fastrand::Rng::with_seed(14);
    for number in 0..KILLS {
        let out = format!("lot{number}");
        let mut running = desk.start(&format!("{JUDGE} --out {out}"));
        // The files are written last.
        std::thread::sleep(length.mul_f64(0.5 + 0.6 * rng.f64()));
        running.child().kill().unwrap();
        let _ = running.finish();
        assert_whole_or_absent(&desk, &out);
    }
    desk.run(&format!("{JUDGE} --out last")).exits(1);
    assert_whole(&desk.path("last"));
}

/// A limit on the size of a file ends the process in that write, or fails the write if the signal
/// is ignored.
#[test]
fn a_write_that_fails_or_is_killed_leaves_no_folder() {
    let desk = desk_with_a_rejected_lot();
    desk.run(&format!("{JUDGE} --out whole")).exits(1);
    let kib_of = |name: &str| fs::metadata(desk.path("whole").join(name)).unwrap().len() / 1024;
    for limit in [0, kib_of("lot.json") - 1, kib_of("report.html") - 1] {
        let judge = format!("ulimit -f {limit}; lcdhil {JUDGE} --out lot");
        let failed = desk.shell(&format!("trap '' XFSZ; {judge}")).exits(2);
        assert_contains(&failed.err, "Free some disk space");
        assert!(!desk.path("lot").exists(), "with {limit} KiB");
        assert_ne!(desk.shell(&judge).code, 1);
        assert!(!desk.path("lot").exists(), "with {limit} KiB");
        assert_whole_or_absent(&desk, "lot");
    }
    desk.run(&format!("{JUDGE} --out lot")).exits(1);
    assert_whole(&desk.path("lot"));
}

#[test]
fn an_empty_folder_is_used_even_if_it_is_the_current_one() {
    let desk = desk_with_a_rejected_lot();
    desk.shell("mkdir empty here").exits(0);
    desk.run(&format!("{JUDGE} --out empty")).exits(1);
    assert_whole(&desk.path("empty"));
    desk.shell("cd here; lcdhil lot judge ../reports --allow-simulated --out .")
        .exits(1);
    assert_whole(&desk.path("here"));
}
