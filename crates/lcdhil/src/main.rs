//! The `lcdhil` command line. Each subcommand has a file under `commands/`.

mod benches;
mod commands;
mod console;
mod files;
mod github;
mod hardware;
mod lots;
mod output;
mod runs;
mod source;
mod station;
mod summary;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;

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
}

/// What every command is given.
struct Context {
    output: Output,
    config_path: Option<PathBuf>,
}

impl Context {
    fn config(&self) -> Result<Config> {
        Config::load(self.config_path.as_deref())
    }
}

fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => {
            if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
                let text = error.to_string();
                let cause = text
                    .split("\n\n")
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches("error: ");
                return Output { json: true }
                    .failure(&Error::input(cause, "See `lcdhil --help`."))
                    .into();
            }
            error.exit()
        }
    };
    let context = Context {
        output: Output { json: cli.json },
        config_path: cli.config,
    };
    let exit: Exit = cli
        .command
        .run(&context)
        .unwrap_or_else(|error| context.output.failure(&error));
    exit.into()
}
