//! `lcdhil report`

use std::path::{Path, PathBuf};

use lcdhil_base::Result;
use lcdhil_base::text::one_line;
use lcdhil_record::RunFolder;
use lcdhil_workflow::rack;
use lcdhil_workflow::store::{StoredRun, damage_warnings, redraw};
use serde_json::{Value, json};

use crate::context::Context;
use crate::output::{self, Exit};

#[derive(clap::Args)]
pub(crate) struct Report {
    /// A run folder, or the folder of a rack
    dir: PathBuf,
}

impl Report {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        if rack::is_rack_folder(&self.dir) {
            let stored = rack::redraw(&self.dir)?;
            let summary = stored.summary();
            for unit in &summary.units {
                warn_of_damage(&RunFolder::open(Path::new(&unit.folder))?)?;
            }
            print(context, &stored.overview(), json!(summary));
            return Ok(Exit::Pass);
        }
        let StoredRun { record, folder } = redraw(&self.dir)?;
        warn_of_damage(&folder)?;
        let state = json!({
            "verdict": record.verdict,
            "completed": record.completed,
            "simulated": record.simulated,
        });
        print(context, &folder.report(), state);
        Ok(Exit::Pass)
    }
}

fn warn_of_damage(folder: &RunFolder) -> Result<()> {
    for warning in damage_warnings(folder)? {
        output::say(&one_line(&warning));
    }
    Ok(())
}

/// `document` is an object, which gets the page's path as its first member.
fn print(context: &Context, page: &Path, mut document: Value) {
    let report = page.display().to_string();
    if let Some(members) = document.as_object_mut() {
        members.shift_insert(0, "report".into(), json!(report));
    }
    let text = one_line(&format!("Report: {report}"));
    context.output.result(&document, &text);
}
