//! The subcommands.

mod capture;
mod check;
mod compare;
mod convert;
mod decode;
mod doctor;
mod generate;
mod history;
mod info;
mod init;
mod inspect;
mod lot;
mod modules;
mod report;
mod run;
mod serve;
mod soak;
mod verify;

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
    /// Run a reliability test, or go on with one
    Soak(soak::Soak),
    /// Answer a run's inspection checklist
    Inspect(inspect::Inspect),
    /// Serve the operator's page
    Serve(serve::Serve),
    /// Plan a lot's sample, or judge the lot
    #[command(subcommand)]
    Lot(lot::Lot),
    /// List runs by serial, lot, module, date or verdict
    History(history::History),
    /// Show what moved between two runs
    Compare(compare::Compare),
    /// Check a run folder against its hashes
    Verify(verify::Verify),
    /// Redraw a run's report from its folder
    Report(report::Report),
    /// List the built-in profiles, or show one
    Modules(modules::Modules),
    /// Write a commented hil.toml for a module and an analyser
    Init(init::Init),
    /// Check a bench: its devices, its wiring, and what it can resolve
    Doctor(doctor::Doctor),
    /// Record from a logic analyser, without driving the bus
    Capture(capture::Capture),
    /// Print the record's JSON Schema, the manual page or shell completions
    Generate(generate::Generate),
    #[cfg(feature = "hardware")]
    #[command(name = lcdhil_hardware::ACQUIRE_COMMAND, hide = true)]
    Acquire { parent: u32 },
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Check(command) => command.run(context),
            Self::Decode(command) => command.run(context),
            Self::Info(command) => command.run(context),
            Self::Convert(command) => command.run(context),
            Self::Run(command) => command.run(context),
            Self::Inspect(command) => command.run(context),
            Self::Serve(command) => command.run(context),
            Self::Lot(command) => command.run(context),
            Self::History(command) => command.run(context),
            Self::Compare(command) => command.run(context),
            Self::Verify(command) => command.run(context),
            Self::Generate(command) => command.run(context),
            Self::Soak(command) => command.run(context),
            Self::Report(command) => command.run(context),
            Self::Modules(command) => command.run(context),
            Self::Init(command) => command.run(context),
            Self::Doctor(command) => command.run(context),
            Self::Capture(command) => command.run(context),
            #[cfg(feature = "hardware")]
            Self::Acquire { parent } => {
                lcdhil_hardware::serve_acquisition(parent).map(|()| Exit::Pass)
            }
        }
    }
}
