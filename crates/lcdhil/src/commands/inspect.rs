//! `lcdhil inspect`

mod defect;
mod dialogue;
mod groups;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};
use lcdhil_quality::Checklist;
use lcdhil_record::RunFolder;
use lcdhil_spec::load_profile;
use lcdhil_workflow::inspection::{self, GroupWalk, InterviewRequest, RunToInspect};
use serde_json::json;

use crate::context::Context;
use crate::output::Exit;
use crate::signals::cancel_on_signals;
use crate::summary;
use crate::terminal::Terminal;
use dialogue::Ending;

#[derive(clap::Args)]
pub(crate) struct Inspect {
    /// A run folder
    #[arg(required_unless_present = "module")]
    dir: Option<PathBuf>,
    /// Take the answers from this CSV file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["blank", "item"])]
    answers: Option<PathBuf>,
    /// Write a blank checklist: .csv to fill in, or .html to print
    #[arg(long, value_name = "FILE")]
    blank: Option<PathBuf>,
    /// With --blank: the module, if there is no run folder
    #[arg(long, value_name = "ID", requires = "blank", conflicts_with = "dir")]
    module: Option<String>,
    /// Ask only this item, to correct it. You can repeat this flag
    #[arg(long, value_name = "ID")]
    item: Vec<String>,
    /// Ask by groups: enter only the defects, and confirm the rest of each group
    #[arg(long, conflicts_with_all = ["answers", "blank", "item", "no_bench"])]
    groups: bool,
    /// Add the sample approval sheet and any RoHS declaration
    #[arg(long)]
    sample: bool,
    /// Do not show patterns on the run's bench
    #[arg(long)]
    no_bench: bool,
    /// Who is inspecting [default: from hil.toml, or the run's operator]
    #[arg(long)]
    operator: Option<String>,
}

impl Inspect {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        match (&self.blank, &self.dir) {
            (Some(path), _) => self.write_blank(path, context),
            (None, Some(dir)) => self.inspect(RunFolder::open(dir)?, context),
            (None, None) => Err(Error::internal("inspect was given no run folder")),
        }
    }

    fn checklist(&self) -> Checklist {
        if self.sample {
            Checklist::WithSampleSheet
        } else {
            Checklist::Standard
        }
    }

    fn write_blank(&self, path: &Path, context: &Context) -> Result<Exit> {
        let profile = match &self.dir {
            Some(dir) => RunFolder::open(dir)?.profile()?,
            None => load_profile(self.module.as_deref().unwrap_or_default())?,
        };
        let items = inspection::write_blank(&profile, self.checklist(), path)?;
        let file = path.to_string_lossy();
        let document = json!({ "file": file, "items": items });
        context
            .output
            .result(&document, &format!("Wrote {items} items to {file}"));
        Ok(Exit::Pass)
    }

    fn inspect(&self, folder: RunFolder, context: &Context) -> Result<Exit> {
        if self.answers.is_none() && !io::stdin().is_terminal() {
            return Err(Error::input(
                "there is no terminal for the questions",
                "Write a file with --blank answers.csv, fill it in, and use it with --answers.",
            ));
        }
        let config = context.config()?;
        let run = RunToInspect::open(folder, self.checklist())?;
        let operator = run.operator(self.operator.as_deref(), &config);
        let cancel = cancel_on_signals()?;
        let inspected = match &self.answers {
            Some(file) => run.answer_from_file(file, operator, crate::output::say)?,
            None => {
                let request = InterviewRequest {
                    items: self.item.clone(),
                    use_bench: !self.no_bench,
                    by_groups: self.groups,
                };
                run.interview(&request, &config, &cancel, |session| {
                    let mut terminal = Terminal::new(&cancel);
                    let operator = match operator {
                        Some(operator) => operator,
                        None => dialogue::ask_name(&mut terminal)?,
                    };
                    if self.groups
                        || dialogue::run(session, &mut terminal, &operator)? == Ending::GroupsWanted
                    {
                        let walk = GroupWalk::new(session, &config, &operator)?;
                        groups::run(walk, &mut terminal, &cancel)?;
                    }
                    Ok(())
                })?
            }
        };
        summary::print_record(context.output, &inspected.record, Some(&inspected.folder));
        if cancel.is_requested() {
            return Ok(Exit::Stopped);
        }
        Ok(inspected.record.verdict.into())
    }
}
