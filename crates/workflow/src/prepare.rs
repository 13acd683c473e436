//! Reads and checks all that a test needs, before any device is touched.

use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};
use lcdhil_bench::{Config, Console, Job, Plan, StepName};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{BenchMoment, CancelToken, Rig};
use lcdhil_instruments::Readings;
use lcdhil_record::{RunFolder, RunLock, RunMetadata, new_folder_under};
use lcdhil_sim::{Fault, PlacedFault};
use lcdhil_spec::Profile;

use crate::bench::BenchRequest;
use crate::labels::Labels;
use crate::log::BenchLog;
use crate::module::ModuleRequest;

/// What a run, a soak and a station all have to be told.
#[derive(Clone, Default)]
pub struct TestRequest {
    pub bench: BenchRequest,
    pub module: ModuleRequest,
    pub plan: Option<String>,
    /// A CSV file of electrical readings.
    pub readings: Option<PathBuf>,
}

/// How a test reaches whoever is running it.
pub struct TestContext<'a> {
    pub console: &'a mut dyn Console,
    pub cancel: &'a CancelToken,
    pub log: &'a BenchLog,
}

pub struct PreparedTest {
    pub config: Config,
    pub bench: BenchSettings,
    pub profile: Profile,
    plan: Plan,
    readings: Readings,
    has_readings: bool,
    bench_request: BenchRequest,
}

impl TestRequest {
    pub fn prepare(&self, config: Config) -> Result<PreparedTest> {
        let plan = config.plan(self.plan.as_deref())?;
        self.prepare_with_plan(config, plan)
    }

    pub(crate) fn prepare_with_plan(&self, config: Config, plan: Plan) -> Result<PreparedTest> {
        let bench = self.bench.choose(&config)?;
        let profile = self.module.profile(&config)?;
        config.validate_for(&profile)?;
        let readings = self.load_readings(&plan)?;
        Ok(PreparedTest {
            config,
            bench,
            profile,
            plan,
            readings,
            has_readings: self.readings.is_some(),
            bench_request: self.bench.clone(),
        })
    }

    fn load_readings(&self, plan: &Plan) -> Result<Readings> {
        let Some(path) = &self.readings else {
            return Ok(Readings::default());
        };
        let readings = Readings::load(path)?;
        if !plan.steps().contains(&StepName::Electrical) {
            return Err(Error::input(
                format!("the plan `{}` takes no readings", plan.name),
                "Use a plan with the step `electrical`, such as full.",
            ));
        }
        Ok(readings)
    }
}

impl PreparedTest {
    pub fn is_virtual(&self) -> bool {
        self.bench.simulation.is_some()
    }

    pub(crate) fn has_readings(&self) -> bool {
        self.has_readings
    }

    /// Fails if this build of lcdhil cannot use the bench. It touches no device.
    pub fn require_supported_bench(&self, cancel: &CancelToken) -> Result<()> {
        self.open_bench(&[], None, cancel)?;
        Ok(())
    }

    pub fn metadata(&self, labels: &Labels) -> Result<RunMetadata> {
        Ok(RunMetadata {
            bench: Some(self.bench.name.clone()),
            plan: Some(self.plan.name.clone()),
            ..labels.metadata(&self.config)?
        })
    }

    pub(crate) fn open_bench(
        &self,
        extra_faults: &[Fault],
        earlier: Option<BenchMoment>,
        cancel: &CancelToken,
    ) -> Result<Box<dyn Rig>> {
        let mut request = self.bench_request.clone();
        request
            .faults
            .extend(extra_faults.iter().copied().map(PlacedFault::from));
        request.open(&self.bench, &self.profile, earlier, cancel)
    }

    pub(crate) fn job<'a>(&'a self, folder: &'a RunFolder, cancel: &'a CancelToken) -> Job<'a> {
        Job {
            profile: &self.profile,
            config: &self.config,
            bench: &self.bench,
            plan: &self.plan,
            readings: &self.readings,
            folder: Some(folder),
            cancel,
        }
    }

    /// Creates and locks `out`, or else a new folder under the reports folder.
    pub(crate) fn create_folder(
        &self,
        out: Option<&Path>,
        metadata: &RunMetadata,
    ) -> Result<(RunFolder, RunLock)> {
        let serial = metadata.serial.as_deref();
        let path = match out {
            Some(out) => out.to_owned(),
            None => new_folder_under(&self.config.reports(), &self.profile.id, serial)?,
        };
        tracing::info!("storing the run in {}", path.display());
        RunFolder::create_locked(&path, &self.profile)
    }
}
