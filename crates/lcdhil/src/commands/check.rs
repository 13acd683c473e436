//! `lcdhil check`

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_workflow::files::{self, CheckRequest};

use crate::args::{AnalysisArgs, LabelArgs};
use crate::context::Context;
use crate::output::Exit;
use crate::summary;

#[derive(clap::Args)]
pub(crate) struct Check {
    #[command(flatten)]
    analysis: AnalysisArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// Write the record, the report and JUnit XML to this new folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Check {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let request = CheckRequest {
            analysis: self.analysis.into(),
            labels: self.labels.into(),
            out: self.out,
        };
        let outcome = files::check(&request, &context.config()?)?;
        summary::print_record(context.output, &outcome.record, outcome.folder.as_ref());
        Ok(outcome.record.verdict.into())
    }
}
