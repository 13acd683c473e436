use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_record::RunFolder;

use crate::benches::LabelArgs;
use crate::output::Exit;
use crate::source::SourceArgs;
use crate::{Context, runs, summary};

#[derive(clap::Args)]
pub(crate) struct Check {
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// Write the record, the report and JUnit XML to this new folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Check {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let config = context.config()?;
        let profile = self.source.module.profile(&config)?;
        self.out
            .as_deref()
            .map(RunFolder::require_free)
            .transpose()?;
        let mut record = self
            .source
            .analyse(&profile, self.labels.trace(&config)?, &mut |_| {})?;
        config.apply_waivers(&mut record.checks);
        record.conclude();
        let folder = self
            .out
            .map(|out| RunFolder::create(&out, &profile))
            .transpose()?;
        folder
            .iter()
            .try_for_each(|folder| runs::save(folder, &record))?;
        Ok(summary::present(
            context.output,
            &record,
            folder.as_ref(),
            None,
        ))
    }
}
