//! `lcdhil report`

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_base::text::one_line;
use lcdhil_workflow::store::{StoredRun, damage_warnings, redraw};
use serde_json::json;

use crate::context::Context;
use crate::output::{self, Exit};

#[derive(clap::Args)]
pub(crate) struct Report {
    /// A run folder
    dir: PathBuf,
}

impl Report {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let StoredRun { record, folder } = redraw(&self.dir)?;
        for warning in damage_warnings(&folder)? {
            output::say(&one_line(&warning));
        }
        let report = folder.report().display().to_string();
        let document = json!({
            "report": report,
            "verdict": record.verdict,
            "completed": record.completed,
            "simulated": record.simulated,
        });
        context
            .output
            .result(&document, &one_line(&format!("Report: {report}")));
        Ok(Exit::Pass)
    }
}
