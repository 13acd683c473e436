//! The rules of an inspection by groups. Time is what each test says it is.

use std::time::{Duration, Instant};

use lcdhil_bench::Config;
use lcdhil_quality::form::DefectEntry;
use lcdhil_record::Record;
use lcdhil_record::inspection::InspectedItem;
use lcdhil_spec::Verdict;

use super::inspect;
use crate::inspection::{DefectChange, GroupOutcome, GroupWalk};

/// The lit display of the WH2004A has this many.
const FRAMES: usize = 12;

struct Watcher<'s, 'a> {
    walk: GroupWalk<'s, 'a>,
    now: Instant,
}

impl Watcher<'_, '_> {
    fn watch(&mut self, ms: u64) {
        self.walk.play(self.now).unwrap();
        for _ in 0..ms / 100 {
            self.now += Duration::from_millis(100);
            self.walk.play(self.now).unwrap();
        }
    }

    fn confirms(&mut self) -> bool {
        matches!(self.walk.confirm(self.now).unwrap(), GroupOutcome::Taken)
    }

    fn adds_spot(&mut self, size: &str, x: &str) -> bool {
        let entry = DefectEntry {
            sizes: [("length".into(), size.into())].into(),
            x: x.into(),
            y: "30".into(),
            ..DefectEntry::default()
        };
        let outcome = self.walk.change_defects("2", DefectChange::Add(entry));
        matches!(outcome.unwrap(), GroupOutcome::Taken)
    }
}

fn by_groups(dialogue: impl FnOnce(&mut Watcher)) -> Record {
    inspect(|session| {
        let walk = GroupWalk::new(session, &Config::default(), "Op").unwrap();
        // Far ahead, so that the real clock never catches up.
        let now = Instant::now() + Duration::from_hours(1);
        dialogue(&mut Watcher { walk, now });
    })
}

fn item<'a>(record: &'a Record, id: &str) -> &'a InspectedItem {
    let items = &record.inspection.as_ref().unwrap().items;
    items.iter().find(|item| item.id == id).unwrap()
}

#[test]
fn a_group_is_confirmed_only_after_its_last_pattern() {
    let record = by_groups(|watcher| {
        // Eleven frames take 1.5 s each, and the last needs 0.5 s.
        watcher.watch(16_900);
        assert!(!watcher.confirms());
        watcher.watch(100);
        assert!(watcher.confirms());
        assert!(!watcher.confirms(), "the next group has not been looked at");
    });
    let answer = &item(&record, "1.2").answers[0];
    assert_eq!(answer.confirmed_in_group.as_deref(), Some("Lit display"));
    assert_eq!(answer.by, "Op");
    assert!(item(&record, "3.1").is_open());
}

#[test]
fn a_pattern_that_is_hurried_past_or_never_reached_is_not_seen() {
    by_groups(|watcher| {
        for _ in 0..FRAMES {
            watcher.watch(400);
            watcher.walk.player().step(1);
        }
        assert_eq!(watcher.walk.player().seen(), [false; FRAMES]);
        watcher.walk.player().hold(true);
        watcher.watch(60_000);
        assert!(!watcher.confirms());
    });
}

#[test]
fn a_defect_within_its_limits_passes_nothing_before_the_confirmation() {
    let record = by_groups(|watcher| assert!(watcher.adds_spot("0.2", "40")));
    assert!(item(&record, "2").is_open());
}

/// At most two spots may be within 3 mm.
#[test]
fn a_failure_is_stored_at_once_and_stays_until_its_correction_is_confirmed() {
    let record = by_groups(|watcher| {
        for x in ["40", "41", "42"] {
            assert!(watcher.adds_spot("0.2", x));
        }
        let outcome = watcher.walk.change_defects("2", DefectChange::Remove(2));
        assert!(matches!(outcome.unwrap(), GroupOutcome::Taken));
        assert_eq!(watcher.walk.session.record().verdict, Verdict::Fail);
        watcher.watch(17_000);
        assert!(watcher.confirms());
    });
    let spots = item(&record, "2");
    assert_eq!(spots.verdict, Verdict::Pass);
    assert_eq!(spots.answers[0].text, "0.2@40/30 0.2@41/30 0.2@42/30");
    assert_eq!(spots.answers[1].text, "0.2@40/30 0.2@41/30");
}

#[test]
fn no_key_confirms_a_measurement() {
    let record = by_groups(|watcher| {
        let last = watcher.walk.groups().len() - 1;
        watcher.walk.go_to(last, watcher.now);
        watcher.watch(2_000);
        assert!(!watcher.confirms());
    });
    assert!(item(&record, "D1").is_open());
    assert!(item(&record, "O1").is_open());
}
