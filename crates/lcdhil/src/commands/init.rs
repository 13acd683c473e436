//! `lcdhil init`

use std::path::Path;

use lcdhil_base::{Hertz, Result};
use lcdhil_spec::BusWidth;
use lcdhil_workflow::init::{InitRequest, init};
use serde_json::json;

use crate::context::Context;
use crate::output::Exit;

#[derive(clap::Args)]
pub(crate) struct Init {
    /// An ID or part number from `lcdhil modules`, or the path of a profile
    #[arg(long, value_name = "ID", default_value = "WH1602B")]
    module: String,
    /// The analyser's libsigrok driver: fx2lafw, dreamsourcelab-dslogic, saleae-logic16, …
    #[arg(
        long,
        alias = "analyzer",
        alias = "driver",
        value_name = "SPEC",
        default_value = "fx2lafw"
    )]
    analyser: String,
    /// How many data lines to wire [default: 4 for fx2lafw, otherwise 8]
    #[arg(long, value_name = "4|8")]
    bus: Option<BusWidth>,
    /// The sample rate [default: the highest that the analyser can use with that many lines]
    #[arg(long, value_name = "RATE")]
    sample_rate: Option<Hertz>,
}

impl Init {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let path = context
            .config_path
            .as_deref()
            .unwrap_or(Path::new("hil.toml"));
        let request = InitRequest {
            module: self.module,
            driver: self.analyser,
            bus: self.bus,
            sample_rate: self.sample_rate,
        };
        init(&request, path)?;
        let file = path.to_string_lossy();
        let text = format!(
            "Wrote {file}. Wire the bench as it says, then run `lcdhil doctor` and `lcdhil run`."
        );
        context.output.result(&json!({ "file": file }), &text);
        Ok(Exit::Pass)
    }
}
