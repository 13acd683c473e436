//! A rack's folder: a run folder for each socket, and an overview that is drawn from them.

use std::path::{Path, PathBuf};

use lcdhil_base::{Result, file};
use lcdhil_record::{
    RackSummary, Record, RunFolder, RunLock, RunMetadata, new_folder_under, socket_folder,
    sockets_in,
};
use lcdhil_report::rack_page;

use crate::prepare::PreparedTest;
use crate::store;

const OVERVIEW: &str = "report.html";
/// In the name of a new folder, where a single run has its serial.
const FOLDER_LABEL: &str = "rack";

/// The records of a rack's sockets, in order, and the folder that holds their folders.
pub struct StoredRack {
    pub folder: PathBuf,
    pub records: Vec<Record>,
}

impl StoredRack {
    pub fn summary(&self) -> RackSummary {
        RackSummary::of(&self.folder, &self.records)
    }

    pub fn overview(&self) -> PathBuf {
        self.folder.join(OVERVIEW)
    }
}

pub(crate) struct SocketFolder {
    pub(crate) folder: RunFolder,
    pub(crate) _lock: RunLock,
}

pub fn is_rack_folder(path: &Path) -> bool {
    !sockets_in(path).is_empty()
}

/// Creates an empty folder for a rack, under the reports folder.
pub fn new_folder(test: &PreparedTest) -> Result<PathBuf> {
    new_folder_under(&test.config.reports(), &test.profile.id, Some(FOLDER_LABEL))
}

/// Creates `out`, or else a new folder under the reports folder, with a run folder for each module.
pub(crate) fn create_folders(
    test: &PreparedTest,
    out: Option<&Path>,
    modules: &[RunMetadata],
) -> Result<(PathBuf, Vec<SocketFolder>)> {
    store::require_free(out)?;
    let rack = match out {
        Some(out) => out.to_owned(),
        None => new_folder(test)?,
    };
    let mut folders = Vec::new();
    for metadata in modules {
        let path = socket_folder(&rack, metadata.socket.unwrap_or_default());
        let (folder, lock) = test.create_folder(Some(&path), metadata)?;
        folders.push(SocketFolder {
            folder,
            _lock: lock,
        });
    }
    Ok((rack, folders))
}

pub(crate) fn save_overview(rack: &StoredRack) -> Result<()> {
    let page = rack_page(&rack.records);
    file::replace(&rack.overview(), page.as_bytes())
}

/// Draws the report of each socket again, and then the overview. It works during a soak.
pub fn redraw(path: &Path) -> Result<StoredRack> {
    let mut records = Vec::new();
    for socket in sockets_in(path) {
        records.push(store::redraw(&socket_folder(path, socket))?.record);
    }
    let rack = StoredRack {
        folder: path.into(),
        records,
    };
    save_overview(&rack)?;
    Ok(rack)
}
