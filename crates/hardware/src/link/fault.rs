//! What goes wrong on an open link.

use std::io;
use std::time::Duration;

use lcdhil_base::Error;

/// No answer to a question of lcdhil's is nearly as long.
pub(super) const MAX_ANSWER_BYTES: usize = 4096;

const CABLE_HINT: &str = "Check the instrument's cable and power.";
const LINE_HINT: &str = "Check the instrument's preset, the cable and any serial settings. No \
    other program may use the instrument.";

pub(super) fn cannot_send(error: &io::Error) -> Error {
    Error::device(format!("cannot send: {error}"), CABLE_HINT)
}

pub(super) fn lost(error: &io::Error) -> Error {
    Error::device(format!("the connection was lost: {error}"), CABLE_HINT)
}

pub(super) fn no_answer(timeout: Duration) -> Error {
    Error::device(
        format!("there was no answer within {timeout:?}"),
        "Check the address, the preset and the command, or raise the instrument's `timeout` or \
         `pause`.",
    )
}

pub(super) fn unfinished(timeout: Duration) -> Error {
    let cause = format!("the answer was not complete within {timeout:?}");
    Error::device(cause, LINE_HINT)
}

pub(super) fn too_long() -> Error {
    let cause = format!("the answer is longer than {MAX_ANSWER_BYTES} bytes");
    Error::device(cause, LINE_HINT)
}

pub(super) fn unasked() -> Error {
    Error::device("it sent more than it was asked for", LINE_HINT)
}
