//! The camera's looks before, during and after the stress of a soak.

use lcdhil_base::Time;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_soak::{History, Origin, Schedule, SoakRunner, SoakStart};
use lcdhil_spec::Verdict::*;

use crate::setup::*;

const HOT: &str = "high-temperature-operation";
const SEES: &str = "sees_chamber = true";

/// Runs half an hour of `test`, and resumes it once for each later entry of `visits`.
fn soak(test: &str, camera: &str, faults: &str, visits: &[&'static str]) -> Record {
    let settings = format!(
        "{}@.simulation.seed = 1\n@.camera = {{ {camera} }}",
        only_step("read-timing', 'camera")
    );
    let setup = Setup::new("WH1602B", 8, &settings, faults);
    let place = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(place.path(), &setup.profile).unwrap();
    let duration = Some(Time::minutes(30));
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
        start = SoakStart::Resumed;
    }
    for picture in &record.plots.pictures {
        assert!(place.path().join(picture.file.as_ref().unwrap()).is_file());
    }
    record
}

fn moments(record: &Record) -> Vec<&str> {
    let captions = record.plots.pictures.iter().map(|picture| &picture.caption);
    let mut moments: Vec<&str> = captions
        .filter_map(|text| text.split([',', ':']).next())
        .collect();
    moments.dedup();
    moments
}

/// At −20 °C the crystal takes seconds to follow a pattern.
#[test]
fn a_camera_that_sees_the_chamber_needs_no_operator() {
    let record = soak("low-temperature-operation", SEES, "", &[""]);
    assert_verdict(&record, Pass);
    assert_eq!(check_of(&record, "soak.display").count, 2);
    assert_eq!(
        moments(&record),
        ["Before the stress", "Under stress", "After the stress"]
    );
    assert_eq!(record.soak.unwrap().gaps, []);
}

#[test]
fn a_line_that_opens_only_when_hot_fails() {
    let record = soak(HOT, SEES, "hot-segment", &[""]);
    assert_eq!(with_verdict(&record, Fail), ["soak.display"]);
    assert_mentions(&record.diagnosis[0], "Under stress: A segment line is open");
}

#[test]
fn outside_the_chamber_the_operator_moves_the_module_and_the_stress_is_not_covered() {
    let record = soak(HOT, "", "hot-segment", &["y", "y"]);
    assert_verdict(&record, Pass);
    assert_eq!(moments(&record), ["Before the stress", "After the stress"]);
    assert!(
        record
            .not_covered
            .iter()
            .any(|gap| gap.id.to_string() == "soak.display")
    );
    assert_eq!(record.soak.unwrap().confirmations.len(), 2);
}

#[test]
fn a_covered_camera_makes_no_pass_and_the_operator_is_asked() {
    let record = soak(HOT, SEES, "camera-covered", &["y"]);
    assert_verdict(&record, Inconclusive);
    assert_eq!(check_of(&record, "soak.display").verdict, Inconclusive);
    assert_mentions(
        &record.soak.unwrap().confirmations[0].text,
        "Look at the display",
    );
}
