use lcdhil_analysis::ChannelMap;
use lcdhil_base::{Result, Time};
use lcdhil_bench::Config;
use lcdhil_bench::doctor;
use lcdhil_devices::CancelToken;
use lcdhil_devices::settings::BenchSettings;
use lcdhil_spec::Profile;
use lcdhil_waveform::{Basis, Resolution};
use serde::Serialize;
use serde_json::json;

use crate::benches::BenchArgs;
use crate::console::stop_on_signals;
use crate::output::{Exit, heading, table};
use crate::source::ModuleArgs;
use crate::{Context, hardware};

const UDEV_RULES: &str = include_str!("../../packaging/60-lcdhil.rules");

#[derive(clap::Args)]
pub(crate) struct Doctor {
    #[command(flatten)]
    bench: BenchArgs,
    #[command(flatten)]
    module: ModuleArgs,
    /// Print the udev rules that let you use an FTDI bridge, and do nothing else
    #[arg(long)]
    udev_rules: bool,
}

#[derive(Default, Serialize)]
struct Findings {
    ready: bool,
    simulated: bool,
    devices: Vec<String>,
    /// As `--map` is written.
    channel_map: Option<String>,
    limits: Vec<LimitRow>,
    warnings: Vec<String>,
    problems: Vec<String>,
    #[serde(skip)]
    channels_line: Option<String>,
    #[serde(skip)]
    uncertainty: Time,
}

#[derive(Serialize)]
struct LimitRow {
    id: &'static str,
    limit: String,
    resolves: bool,
    remark: String,
}

impl Doctor {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        if self.udev_rules {
            context
                .output
                .result(&json!({ "udev_rules": UDEV_RULES }), || UDEV_RULES.into());
            return Ok(Exit::Pass);
        }
        let (config, stop, mut findings) =
            (context.config()?, stop_on_signals()?, Findings::default());
        if let Err(error) = self.examine(&config, &stop, &mut findings) {
            findings.problems.push(error.to_string());
            if !findings.simulated {
                findings
                    .devices
                    .extend(hardware::bridges().unwrap_or_default());
            }
            if self.bench.choose(&config).is_err() {
                findings.devices.extend(hardware::analysers(&stop));
            }
        }
        findings.ready = findings.problems.is_empty();
        context.output.result(&json!(findings), || findings.text());
        Ok(if stop.is_requested() {
            Exit::Stopped
        } else if findings.ready {
            Exit::Pass
        } else {
            Exit::Error
        })
    }

    fn examine(&self, config: &Config, stop: &CancelToken, findings: &mut Findings) -> Result<()> {
        let bench = self.bench.choose(config)?;
        findings.simulated = bench.simulation.is_some();
        let profile = self.module.profile(config)?;
        findings
            .warnings
            .extend(bench.level_problem(&profile, profile.inputs.supply));
        // What the configured rate can resolve is worth knowing even with nothing plugged in.
        if let Some(rate) = bench.analyser.sample_rate {
            findings.resolve(
                &profile,
                Resolution::sampled(rate, Basis::User).with_skew(bench.analyser.skew),
            );
        }
        let mut rig = self.bench.open(&bench, &profile, None, stop)?;
        let outcome = findings.try_bench(&mut *rig, &bench, &profile, stop);
        findings.simulated = rig.is_simulated();
        outcome
    }
}

impl Findings {
    fn try_bench(
        &mut self,
        rig: &mut dyn lcdhil_devices::Rig,
        bench: &BenchSettings,
        profile: &Profile,
        stop: &CancelToken,
    ) -> Result<()> {
        let examination = doctor::examine(rig, bench, profile, stop);
        let Some(wiring) = examination.probes else {
            return examination.fault.map_or(Ok(()), Err);
        };
        let map = ChannelMap::of(wiring.found);
        let pairs: Vec<String> = map
            .lines()
            .iter()
            .map(|(line, name)| format!("{} = {name:?}", line.name().to_lowercase()))
            .collect();
        (self.channels_line, self.channel_map) = (
            Some(format!("channels = {{ {} }}", pairs.join(", "))),
            Some(map.to_string()),
        );
        self.problems.extend(wiring.problems);
        self.devices = examination.devices;
        if let Some(resolution) = examination.resolution {
            self.resolve(profile, resolution);
        }
        examination.fault.map_or(Ok(()), Err)
    }

    fn resolve(&mut self, profile: &Profile, resolution: Resolution) {
        let row = |row: doctor::LimitResolution| LimitRow {
            id: row.parameter.name(),
            limit: format!("{} {}", row.limit.bound.sign(), row.limit.value),
            resolves: row.resolves,
            remark: row.remark,
        };
        (self.limits, self.uncertainty) = (
            doctor::limit_resolutions(profile, resolution)
                .into_iter()
                .map(row)
                .collect(),
            resolution.uncertainty(),
        );
    }

    fn text(&self) -> String {
        let list = |title: &str, lines: &[String]| {
            if lines.is_empty() {
                String::new()
            } else {
                format!("{title}\n  {}\n\n", lines.join("\n  "))
            }
        };
        let mut text = list("Devices", &self.devices)
            + &list(
                "Probes, as found by raising each line alone",
                self.channels_line.as_slice(),
            );
        if !self.limits.is_empty() {
            let row = |row: &LimitRow| {
                [
                    format!("  {}", row.id),
                    row.limit.clone(),
                    (if row.resolves { "yes" } else { "no" }).into(),
                    row.remark.clone(),
                ]
            };
            let rows = table(
                heading(["  CHECK", "LIMIT", "RESOLVED", ""]).chain(self.limits.iter().map(row)),
            );
            text += &format!(
                "What ± {} can resolve. The bench pads its own timing until it can be proved.\n{rows}\n",
                self.uncertainty
            );
        }
        text += &(list("Warnings", &self.warnings) + &list("Problems", &self.problems));
        text + if self.ready {
            "The bench is ready."
        } else {
            "The bench is NOT ready."
        } + if self.simulated { " (SIMULATED)" } else { "" }
    }
}
