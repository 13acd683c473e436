//! `lcdhil lot plan`, `lcdhil lot judge` and `lcdhil lot rule`

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_quality::sampling::{self, InspectionSeverity, STANDARD};
use lcdhil_quality::{RulingDecision, lot};
use lcdhil_spec::checklist::{Aql, Level};
use lcdhil_workflow::lot::{
    LotRequest, RulingRequest, Signature, TermsRequest, judge, rule, to_json,
};
use lcdhil_workflow::shell_quoted;
use serde_json::{Value, json};

use crate::context::Context;
use crate::output::{self, Exit, Output, simulated_mark};

#[derive(clap::Subcommand)]
pub(crate) enum Lot {
    /// Show the sample size and the accept and reject numbers for a lot
    Plan(Plan),
    /// Accept or reject a lot from its runs
    Judge(Judge),
    /// Decide on a failure that a lot waits for, with your name and a reason
    Rule(Rule),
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
    /// Use the runs of this lot. A failure of one of its serials counts from any run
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
    /// The folder of earlier lots' results. Each decision is added to it [default: reports/lots]
    #[arg(long, value_name = "DIR")]
    history: Option<PathBuf>,
    /// A new folder for the lot's report [default: one under reports/lots]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Who resumes acceptance after it was discontinued
    #[arg(long, value_name = "NAME", requires = "reason")]
    resumed_by: Option<String>,
    /// Why acceptance can be resumed
    #[arg(long, value_name = "TEXT", requires = "resumed_by")]
    reason: Option<String>,
}

#[derive(clap::Args)]
pub(crate) struct Rule {
    /// The folder of the run that has the failure
    dir: PathBuf,
    /// defect (the module failed), no-defect (the bench caused it), or other-unit (another module
    /// has the same serial)
    #[arg(long)]
    decision: RulingDecision,
    /// Who decided
    #[arg(long, value_name = "NAME")]
    by: String,
    /// Why. The lot's report prints it
    #[arg(long, value_name = "TEXT")]
    reason: String,
    /// With other-unit: the lot that this module is not in
    #[arg(long)]
    lot: Option<String>,
}

impl Lot {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Plan(plan) => plan.run(context),
            Self::Judge(judge) => judge.run(context),
            Self::Rule(rule) => rule.run(context),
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
        let resumption = match (self.resumed_by, self.reason) {
            (Some(by), Some(reason)) => Some(Signature { by, reason }),
            _ => None,
        };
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
            resumption,
        };
        let stored = judge(&request, &context.config()?)?;
        let output = context.output;
        // As a tree of JSON values, a large lot would take many times the memory of its text.
        match output {
            Output::Text => output::print_text(&decision_text(&stored.lot)),
            Output::Json => output::print(&to_json(&stored.lot)),
        }
        output.footer(&format!("Report: {}", stored.report.display()));
        Ok(stored.lot.verdict.into())
    }
}

impl Rule {
    fn run(self, context: &Context) -> Result<Exit> {
        let stored = rule(&RulingRequest {
            folder: self.dir,
            decision: self.decision,
            lot: self.lot,
            signature: Signature {
                by: self.by,
                reason: self.reason,
            },
        })?;
        let file = stored.file.display().to_string();
        let text = format!(
            "{}: {}.\nThe ruling is in {file}. Judge the lot again.",
            stored.ruling.failures.join("; "),
            self.decision.meaning()
        );
        let document = json!({ "file": file, "ruling": stored.ruling });
        context.output.result(&document, &text);
        Ok(Exit::Pass)
    }
}

fn decision_text(lot: &lot::Lot) -> String {
    let mut lines = lot.reasons.clone();
    for run in &lot.in_doubt {
        lines.push(run.sentence());
        lines.push(format!(
            "  lcdhil lot rule {} --decision DECISION --by NAME --reason TEXT",
            shell_quoted(&run.folder)
        ));
    }
    lines.extend(lot.rulings.iter().map(lot::AppliedRuling::sentence));
    for warning in &lot.warnings {
        lines.push(format!("Note: {warning}"));
    }
    for group in lot::group_gaps(&lot.not_covered) {
        lines.push(group.sentence());
    }

    let mark = simulated_mark(lot.simulated);
    let mut text = format!("{}{mark}\n", lot.decision.to_uppercase());
    for line in lines {
        // A line break in a user's text must not start a line that looks like a verdict.
        text += &format!("  {}\n", line.replace('\n', " "));
    }
    text
}
