use std::path::PathBuf;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use lcdhil_base::{Result, choose};
use lcdhil_quality::RunSummary;
use lcdhil_quality::scan_runs;
use lcdhil_spec::Verdict;
use serde_json::json;

use crate::Context;
use crate::lots::{id_of, same};
use crate::output::{self, Exit, heading, table};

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
    /// pass, fail, inconclusive or error
    #[arg(long, value_parser = verdict)]
    verdict: Option<Verdict>,
    /// From this day on, in UTC: 2026-03-01
    #[arg(long, value_name = "DATE")]
    since: Option<Date>,
    /// Up to and including this day
    #[arg(long, value_name = "DATE")]
    until: Option<Date>,
}

fn verdict(text: &str) -> Result<Verdict> {
    choose(
        "verdict",
        text,
        [
            Verdict::Pass,
            Verdict::Fail,
            Verdict::Inconclusive,
            Verdict::Error,
        ]
        .map(|verdict| (verdict.name(), verdict)),
    )
}

impl History {
    pub(super) fn run(mut self, context: &Context) -> Result<Exit> {
        if self.dirs.is_empty() {
            self.dirs
                .extend(Some(context.config()?.reports()).filter(|reports| reports.exists()));
        }
        let (mut runs, mut unreadable) = (Vec::new(), Vec::new());
        scan_runs(&self.dirs)?.into_iter().for_each(|run| {
            run.map_or_else(
                |error| unreadable.push(error.to_string()),
                |run| runs.push(run),
            )
        });
        let module = self.module.as_deref().map(id_of);
        runs.retain(|run| {
            let day = run.started.to_zoned_datetime(TimeZone::UTC).date();
            same(self.serial.as_deref(), run.serial.as_deref())
                && same(self.lot.as_deref(), run.lot.as_deref())
                && same(module.as_deref(), Some(&run.module))
                && self.verdict.is_none_or(|verdict| verdict == run.verdict)
                && (self.since.unwrap_or(Date::MIN)..=self.until.unwrap_or(Date::MAX))
                    .contains(&day)
        });
        runs.sort_by_key(|run| run.started);
        unreadable
            .iter()
            .for_each(|error| output::say(&format!("Warning: {error}")));
        let row = |run: &RunSummary| {
            let verdict = format!(
                "{}{}{}",
                run.verdict.capitals(),
                if run.completed { "" } else { ", unfinished" },
                if run.simulated { " (simulated)" } else { "" }
            );
            let [serial, lot] =
                [&run.serial, &run.lot].map(|label| label.clone().unwrap_or_default());
            let test = run
                .test
                .clone()
                .unwrap_or_else(|| format!("{:?}", run.kind).to_lowercase());
            [
                run.started.strftime("%Y-%m-%d %H:%M").to_string(),
                run.module.clone(),
                serial,
                lot,
                test,
                verdict,
                run.folder.clone(),
            ]
        };
        context.output.result(
            &json!({ "runs": runs, "unreadable": unreadable }),
            || match runs.is_empty() {
                true => "No run was found.".into(),
                false => table(
                    heading([
                        "STARTED (UTC)",
                        "MODULE",
                        "SERIAL",
                        "LOT",
                        "TEST",
                        "VERDICT",
                        "FOLDER",
                    ])
                    .chain(runs.iter().map(row)),
                ),
            },
        );
        Ok(Exit::Pass)
    }
}
