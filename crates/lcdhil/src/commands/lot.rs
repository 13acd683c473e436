use std::fs;
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};

use lcdhil_quality::lot::{self, Terms};
use lcdhil_quality::sampling::{self, InspectionSeverity, STANDARD};
use lcdhil_record::{RunFolder, new_folder_under};
use lcdhil_spec::checklist::{Aql, Level};
use serde_json::json;

use crate::Context;
use crate::files::link;
use crate::lots::{id_of, runs_of, usual_terms};
use crate::output::{self, Exit};

#[derive(clap::Subcommand)]
pub(crate) enum Lot {
    /// Give the sample size and the accept and reject numbers for a lot
    Plan(Plan),
    /// Accept or reject a lot from its runs
    Judge(Judge),
}

#[derive(clap::Args)]
pub(crate) struct Plan {
    /// The number of modules in the lot
    #[arg(long, value_name = "N")]
    size: u32,
    /// In per cent, such as 0.65
    #[arg(long, value_name = "A")]
    aql: Aql,
    /// S-1 to S-4, I, II or III
    #[arg(long, default_value = "II")]
    level: Level,
    /// normal, tightened or reduced
    #[arg(long, default_value = "normal")]
    inspection: InspectionSeverity,
}

#[derive(clap::Args)]
pub(crate) struct Judge {
    /// Run folders, or folders that hold them
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
    /// The number of modules in the lot [default: just the units found]
    #[arg(long, value_name = "N")]
    size: Option<u32>,
    /// Take only the runs of this lot
    #[arg(long)]
    lot: Option<String>,
    /// Take only the runs of this module
    #[arg(long, value_name = "ID")]
    module: Option<String>,
    /// The AQL of major defects [default: from hil.toml or the profile]
    #[arg(long, alias = "aql", value_name = "A")]
    major_aql: Option<Aql>,
    /// The AQL of minor defects [default: from hil.toml or the profile]
    #[arg(long, value_name = "A")]
    minor_aql: Option<Aql>,
    /// S-1 to S-4, I, II or III [default: from hil.toml or the profile]
    #[arg(long)]
    level: Option<Level>,
    /// normal, tightened or reduced
    #[arg(long, default_value = "normal")]
    inspection: InspectionSeverity,
    /// Take simulated runs too, and mark the lot as simulated
    #[arg(long)]
    allow_simulated: bool,
    /// The folder of earlier lots' results [default: reports/lots]
    #[arg(long, value_name = "DIR")]
    history: Option<PathBuf>,
    /// A new folder for the lot's report [default: one under reports/lots]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Lot {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Plan(plan) => plan.run(context),
            Self::Judge(judge) => judge.run(context),
        }
    }
}

impl Plan {
    fn run(self, context: &Context) -> Result<Exit> {
        let plan = sampling::Plan::new(self.size, self.aql, self.level, self.inspection)?;
        let mut document = json!({ "standard": STANDARD, "size": self.size, "aql": self.aql.percent(), "level": self.level, "inspection": self.inspection });
        document
            .as_object_mut()
            .into_iter()
            .for_each(|fields| fields.extend(json!(plan).as_object().cloned().unwrap_or_default()));
        context.output.result(&document, || {
            let sample = if plan.whole_lot { format!("Inspect all {} (the table asks for {})", plan.sample_size, plan.table_sample_size) } else { format!("Inspect {}", plan.sample_size) };
            let between = if plan.reject > plan.accept + 1 { "\nIn between, accept the lot and return to normal inspection." } else { "" };
            format!(
                "{STANDARD}, level {}, {} inspection, AQL {}, code letter {}\n{sample}. Accept on {} defective or fewer; reject on {} or more.{between}",
                self.level, self.inspection, self.aql, plan.code_letter, plan.accept, plan.reject
            )
        });
        Ok(Exit::Pass)
    }
}

impl Judge {
    fn run(self, context: &Context) -> Result<Exit> {
        let config = context.config()?;
        self.out
            .as_deref()
            .map(RunFolder::require_free)
            .transpose()?;
        let runs = runs_of(
            &self.dirs,
            self.lot.as_deref(),
            self.module.as_deref().map(id_of).as_deref(),
        )?;
        let newest = runs.iter().max_by_key(|run| run.started).ok_or_else(|| {
            Error::input(
                "no run was found",
                "Check the folders and the filters; `lcdhil history` lists runs.",
            )
        })?;
        let profile = RunFolder::open(Path::new(&newest.folder))?.profile()?;
        let usual = usual_terms(&config, &profile)?;
        let terms = Terms {
            size: self.size,
            level: self.level.unwrap_or(usual.level),
            severity: self.inspection,
            major: self.major_aql.unwrap_or(usual.major),
            minor: self.minor_aql.unwrap_or(usual.minor),
            allow_simulated: self.allow_simulated,
        };
        let (mut lot, lots) = (
            lot::judge(&runs, &profile, terms)?,
            config.reports().join("lots"),
        );
        if let Some(history) = self.history.as_ref().filter(|history| !history.is_dir()) {
            return Err(Error::input(
                format!("{} is not a folder", history.display()),
                "Give --history the folder that holds the lots' folders.",
            ));
        }
        lot.weigh_history(&lot::earlier_lots(self.history.as_ref().unwrap_or(&lots))?);

        let out = self.out.map_or_else(
            || new_folder_under(&lots, &lot.module, lot.lot.as_deref()),
            Ok,
        )?;
        fs::create_dir_all(&out).map_err(|error| Error::write(&out, &error))?;
        let (document, from) = (
            json!(lot),
            out.canonicalize()
                .map_err(|error| Error::read(&out, &error))?,
        );
        let page = lcdhil_report::lot_page(&lot, &profile, &|run| {
            link(
                &from,
                &Path::new(run)
                    .canonicalize()
                    .unwrap_or(run.into())
                    .join("report.html"),
            )
        });
        for (name, text) in [
            (lot::FILE_NAME, format!("{document:#}\n")),
            ("report.html", page),
            ("units.csv", lot.to_csv()),
        ] {
            lcdhil_base::file::replace(&out.join(name), text.as_bytes())?;
        }
        let report = format!("Report: {}", out.join("report.html").display());
        context.output.result(&document, || {
            let notes = lot.reasons.iter().cloned().chain(
                lot.warnings
                    .iter()
                    .map(|warning| format!("Note: {warning}")),
            );
            let mark = if lot.simulated { " (SIMULATED)" } else { "" };
            format!(
                "{}{mark}\n{}{report}",
                lot.decision.to_uppercase(),
                notes.map(|note| format!("  {note}\n")).collect::<String>()
            )
        });
        if context.output.json {
            output::say(&report);
        }
        Ok(lot.verdict.into())
    }
}
