//! libsigrok's own log, which the child writes to its standard error and the parent reads.
//!
//! Every line goes to `tracing`. Only warnings go into error messages, so that a message is the
//! same with logging on and off.

mod reader;
mod writer;

use serde::{Deserialize, Serialize};

pub(super) use reader::{explain_with_warnings, forward_log};
pub(super) use writer::{mark_new_capture, set_log_level, start_logging};

/// Starts a line that is less than a warning. Lines from GLib or from a panic do not have it.
const DETAIL_PREFIX: &str = "detail: ";
/// A line of its own. The warnings before it say nothing about an error after it.
const NEW_CAPTURE_MARK: &str = "new capture";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum LogLevel {
    Warnings,
    Debug,
}
