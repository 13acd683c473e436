//! The camera's looks before, during and after the stress of a soak.

use lcdhil_base::Time;
use lcdhil_record::Record;
use lcdhil_spec::Verdict::*;

use crate::setup::*;
use crate::visits::soak_in_visits;

const HOT: &str = "high-temperature-operation";
const SEES: &str = "sees_chamber = true";

/// Runs half an hour of `test`.
fn soak(test: &str, camera: &str, faults: &str, visits: &[&'static str]) -> Record {
    let settings = format!(
        "{}@.simulation.seed = 1\n@.camera = {{ {camera} }}",
        only_step("read-timing', 'camera")
    );
    let setup = Setup::new("WH1602B", 8, &settings, faults);
    soak_in_visits(&setup, test, Time::minutes(30), visits)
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
