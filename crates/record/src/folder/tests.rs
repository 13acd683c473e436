//! Saves that are cut at each step, and damage that must stay visible.

use std::fs;
use std::path::Path;
use std::process::Command;

use rstest::rstest;
use tempfile::TempDir;

use super::layout::{JOURNAL, JUNIT, PROFILE, RECORD, REPORT};
use super::manifest::Manifest;
use super::transaction::{self, DiskStep, NewFile};
use super::{MismatchKind, RunFolder};
use crate::journal::Journal;
use crate::{Kind, Record, RunMetadata};

const CAPTURE: &str = "captures/01-lines.sr";

fn profile() -> lcdhil_spec::Profile {
    lcdhil_spec::load_profile("WH1602B").unwrap()
}

/// The tests mark the record, the page and the JUnit file of one save with one word.
fn record_marked(mark: &str) -> Record {
    let mut record = Record::begin(Kind::Run, &profile(), RunMetadata::default());
    record.warnings.push(mark.into());
    record
}

fn save_marked(folder: &RunFolder, mark: &str) {
    folder.save(&record_marked(mark), mark, mark).unwrap();
}

fn created() -> (TempDir, RunFolder) {
    let place = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(place.path(), &profile()).unwrap();
    (place, folder)
}

fn saved() -> (TempDir, RunFolder) {
    let (place, folder) = created();
    save_marked(&folder, "old");
    folder.save_capture("01-lines.sr", b"old").unwrap();
    (place, folder)
}

fn mismatches(folder: &RunFolder) -> Vec<String> {
    let found = folder.verify_hashes().unwrap().mismatches;
    let as_text = found
        .iter()
        .map(|each| format!("{} is {}", each.file, each.problem));
    as_text.collect()
}

#[track_caller]
fn assert_sound(folder: &RunFolder) {
    assert_eq!(mismatches(folder), [""; 0]);
    let mut command = Command::new("sha256sum");
    command.args(["--check", "--strict", "--quiet", "SHA256SUMS"]);
    let status = command.current_dir(folder.path()).status().unwrap();
    assert!(status.success(), "sha256sum finds a change");
}

fn hidden_files(folder: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        names.push(entry.unwrap().file_name().into_string().unwrap());
    }
    names.retain(|name| name.starts_with('.'));
    names
}

#[derive(Debug, PartialEq)]
enum Cut {
    BeforeCommit,
    AfterCommit,
    /// The save has fewer steps.
    None,
}

/// Performs the first `count` steps of a save marked "new". If the next is a write, it is torn.
fn save_cut_after(folder: &Path, count: usize) -> Cut {
    let json = record_marked("new").to_json();
    let mut files = vec![NewFile {
        name: RECORD,
        contents: json.as_bytes(),
    }];
    for name in [REPORT, JUNIT, CAPTURE] {
        let contents = b"new";
        files.push(NewFile { name, contents });
    }
    fs::create_dir_all(folder.join("captures")).unwrap();
    let mut manifest = Manifest::default();
    manifest.set_contents(PROFILE, profile().to_toml().as_bytes());
    for file in &files {
        manifest.set_contents(file.name, file.contents);
    }
    let manifest = manifest.to_text();

    let to_commit = transaction::steps_to_commit(&files, &manifest);
    for step in to_commit.iter().take(count) {
        step.perform(folder).unwrap();
    }
    match to_commit.get(count) {
        Some(DiskStep::Stage(file)) => {
            fs::write(transaction::staged_path(folder, file.name), "ne").unwrap();
        }
        Some(DiskStep::Draft(text)) => DiskStep::Draft(&text[..70]).perform(folder).unwrap(),
        _ => {}
    }
    if !transaction::is_committed(folder) {
        return Cut::BeforeCommit;
    }
    let to_finish = transaction::steps_to_finish(folder).unwrap();
    for step in to_finish.iter().take(count.saturating_sub(to_commit.len())) {
        step.perform(folder).unwrap();
    }
    if count > to_commit.len() + to_finish.len() {
        return Cut::None;
    }
    Cut::AfterCommit
}

#[test]
fn a_save_cut_at_any_step_is_whole_or_not_there() {
    for count in 0.. {
        let (place, folder) = saved();
        let expected = match save_cut_after(place.path(), count) {
            Cut::BeforeCommit => "old",
            Cut::AfterCommit => "new",
            Cut::None => {
                assert_eq!(count, 15, "7 steps commit a save, and 7 finish it");
                return;
            }
        };
        let mark = folder.record().unwrap().warnings.remove(0);
        for name in [REPORT, JUNIT] {
            if let Ok(drawn) = fs::read_to_string(place.path().join(name)) {
                assert_eq!(drawn, mark, "{name} beside the record, after {count} steps");
            }
        }

        let opened = RunFolder::open(place.path()).unwrap();
        assert_eq!(opened.record().unwrap().warnings, [expected]);
        for name in [REPORT, JUNIT, CAPTURE] {
            let contents = fs::read_to_string(place.path().join(name)).unwrap();
            assert_eq!(contents, expected, "{name} after {count} steps");
        }
        assert_sound(&opened);

        save_marked(&opened, "next");
        assert_sound(&opened);
        assert_eq!(hidden_files(place.path()), [""; 0]);
    }
}

#[test]
fn a_first_save_that_is_cut_leaves_a_run_or_a_free_folder() {
    for count in 0.. {
        let (place, _) = created();
        match save_cut_after(place.path(), count) {
            Cut::BeforeCommit => {
                fs::remove_dir(place.path().join("captures")).unwrap();
                assert!(!RunFolder::is_run(place.path()));
                let again = RunFolder::create(place.path(), &profile()).unwrap();
                save_marked(&again, "again");
                assert_sound(&again);
            }
            Cut::AfterCommit => {
                assert!(RunFolder::create(place.path(), &profile()).is_err());
                assert_sound(&RunFolder::open(place.path()).unwrap());
            }
            Cut::None => return,
        }
    }
}

#[test]
fn a_folder_is_not_taken_from_a_user_or_from_a_run_that_is_starting() {
    let place = tempfile::tempdir().unwrap();
    fs::write(place.path().join(PROFILE), "the user's own").unwrap();
    assert!(RunFolder::create(place.path(), &profile()).is_err());

    let path = place.path().join("run");
    let (folder, lock) = RunFolder::create_locked(&path, &profile()).unwrap();
    assert!(RunFolder::create(&path, &profile()).is_err());
    drop(lock);
    append(&folder, "begin");
    assert!(RunFolder::create(&path, &profile()).is_err());
    assert_eq!(mismatches(&folder), [""; 0]);
}

#[test]
fn no_save_hides_a_changed_missing_or_added_file() {
    let (place, folder) = saved();
    folder.save_capture("02-march.sr", b"second").unwrap();
    fs::write(place.path().join(CAPTURE), "altered").unwrap();
    fs::remove_file(place.path().join("captures/02-march.sr")).unwrap();
    fs::write(place.path().join("captures/added.sr"), "").unwrap();
    fs::write(place.path().join(PROFILE), "altered").unwrap();

    save_marked(&folder, "new");
    folder.save_capture("03-pattern.sr", b"third").unwrap();
    folder.save_log("log").unwrap();
    folder.hold().unwrap().redraw("new", "new").unwrap();
    let expected = [
        "captures/01-lines.sr is changed",
        "captures/02-march.sr is missing",
        "captures/added.sr is unlisted",
        "profile.toml is changed",
    ];
    assert_eq!(mismatches(&folder), expected);
}

#[rstest]
fn a_stray_file_is_ignored(
    #[values(
        "Thumbs.db",
        "desktop.ini",
        ".DS_Store",
        "._01-lines.sr",
        "01-lines.pvs"
    )]
    name: &str,
) {
    let (place, folder) = saved();
    fs::write(place.path().join("captures").join(name), "stray").unwrap();
    assert_sound(&folder);

    // An early release listed every file that it found.
    let listed = fs::read_to_string(place.path().join("SHA256SUMS")).unwrap();
    let line = format!("{}  captures/{name}\n", "0".repeat(64));
    fs::write(place.path().join("SHA256SUMS"), listed + &line).unwrap();
    folder.require_unaltered().unwrap();
}

fn append(folder: &RunFolder, entry: &str) {
    let length = folder.journal().metadata().map_or(0, |file| file.len());
    let mut journal = Journal::open(&folder.journal(), length).unwrap();
    journal.append(&entry).unwrap();
}

/// Two entries were in the journal at the last save, and two came after it.
fn killed_soak() -> (TempDir, RunFolder) {
    let (place, folder) = created();
    append(&folder, "first");
    append(&folder, "second");
    save_marked(&folder, "old");
    append(&folder, "third");
    append(&folder, "fourth");
    (place, folder)
}

#[test]
fn the_journal_of_an_unfinished_soak_may_grow_and_end_in_a_torn_line() {
    let (_place, folder) = killed_soak();
    let whole = fs::read_to_string(folder.journal()).unwrap();
    fs::write(folder.journal(), format!("{whole}0123")).unwrap();
    assert_eq!(mismatches(&folder), [""; 0]);

    save_marked(&folder, "new");
    fs::write(folder.journal(), whole).unwrap();
    assert_sound(&folder);
}

#[rstest]
#[case::an_entry_is_removed(|text: &str| text.split_once('\n').unwrap().1.into())]
#[case::it_is_cut_short(|text: &str| text.split_inclusive('\n').take(1).collect())]
#[case::a_later_entry_is_edited(|text: &str| text.replace("third", "other"))]
fn a_damaged_journal_stays_damaged(#[case] damage: fn(&str) -> String) {
    let (_place, folder) = killed_soak();
    let text = fs::read_to_string(folder.journal()).unwrap();
    fs::write(folder.journal(), damage(&text)).unwrap();
    save_marked(&folder, "new");
    assert_eq!(mismatches(&folder), [format!("{JOURNAL} is changed")]);
}

#[test]
fn the_journal_of_a_finished_soak_may_not_grow() {
    let (_place, folder) = killed_soak();
    let mut record = record_marked("finished");
    record.completed = true;
    folder.save(&record, "", "").unwrap();
    assert_sound(&folder);

    append(&folder, "fifth");
    folder.save(&record, "", "").unwrap();
    let mismatch = folder.hold().unwrap().journal_mismatch();
    assert_eq!(mismatch, Ok(Some(MismatchKind::Changed)));
}
