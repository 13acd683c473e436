//! `hil.toml`: the benches, and how results are judged.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, Time, choose, strict_toml, text};
use lcdhil_devices::settings::{
    BenchSettings, CameraSettings, VIRTUAL, VIRTUAL_CAMERA, VIRTUAL_RACK,
};
use lcdhil_record::{Check, FULL_PLAN, Record};
use lcdhil_spec::checklist::{Aql, InspectionSettings, Level};
use lcdhil_spec::{CheckId, IdPattern, Profile, Quantity, Range};
use serde::Deserialize;

use crate::plan::{Plan, StepName};

const FORMAT: u32 = 1;
const USUAL_FILE: &str = "hil.toml";
const USUAL_REPORTS: &str = "reports";

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    format: Option<u32>,
    pub module: Option<String>,
    pub operator: Option<String>,
    default_bench: Option<String>,
    plan: Option<String>,
    reports: Option<PathBuf>,
    /// Lets a time-interval average decide a check that single cycles cannot.
    pub(crate) accept_averaging: bool,
    plans: BTreeMap<String, Vec<StepName>>,
    /// The reason for each waiver.
    waive: BTreeMap<CheckId, String>,
    /// What has to be covered for a pass.
    pub(crate) require: Vec<IdPattern>,
    /// Replaces the profile's range for a quantity.
    pub(crate) limits: BTreeMap<Quantity, Range>,
    pub sampling: SamplingSettings,
    pub inspection: InspectionSettings,
    pub soak: SoakSettings,
    bench: BTreeMap<String, BenchSettings>,
    /// The file that this was read from.
    #[serde(skip)]
    pub path: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SamplingSettings {
    pub level: Option<Level>,
    pub major: Option<Aql>,
    pub minor: Option<Aql>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SoakSettings {
    /// From one write-and-verify cycle to the next. A virtual bench has a longer default.
    pub cycle_every: Option<Time>,
    pub sample_every: Time,
    pub capture_every: Time,
    pub stop_on_error: bool,
    /// How long a lost device is waited for.
    pub retry_for: Time,
    /// How long the chamber may be out of tolerance before the test ends.
    pub settle_within: Time,
}

impl Default for SoakSettings {
    fn default() -> Self {
        Self {
            cycle_every: None,
            sample_every: Time::minutes(1),
            capture_every: Time::minutes(15),
            stop_on_error: false,
            retry_for: Time::minutes(10),
            settle_within: Time::hours(4),
        }
    }
}

impl SoakSettings {
    const MIN_TIME: Time = Time::ms(10);
    const MAX_CYCLE_EVERY: Time = Time::minutes(1);
    const MAX_SAMPLE_EVERY: Time = Time::minutes(30);

    fn validate(&self) -> Result<()> {
        let cycle_range = Self::MIN_TIME..=Self::MAX_CYCLE_EVERY;
        let sample_range = Self::MIN_TIME..=Self::MAX_SAMPLE_EVERY;
        if self
            .cycle_every
            .is_none_or(|time| cycle_range.contains(&time))
            && sample_range.contains(&self.sample_every)
            && self.capture_every >= Self::MIN_TIME
            && self.settle_within >= Self::MIN_TIME
        {
            return Ok(());
        }
        Err(Error::input(
            "a time in [soak] is out of range",
            "Each is at least 10 ms. cycle_every is at most 1 min, and sample_every at most 30 min.",
        ))
    }
}

impl Config {
    /// Reads `path`, or else `hil.toml` in the current folder if there is one.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let path = match path {
            Some(path) => path,
            None if Path::new(USUAL_FILE).exists() => Path::new(USUAL_FILE),
            None => return Ok(Self::default()),
        };
        tracing::info!("reading the settings in {}", path.display());
        let mut config = Self::parse(&text::read(path)?, &path.display().to_string())?;
        config.path = Some(path.into());
        Ok(config)
    }

    pub fn parse(source: &str, name: &str) -> Result<Self> {
        let config: Self = strict_toml::parse(source, name, FORMAT)?;
        config.validate().map_err(|error| error.within(name))?;
        Ok(config)
    }

    /// The wanted bench, the default one, or the only real one. A simulated bench is never chosen
    /// unless it is named.
    pub fn bench(&self, wanted: Option<&str>) -> Result<BenchSettings> {
        let mut benches = self.benches();
        if let Some(wanted) = wanted.or(self.default_bench.as_deref()) {
            let choices = benches.iter().map(|bench| (bench.name.as_str(), bench));
            return choose("bench", wanted, choices).cloned();
        }
        benches.retain(|bench| bench.simulation.is_none());
        match &benches[..] {
            [only] => Ok(only.clone()),
            [] => Err(Error::input(
                "no bench is configured",
                "Write a hil.toml with `lcdhil init`, or use --bench virtual for a simulated run.",
            )),
            several => {
                let names: Vec<&str> = several.iter().map(|bench| bench.name.as_str()).collect();
                Err(Error::input(
                    "there are several benches",
                    format!(
                        "Use --bench with one of {}, or set default_bench.",
                        names.join(", ")
                    ),
                ))
            }
        }
    }

    /// The wanted plan, the configured one, or `full`.
    pub fn plan(&self, wanted: Option<&str>) -> Result<Plan> {
        let mut plans = Plan::built_in().to_vec();
        for (name, steps) in &self.plans {
            plans.push(Plan::new(name, steps));
        }
        let wanted = wanted.or(self.plan.as_deref()).unwrap_or(FULL_PLAN);
        choose(
            "plan",
            wanted,
            plans.iter().map(|plan| (plan.name.as_str(), plan)),
        )
        .cloned()
    }

    /// A path in the file is relative to the file.
    pub fn beside(&self, path: &Path) -> PathBuf {
        match self.path.as_deref().and_then(Path::parent) {
            Some(folder) => folder.join(path),
            None => path.into(),
        }
    }

    pub fn reports(&self) -> PathBuf {
        match &self.reports {
            Some(reports) => self.beside(reports),
            None => USUAL_REPORTS.into(),
        }
    }

    pub fn apply_waivers(&self, checks: &mut [Check]) {
        for check in checks {
            check.waived = self.waive.get(&check.id).cloned();
        }
    }

    /// As `apply_waivers`, and keeps the waivers of the checks that the plan left out.
    pub(crate) fn apply_waivers_to(&self, record: &mut Record) {
        self.apply_waivers(&mut record.checks);
        let mut unused = self.waive.clone();
        unused.retain(|&id, _| {
            record.requirements.contains_key(&id.into()) && record.check(id).is_none()
        });
        record.unused_waivers = unused;
    }

    /// The names of reliability tests in `require` can be checked only once the module is known.
    pub fn validate_for(&self, profile: &Profile) -> Result<()> {
        for pattern in &self.require {
            pattern
                .validate(Some(profile))
                .map_err(|error| error.within(&profile.id))?;
        }
        Ok(())
    }

    /// Those in the file, and those that are built in.
    fn benches(&self) -> Vec<BenchSettings> {
        let mut benches = self.bench.clone();
        benches.entry(VIRTUAL.into()).or_default();
        benches.entry(VIRTUAL_CAMERA.into()).or_default();
        benches.entry(VIRTUAL_RACK.into()).or_default();
        for camera in benches
            .values_mut()
            .filter_map(|bench| bench.camera.as_mut())
        {
            self.resolve_paths(camera);
        }
        benches
            .into_iter()
            .map(|(name, bench)| bench.named(&name))
            .collect()
    }

    /// A program with no slash in its name is left for the system to find.
    fn resolve_paths(&self, camera: &mut CameraSettings) {
        if let Some(device) = &mut camera.device {
            *device = self.beside(device);
        }
        if let Some(program) = camera.command.first_mut()
            && program.contains('/')
        {
            *program = self.beside(Path::new(program)).display().to_string();
        }
    }

    fn validate(&self) -> Result<()> {
        for (id, reason) in &self.waive {
            // A stored record may hold an unknown ID, but a waiver of one is a typing error.
            id.name()
                .parse::<CheckId>()
                .map_err(|error| error.within("[waive]"))?;
            if reason.trim().is_empty() {
                return Err(Error::input(
                    format!("the waiver of {id} gives no reason"),
                    "Say why. The report prints the reason.",
                ));
            }
        }
        for pattern in &self.require {
            pattern.validate(None)?;
        }
        for (&quantity, range) in &self.limits {
            range.validate(quantity)?;
        }
        for name in self.plans.keys() {
            if Plan::built_in()
                .iter()
                .any(|plan| plan.name.eq_ignore_ascii_case(name))
            {
                return Err(Error::input(
                    format!("the plan `{name}` is built in"),
                    "Give your own plan another name.",
                ));
            }
        }
        self.inspection.validate()?;
        self.soak.validate()?;
        for bench in self.benches() {
            bench
                .validate()
                .map_err(|error| error.within(format!("bench.{}", bench.name)))?;
        }
        self.plan(None)?;
        Ok(())
    }
}
