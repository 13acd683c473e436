//! Sums a record up in the terminal.

use lcdhil_base::{Time, count_of};
use lcdhil_devices::CancelToken;
use lcdhil_record::{Check, Display, Record, RunFolder};
use lcdhil_spec::Verdict;

use crate::github;
use crate::output::{self, Exit, Output, heading, table};

/// Groups that have many checks, whose clean passes share one row.
const FOLDED: [&str; 3] = ["function.", "module.", "electrical."];

/// Prints the record, and gives the exit code that goes with it.
pub(crate) fn present(
    output: Output,
    record: &Record,
    folder: Option<&RunFolder>,
    stop: Option<&CancelToken>,
) -> Exit {
    github::publish(record);
    let report = folder
        .map(|folder| format!("Report: {}\n", folder.report().display()))
        .unwrap_or_default();
    if output.json {
        output::print(&record.to_json());
        folder.iter().for_each(|_| output::say(report.trim_end()));
    } else {
        output::print(&output::for_people(&(text(record) + &report)));
    }
    record
        .error
        .iter()
        .for_each(|error| output::say(&format!("error: bench fault: {error}")));
    if !record.completed && stop.is_some_and(CancelToken::is_requested) {
        Exit::Stopped
    } else {
        record.verdict.into()
    }
}

pub(crate) fn glass(display: &Display) -> String {
    let rule = "─".repeat(display.codes.first().map_or(0, Vec::len));
    let rows: String = display
        .rows
        .iter()
        .map(|row| format!("│{row}│\n"))
        .collect();
    format!("┌{rule}┐\n{rows}└{rule}┘\n")
}

fn text(record: &Record) -> String {
    let mut text = String::new();
    let capture = &record.capture;
    if capture.strobes > 0 {
        let accuracy = if capture.resolution_ns > 0.0 {
            format!("± {}", Time::from_ns(capture.resolution_ns))
        } else {
            "exact times".into()
        };
        text += &format!(
            "{}: {}, {}-bit bus, {accuracy} ({})\n\n",
            record.module,
            count_of(capture.strobes, "strobe"),
            capture.bus_width,
            capture.resolution_source
        );
    }
    let is_folded = |check: &Check, group: &str| {
        check.id.name().starts_with(group) && check.verdict == Verdict::Pass && !check.marginal
    };
    let is_listed = |check: &&Check| {
        check.verdict != Verdict::NotMeasured && !FOLDED.iter().any(|group| is_folded(check, group))
    };
    let row = |check: &Check| {
        [
            check.id.to_string(),
            check.limit_text(),
            check.value_text(),
            check.count.to_string(),
            check.label(),
        ]
    };
    let folded = FOLDED.iter().filter_map(|group| {
        let count = record
            .checks
            .iter()
            .filter(|check| is_folded(check, group))
            .count();
        (count > 0).then(|| {
            [
                format!("{group}*"),
                String::new(),
                String::new(),
                count_of(count, "check"),
                Verdict::Pass.capitals(),
            ]
        })
    });
    let rows: Vec<_> = record
        .checks
        .iter()
        .filter(is_listed)
        .map(row)
        .chain(folded)
        .collect();
    if !rows.is_empty() {
        text +=
            &(table(heading(["CHECK", "LIMIT", "WORST", "COUNT", "RESULT"]).chain(rows)) + "\n");
    }
    if let Some(display) = record
        .display
        .as_ref()
        .filter(|_| capture.strobes > 0 && record.diagnosis.is_empty())
    {
        text += &(glass(display) + "\n");
    }
    text += &format!(
        "{}{}\n",
        record.verdict.capitals(),
        if record.simulated { " (SIMULATED)" } else { "" }
    );
    for (label, lines) in [
        ("", &record.reasons),
        ("Likely cause: ", &record.diagnosis),
        ("Note: ", &record.warnings),
    ] {
        text.extend(lines.iter().map(|line| format!("  {label}{line}\n")));
    }
    text
}
