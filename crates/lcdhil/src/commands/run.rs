//! `lcdhil run`

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_workflow::rack::{self, RackRunRequest};
use lcdhil_workflow::run::{RunRequest, run};
use lcdhil_workflow::{TestContext, TestRequest};

use crate::args::{LabelArgs, SocketArgs, TestArgs};
use crate::context::Context;
use crate::output::Exit;
use crate::signals::cancel_on_signals;
use crate::terminal::Terminal;
use crate::{rack_summary, summary};

#[derive(clap::Args)]
pub(crate) struct Run {
    #[command(flatten)]
    test: TestArgs,
    #[command(flatten)]
    labels: LabelArgs,
    #[command(flatten)]
    sockets: SocketArgs,
    /// A new folder for the run [default: one under reports/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Run {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let test = TestRequest::from(self.test).prepare(context.config()?)?;
        let cancel = cancel_on_signals()?;
        let mut terminal = Terminal::new(&cancel);
        let test_context = TestContext {
            console: &mut terminal,
            cancel: &cancel,
            log: &context.log,
        };
        // Dropping the terminal removes the progress bar.
        if test.bench.rack.is_some() || !self.sockets.placements.is_empty() {
            let request = RackRunRequest {
                placements: self.sockets.placements,
                labels: self.labels.into(),
                out: self.out,
            };
            let stored = rack::run(&test, &request, test_context)?;
            drop(terminal);
            return Ok(rack_summary::print_test(context.output, &stored, &cancel));
        }
        let request = RunRequest {
            metadata: test.metadata(&self.labels.into())?,
            out: self.out,
            extra_faults: Vec::new(),
        };
        let stored = run(&test, request, test_context)?.stored;
        drop(terminal);
        Ok(summary::print_test(context.output, &stored, &cancel))
    }
}
