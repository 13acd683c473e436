use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;
use lcdhil_bench::Console;
use lcdhil_bench::patterns::{self, PatternDisplay};
use lcdhil_devices::CancelToken;
use lcdhil_protocol::Controller;
use lcdhil_quality::{Inspector, answers, how_to_answer};
use lcdhil_record::{Display, RunFolder};
use lcdhil_spec::checklist::Item;
use lcdhil_spec::{Profile, Rom, load_profile};
use serde_json::json;

use crate::benches::BenchArgs;
use crate::console::{Terminal, stop_on_signals};
use crate::output::Exit;
use crate::{Context, runs, summary};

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
    /// With --blank, in place of a run folder
    #[arg(long, value_name = "ID", requires = "blank", conflicts_with = "dir")]
    module: Option<String>,
    /// Ask only this item, to correct it; may be repeated
    #[arg(long, value_name = "ID")]
    item: Vec<String>,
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
        let Some(folder) = self.dir.as_deref().map(RunFolder::open).transpose()? else {
            return self.write_blank(
                &load_profile(self.module.as_deref().unwrap_or_default())?,
                context,
            );
        };
        let profile = folder.profile()?;
        if self.blank.is_some() {
            return self.write_blank(&profile, context);
        }
        if self.answers.is_none() && !io::stdin().is_terminal() {
            return Err(Error::input(
                "there is no terminal to ask in",
                "Write a file with --blank answers.csv, fill it in, and give it with --answers.",
            ));
        }
        let (config, _lock) = (context.config()?, folder.lock()?);
        let record = folder.record()?;
        if !record.completed && folder.journal().exists() {
            return Err(Error::input(
                "that soak has not finished",
                "Inspect the module once it has.",
            ));
        }
        // Saving hashes the folder afresh, which must not bless a file that was altered.
        folder.require_unaltered()?;
        let name = self
            .operator
            .clone()
            .or(config.operator.clone())
            .or(record.metadata.operator.clone())
            .filter(|name| !name.trim().is_empty());
        let mut inspector = Inspector::new(&profile, record, self.sample)?;
        let stop = stop_on_signals()?;
        match &self.answers {
            Some(file) => answers::apply(
                file,
                &mut inspector,
                &name.unwrap_or_else(|| {
                    format!(
                        "the file {}",
                        file.file_name().unwrap_or_default().display()
                    )
                }),
            )?,
            None => self.interview(&mut inspector, name, &folder, &profile, &config, &stop)?,
        }
        runs::save(&folder, &inspector.record)?;
        let exit = summary::present(context.output, &inspector.record, Some(&folder), None);
        Ok(if stop.is_requested() {
            Exit::Stopped
        } else {
            exit
        })
    }

    fn write_blank(&self, profile: &Profile, context: &Context) -> Result<Exit> {
        let path = self.blank.as_deref().unwrap_or(Path::new("answers.csv"));
        let mut items: Vec<&Item> = profile
            .checklist
            .iter()
            .filter(|item| self.sample || item.class.is_some())
            .collect();
        items.sort_by_key(|item| item.class.is_none());
        if items.is_empty() {
            return Err(Error::input(
                format!("{} has no checklist", profile.id),
                "Name a module rather than a bare controller.",
            ));
        }
        let is_page = path.extension().is_some_and(|ending| {
            ending.eq_ignore_ascii_case("html") || ending.eq_ignore_ascii_case("htm")
        });
        let text = if is_page {
            lcdhil_report::blank_checklist(profile, &items)
        } else {
            answers::blank(items.iter().copied())
        };
        lcdhil_base::file::create_new(path, text.as_bytes())?;
        context.output.result(
            &json!({ "file": path.to_string_lossy(), "items": items.len() }),
            || format!("Wrote {} items to {}", items.len(), path.display()),
        );
        Ok(Exit::Pass)
    }

    /// Each answer is stored as it is given.
    fn interview(
        &self,
        inspector: &mut Inspector,
        name: Option<String>,
        folder: &RunFolder,
        profile: &Profile,
        config: &Config,
        stop: &CancelToken,
    ) -> Result<()> {
        let open = inspector
            .items()
            .iter()
            .filter(|item| Inspector::awaits_answer(item))
            .map(|item| item.id.clone())
            .collect();
        let items = if self.item.is_empty() {
            &open
        } else {
            &self.item
        }
        .iter()
        .map(|id| inspector.rule(id))
        .collect::<Result<Vec<_>>>()?;
        let mut terminal = Terminal::without_bar(stop);
        let needs_bench = !self.no_bench && items.iter().any(|item| !item.patterns.is_empty());
        let no_bench = |error: Error| {
            Error::input(
                format!("cannot show the patterns: {}", error.cause()),
                format!("{} Or give --no-bench.", error.hint()),
            )
        };
        let record = &inspector.record;
        let args = BenchArgs {
            bench: record.metadata.bench.clone(),
            bus: record.capture.bus_width.to_string().parse().ok(),
            faults: Vec::new(),
            wait: Default::default(),
        };
        let bench = needs_bench
            .then(|| args.choose(config))
            .transpose()
            .map_err(no_bench)?;
        let mut rig = bench
            .as_ref()
            .map(|bench| args.open(bench, profile, None, stop))
            .transpose()
            .map_err(no_bench)?;
        let mut stage = bench
            .as_ref()
            .zip(rig.as_mut())
            .map(|(bench, rig)| PatternDisplay::open(&mut **rig, bench, profile, stop))
            .transpose()
            .map_err(no_bench)?;
        let Some(name) = name.or_else(|| {
            terminal
                .ask("Your name, for the record:")
                .filter(|name| !name.is_empty())
        }) else {
            return Err(Error::input(
                "the inspector has no name",
                "Give --operator.",
            ));
        };
        terminal.say("Add a remark after #. Enter alone leaves an item open, and Ctrl-D stops.");
        for (index, item) in items.iter().enumerate() {
            terminal.say(&format!(
                "\n[{}/{}] {}, item {}\n{}",
                index + 1,
                items.len(),
                item.group,
                item.id,
                item.text
            ));
            let frames = patterns::frames(&item.patterns, &profile.glass);
            for (number, frame) in frames.iter().enumerate() {
                stage.iter_mut().try_for_each(|stage| stage.show(frame))?;
                terminal.say(&format!(
                    "{}:\n{}",
                    frame.title,
                    in_dots(&frame.picture, profile.glass.rom)
                ));
                if number + 1 < frames.len() {
                    let Some(typed) = terminal.ask("Press Enter for the next pattern.") else {
                        return Ok(());
                    };
                    if !typed.is_empty() {
                        terminal
                            .say("That was not stored. Give your answer after the last pattern.");
                    }
                }
            }
            terminal.say(&how_to_answer(item));
            loop {
                let Some(typed) = terminal.ask(">") else {
                    return Ok(());
                };
                let (answer, remark) = typed.split_once('#').unwrap_or((&typed, ""));
                match (!typed.is_empty()).then(|| inspector.answer(&item.id, answer, remark, &name))
                {
                    Some(Err(error)) => terminal.say(&error.to_string()),
                    Some(Ok(judged)) => {
                        terminal.say(&format!("{} {}", judged.label(), judged.finding));
                        break runs::save(folder, &inspector.record)?;
                    }
                    None => break,
                }
            }
        }
        Ok(())
    }
}

/// The glass in Braille characters, which hold two dots by four.
fn in_dots(display: &Display, rom: Rom) -> String {
    const BITS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
    let mut lines = Vec::new();
    for (row, codes) in display.codes.iter().enumerate() {
        for half in [0, 4] {
            let cell = |(column, &code): (usize, &u8)| {
                let Some(mut glyph) = Controller::glyph(&display.cgram, rom, code) else {
                    return if half == 0 {
                        format!("{code:02X} ")
                    } else {
                        "   ".into()
                    };
                };
                glyph[7] |= if display.cursor == Some((row, column)) {
                    0x1F
                } else {
                    0
                };
                let dots = |pair: usize| {
                    (0..8)
                        .filter(|dot| {
                            (glyph[half + dot / 2] << 1) >> (5 - 2 * pair - dot % 2) & 1 == 1
                        })
                        .map(|dot| BITS[dot / 2][dot % 2])
                        .sum::<u32>()
                };
                (0..3)
                    .filter_map(|pair| char::from_u32(0x2800 + dots(pair)))
                    .collect()
            };
            lines.push(format!(
                "│{}│",
                codes.iter().enumerate().map(cell).collect::<String>()
            ));
        }
    }
    lines.join("\n")
}
