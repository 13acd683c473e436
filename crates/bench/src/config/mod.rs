//! `hil.toml`: the benches, and how results are judged.

mod bench;
mod instrument;
mod pins;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, Time, choose, did_you_mean, strict_toml, text};
use lcdhil_record::{Check, FULL_PLAN};
use lcdhil_spec::checklist::{Aql, Level};
use lcdhil_spec::{Parameter, Quantity, Range};
use serde::Deserialize;

pub use crate::steps::StepName;
pub use bench::{AnalyserMode, AnalyserSettings, Bench, BridgeSettings, Channel, Simulation};
pub use instrument::{Address, Chamber, Instrument};
pub use pins::{Pin, PinMap};

const FORMAT: u32 = 1;
const VIRTUAL: &str = "virtual";
/// The share of a triggered capture that comes before the trigger.
pub const PRE_TRIGGER_PERCENT: u64 = 5;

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
    /// Reasons, by check ID.
    waive: BTreeMap<String, String>,
    /// Replaces the profile's range for a quantity.
    pub(crate) limits: BTreeMap<Quantity, Range>,
    pub sampling: SamplingSettings,
    pub(crate) soak: SoakSettings,
    bench: BTreeMap<String, Bench>,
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
pub(crate) struct SoakSettings {
    /// From one write-and-verify cycle to the next. A virtual bench has a longer default.
    pub(crate) cycle_every: Option<Time>,
    pub(crate) sample_every: Time,
    pub(crate) capture_every: Time,
    pub(crate) stop_on_error: bool,
    /// How long a lost device is waited for.
    pub(crate) retry_for: Time,
    /// How long the chamber may be out of tolerance before the test gives up.
    pub(crate) settle_within: Time,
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

impl Config {
    /// Reads `path`, or else `hil.toml` in the current folder if there is one.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let usual = Path::new("hil.toml");
        let Some(path) = path.or(usual.exists().then_some(usual)) else {
            return Ok(Self::default());
        };
        Ok(Self {
            path: Some(path.into()),
            ..Self::parse(&text::read(path)?, &path.display().to_string())?
        })
    }

    pub fn parse(source: &str, name: &str) -> Result<Self> {
        let config: Self = strict_toml::parse(source, name, FORMAT)?;
        config.validate().map_err(|error| error.within(name))?;
        Ok(config)
    }

    fn validate(&self) -> Result<()> {
        let known = known_checks();
        for (id, reason) in &self.waive {
            if !known.contains(id) {
                let cure = format!(
                    "{}A report lists the check IDs.",
                    did_you_mean(id, known.iter().map(String::as_str))
                );
                return Err(Error::new(
                    format!("[waive] names the unknown check `{id}`"),
                    cure,
                ));
            }
            if reason.trim().is_empty() {
                return Err(Error::new(
                    format!("the waiver of {id} gives no reason"),
                    "Say why; the report prints it.",
                ));
            }
        }
        self.limits
            .iter()
            .try_for_each(|(&quantity, range)| range.validate(quantity))?;
        if let Some(name) = self.plans.keys().find(|name| {
            StepName::built_in_plans()
                .iter()
                .any(|(built_in, _)| name.eq_ignore_ascii_case(built_in))
        }) {
            return Err(Error::new(
                format!("the plan `{name}` is built in"),
                "Give your own plan another name.",
            ));
        }
        let soak = &self.soak;
        let times = [
            soak.cycle_every.unwrap_or(Time::MAX),
            soak.sample_every,
            soak.capture_every,
            soak.settle_within,
        ];
        if times.iter().any(|&time| time < Time::ms(10))
            || soak.sample_every > Time::minutes(30)
            || soak.cycle_every > Some(Time::minutes(1))
        {
            let cure = "Each is at least 10 ms; cycle_every is at most 1 min, and sample_every at most 30 min.";
            return Err(Error::new("a time in [soak] is out of range", cure));
        }
        for (name, bench) in &self.bench {
            bench
                .clone()
                .named(name)
                .validate()
                .map_err(|error| error.within(format!("bench.{name}")))?;
        }
        self.plan(None).map(drop)
    }

    /// A simulated bench is never chosen unless it is named.
    pub fn bench(&self, wanted: Option<&str>) -> Result<Bench> {
        let mut benches = self.bench.clone();
        benches.entry(VIRTUAL.into()).or_default();
        let benches: Vec<Bench> = benches
            .into_iter()
            .map(|(name, bench)| bench.named(&name))
            .collect();
        if let Some(wanted) = wanted.or(self.default_bench.as_deref()) {
            return choose(
                "bench",
                wanted,
                benches.iter().map(|bench| (bench.name.as_str(), bench)),
            )
            .cloned();
        }
        match benches
            .iter()
            .filter(|bench| bench.simulation.is_none())
            .collect::<Vec<_>>()[..]
        {
            [only] => Ok(only.clone()),
            [] => Err(Error::new(
                "no bench is configured",
                "Write a hil.toml with `lcdhil init`, or give --bench virtual for a simulated run.",
            )),
            ref several => {
                let names: Vec<&str> = several.iter().map(|bench| bench.name.as_str()).collect();
                Err(Error::new(
                    "there are several benches",
                    format!(
                        "Give --bench with one of {}, or set default_bench.",
                        names.join(", ")
                    ),
                ))
            }
        }
    }

    /// The name and steps of the wanted plan, the configured one, or `full`.
    pub fn plan(&self, wanted: Option<&str>) -> Result<(String, Vec<StepName>)> {
        let own = self
            .plans
            .iter()
            .map(|(name, steps)| (name.as_str(), steps.as_slice()));
        let plans = StepName::built_in_plans()
            .into_iter()
            .chain(own)
            .map(|(name, steps)| (name, (name.to_owned(), steps.to_vec())));
        choose(
            "plan",
            wanted.or(self.plan.as_deref()).unwrap_or(FULL_PLAN),
            plans,
        )
    }

    /// A path in the file is relative to the file.
    pub fn beside(&self, path: &Path) -> PathBuf {
        self.path
            .as_deref()
            .and_then(Path::parent)
            .map_or(path.into(), |folder| folder.join(path))
    }

    pub fn reports(&self) -> PathBuf {
        self.reports
            .as_deref()
            .map_or("reports".into(), |reports| self.beside(reports))
    }

    pub fn apply_waivers(&self, checks: &mut [Check]) {
        for check in checks {
            check.waived = self.waive.get(&check.id).cloned();
        }
    }
}

fn known_checks() -> Vec<String> {
    let own = StepName::ALL
        .iter()
        .flat_map(|step| step.checks())
        .map(|check| check.id);
    let timing = Parameter::ALL
        .iter()
        .map(|parameter| parameter.name().into());
    own.chain(timing)
        .chain(crate::soak::outcome::CHECKS.map(String::from))
        .chain(Quantity::ALL.iter().map(|quantity| quantity.check_id()))
        .collect()
}
