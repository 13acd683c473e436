//! `lcdhil history`

use std::path::PathBuf;

use jiff::civil::Date;
use lcdhil_base::{Result, choose};
use lcdhil_quality::RunSummary;
use lcdhil_record::Kind;
use lcdhil_spec::Verdict;
use lcdhil_workflow::history::{RunFilter, default_folders, find_runs};

use crate::context::Context;
use crate::output::{self, Exit, Output};
use crate::table::Table;

const RUN_VERDICTS: [Verdict; 4] = [
    Verdict::Pass,
    Verdict::Fail,
    Verdict::Inconclusive,
    Verdict::Error,
];

#[derive(clap::Args)]
pub(crate) struct History {
    /// Folders that hold runs [default: reports]
    #[arg(value_name = "DIR")]
    dirs: Vec<PathBuf>,
    /// Only this serial, in any letter case
    #[arg(long)]
    serial: Option<String>,
    /// Only this lot
    #[arg(long)]
    lot: Option<String>,
    /// Only this module
    #[arg(long, value_name = "ID")]
    module: Option<String>,
    /// Only this verdict: pass, fail, inconclusive or error
    #[arg(long, value_parser = verdict)]
    verdict: Option<Verdict>,
    /// The first day, in UTC, such as 2026-03-01
    #[arg(long, value_name = "DATE")]
    since: Option<Date>,
    /// The last day, in UTC
    #[arg(long, value_name = "DATE")]
    until: Option<Date>,
}

fn verdict(text: &str) -> Result<Verdict> {
    let choices = RUN_VERDICTS.map(|verdict| (verdict.name(), verdict));
    choose("verdict", text, choices)
}

impl History {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let folders = if self.dirs.is_empty() {
            default_folders(&context.config()?)
        } else {
            self.dirs
        };
        let filter = RunFilter {
            serial: self.serial,
            lot: self.lot,
            module: self.module,
            verdict: self.verdict,
            since: self.since,
            until: self.until,
        };
        let found = find_runs(&folders, &filter)?;
        for error in &found.unreadable {
            output::say(&format!("Warning: {error}"));
        }
        for run in &found.runs {
            if let Err(error) = run.require_intact() {
                output::say(&format!("Warning: {error}"));
            }
        }
        // As a tree of JSON values, many runs would take many times the memory of their text.
        match context.output {
            Output::Text => output::print_text(&text(&found.runs)),
            Output::Json => output::print(&found.to_json()),
        }
        Ok(Exit::Pass)
    }
}

fn text(runs: &[RunSummary]) -> String {
    if runs.is_empty() {
        return "No run was found.".into();
    }
    let mut table = Table::with_heading([
        "STARTED (UTC)",
        "MODULE",
        "SERIAL",
        "LOT",
        "TEST",
        "VERDICT",
        "FOLDER",
    ]);
    for run in runs {
        table.push([
            &run.started.strftime("%Y-%m-%d %H:%M"),
            &run.module,
            &run.serial.as_deref().unwrap_or_default(),
            &run.lot.as_deref().unwrap_or_default(),
            &run.test.as_deref().unwrap_or(kind_name(run.kind)),
            &verdict_text(run),
            &run.folder,
        ]);
    }
    table.to_string()
}

fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Check => "check",
        Kind::Run => "run",
        Kind::Soak => "soak",
        Kind::Photo => "photo",
    }
}

fn verdict_text(run: &RunSummary) -> String {
    if run.altered.is_some() {
        return "ALTERED".into();
    }
    let mut text = run.verdict.capitals();
    if !run.completed {
        text += ", unfinished";
    }
    if run.simulated {
        text += " (simulated)";
    }
    text
}
