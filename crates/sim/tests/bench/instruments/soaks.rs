//! Whole soaks with an awkward chamber. Only time at the true temperature may count.

use std::cell::Cell;
use std::rc::Rc;

use lcdhil_base::{Celsius, Time};
use lcdhil_bench::{Console, OperatorAnswer, Progress};
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_sim::Fault;
use lcdhil_soak::{Origin, Schedule, SoakRunner, SoakStart};
use lcdhil_spec::Verdict;
use rstest::rstest;

use super::*;
use crate::setup::{assert_mentions, assert_verdict, check_of, only_step};

const DURATION_S: u64 = 600;

/// Changes the chamber at its panel once some time has been credited.
struct Meddler {
    quirks: Rc<Cell<Quirks>>,
    later: Quirks,
    heard: String,
}

impl Console for Meddler {
    fn progress(&mut self, progress: &Progress) {
        if progress.total == DURATION_S && progress.done > 0 {
            self.quirks.set(self.later);
        }
    }

    fn say(&mut self, text: &str) {
        self.heard.push_str(text);
    }

    fn ask(&mut self, _: &str) -> Option<String> {
        None
    }

    fn confirm(&mut self, _: &str) -> Option<OperatorAnswer> {
        None
    }
}

struct Finished {
    record: Record,
    heard: String,
    rig: VirtualRig,
}

impl Finished {
    fn credited_s(&self) -> u64 {
        self.record.soak.as_ref().unwrap().credited_s
    }

    #[track_caller]
    fn assert_bench_fault(&self, cause: &str) {
        assert_eq!(self.record.verdict, Verdict::Error);
        assert_mentions(&self.record.error.as_ref().unwrap().to_string(), cause);
        assert!(!self.rig.circuit().chamber_is_running());
    }
}

/// The WH1602B's operating test, at 70 °C. The module is its own thermometer: it has a fault above
/// 45 °C, and 70 °F is less.
fn soak(keys: &str, at_first: Quirks, later: Quirks) -> Finished {
    let mut setup = setup_with_chamber(keys);
    setup.faults.push(Fault::HotBit);
    soak_on(&setup, "high-temperature-operation", at_first, later)
}

fn soak_on(setup: &Setup, test: &str, at_first: Quirks, later: Quirks) -> Finished {
    let mut rig = rig_with(setup, at_first);
    let mut console = Meddler {
        quirks: Rc::clone(&rig.quirks),
        later,
        heard: String::new(),
    };
    let place = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(place.path(), &setup.profile).unwrap();
    let job = setup.job(Some(&folder));
    let duration = Time::seconds(DURATION_S as i64);
    let schedule = Schedule::new(&setup.profile, test, Some(duration), &setup.bench).unwrap();
    let opening = Record::begin(Kind::Soak, &setup.profile, RunMetadata::default());
    let history = SoakRunner::begin(&folder, job, Origin::default(), schedule, opening).unwrap();
    let save = &mut |_: &Record| Ok(());
    let record = SoakRunner::run(history, SoakStart::New, &mut rig, job, &mut console, save);
    Finished {
        record: record.unwrap(),
        heard: console.heard,
        rig,
    }
}

#[rstest]
fn a_chamber_in_fahrenheit_gets_as_hot_as_the_test_needs_and_is_left_off(
    #[values(F4T_SCPI, F4)] keys: &str,
) {
    let soak = soak(keys, in_fahrenheit(), in_fahrenheit());
    assert_eq!(soak.credited_s(), DURATION_S, "{:?}", soak.record.error);
    assert!(soak.record.soak.unwrap().errors > 0, "it never got hot");
    assert!(!soak.rig.circuit().chamber_is_running());
    assert_near(soak.rig.circuit().chamber_set_points().0.0, 25.0, 0.01);
    assert!(!soak.heard.contains("cannot ask this chamber"));
}

#[test]
fn the_operator_is_told_if_the_unit_cannot_be_asked() {
    let soak = soak(ESPEC, Quirks::default(), Quirks::default());
    assert_eq!(soak.credited_s(), DURATION_S, "{:?}", soak.record.error);
    assert_mentions(&soak.heard, "cannot ask this chamber for its unit");
}

/// 69 °C is within the test's tolerance, so the readings alone would not show it.
#[test]
fn a_clamped_set_point_earns_nothing() {
    let clamped = Quirks {
        max_set_point: Celsius(69.0),
        ..Quirks::default()
    };
    let soak = soak(F4T_TCP, clamped, clamped);
    assert_eq!(soak.credited_s(), 0);
    soak.assert_bench_fault("its set point is 69 °C");
}

#[test]
fn a_set_point_that_is_lost_during_the_soak_ends_the_credit() {
    let overridden = Quirks {
        forced_set_point: Some(Celsius(69.0)),
        ..Quirks::default()
    };
    let soak = soak(MB2, Quirks::default(), overridden);
    assert_eq!(soak.credited_s(), 60);
    soak.assert_bench_fault("its set point is 69 °C");
}

#[test]
fn the_operator_is_warned_of_a_chamber_that_does_not_stop() {
    let keys = format!("{F4}\ncommands.off = 'word 2000 = 1'");
    let soak = soak(&keys, Quirks::default(), Quirks::default());
    assert!(soak.rig.circuit().chamber_is_running());
    assert_mentions(&soak.heard, "Warning: the chamber may still be running");
}

/// A line that a timing check leaves low draws 0.125 mA through its pull-up.
#[rstest]
fn the_current_under_stress_is_read_with_the_lines_at_rest(#[values(4, 8)] bus: u8) {
    let settings = only_step("electrical") + "soak.capture_every = '1 min'";
    let setup = Setup::new("WH2004A", bus, &settings, "");
    let soak = soak_on(&setup, "burn-in", Quirks::default(), Quirks::default());
    assert_verdict(&soak.record, Verdict::Pass);
    let current = check_of(&soak.record, "soak.current").reading.as_ref();
    assert_near(current.unwrap().value.unwrap(), 1.28, 0.005);
}
