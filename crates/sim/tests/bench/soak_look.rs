//! The operator's look at the display at the end of a soak.

use lcdhil_base::Time;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_soak::{History, Origin, Schedule, SoakRunner, SoakStart};
use lcdhil_spec::Verdict::{self, *};
use rstest::rstest;

use crate::setup::*;

const HOT: &str = "high-temperature-operation";

/// Runs a minute of `test`, and resumes it once for each later entry of `visits`.
fn soak(module: &str, test: &str, visits: &[&'static str]) -> Record {
    let setup = Setup::new(module, 8, &only_step("read-timing"), "");
    let place = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(place.path(), &setup.profile).unwrap();
    let duration = Some(Time::minutes(1));
    let schedule = Schedule::new(&setup.profile, test, duration, &setup.bench).unwrap();
    let job = setup.job(Some(&folder));
    let mut record = Record::begin(Kind::Soak, &setup.profile, RunMetadata::default());
    SoakRunner::begin(&folder, job, Origin::default(), schedule, record.clone()).unwrap();

    let mut start = SoakStart::New;
    for &confirmations in visits {
        let history = History::read(&folder).unwrap();
        let mut rig = setup.rig(Some(history.last_moment()));
        let mut operator = Operator {
            confirmations,
            ..Operator::default()
        };
        let mut save = |_: &Record| Ok(());
        record = SoakRunner::run(history, start, &mut rig, job, &mut operator, &mut save).unwrap();
        assert!(rig.circuit().is_safe(true), "the bench was not left safe");
        start = SoakStart::Resumed;
    }
    record
}

#[rstest]
#[case::it_looks_right(&["y"], Pass)]
#[case::it_is_dead(&["n"], Fail)]
#[case::nobody_looked(&[""], Inconclusive)]
#[case::somebody_looked_later(&["", "y"], Pass)]
fn the_look_decides(
    #[values("WH1602B", "RC1604A")] module: &str,
    #[case] visits: &[&'static str],
    #[case] verdict: Verdict,
) {
    let record = soak(module, HOT, visits);
    assert_verdict(&record, verdict);
    assert_eq!(record.completed, verdict != Inconclusive);
    assert_eq!(check_of(&record, "function.lines").verdict, Pass);
}

#[test]
fn burn_in_needs_no_operator() {
    assert_verdict(&soak("WH1602B", "burn-in", &[""]), Pass);
}

#[test]
fn a_stored_profile_asks_for_no_look() {
    let stored = "../../fixtures/format-1/run/profile.toml";
    assert_verdict(&soak(stored, HOT, &[""]), Pass);
}
