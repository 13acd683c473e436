//! From flags and `hil.toml` to an open bench.

use std::path::PathBuf;

use clap::Args;
use lcdhil_base::{Error, Result, Time};
use lcdhil_bench::Config;
use lcdhil_bench::Job;
use lcdhil_bench::StepName;
use lcdhil_devices::CancelToken;
use lcdhil_devices::Rig;
use lcdhil_devices::settings::BenchSettings;
use lcdhil_instruments::Readings;
use lcdhil_record::{RunFolder, RunMetadata, new_folder_under};
use lcdhil_sim::{Fault, VirtualRig};
use lcdhil_spec::{BusWidth, Profile};

use crate::source::ModuleArgs;

/// Longer than any label, and short enough for a line of a report.
const LONGEST_LABEL: usize = 200;

/// Who and what a record is about.
#[derive(Args, Clone, Default)]
pub(crate) struct LabelArgs {
    /// The module's serial number
    #[arg(long)]
    pub(crate) serial: Option<String>,
    /// The lot that it belongs to
    #[arg(long)]
    pub(crate) lot: Option<String>,
    /// Who is running the test
    #[arg(long)]
    pub(crate) operator: Option<String>,
}

impl LabelArgs {
    pub(crate) fn trace(&self, config: &Config) -> Result<RunMetadata> {
        let label = |what: &str, text: Option<&String>| match text
            .map(|text| text.trim())
            .filter(|text| !text.is_empty())
        {
            Some(text) if text.chars().count() > LONGEST_LABEL => Err(Error::input(
                format!("the {what} is too long"),
                format!("Use at most {LONGEST_LABEL} characters."),
            )),
            text => Ok(text.map(String::from)),
        };
        Ok(RunMetadata {
            serial: label("serial", self.serial.as_ref())?,
            lot: label("lot", self.lot.as_ref())?,
            operator: label(
                "operator's name",
                self.operator.as_ref().or(config.operator.as_ref()),
            )?,
            ..RunMetadata::default()
        })
    }
}

#[derive(Args, Clone)]
pub(crate) struct BenchArgs {
    /// A bench in hil.toml, or `virtual` for the built-in simulation
    #[arg(long, value_name = "NAME")]
    pub(crate) bench: Option<String>,
    /// The data lines to use [default: all that are wired]
    #[arg(long, value_name = "4|8")]
    pub(crate) bus: Option<BusWidth>,
    /// Give the virtual bench a fault, such as db3-stuck-low; may be repeated
    #[arg(long = "fault", value_name = "NAME")]
    pub(crate) faults: Vec<Fault>,
    /// How long to wait for a bench that another lcdhil is using
    #[arg(long, value_name = "TIME", default_value = "0s")]
    pub(crate) wait: Time,
}

impl BenchArgs {
    pub(crate) fn choose(&self, config: &Config) -> Result<BenchSettings> {
        let bench = config.bench(self.bench.as_deref())?.with_bus(self.bus)?;
        if bench.simulation.is_some() {
            return Ok(VirtualRig::equip(bench));
        }
        if !self.faults.is_empty() {
            return Err(Error::input(
                format!("bench {} is real, and cannot be given a fault", bench.name),
                "Use --fault with --bench virtual.",
            ));
        }
        Ok(bench)
    }

    /// `earlier` is where a soak left off, which a virtual bench takes up again.
    pub(crate) fn open(
        &self,
        bench: &BenchSettings,
        profile: &Profile,
        earlier: Option<lcdhil_devices::BenchMoment>,
        stop: &CancelToken,
    ) -> Result<Box<dyn Rig>> {
        if bench.simulation.is_some() {
            return Ok(Box::new(VirtualRig::new(
                profile,
                bench,
                &self.faults,
                earlier,
            )));
        }
        crate::hardware::rig(bench, self.wait, stop)
    }
}

/// The flags that `run`, `soak` and `serve` share.
#[derive(Args)]
pub(crate) struct TestArgs {
    #[command(flatten)]
    pub(crate) bench: BenchArgs,
    #[command(flatten)]
    pub(crate) module: ModuleArgs,
    /// `quick`, `full`, or a plan in hil.toml [default: full]
    #[arg(long, value_name = "NAME")]
    pub(crate) plan: Option<String>,
    /// A CSV file of electrical readings, with columns `quantity` and `value`
    #[arg(long, value_name = "FILE")]
    pub(crate) readings: Option<PathBuf>,
}

/// All that a test needs, read and checked before any device is touched.
pub(crate) struct Prepared {
    pub(crate) config: Config,
    pub(crate) bench: BenchSettings,
    pub(crate) profile: Profile,
    pub(crate) plan: lcdhil_bench::Plan,
    readings: Readings,
}

impl TestArgs {
    pub(crate) fn prepare(&self, config: Config) -> Result<Prepared> {
        let (bench, profile) = (self.bench.choose(&config)?, self.module.profile(&config)?);
        let plan = config.plan(self.plan.as_deref())?;
        let readings = self.readings.as_deref().map(Readings::load).transpose()?;
        if readings.is_some() && !plan.steps().contains(&StepName::Electrical) {
            return Err(Error::input(
                format!("the plan `{}` takes no readings", plan.name),
                "Use a plan with the step `electrical`, such as full.",
            ));
        }
        Ok(Prepared {
            config,
            bench,
            profile,
            plan,
            readings: readings.unwrap_or_default(),
        })
    }
}

impl Prepared {
    pub(crate) fn job<'a>(
        &'a self,
        folder: Option<&'a RunFolder>,
        stop: &'a CancelToken,
    ) -> Job<'a> {
        Job {
            profile: &self.profile,
            config: &self.config,
            bench: &self.bench,
            plan: &self.plan,
            readings: &self.readings,
            folder,
            cancel: stop,
        }
    }

    pub(crate) fn trace(&self, labels: &LabelArgs) -> Result<RunMetadata> {
        Ok(RunMetadata {
            bench: Some(self.bench.name.clone()),
            plan: Some(self.plan.name.clone()),
            ..labels.trace(&self.config)?
        })
    }

    pub(crate) fn new_folder(
        &self,
        out: Option<&std::path::Path>,
        trace: &RunMetadata,
    ) -> Result<RunFolder> {
        match out {
            Some(out) => RunFolder::create(out, &self.profile),
            None => RunFolder::create(
                &new_folder_under(
                    &self.config.reports(),
                    &self.profile.id,
                    trace.serial.as_deref(),
                )?,
                &self.profile,
            ),
        }
    }
}
