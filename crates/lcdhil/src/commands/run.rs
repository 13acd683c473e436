use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_bench::{Console, Rig, Stop, qualify};
use lcdhil_record::{Kind, Record, RunFolder, Trace};

use crate::benches::{LabelArgs, Prepared, TestArgs};
use crate::console::{Terminal, stop_on_signals};
use crate::output::Exit;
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
        self.out.as_deref().map(RunFolder::require_free).transpose()?;
        let stop = stop_on_signals()?;
        let mut rig = self.test.bench.open(&prepared.bench, &prepared.profile, None, &stop)?;
        let folder = prepared.new_folder(self.out.as_deref(), &trace)?;
        let record = qualify_into(&folder, &prepared, &mut *rig, trace, &mut Terminal::new(&stop), &stop)?;
        Ok(summary::present(context.output, &record, Some(&folder), Some(&stop)))
    }
}

/// A record is stored before the first pulse too, so that even a killed run leaves a trace.
pub(crate) fn qualify_into(
    folder: &RunFolder,
    prepared: &Prepared,
    rig: &mut dyn Rig,
    trace: Trace,
    console: &mut dyn Console,
    stop: &Stop,
) -> Result<Record> {
    let _lock = folder.lock()?;
    let mut record = Record { simulated: rig.is_simulated(), ..Record::begin(Kind::Run, &prepared.profile, trace) };
    record.conclude();
    summary::save(folder, &record)?;
    qualify(rig, prepared.job(Some(folder), stop), console, &mut record);
    summary::save(folder, &record)?;
    Ok(record)
}
