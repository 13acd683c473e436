//! The rules of an inspection session, on a run of the virtual bench.

mod walk;

use lcdhil_bench::{Config, Console, Progress};
use lcdhil_devices::CancelToken;
use lcdhil_record::Record;
use lcdhil_spec::Verdict;

use super::{AnswerOutcome, InspectionSession, inspect_after_run};
use crate::run::{RunRequest, run};
use crate::{BenchLog, TestContext, TestRequest};

struct Nobody;

impl Console for Nobody {
    fn progress(&mut self, _: &Progress) {}

    fn say(&mut self, _: &str) {}

    fn ask(&mut self, _: &str) -> Option<String> {
        None
    }
}

/// Inspects a good WH2004A, whose first item is 1.1 and has two patterns.
/// Returns the record that is then on the disk.
fn inspect(dialogue: impl FnOnce(&mut InspectionSession)) -> Record {
    let mut request = TestRequest::default();
    request.bench.name = Some("virtual".into());
    request.module.name = Some("WH2004A".into());
    request.plan = Some("quick".into());
    let test = request.prepare(Config::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let request = RunRequest {
        out: Some(folder.path().into()),
        ..RunRequest::default()
    };
    let cancel = CancelToken::default();
    let context = TestContext {
        console: &mut Nobody,
        cancel: &cancel,
        log: &BenchLog::default(),
    };
    let mut finished = run(&test, request, context).unwrap();
    inspect_after_run(&test, &mut finished, &cancel, |session| {
        assert_eq!(session.item().unwrap().id, "1.1");
        assert_eq!(session.show_frame()?.unwrap().count, 2);
        dialogue(session);
        Ok(())
    })
    .unwrap();
    finished.stored.folder.record().unwrap()
}

fn is_saved(session: &mut InspectionSession, answer: &str) -> bool {
    let outcome = session.answer(answer, "", "Op").unwrap();
    matches!(outcome, AnswerOutcome::Saved(_))
}

fn first_verdict(record: &Record) -> Verdict {
    let items = &record.inspection.as_ref().unwrap().items;
    items.iter().find(|item| item.id == "1.1").unwrap().verdict
}

#[test]
fn an_item_passes_only_after_each_pattern_was_shown() {
    let record = inspect(|session| {
        assert!(!is_saved(session, "pass"));
        session.move_frames(1);
        assert!(!is_saved(session, "pass"), "moving alone shows nothing");
        session.show_frame().unwrap();
        assert!(is_saved(session, "pass"));
    });
    assert_eq!(first_verdict(&record), Verdict::Pass);
}

#[test]
fn ng_is_taken_at_the_first_pattern() {
    let record = inspect(|session| assert!(is_saved(session, " NG ")));
    assert_eq!(first_verdict(&record), Verdict::Fail);
    assert_eq!(record.verdict, Verdict::Fail);
}

#[test]
fn an_item_that_was_skipped_stays_open_and_is_asked_again() {
    let record = inspect(|session| {
        session.move_items(isize::MAX);
        assert_eq!(session.item_number(), session.item_count());
        assert!(is_saved(session, "ng"));
        session.go_to_open_item();
        assert_eq!(session.item_number(), 1);
        assert_eq!(session.answered_count(), 1);
    });
    assert_eq!(first_verdict(&record), Verdict::Inconclusive);
}
