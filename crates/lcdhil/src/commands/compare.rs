//! `lcdhil compare`

use std::path::PathBuf;

use lcdhil_base::{Error, Result, parse_number};
use lcdhil_workflow::compare::{CheckChange, Comparison, DEFAULT_MAX_LOSS_PERCENT, compare};
use serde_json::json;

use crate::context::Context;
use crate::output::{Exit, simulated_mark};
use crate::table::Table;

#[derive(clap::Args)]
pub(crate) struct Compare {
    /// The earlier run: its folder, or its record.json
    old: PathBuf,
    /// The later run: its folder, or its record.json
    new: PathBuf,
    /// Exit with 1 if a check stops passing, or loses more than this percentage of its margin
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "10")]
    fail_on_loss: Option<f64>,
}

fn percent(text: &str) -> Result<f64> {
    let percent = parse_number(text.trim_end_matches('%'))?;
    if !(0.0..=100.0).contains(&percent) {
        return Err(Error::input(
            "the percentage is out of range",
            "Use 0 to 100.",
        ));
    }
    Ok(percent)
}

impl Compare {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let max_loss = self.fail_on_loss.unwrap_or(DEFAULT_MAX_LOSS_PERCENT);
        let comparison = compare(&self.old, &self.new, max_loss)?;
        context
            .output
            .result(&json!(comparison), &text(&comparison));
        if comparison.lost && self.fail_on_loss.is_some() {
            return Ok(Exit::Fail);
        }
        Ok(Exit::Pass)
    }
}

fn text(comparison: &Comparison) -> String {
    let mut changes = if comparison.changes.is_empty() {
        "No check changed.\n".into()
    } else {
        change_table(&comparison.changes).to_string()
    };
    for item in &comparison.items {
        let mark = if item.lost { "  LOST" } else { "" };
        let line = format!(
            "Item {} ({}): {} → {}{mark}",
            item.id, item.text, item.old_verdict, item.new_verdict
        );
        changes += &(line.replace('\n', " ") + "\n");
    }
    for note in &comparison.notes {
        changes += &format!("Note: {}\n", note.replace('\n', " "));
    }
    format!(
        "{changes}\n{} → {}{}",
        comparison.old_verdict.capitals(),
        comparison.new_verdict.capitals(),
        simulated_mark(comparison.simulated)
    )
}

fn change_table(changes: &[CheckChange]) -> Table<6> {
    let mut table = Table::with_heading(["CHECK", "OLD", "NEW", "MARGIN LOST", "RESULT", ""]);
    for change in changes {
        let margin_lost = match change.margin_lost_percent {
            Some(lost) if lost > 0.0 => format!("{lost:.0} %"),
            _ => String::new(),
        };
        let result = if change.old_verdict == change.new_verdict {
            change.new_verdict.to_string()
        } else {
            format!("{} → {}", change.old_verdict, change.new_verdict)
        };
        let mark = if change.lost { "LOST" } else { "" };
        table.push([
            &change.id,
            &change.old_value,
            &change.new_value,
            &margin_lost,
            &result,
            &mark,
        ]);
    }
    table
}
