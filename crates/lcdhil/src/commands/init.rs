//! `lcdhil init`

use std::path::Path;

use lcdhil_base::{Hertz, Result};
use lcdhil_spec::BusWidth;
use lcdhil_workflow::init::{InitRequest, init};
use serde_json::json;

use crate::context::Context;
use crate::output::Exit;
use crate::signals::cancel_on_signals;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Init {
    /// An ID or part number from `lcdhil modules`, or the path of a profile
    #[arg(long, value_name = "ID", default_value = "WH1602B")]
    module: String,
    /// A model, such as dslogic-basic or logic16, or a libsigrok driver [default: the USB analyser
    /// that is plugged in, or else fx2lafw]
    #[arg(long, alias = "analyzer", alias = "driver", value_name = "SPEC")]
    analyser: Option<String>,
    /// How many data lines to wire [default: 4 for fx2lafw, otherwise 8]
    #[arg(long, value_name = "4|8")]
    bus: Option<BusWidth>,
    /// The sample rate [default: the highest that the analyser can use with that many lines]
    #[arg(long, value_name = "RATE")]
    sample_rate: Option<Hertz>,
    /// Let a mean decide the read delay, if the analyser is too slow for single reads
    #[arg(long)]
    accept_averaging: bool,
}

impl Init {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let path = context
            .config_path
            .as_deref()
            .unwrap_or(Path::new("hil.toml"));
        let request = InitRequest {
            module: self.module,
            analyser: self.analyser,
            bus: self.bus,
            sample_rate: self.sample_rate,
            accept_averaging: self.accept_averaging,
        };
        let cancel = cancel_on_signals()?;
        let outcome = init(&request, path, &mut Terminal::new(&cancel), &cancel)?;

        let file = path.to_string_lossy();
        let mut lines = outcome.notes.clone();
        for undecided in &outcome.undecided {
            lines.push(format!("\n{}\n{}\n", undecided.reason, undecided.hint));
        }
        lines.push(format!(
            "Wrote {file}. Wire the bench as it says, then run `lcdhil doctor` and `lcdhil run`."
        ));
        let mut document = json!(outcome);
        document["file"] = json!(file);
        context.output.result(&document, &lines.join("\n"));
        Ok(Exit::Pass)
    }
}
