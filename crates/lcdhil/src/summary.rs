//! Shows a record in the terminal.

use lcdhil_base::text::one_line;
use lcdhil_base::{Time, count_of};
use lcdhil_devices::CancelToken;
use lcdhil_record::{Check, Kind, Record, RunFolder};
use lcdhil_spec::{CheckGroup, Verdict};
use lcdhil_workflow::store::StoredRun;

use crate::output::{self, Exit, Output, simulated_mark};
use crate::table::Table;
use crate::{coverage, drawing, github};

/// These groups have many checks, so their clear passes share one row.
const FOLDED_GROUPS: [CheckGroup; 3] = [
    CheckGroup::Function,
    CheckGroup::Module,
    CheckGroup::Electrical,
];

pub(crate) fn print_record(output: Output, record: &Record, folder: Option<&RunFolder>) {
    github::publish(record);
    match output {
        Output::Text => output::print_text(&text(record)),
        Output::Json => output::print(&record.to_json()),
    }
    if let Some(folder) = folder {
        output.footer(&format!("Report: {}", folder.report().display()));
    }
    if let Some(error) = &record.error {
        output::say(&format!("error: bench fault: {error}"));
    }
}

/// Prints the result of a run or a soak, and returns its exit code.
pub(crate) fn print_test(output: Output, run: &StoredRun, cancel: &CancelToken) -> Exit {
    print_record(output, &run.record, Some(&run.folder));
    if let Some(log) = run.log_path() {
        output::say(&format!("Log: {}", log.display()));
    }
    if !run.record.completed && cancel.is_requested() {
        return Exit::Stopped;
    }
    run.record.verdict.into()
}

fn text(record: &Record) -> String {
    let mut text = String::new();
    let has_strobes = record.capture.strobes > 0;
    if has_strobes {
        text += &format!("{}\n\n", capture_line(record));
    }
    if has_results_to_show(record) {
        text += &format!("{}\n", check_table(&record.checks));
    }
    // A faulty module would not show what it was sent.
    if let Some(display) = &record.display
        && has_strobes
        && record.diagnosis.is_empty()
    {
        text += &format!("{}\n", drawing::as_characters(display));
    }
    // A test that did not reach its end proves nothing, and its reasons say so.
    if record.kind != Kind::Check && record.completed {
        text += &format!("{}\n", coverage::table(&record.coverage(), "PROVED"));
    }
    let mark = simulated_mark(record.simulated);
    text += &format!("{}{mark}\n", record.verdict.capitals());
    for reason in &record.reasons {
        text += &format!("  {}\n", one_line(reason));
    }
    for cause in &record.diagnosis {
        text += &format!("  Likely cause: {}\n", one_line(cause));
    }
    for hint in &record.hints {
        if !hint.is_about_the_capture() {
            text += &format!("  Hint: {}\n", one_line(&hint.text));
        }
    }
    for warning in &record.warnings {
        text += &format!("  Note: {}\n", one_line(warning));
    }
    text
}

fn capture_line(record: &Record) -> String {
    let capture = &record.capture;
    let uncertainty = if capture.resolution_ns > 0.0 {
        format!("± {}", Time::from_ns(capture.resolution_ns))
    } else {
        "exact times".into()
    };
    format!(
        "{}: {}, {}-bit bus, {uncertainty} ({})",
        one_line(&record.module),
        count_of(capture.strobes, "strobe"),
        capture.bus_width,
        capture.resolution_source
    )
}

/// After a bench fault, a table of nothing but folded passes would look like a good result.
fn has_results_to_show(record: &Record) -> bool {
    let has_own_rows = record.checks.iter().any(has_own_row);
    let has_folded_rows = record.checks.iter().any(is_folded);
    has_own_rows || (has_folded_rows && record.error.is_none())
}

fn is_folded(check: &Check) -> bool {
    FOLDED_GROUPS.contains(&check.id.group()) && check.verdict == Verdict::Pass && !check.marginal
}

fn has_own_row(check: &Check) -> bool {
    check.verdict != Verdict::NotMeasured && !is_folded(check)
}

fn check_table(checks: &[Check]) -> Table<5> {
    let mut table = Table::with_heading(["CHECK", "LIMIT", "WORST", "COUNT", "RESULT"]);
    for check in checks.iter().filter(|check| has_own_row(check)) {
        table.push([
            &check.id,
            &check.limit_text(),
            &check.value_text(),
            &check.count,
            &check.label(),
        ]);
    }
    for group in FOLDED_GROUPS {
        let folded = checks
            .iter()
            .filter(|check| check.id.group() == group && is_folded(check))
            .count();
        if folded > 0 {
            let name = format!("{}.*", group.name());
            let count = count_of(folded, "check");
            table.push([&name, &"", &"", &count, &Verdict::Pass.capitals()]);
        }
    }
    table
}
