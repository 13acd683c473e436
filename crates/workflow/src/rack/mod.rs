//! Several modules in the sockets of a rack. Each has a run folder of its own, in the rack's folder.

mod folder;
mod placement;
mod run;

pub(crate) use folder::{SocketFolder, create_folders, save_overview};
pub use folder::{StoredRack, is_rack_folder, new_folder, redraw};
pub use placement::Placement;
pub(crate) use placement::metadata_of_each;
pub use run::{RackRunRequest, run};
