//! Qualifies one module, and stores the run.

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_bench::{FailureWatch, Job, qualify};
use lcdhil_devices::Rig;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_sim::Fault;
use tracing::Level;

use crate::prepare::{PreparedTest, TestContext};
use crate::store::{self, StoredRun};

#[derive(Default)]
pub struct RunRequest {
    /// From [`PreparedTest::metadata`].
    pub metadata: RunMetadata,
    /// A new folder. With none, one is made under the reports folder.
    pub out: Option<PathBuf>,
    /// Faults of a virtual bench, for this module only.
    pub extra_faults: Vec<Fault>,
}

pub struct FinishedRun {
    pub stored: StoredRun,
    /// The bench that the module is still on, for an inspection.
    pub(crate) rig: Box<dyn Rig>,
}

/// A bench fault is no error here: it is in the record.
pub fn run(
    test: &PreparedTest,
    request: RunRequest,
    mut context: TestContext,
) -> Result<FinishedRun> {
    let out = request.out.as_deref();
    store::require_free(out)?;
    context.log.start(Level::DEBUG);
    let mut rig = test.open_bench(&request.extra_faults, None, context.cancel)?;
    let (folder, _lock) = test.create_folder(out, &request.metadata)?;

    let mut record = begin_record(test, &*rig, &folder, request.metadata)?;
    let job = test.job(&folder, context.cancel);
    qualify_and_save(&mut *rig, job, &folder, &mut record, &mut context)?;
    Ok(FinishedRun {
        stored: StoredRun { record, folder },
        rig,
    })
}

/// A record is stored before the first strobe too, so that even a killed run leaves one.
pub(crate) fn begin_record(
    test: &PreparedTest,
    rig: &dyn Rig,
    folder: &RunFolder,
    metadata: RunMetadata,
) -> Result<Record> {
    let mut record = Record::begin(Kind::Run, &test.profile, metadata);
    record.simulated = rig.is_simulated();
    record.conclude();
    store::save(folder, &record)?;
    Ok(record)
}

pub(crate) fn qualify_and_save(
    rig: &mut dyn Rig,
    job: Job,
    folder: &RunFolder,
    record: &mut Record,
    context: &mut TestContext,
) -> Result<()> {
    let mut on_failure = |so_far| save_unfinished(folder, so_far);
    let mut console = FailureWatch::new(context.console, job.config, &mut on_failure);
    qualify(rig, job, &mut console, record);
    store::save_with_log(folder, record, context)
}

/// So that the record of a killed run shows what had failed.
fn save_unfinished(folder: &RunFolder, mut so_far: Record) {
    so_far.conclude();
    // The last save holds the failure too, and reports a full disk.
    if let Err(error) = store::save(folder, &so_far) {
        tracing::info!("the failure is not in the record yet: {error}");
    }
}
