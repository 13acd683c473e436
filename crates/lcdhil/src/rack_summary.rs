//! Shows the result of a rack in the terminal.

use lcdhil_base::text::one_line;
use lcdhil_devices::CancelToken;
use lcdhil_record::Record;
use lcdhil_spec::Verdict;
use lcdhil_workflow::rack::StoredRack;
use serde_json::json;

use crate::github;
use crate::output::{self, Exit, Output, simulated_mark};
use crate::table::Table;

/// Prints the result of a run or a soak, and returns its exit code.
pub(crate) fn print_test(output: Output, rack: &StoredRack, cancel: &CancelToken) -> Exit {
    print(output, rack);
    let summary = rack.summary();
    if !summary.completed && cancel.is_requested() {
        return Exit::Stopped;
    }
    summary.verdict.into()
}

pub(crate) fn print(output: Output, rack: &StoredRack) {
    for record in &rack.records {
        github::publish(record);
    }
    output.result(&json!(rack.summary()), &text(rack));
    output.footer(&format!("Report: {}", rack.overview().display()));
    let mut errors: Vec<&String> = rack.records.iter().flat_map(|each| &each.error).collect();
    errors.dedup();
    for error in errors {
        output::say(&format!("error: bench fault: {error}"));
    }
}

fn text(rack: &StoredRack) -> String {
    let summary = rack.summary();
    let mut table = Table::with_heading(["SOCKET", "SERIAL", "RESULT", "FOLDER"]);
    for unit in &summary.units {
        let serial = one_line(unit.serial.as_deref().unwrap_or_default());
        table.push([
            &unit.socket,
            &serial,
            &unit.verdict.capitals(),
            &unit.folder,
        ]);
    }
    let mark = simulated_mark(summary.simulated);
    let mut text = format!("{table}\n{}{mark}\n", summary.verdict.capitals());
    for line in lcdhil_record::rack_reasons(&rack.records) {
        text += &format!("  {}\n", one_line(&line));
    }
    if rack.records.iter().any(has_passed) {
        text += "  Each module's own report lists what its pass does not cover.\n";
    }
    text
}

fn has_passed(record: &Record) -> bool {
    record.verdict == Verdict::Pass
}
