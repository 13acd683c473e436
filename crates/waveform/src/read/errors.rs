//! The refusals that several readers share.

use lcdhil_base::{Error, Result, Time, text};

use crate::limits::{self, exceeded};

pub(super) const SALEAE_EXPORT_HINT: &str =
    "In Logic, export the raw digital data as CSV or binary, and use that file.";

pub(crate) fn no_samples() -> Error {
    Error::input("the capture holds no samples", "Record or export it again.")
}

pub(super) fn malformed(cause: impl Into<String>) -> Error {
    Error::input(cause, "Export the capture again.")
}

/// A piece of a file, made safe and short enough for a message.
pub(super) fn quoted(bytes: &[u8]) -> String {
    format!("`{}`", text::excerpt(&text::decode(bytes)))
}

pub(super) fn backwards(from: Time, to: Time) -> Error {
    Error::input(
        format!(
            "time runs backwards, from {} to {}",
            from.precise(),
            to.precise()
        ),
        "Export the capture again, and do not join or sort captures.",
    )
}

pub(super) fn cut_off(line: u64, detail: &str) -> Error {
    Error::input(
        format!("the file is cut off in line {line} ({detail})"),
        "Export or copy it again. A capture with its end missing cannot pass.",
    )
}

pub(super) fn checked_stamp(time: Time) -> Result<Time> {
    if time.abs() <= limits::TIME_STAMP {
        Ok(time)
    } else {
        Err(exceeded("a time stamp", limits::TIME_STAMP))
    }
}
