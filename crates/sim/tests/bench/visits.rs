//! A soak that an operator comes back to.

use lcdhil_base::Time;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_soak::{History, Origin, Schedule, SoakRunner, SoakStart};

use crate::setup::{Operator, Setup};

/// Runs `test`, and resumes it once for each later entry of `visits`, which holds the answers.
pub(crate) fn soak_in_visits(
    setup: &Setup,
    test: &str,
    duration: Time,
    visits: &[&'static str],
) -> Record {
    let place = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(place.path(), &setup.profile).unwrap();
    let schedule = Schedule::new(&setup.profile, test, Some(duration), &setup.bench).unwrap();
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
    for picture in &record.plots.pictures {
        assert!(place.path().join(picture.file.as_ref().unwrap()).is_file());
    }
    record
}
