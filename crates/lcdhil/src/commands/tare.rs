//! `lcdhil tare`

use lcdhil_base::Result;
use lcdhil_workflow::tare::{MeasuredTare, TareRequest, measure};
use serde_json::json;

use crate::args::{BenchArgs, ModuleArgs};
use crate::context::Context;
use crate::output::{Exit, simulated_mark};
use crate::signals::cancel_on_signals;

#[derive(clap::Args)]
pub(crate) struct Tare {
    #[command(flatten)]
    bench: BenchArgs,
    #[command(flatten)]
    module: ModuleArgs,
}

impl Tare {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let request = TareRequest {
            bench: self.bench.into(),
            module: self.module.into(),
        };
        let tare = measure(&request, &context.config()?, &cancel_on_signals()?)?;
        context.output.result(&json!(tare), &text(&tare));
        Ok(Exit::Pass)
    }
}

fn text(measured: &MeasuredTare) -> String {
    format!(
        "With no module, bench {} draws {tare}{}.\n\
         In hil.toml, put this line in the table of the {}:\n\n\
         tare = \"{tare}\"",
        measured.bench,
        simulated_mark(measured.simulated),
        measured.taken_by,
        tare = measured.tare,
    )
}
