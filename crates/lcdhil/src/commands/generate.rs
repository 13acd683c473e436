use clap::CommandFactory;
use clap_complete::Shell;
use lcdhil_base::{Error, Result};
use lcdhil_record::Record;
use serde_json::json;

use crate::output::{self, Exit};
use crate::{Cli, Context};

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
    what: What,
}

impl Generate {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let mut out = Vec::new();
        let mut complete =
            |shell: Shell| clap_complete::generate(shell, &mut Cli::command(), "lcdhil", &mut out);
        match self.what {
            What::Schema => out = Record::schema().into(),
            What::Man => manual(&mut out).map_err(|error| {
                Error::input(
                    format!("cannot make the manual page: {error}"),
                    "Report this as a bug.",
                )
            })?,
            What::Bash => complete(Shell::Bash),
            What::Zsh => complete(Shell::Zsh),
            What::Fish => complete(Shell::Fish),
        }
        let text = String::from_utf8_lossy(&out);
        output::print(
            &if context.output.json && !matches!(self.what, What::Schema) {
                format!("{:#}\n", json!({ "text": text }))
            } else {
                text.into()
            },
        );
        Ok(Exit::Pass)
    }
}

/// One page, with a section for each command.
fn manual(out: &mut Vec<u8>) -> std::io::Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    page.render_extra_section(out)?;
    command = command.disable_help_flag(true);
    let mut waiting: Vec<(String, clap::Command)> = command
        .get_subcommands()
        .map(|each| (each.get_name().into(), each.clone()))
        .collect();
    waiting.reverse();
    while let Some((name, each)) = waiting.pop() {
        waiting.extend(
            each.get_subcommands()
                .map(|inner| (format!("{name} {}", inner.get_name()), inner.clone())),
        );
        if each.is_hide_set() || each.has_subcommands() {
            continue;
        }
        let (page, mut section) = (
            clap_mangen::Man::new(
                each.bin_name(format!("lcdhil {name}"))
                    .disable_help_flag(true),
            ),
            Vec::new(),
        );
        page.render_description_section(&mut section)?;
        page.render_synopsis_section(&mut section)?;
        page.render_options_section(&mut section)?;
        let section = String::from_utf8_lossy(&section).replace(
            ".SH DESCRIPTION",
            &format!(".SH \"{}\"", name.to_uppercase()),
        );
        out.extend(
            section
                .replace(".SH SYNOPSIS", ".PP")
                .replace(".SH OPTIONS", ".PP")
                .into_bytes(),
        );
    }
    Ok(())
}
