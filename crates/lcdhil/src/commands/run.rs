use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_record::RunFolder;

use crate::benches::{LabelArgs, TestArgs};
use crate::console::{Terminal, stop_on_signals};
use crate::output::Exit;
use crate::runs::qualify_into;
use crate::{Context, summary};

#[derive(clap::Args)]
pub(crate) struct Run {
    #[command(flatten)]
    test: TestArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// A new folder for the run [default: one under reports/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Run {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let prepared = self.test.prepare(context.config()?)?;
        let trace = prepared.trace(&self.labels)?;
        self.out
            .as_deref()
            .map(RunFolder::require_free)
            .transpose()?;
        let stop = stop_on_signals()?;
        let mut rig = self
            .test
            .bench
            .open(&prepared.bench, &prepared.profile, None, &stop)?;
        let folder = prepared.new_folder(self.out.as_deref(), &trace)?;
        let record = qualify_into(
            &folder,
            &prepared,
            &mut *rig,
            trace,
            &mut Terminal::new(&stop),
            &stop,
        )?;
        Ok(summary::present(
            context.output,
            &record,
            Some(&folder),
            Some(&stop),
        ))
    }
}
