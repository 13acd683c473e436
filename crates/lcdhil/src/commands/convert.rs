//! `lcdhil convert`

use std::path::PathBuf;

use lcdhil_analysis::ChannelMap;
use lcdhil_base::{Result, count_of};
use lcdhil_workflow::files::{self, ConvertRequest};
use serde_json::json;

use crate::args::FileArgs;
use crate::context::Context;
use crate::output::{self, Exit};

#[derive(clap::Args)]
pub(crate) struct Convert {
    #[command(flatten)]
    file: FileArgs,
    /// A new file whose name ends in .sr or .vcd
    out: PathBuf,
    /// Keep only the module's lines, and give them their usual names
    #[arg(long, value_name = "LINE=CHANNEL,…")]
    map: Option<ChannelMap>,
}

impl Convert {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let request = ConvertRequest {
            source: self.file.into(),
            out: self.out,
            map: self.map,
        };
        let outcome = files::convert(&request)?;
        for note in &outcome.notes {
            output::say(&format!("Note: {note}"));
        }
        let file = request.out.to_string_lossy();
        let channels = count_of(outcome.channels.len(), "channel");
        let document = json!({ "file": file, "channels": outcome.channels });
        context
            .output
            .result(&document, &format!("Wrote {channels} to {file}"));
        Ok(Exit::Pass)
    }
}
