//! Puts records into run folders, each with its report.

use lcdhil_base::Result;
use lcdhil_bench::Console;
use lcdhil_bench::qualify;
use lcdhil_devices::CancelToken;
use lcdhil_devices::Rig;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_soak::History;

use crate::benches::Prepared;

pub(crate) fn save(folder: &RunFolder, record: &Record) -> Result<()> {
    folder.save(
        record,
        &lcdhil_report::run_page(record),
        &lcdhil_report::junit(record),
    )
}

/// A record is stored before the first pulse too, so that even a killed run leaves a trace.
pub(crate) fn qualify_into(
    folder: &RunFolder,
    prepared: &Prepared,
    rig: &mut dyn Rig,
    trace: RunMetadata,
    console: &mut dyn Console,
    stop: &CancelToken,
) -> Result<Record> {
    let _lock = folder.lock()?;
    let mut record = Record {
        simulated: rig.is_simulated(),
        ..Record::begin(Kind::Run, &prepared.profile, trace)
    };
    record.conclude();
    save(folder, &record)?;
    qualify(rig, prepared.job(Some(folder), stop), console, &mut record);
    save(folder, &record)?;
    Ok(record)
}

/// A folder's record, brought up to date from its journal if it is a soak that had not finished.
/// With `store`, the caller holds the folder's lock and the update is saved.
pub(crate) fn current_record(folder: &RunFolder, store: bool) -> Result<Record> {
    match folder.record() {
        Ok(record) if record.completed => Ok(record),
        _ if folder.journal().is_file() => {
            let record = History::read(folder)?.record();
            if store {
                save(folder, &record).map(|()| record)
            } else {
                Ok(record)
            }
        }
        outcome => outcome,
    }
}
