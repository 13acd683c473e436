//! The names of the files in a run folder, and of the run folders in a rack's folder.

use std::path::{Path, PathBuf};

use lcdhil_spec::SocketNumber;

pub(super) const RECORD: &str = "record.json";
pub(super) const PROFILE: &str = "profile.toml";
pub(super) const JOURNAL: &str = "journal.log";
pub(super) const LOG: &str = "bench.log";
pub(super) const REPORT: &str = "report.html";
pub(super) const JUNIT: &str = "junit.xml";
pub(super) const MANIFEST: &str = "SHA256SUMS";
pub(super) const CAPTURES: &str = "captures";
pub(super) const PICTURES: &str = "pictures";
/// An empty file that is there from the folder's creation until its first save.
pub(super) const UNSAVED_MARK: &str = ".unsaved";

/// These are drawn from the record, so they may be drawn again.
pub(super) const DRAWN_FILES: [&str; 2] = [REPORT, JUNIT];
/// With the captures and pictures, these are the files that have a hash.
pub(super) const HASHED_FILES: [&str; 6] = [RECORD, PROFILE, LOG, JOURNAL, REPORT, JUNIT];

pub fn socket_folder(rack: &Path, socket: SocketNumber) -> PathBuf {
    rack.join(format!("socket-{socket}"))
}

/// The sockets that have a folder in `path`. There are none unless it is a rack's folder.
pub fn sockets_in(path: &Path) -> Vec<SocketNumber> {
    if path.join(PROFILE).is_file() {
        return Vec::new();
    }
    let sockets = SocketNumber::all();
    sockets
        .filter(|&socket| socket_folder(path, socket).is_dir())
        .collect()
}

/// A capture's name within the folder.
pub(super) fn capture_name(file_name: &str) -> String {
    format!("{CAPTURES}/{file_name}")
}

/// Whether lcdhil could have stored a capture under this name within the folder. File managers
/// leave other files there, such as `Thumbs.db` and `._01-lines.sr`.
pub(super) fn is_capture(name: &str) -> bool {
    let Some((CAPTURES, file_name)) = name.split_once('/') else {
        return false;
    };
    file_name.ends_with(".sr") && !file_name.starts_with('.') && !file_name.contains('/')
}

pub(super) fn picture_name(file_name: &str) -> String {
    format!("{PICTURES}/{file_name}")
}

/// Whether lcdhil could have stored a picture under this name within the folder.
pub(super) fn is_picture(name: &str) -> bool {
    let Some((PICTURES, file_name)) = name.split_once('/') else {
        return false;
    };
    let has_extension = file_name.ends_with(".png") || file_name.ends_with(".jpg");
    has_extension && !file_name.starts_with('.') && !file_name.contains('/')
}

/// Users may keep other files in the folder. Their own pictures are not listed, and not checked.
pub(super) fn is_hashed(name: &str) -> bool {
    HASHED_FILES.contains(&name) || is_capture(name) || is_picture(name)
}
