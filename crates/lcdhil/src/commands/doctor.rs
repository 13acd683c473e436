//! `lcdhil doctor`

use std::path::PathBuf;

use lcdhil_analysis::ChannelMap;
use lcdhil_base::Result;
use lcdhil_workflow::doctor::{self, BenchFindings, DoctorRequest, LimitFinding};
use serde_json::json;

use crate::args::{BenchArgs, ModuleArgs};
use crate::context::Context;
use crate::coverage;
use crate::output::{Exit, simulated_mark};
use crate::signals::cancel_on_signals;
use crate::table::Table;

const UDEV_RULES: &str = include_str!("../../packaging/60-lcdhil.rules");

#[derive(clap::Args)]
pub(crate) struct Doctor {
    #[command(flatten)]
    bench: BenchArgs,
    #[command(flatten)]
    module: ModuleArgs,
    /// Show what this plan can cover: `quick`, `full`, or a plan in hil.toml [default: full]
    #[arg(long, value_name = "NAME", conflicts_with = "udev_rules")]
    plan: Option<String>,
    /// Write the result, the log and any rejected capture to this new folder
    #[arg(long, value_name = "DIR", conflicts_with = "udev_rules")]
    out: Option<PathBuf>,
    /// Print the udev rules that let you use an FTDI bridge, and do nothing else
    #[arg(long)]
    udev_rules: bool,
}

impl Doctor {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let output = context.output;
        if self.udev_rules {
            output.result(&json!({ "udev_rules": UDEV_RULES }), UDEV_RULES);
            return Ok(Exit::Pass);
        }
        let request = DoctorRequest {
            bench: self.bench.into(),
            module: self.module.into(),
            plan: self.plan,
            out: self.out,
        };
        let config = context.config()?;
        let cancel = cancel_on_signals()?;
        let findings = doctor::examine(&request, &config, &cancel, &context.log)?;
        output.result(&json!(findings), &text(&findings));
        if let Some(log) = &findings.log_path {
            output.footer(&format!("Log: {}", log.display()));
        }
        if cancel.is_requested() {
            Ok(Exit::Stopped)
        } else if findings.ready {
            Ok(Exit::Pass)
        } else {
            Ok(Exit::Error)
        }
    }
}

fn text(findings: &BenchFindings) -> String {
    let mut text = section("Devices", &findings.devices);
    text += &section("Analyser", &findings.analyser.lines());
    if let Some(sockets) = &findings.sockets {
        text += &section("Sockets", &sockets.lines());
    }
    text += &section("Switching the power off", &findings.power);
    text += &section("Instruments", &findings.instruments.lines());
    if let Some(map) = &findings.channel_map {
        text += &section(
            "Probes, found by raising one line at a time",
            &[as_setting(map)],
        );
    }
    if let Some(camera) = &findings.camera {
        text += &section("Camera", &camera.lines());
    }
    if !findings.limits.is_empty() {
        text += &format!(
            "Limits that can be measured with an uncertainty of ± {}\n\
             The bench makes its own timing longer until the analyser can prove it.\n{}\n",
            findings.uncertainty,
            limit_table(&findings.limits)
        );
    }
    if let Some(plan) = &findings.plan {
        text += &format!(
            "What a run with the plan `{plan}` can prove on this bench\n{}\n",
            coverage::table(&findings.coverage, "CAN PROVE")
        );
        text += &section(
            "What it cannot prove, and why",
            &coverage::reasons(&findings.coverage),
        );
    }
    text += &section("Warnings", &findings.warnings);
    text += &section("Problems", &findings.problems);
    if findings.ready {
        text += "The bench is ready.";
    } else {
        text += "The bench is NOT ready.";
    }
    text + simulated_mark(findings.simulated)
}

fn section(title: &str, lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    format!("{title}\n  {}\n\n", lines.join("\n  "))
}

/// As `hil.toml` has it.
fn as_setting(map: &ChannelMap) -> String {
    let mut entries = Vec::new();
    for (line, channel) in map.lines() {
        entries.push(format!("{} = {channel:?}", line.name().to_lowercase()));
    }
    format!("channels = {{ {} }}", entries.join(", "))
}

fn limit_table(limits: &[LimitFinding]) -> Table<4> {
    let mut table = Table::with_heading(["  CHECK", "LIMIT", "MEASURABLE", ""]);
    for row in limits {
        let resolves = if row.resolves { "yes" } else { "no" };
        table.push([&format!("  {}", row.id), &row.limit, &resolves, &row.remark]);
    }
    table
}
