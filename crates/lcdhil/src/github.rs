//! Annotations and a job summary under GitHub Actions. Source: GitHub's "Workflow commands".

use std::env;
use std::ffi::OsStr;
use std::fs::OpenOptions;
use std::io::{self, Write};

use lcdhil_base::text::printable;
use lcdhil_record::{Coverage, Record};
use lcdhil_spec::Verdict;

use crate::coverage::row_title;
use crate::output::say;

/// GitHub shows no more than this many annotations of a kind for a step.
const MAX_ANNOTATIONS: usize = 10;

/// Does nothing outside GitHub Actions.
pub(crate) fn publish(record: &Record) {
    if env::var_os("GITHUB_ACTIONS").is_none_or(|value| value != "true") {
        return;
    }
    annotate(record);
    if let Some(path) = env::var_os("GITHUB_STEP_SUMMARY")
        && let Err(error) = append(&path, &job_summary(record))
    {
        say(&format!("Warning: cannot write the job summary: {error}"));
    }
}

fn title(record: &Record) -> String {
    let mark = if record.simulated { " (simulated)" } else { "" };
    let title = format!("{}{mark}: {}", record.verdict.capitals(), record.module);
    match &record.metadata.serial {
        Some(serial) => format!("{title} {serial}"),
        None => title,
    }
}

fn explanation(record: &Record) -> impl Iterator<Item = &String> {
    record.diagnosis.iter().chain(&record.reasons)
}

fn annotate(record: &Record) {
    let level = match record.verdict {
        Verdict::Pass => "notice",
        _ => "error",
    };
    let title = as_property(&title(record));
    for line in explanation(record).take(MAX_ANNOTATIONS) {
        // The runner reads commands from both streams, and standard output may hold JSON.
        let _ = writeln!(
            io::stderr(),
            "::{level} title={title}::{}",
            as_message(line)
        );
    }
}

fn job_summary(record: &Record) -> String {
    let mut summary = format!("## {}\n\n", as_markdown(&title(record)));
    for line in explanation(record) {
        summary += &format!("- {}\n", as_markdown(line));
    }
    summary += &coverage_table(&record.coverage());
    summary += "\n| Check | Limit | Worst | Result |\n|---|--:|--:|---|\n";
    for check in &record.checks {
        summary += &format!(
            "| {} | {} | {} | {} |\n",
            as_markdown(check.id.name()),
            as_markdown(&check.limit_text()),
            as_markdown(&check.value_text()),
            as_markdown(&check.label()),
        );
    }
    summary
}

fn coverage_table(coverage: &Coverage) -> String {
    if coverage.rows.is_empty() {
        return String::new();
    }
    let mut table = String::from("\n| Coverage | Proved | Not proved |\n|---|--:|---|\n");
    for row in &coverage.rows {
        table += &format!(
            "| {} | {} | {} |\n",
            row_title(row.topic),
            row.proved_text(),
            as_markdown(&row.rest_text()),
        );
    }
    table
}

fn append(path: &OsStr, text: &str) -> io::Result<()> {
    let mut file = OpenOptions::new().create(true).append(true).open(path)?;
    writeln!(file, "{text}")
}

fn as_message(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}

fn as_property(text: &str) -> String {
    as_message(text).replace(':', "%3A").replace(',', "%2C")
}

/// Character references keep text from being read as Markdown, HTML or a table's edge.
fn as_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).replace('\n', " ").chars() {
        if c.is_ascii_punctuation() && !",;%=".contains(c) {
            escaped += &format!("&#{};", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}
