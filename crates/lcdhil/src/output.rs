//! Standard output, standard error and the exit code.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;

use lcdhil_base::text::{one_line, printable};
use lcdhil_base::{Error, Result};
use lcdhil_spec::Verdict;
use serde_json::{Value, json};

/// The first write to standard output that failed.
static WRITE_ERROR: OnceLock<io::Error> = OnceLock::new();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Pass = 0,
    Fail = 1,
    Error = 2,
    Inconclusive = 3,
    Stopped = 130,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Pass,
            Verdict::Fail => Self::Fail,
            Verdict::Error => Self::Error,
            Verdict::Inconclusive | Verdict::NotMeasured => Self::Inconclusive,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// What standard output holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    Text,
    Json,
}

impl Output {
    /// Prints a command's result in the form that was asked for.
    pub(crate) fn result(self, document: &Value, text: &str) {
        match self {
            Self::Text => print_text(text),
            Self::Json => print_json(document),
        }
    }

    /// A line after the result. It goes to standard error if standard output holds JSON.
    pub(crate) fn footer(self, line: &str) {
        let line = one_line(line);
        match self {
            Self::Text => print_text(&line),
            Self::Json => say(&line),
        }
    }

    pub(crate) fn failure(self, error: &Error) {
        say(&format!("error: {error}"));
        if self == Self::Json {
            print_json_error(&error.to_string());
        }
    }
}

/// Writes to standard output. `require_written` reports a failure.
pub(crate) fn print(text: &str) {
    print_from(text.as_bytes());
}

/// As `print`, for text that may not fit in memory.
pub(crate) fn print_from(mut source: impl Read) {
    // Text that follows a hole would make the output look whole.
    if WRITE_ERROR.get().is_some() {
        return;
    }
    let mut out = io::stdout().lock();
    note_write(io::copy(&mut source, &mut out).and_then(|_length| out.flush()));
}

/// For a write to standard output that a library made.
pub(crate) fn note_write(outcome: io::Result<()>) {
    if let Err(error) = outcome {
        WRITE_ERROR.get_or_init(|| error);
    }
}

/// Fails if any output was lost. A reader that has gone away, as `head` does, is no error.
pub(crate) fn require_written() -> Result<()> {
    match WRITE_ERROR.get() {
        Some(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::write(Path::new("standard output"), error))
        }
        _ => Ok(()),
    }
}

pub(crate) fn print_text(text: &str) {
    print(&(for_people(text.trim_end()) + "\n"));
}

pub(crate) fn print_json(document: &Value) {
    print(&format!("{document:#}\n"));
}

pub(crate) fn print_json_error(message: &str) {
    print_json(&json!({ "verdict": Verdict::Error, "completed": false, "error": message }));
}

/// Writes a line to standard error.
pub(crate) fn say(text: &str) {
    let _ = writeln!(io::stderr().lock(), "{}", for_people(text));
}

/// Keeps text from files and flags from steering a terminal, or giving commands to a CI runner.
pub(crate) fn for_people(text: &str) -> String {
    let text = printable(text).replace("##[", "# #[");
    let mut lines = Vec::new();
    for line in text.split('\n') {
        if line.trim_start().starts_with("::") {
            lines.push(line.replacen("::", ": :", 1));
        } else {
            lines.push(line.into());
        }
    }
    lines.join("\n")
}

/// Follows a verdict, so that a simulation is never taken for a real test.
pub(crate) fn simulated_mark(simulated: bool) -> &'static str {
    if simulated { " (SIMULATED)" } else { "" }
}
