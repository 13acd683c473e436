//! `lcdhil generate`

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use lcdhil_base::{Error, Result};
use lcdhil_record::Record;
use serde_json::json;

use crate::Cli;
use crate::context::Context;
use crate::output::{self, Exit, Output};

#[derive(Clone, Copy, clap::ValueEnum)]
enum What {
    /// The JSON Schema of record.json
    Schema,
    /// The manual page
    Man,
    Bash,
    Zsh,
    Fish,
}

#[derive(clap::Args)]
pub(crate) struct Generate {
    /// What to print
    what: What,
}

impl Generate {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let text = match self.what {
            What::Schema => {
                // It is JSON already.
                output::print(&Record::schema());
                return Ok(Exit::Pass);
            }
            What::Man => manual_page().map_err(|error| {
                Error::internal(format!("cannot make the manual page: {error}"))
            })?,
            What::Bash => completions(Shell::Bash),
            What::Zsh => completions(Shell::Zsh),
            What::Fish => completions(Shell::Fish),
        };
        match context.output {
            Output::Text => output::print(&text),
            Output::Json => output::print_json(&json!({ "text": text })),
        }
        Ok(Exit::Pass)
    }
}

fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lcdhil", &mut script);
    String::from_utf8_lossy(&script).into()
}

/// One page, with a section for each command.
fn manual_page() -> io::Result<String> {
    let program = Cli::command().disable_help_subcommand(true);
    let man = Man::new(program.clone());
    let mut head = Vec::new();
    man.render_title(&mut head)?;
    man.render_name_section(&mut head)?;
    man.render_synopsis_section(&mut head)?;
    man.render_options_section(&mut head)?;
    man.render_extra_section(&mut head)?;
    let mut page = String::from_utf8_lossy(&head).into_owned();
    for command in program.get_subcommands() {
        add_sections(&mut page, command.get_name(), command)?;
    }
    Ok(page)
}

/// Adds a section for `command`, or for each of its subcommands if it has any.
fn add_sections(page: &mut String, name: &str, command: &clap::Command) -> io::Result<()> {
    for inner in command.get_subcommands() {
        add_sections(page, &format!("{name} {}", inner.get_name()), inner)?;
    }
    if command.is_hide_set() || command.has_subcommands() {
        return Ok(());
    }
    let command = command.clone().bin_name(format!("lcdhil {name}"));
    let man = Man::new(command.disable_help_flag(true));
    let mut roff = Vec::new();
    man.render_description_section(&mut roff)?;
    man.render_synopsis_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    // clap_mangen writes three sections. They become one, under the command's name.
    *page += &String::from_utf8_lossy(&roff)
        .replace(
            ".SH DESCRIPTION",
            &format!(".SH \"{}\"", name.to_uppercase()),
        )
        .replace(".SH SYNOPSIS", ".PP")
        .replace(".SH OPTIONS", ".PP");
    Ok(())
}
