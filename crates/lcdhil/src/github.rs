//! Annotations and a job summary under GitHub Actions. Source: GitHub's "Workflow commands".

use std::env;
use std::fs::OpenOptions;
use std::io::{self, Write};

use lcdhil_base::text::printable;
use lcdhil_record::Record;
use lcdhil_spec::Verdict;

/// GitHub shows no more than this many annotations of a kind for a step.
const MOST_ANNOTATIONS: usize = 10;

fn as_message(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}

fn as_property(text: &str) -> String {
    as_message(text).replace(':', "%3A").replace(',', "%2C")
}

/// Character references keep text from being read as Markdown, HTML or a table's edge.
fn as_markdown(text: &str) -> String {
    let escape = |c: char| {
        if c.is_ascii_punctuation() && !",;%=".contains(c) {
            format!("&#{};", u32::from(c))
        } else {
            c.into()
        }
    };
    printable(text)
        .replace('\n', " ")
        .chars()
        .map(escape)
        .collect()
}

pub(crate) fn publish(record: &Record) {
    if env::var_os("GITHUB_ACTIONS").is_none_or(|value| value != "true") {
        return;
    }
    let mark = if record.simulated { " (simulated)" } else { "" };
    let serial = record
        .metadata
        .serial
        .as_ref()
        .map_or(String::new(), |serial| format!(" {serial}"));
    let title = format!(
        "{}{mark}: {}{serial}",
        record.verdict.capitals(),
        record.module
    );
    let level = if record.verdict == Verdict::Pass {
        "notice"
    } else {
        "error"
    };
    let lines = || record.diagnosis.iter().chain(&record.reasons);
    // The runner reads commands from both streams, and standard output may be holding JSON.
    for line in lines().take(MOST_ANNOTATIONS) {
        let _ = writeln!(
            io::stderr(),
            "::{level} title={}::{}",
            as_property(&title),
            as_message(line)
        );
    }
    let Some(path) = env::var_os("GITHUB_STEP_SUMMARY") else {
        return;
    };
    let mut summary = format!("## {}\n\n", as_markdown(&title));
    summary.extend(lines().map(|line| format!("- {}\n", as_markdown(line))));
    summary += "\n| Check | Limit | Worst | Result |\n|---|--:|--:|---|\n";
    for check in &record.checks {
        let cells = [
            check.id.to_string(),
            check.limit_text(),
            check.value_text(),
            check.label(),
        ]
        .map(|cell| as_markdown(&cell));
        summary += &format!("| {} |\n", cells.join(" | "));
    }
    if let Err(error) = OpenOptions::new()
        .create(true)
        .append(true)
        .open(&path)
        .and_then(|mut file| writeln!(file, "{summary}"))
    {
        crate::output::say(&format!("Warning: cannot write the job summary: {error}"));
    }
}
