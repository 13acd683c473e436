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
mod photo;
mod report;
mod run;
mod serve;
mod soak;
mod tare;
mod verify;

use lcdhil_base::Result;

use crate::context::Context;
use crate::output::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Judge a capture against a module's datasheet
    Check(check::Check),
    /// List a capture's instructions, data and the display at its end
    Decode(decode::Decode),
    /// Show a capture's format, rate and channels
    Info(info::Info),
    /// Convert a capture to .sr or .vcd
    Convert(convert::Convert),
    /// Judge a picture of a display against the text that it should show
    Photo(photo::Photo),
    /// Test one module on a bench
    Run(run::Run),
    /// Run a reliability test, or resume one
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
    /// Compare two runs
    Compare(compare::Compare),
    /// Check that a run folder's files match their hashes
    Verify(verify::Verify),
    /// Write a run's report again from its folder
    Report(report::Report),
    /// List the built-in profiles, or show one
    Modules(modules::Modules),
    /// Write a commented hil.toml for a module and an analyser
    Init(init::Init),
    /// Check a bench: its devices, its wiring, and which limits it can measure
    Doctor(doctor::Doctor),
    /// Measure the current that a bench draws with no module fitted
    Tare(tare::Tare),
    /// Make a capture with a logic analyser, without driving the bus
    Capture(capture::Capture),
    /// Print the record's JSON Schema, the manual page or shell completions
    Generate(generate::Generate),
    /// The child process that runs libsigrok
    #[cfg(feature = "hardware")]
    #[command(name = lcdhil_workflow::hardware::ACQUIRE_COMMAND, hide = true)]
    Acquire { parent: u32 },
}

impl Command {
    /// Whether it may store a log, and so listens to events even without `-v`.
    pub(crate) fn keeps_a_log(&self) -> bool {
        matches!(
            self,
            Self::Run(_) | Self::Soak(_) | Self::Serve(_) | Self::Doctor(_)
        )
    }

    pub(crate) fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Check(command) => command.run(context),
            Self::Decode(command) => command.run(context),
            Self::Info(command) => command.run(context),
            Self::Convert(command) => command.run(context),
            Self::Photo(command) => command.run(context),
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
            Self::Tare(command) => command.run(context),
            Self::Capture(command) => command.run(context),
            #[cfg(feature = "hardware")]
            Self::Acquire { parent } => {
                lcdhil_workflow::hardware::serve_acquisition(parent)?;
                Ok(Exit::Pass)
            }
        }
    }
}
