//! Standard output, standard error and the exit code.

use std::io::{self, Write};
use std::process::ExitCode;

use lcdhil_base::{Error, text::printable};
use lcdhil_spec::Verdict;
use serde_json::{Value, json};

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

/// Writes to standard output. A reader that has gone away, as `head` does, is no error.
pub(crate) fn print(text: &str) {
    let _ = io::stdout().lock().write_all(text.as_bytes());
}

/// Writes a line to standard error.
pub(crate) fn say(text: &str) {
    let _ = writeln!(io::stderr().lock(), "{}", for_people(text));
}

/// Text from files and flags can neither steer a terminal nor give a CI runner commands.
pub(crate) fn for_people(text: &str) -> String {
    let text = printable(text).replace("##[", "# #[");
    let lines = text.split('\n').map(|line| {
        if line.trim_start().starts_with("::") {
            line.replacen("::", ": :", 1)
        } else {
            line.into()
        }
    });
    lines.collect::<Vec<_>>().join("\n")
}

#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) json: bool,
}

impl Output {
    /// Prints a command's result in the form that was asked for.
    pub(crate) fn result(self, document: &Value, text: impl FnOnce() -> String) {
        print(&if self.json {
            format!("{document:#}\n")
        } else {
            for_people(text().trim_end()) + "\n"
        });
    }

    pub(crate) fn failure(self, error: &Error) -> Exit {
        say(&format!("error: {error}"));
        if self.json {
            print(&format!(
                "{:#}\n",
                json!({ "verdict": Verdict::Error, "completed": false, "error": error.to_string() })
            ));
        }
        Exit::Error
    }
}

/// Lines up rows of cells in columns.
pub(crate) fn table<const COLUMNS: usize>(
    rows: impl IntoIterator<Item = [String; COLUMNS]>,
) -> String {
    let rows: Vec<_> = rows
        .into_iter()
        .map(|row| row.map(|cell| cell.replace('\n', " ")))
        .collect();
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    let line = |row: &[String; COLUMNS]| {
        let cells: Vec<String> = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}", width = width.min(200)))
            .collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

pub(crate) fn heading<const COLUMNS: usize>(
    labels: [&str; COLUMNS],
) -> impl Iterator<Item = [String; COLUMNS]> {
    std::iter::once(labels.map(String::from))
}
