//! The `lcdhil` command line. It parses the arguments, calls `lcdhil-workflow`, and prints.
//! Each subcommand has a file under `commands/`.

mod args;
mod commands;
mod context;
mod coverage;
mod drawing;
mod github;
mod logging;
mod output;
mod rack_summary;
mod signals;
mod summary;
mod table;
mod terminal;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgAction, Parser};
use lcdhil_base::Result;

use context::Context;
use output::{Exit, Output};

const EXIT_CODES: &str =
    "Exit codes: 0 pass, 1 fail, 2 error, 3 inconclusive, 130 stopped by a signal.";

/// A hardware-in-the-loop test bench for HD44780 and ST7066U character LCD modules.
#[derive(Parser)]
#[command(name = "lcdhil", version, after_help = EXIT_CODES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// Print one JSON document, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
    /// The settings file [default: hil.toml, if there is one]
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Log steps, devices and retries on standard error. -vv adds all that devices send and receive
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
}

fn main() -> ExitCode {
    if let Err(error) = signals::survive_file_size_limit() {
        output::say(&format!("Warning: {error}"));
    }
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return usage_error(&error),
    };
    let context = Context {
        output: if cli.json { Output::Json } else { Output::Text },
        config_path: cli.config,
        log: Default::default(),
    };
    if cli.verbose > 0 || cli.command.keeps_a_log() {
        logging::install(cli.verbose, &context.log);
    }
    let outcome = cli.command.run(&context);
    exit_code(outcome, context.output)
}

/// Output that was lost is an error, whatever the command found.
fn exit_code(outcome: Result<Exit>, output: Output) -> ExitCode {
    match outcome.and_then(|exit| output::require_written().and(Ok(exit))) {
        Ok(exit) => exit.into(),
        Err(error) => {
            output.failure(&error);
            Exit::Error.into()
        }
    }
}

/// clap reports `--help` and `--version` as errors too, and prints those on standard output.
fn usage_error(error: &clap::Error) -> ExitCode {
    let wants_json = std::env::args_os().any(|argument| argument == "--json");
    if !error.use_stderr() {
        output::note_write(error.print().and_then(|()| io::stdout().flush()));
        return exit_code(Ok(Exit::Pass), Output::Text);
    }
    if !wants_json {
        error.exit();
    }
    let message = error.to_string();
    output::say(message.trim_end());
    output::print_json_error(message.trim_end());
    Exit::Error.into()
}
