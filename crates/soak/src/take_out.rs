//! The operator's request to end the test of one module in a rack, while the others go on.

use std::path::PathBuf;

use lcdhil_base::{Result, file, text};
use lcdhil_record::RunFolder;

const FILE_NAME: &str = "take-out.txt";

/// The soak follows the request at its next sample, or when it is resumed.
pub fn request_take_out(folder: &RunFolder, operator: &str) -> Result<()> {
    file::replace(&path_in(folder), operator.as_bytes())
}

/// The operator's name, if there is a request.
pub(crate) fn requested_by(folder: &RunFolder) -> Option<String> {
    let name = text::read(&path_in(folder)).ok()?;
    Some(text::one_line(&name))
}

fn path_in(folder: &RunFolder) -> PathBuf {
    folder.path().join(FILE_NAME)
}
