//! Entries are written back as format 1 wrote them.

use rstest::rstest;

use super::JournalEntry;
use crate::schedule::Schedule;

const RELEASED_JOURNAL: &str = include_str!("../../../../fixtures/format-1/soak/journal.log");

fn rewritten(stored: &str) -> String {
    let entry: JournalEntry = serde_json::from_str(stored).unwrap();
    serde_json::to_string(&entry).unwrap()
}

/// A record has a format of its own, to which fields may be added.
fn before_the_record(entry: &str) -> &str {
    match entry.find(r#"{"format":1,"kind":"#) {
        Some(start) => &entry[..start],
        None => entry,
    }
}

#[test]
fn the_released_journal_is_written_back_byte_for_byte() {
    assert_eq!(RELEASED_JOURNAL.lines().count(), 10);
    for line in RELEASED_JOURNAL.lines() {
        let (_checksum, stored) = line.split_once(' ').unwrap();
        assert_eq!(
            before_the_record(&rewritten(stored)),
            before_the_record(stored)
        );
    }
}

#[rstest]
#[case(r#""sample":{"credit_ms":5,"in_tolerance":true,"temperature_c":[69.5,70.5]}"#)]
#[case(r#""sample":{"credit_ms":0,"in_tolerance":false,"errors":2,"humidity":[88.0,91.0]}"#)]
#[case(r#""doubt":"unplugged""#)]
#[case(r#""gap":{"length_s":null,"reason":"killed"}"#)]
#[case(r#""failing":[]"#)]
#[case(r#""interrupted":{"bench":"faulty"}"#)]
#[case(r#""halted":null"#)]
#[case(r#""halted":"unplugged""#)]
#[case(r#""abandoned":"failed""#)]
fn each_event_keeps_its_stored_form(#[case] event: &str) {
    let stored = format!(r#"{{"at":"2026-01-01T00:00:00Z","elapsed_s":1.5,{event}}}"#);
    assert_eq!(rewritten(&stored), stored);
}

#[test]
fn a_cycling_schedule_keeps_its_stored_form() {
    let stored = concat!(
        r#"{"name":"n","title":"t","conditions":"c","datasheet":"2 h","cycling":[3,10],"#,
        r#""current_ratio":2.0,"tolerance":["2 °C","5 %RH"],"#,
        r#""phases":["qualify",{"instruct":"a"},{"confirm":"b"},{"question":"c"}]}"#,
    );
    let schedule: Schedule = serde_json::from_str(stored).unwrap();
    assert_eq!(serde_json::to_string(&schedule).unwrap(), stored);

    let cycling = schedule.cycling.unwrap();
    assert_eq!(cycling.stages_per_cycle, 3);
    assert_eq!(cycling.cycles, 10);
}
