use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_record::RunFolder;
use serde_json::json;

use crate::Context;
use crate::output::Exit;
use crate::runs::current_record;

#[derive(clap::Args)]
pub(crate) struct Report {
    /// A run folder
    dir: PathBuf,
}

impl Report {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let folder = RunFolder::open(&self.dir)?;
        // While a soak holds the folder, only the drawn files are touched.
        let lock = folder.try_lock()?;
        let record = current_record(&folder, lock.is_some())?;
        folder.redraw(
            &lcdhil_report::run_page(&record),
            &lcdhil_report::junit(&record),
        )?;
        let report = folder.report().display().to_string();
        let document = json!({ "report": report, "verdict": record.verdict, "completed": record.completed, "simulated": record.simulated });
        context
            .output
            .result(&document, || format!("Report: {report}"));
        Ok(Exit::Pass)
    }
}
