//! The subcommands.

mod check;
mod convert;
mod decode;
mod info;
mod modules;
mod report;
mod run;

use lcdhil_base::Result;

use crate::Context;
use crate::output::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Judge a capture against a module's datasheet
    Check(check::Check),
    /// List a capture's instructions, data and final glass
    Decode(decode::Decode),
    /// Show a capture's format, rate and channels
    Info(info::Info),
    /// Rewrite a capture as .sr or .vcd
    Convert(convert::Convert),
    /// Qualify one module on a bench
    Run(run::Run),
    /// Redraw a run's report from its folder
    Report(report::Report),
    /// List the built-in profiles, or show one
    Modules(modules::Modules),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Check(command) => command.run(context),
            Self::Decode(command) => command.run(context),
            Self::Info(command) => command.run(context),
            Self::Convert(command) => command.run(context),
            Self::Run(command) => command.run(context),
            Self::Report(command) => command.run(context),
            Self::Modules(command) => command.run(context),
        }
    }
}
