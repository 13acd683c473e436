//! `lcdhil lot plan` and `lcdhil lot judge`

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_quality::lot;
use lcdhil_quality::sampling::{self, InspectionSeverity, STANDARD};
use lcdhil_spec::checklist::{Aql, Level};
use lcdhil_workflow::lot::{LotRequest, TermsRequest, judge};
use serde_json::{Value, json};

use crate::context::Context;
use crate::output::{Exit, simulated_mark};

#[derive(clap::Subcommand)]
pub(crate) enum Lot {
    /// Show the sample size and the accept and reject numbers for a lot
    Plan(Plan),
    /// Accept or reject a lot from its runs
    Judge(Judge),
}

#[derive(clap::Args)]
pub(crate) struct Plan {
    /// The number of units in the lot
    #[arg(long, value_name = "N")]
    size: u32,
    /// The AQL in per cent, such as 0.65
    #[arg(long, value_name = "A")]
    aql: Aql,
    /// The inspection level: S-1 to S-4, I, II or III
    #[arg(long, default_value = "II")]
    level: Level,
    /// The kind of inspection: normal, tightened or reduced
    #[arg(long, default_value = "normal")]
    inspection: InspectionSeverity,
}

#[derive(clap::Args)]
pub(crate) struct Judge {
    /// Run folders, or folders that hold them
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
    /// The number of units in the lot [default: the number of units found]
    #[arg(long, value_name = "N")]
    size: Option<u32>,
    /// Use only the runs of this lot
    #[arg(long)]
    lot: Option<String>,
    /// Use only the runs of this module
    #[arg(long, value_name = "ID")]
    module: Option<String>,
    /// The AQL of major defects [default: from hil.toml or the profile]
    #[arg(long, alias = "aql", value_name = "A")]
    major_aql: Option<Aql>,
    /// The AQL of minor defects [default: from hil.toml or the profile]
    #[arg(long, value_name = "A")]
    minor_aql: Option<Aql>,
    /// The inspection level: S-1 to S-4, I, II or III [default: from hil.toml or the profile]
    #[arg(long)]
    level: Option<Level>,
    /// The kind of inspection: normal, tightened or reduced
    #[arg(long, default_value = "normal")]
    inspection: InspectionSeverity,
    /// Use simulated runs too, and mark the lot as simulated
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
        context
            .output
            .result(&self.document(&plan), &self.text(&plan));
        Ok(Exit::Pass)
    }

    fn document(&self, plan: &sampling::Plan) -> Value {
        let mut document = json!({
            "standard": STANDARD,
            "size": self.size,
            "aql": self.aql.percent(),
            "level": self.level,
            "inspection": self.inspection,
        });
        if let Value::Object(fields) = json!(plan) {
            for (name, value) in fields {
                document[name] = value;
            }
        }
        document
    }

    fn text(&self, plan: &sampling::Plan) -> String {
        let mut text = format!(
            "{STANDARD}, level {}, {} inspection, AQL {}, code letter {}\n",
            self.level, self.inspection, self.aql, plan.code_letter
        );
        if plan.whole_lot {
            text += &format!(
                "Inspect all {} (the table asks for {}). ",
                plan.sample_size, plan.table_sample_size
            );
        } else {
            text += &format!("Inspect {}. ", plan.sample_size);
        }
        text += &format!(
            "Accept on {} defective or fewer; reject on {} or more.",
            plan.accept, plan.reject
        );
        if plan.reject > plan.accept + 1 {
            text += "\nBetween those numbers, accept the lot and return to normal inspection.";
        }
        text
    }
}

impl Judge {
    fn run(self, context: &Context) -> Result<Exit> {
        let request = LotRequest {
            folders: self.dirs,
            lot: self.lot,
            module: self.module,
            terms: TermsRequest {
                size: self.size,
                level: self.level,
                severity: self.inspection,
                major_aql: self.major_aql,
                minor_aql: self.minor_aql,
                allow_simulated: self.allow_simulated,
            },
            history: self.history,
            out: self.out,
        };
        let stored = judge(&request, &context.config()?)?;
        let output = context.output;
        output.result(&json!(stored.lot), &decision_text(&stored.lot));
        output.footer(&format!("Report: {}", stored.report.display()));
        Ok(stored.lot.verdict.into())
    }
}

fn decision_text(lot: &lot::Lot) -> String {
    let mark = simulated_mark(lot.simulated);
    let mut text = format!("{}{mark}\n", lot.decision.to_uppercase());
    for reason in &lot.reasons {
        text += &format!("  {reason}\n");
    }
    for warning in &lot.warnings {
        text += &format!("  Note: {warning}\n");
    }
    text
}
