//! Qualifies the modules of a rack, one after another.

use std::path::PathBuf;

use lcdhil_base::{Error, Result};
use lcdhil_bench::{Job, Session, conclude, rack};
use lcdhil_devices::Rig;
use lcdhil_record::{Record, failed_alike, rack_failure_error};
use tracing::Level;

use super::folder::{SocketFolder, StoredRack, create_folders, save_overview};
use super::placement::{Placement, metadata_of_each};
use crate::labels::Labels;
use crate::prepare::{PreparedTest, TestContext};
use crate::run::{begin_record, qualify_and_save};
use crate::store;

pub struct RackRunRequest {
    pub placements: Vec<Placement>,
    pub labels: Labels,
    /// A new folder. With none, one is made under the reports folder.
    pub out: Option<PathBuf>,
}

/// A bench fault is no error here: it is in the records.
pub fn run(
    test: &PreparedTest,
    request: &RackRunRequest,
    mut context: TestContext,
) -> Result<StoredRack> {
    let modules = metadata_of_each(test, &request.placements, &request.labels)?;
    let out = request.out.as_deref();
    store::require_free(out)?;
    context.log.start(Level::DEBUG);
    let mut rig = test.open_bench(&[], None, context.cancel)?;
    let (folder, folders) = create_folders(test, out, &modules)?;

    // Every module has a record from the start, so that a killed run shows which were left out.
    let mut records = Vec::new();
    for (metadata, SocketFolder { folder, .. }) in modules.into_iter().zip(&folders) {
        records.push(begin_record(test, &*rig, folder, metadata)?);
    }
    let mut stored = StoredRack { folder, records };
    save_overview(&stored)?;

    let mut common_fault = require_uncrossed(test, &mut *rig, &context).err();
    if common_fault.is_none() {
        qualify_each(test, &mut *rig, &folders, &mut stored, &mut context)?;
        common_fault = common_failure(&stored.records);
    }
    if let Some(error) = common_fault {
        for (record, SocketFolder { folder, .. }) in stored.records.iter_mut().zip(&folders) {
            record.simulated |= rig.is_simulated();
            conclude(record, Err(error.clone()), test.job(folder, context.cancel));
            store::save_with_log(folder, record, &mut context)?;
        }
    }
    save_overview(&stored)?;
    Ok(stored)
}

fn require_uncrossed(test: &PreparedTest, rig: &mut dyn Rig, context: &TestContext) -> Result<()> {
    let mut session = Session::open(rig, &test.bench, &test.profile, context.cancel)?;
    rack::survey(&mut session, &test.bench.sockets())?.require_uncrossed()
}

fn qualify_each(
    test: &PreparedTest,
    rig: &mut dyn Rig,
    folders: &[SocketFolder],
    stored: &mut StoredRack,
    context: &mut TestContext,
) -> Result<()> {
    for (index, SocketFolder { folder, .. }) in folders.iter().enumerate() {
        if context.cancel.is_requested() {
            break;
        }
        let record = &mut stored.records[index];
        let socket = record.metadata.socket.unwrap_or_default();
        let serial = record.metadata.serial.as_deref().unwrap_or_default();
        context
            .console
            .say(&format!("Socket {socket} ({serial}): qualifying."));
        record.metadata.started = jiff::Timestamp::now();
        let bench = test.bench.at_socket(socket);
        let job = Job {
            bench: &bench,
            ..test.job(folder, context.cancel)
        };
        qualify_and_save(rig, job, folder, record, context)?;
        save_overview(stored)?;
    }
    Ok(())
}

fn common_failure(records: &[Record]) -> Option<Error> {
    let all: Vec<&Record> = records.iter().collect();
    if failed_alike(&all) {
        Some(rack_failure_error(all.len()))
    } else {
        None
    }
}
