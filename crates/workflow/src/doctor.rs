//! Examines a bench for `doctor`, and stores what was found.

mod analyser;
mod camera;

use std::fs;
use std::path::{Path, PathBuf};

use lcdhil_analysis::ChannelMap;
use lcdhil_base::{Error, Result, Time, file};
use lcdhil_bench::doctor::{self, Examination};
use lcdhil_bench::rack::{SHARED_WIRES, SocketSurvey};
use lcdhil_bench::{Config, Job};
use lcdhil_devices::CancelToken;
use lcdhil_instruments::Readings;
use lcdhil_record::{Coverage, NotCovered, Outcome};
use lcdhil_spec::RequirementId;
use lcdhil_waveform::{Basis, Resolution};
use serde::{Serialize, Serializer};
use serde_json::json;
use tracing::Level;

use crate::bench::BenchRequest;
use crate::instrument_findings::InstrumentFindings;
use crate::log::{self, BenchLog};
use crate::module::ModuleRequest;
use crate::{hardware, store};
pub use analyser::AnalyserFindings;
pub use camera::CameraFindings;

pub struct DoctorRequest {
    pub bench: BenchRequest,
    pub module: ModuleRequest,
    /// The plan whose coverage is shown.
    pub plan: Option<String>,
    /// A new or empty folder for the findings, the log and any rejected capture.
    pub out: Option<PathBuf>,
}

/// What `doctor --json` prints, and `doctor.json` holds.
#[derive(Default, Serialize)]
pub struct BenchFindings {
    pub ready: bool,
    pub simulated: bool,
    pub devices: Vec<String>,
    pub instruments: InstrumentFindings,
    pub analyser: AnalyserFindings,
    /// Whether it is proved that the module's power goes off.
    pub power_goes_off: bool,
    /// What shows that, or why nothing does.
    pub power: Vec<String>,
    /// The channel on which each line was seen.
    #[serde(serialize_with = "as_map_flag")]
    pub channel_map: Option<ChannelMap>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<CameraFindings>,
    /// For a rack.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sockets: Option<SocketSurvey>,
    pub limits: Vec<LimitFinding>,
    /// The plan that `coverage` and `not_covered` were worked out for.
    pub plan: Option<String>,
    /// What a run of a good module would prove.
    #[serde(serialize_with = "as_topics")]
    pub coverage: Coverage,
    /// What no run on this bench, with this plan, can prove.
    pub not_covered: Vec<NotCovered>,
    pub warnings: Vec<String>,
    pub problems: Vec<String>,
    /// The uncertainty that `limits` was worked out for.
    #[serde(skip)]
    pub uncertainty: Time,
    /// Where the log was stored.
    #[serde(skip)]
    pub log_path: Option<PathBuf>,
    /// For `uncertainty`, so it joins the warnings only at the end.
    #[serde(skip)]
    read_delay_warning: Option<String>,
    #[serde(skip)]
    rejected_capture: Option<Vec<u8>>,
}

/// Whether the analyser is fast enough to judge one limit.
#[derive(Serialize)]
pub struct LimitFinding {
    pub id: &'static str,
    pub limit: String,
    pub resolves: bool,
    pub remark: String,
}

/// A row of the coverage table.
#[derive(Serialize)]
struct TopicFinding<'a> {
    topic: &'static str,
    title: &'static str,
    /// False where it shows only that the bench behaved.
    about_the_module: bool,
    can_prove: Vec<&'a RequirementId>,
    cannot_prove: Vec<&'a RequirementId>,
}

fn as_topics<S: Serializer>(coverage: &Coverage, out: S) -> Result<S::Ok, S::Error> {
    let mut topics = Vec::new();
    for row in &coverage.rows {
        let mut topic = TopicFinding {
            topic: row.topic.name(),
            title: row.topic.title(),
            about_the_module: row.topic.is_about_the_module(),
            can_prove: Vec::new(),
            cannot_prove: Vec::new(),
        };
        for requirement in &row.requirements {
            if requirement.outcome == Outcome::Proved {
                topic.can_prove.push(&requirement.id);
            } else {
                topic.cannot_prove.push(&requirement.id);
            }
        }
        topics.push(topic);
    }
    topics.serialize(out)
}

fn as_map_flag<S: Serializer>(map: &Option<ChannelMap>, out: S) -> Result<S::Ok, S::Error> {
    map.as_ref().map(ChannelMap::to_string).serialize(out)
}

/// A problem of the bench is no error here: it is among the findings.
pub fn examine(
    request: &DoctorRequest,
    config: &Config,
    cancel: &CancelToken,
    log: &BenchLog,
) -> Result<BenchFindings> {
    store::require_free(request.out.as_deref())?;
    log.start(Level::DEBUG);
    let mut findings = BenchFindings::default();
    if let Err(error) = findings.examine(request, config, cancel) {
        findings.problems.push(error.to_string());
        findings.list_devices_plugged_in(request, config, cancel);
    }
    findings.warnings.extend(findings.read_delay_warning.take());
    findings.warn_of_required_gaps();
    for problem in &findings.problems {
        tracing::info!("problem: {problem}");
    }
    findings.ready = findings.problems.is_empty();
    if let Some(out) = &request.out {
        findings.save(out, log)?;
    }
    Ok(findings)
}

impl BenchFindings {
    fn examine(
        &mut self,
        request: &DoctorRequest,
        config: &Config,
        cancel: &CancelToken,
    ) -> Result<()> {
        let bench = request.bench.choose(config)?;
        self.simulated = bench.simulation.is_some();
        let profile = request.module.profile(config)?;
        if let Some(warning) = bench.level_problem(&profile, profile.inputs.supply) {
            self.warnings.push(warning);
        }
        if bench.has_shared_supply() {
            self.warnings.push(SHARED_WIRES.into());
        }
        config.validate_for(&profile)?;
        let plan = config.plan(request.plan.as_deref())?;
        let job = Job {
            profile: &profile,
            config,
            bench: &bench,
            plan: &plan,
            readings: &Readings::default(),
            folder: None,
            cancel,
        };
        // What the configured rate can prove is worth knowing even with nothing plugged in.
        if let Some(rate) = bench.analyser.sample_rate {
            let resolution = Resolution::sampled(rate, Basis::User).with_skew(bench.skew());
            self.set_resolution(job, resolution);
        }
        let mut rig = request.bench.open(&bench, &profile, None, cancel)?;
        let examination = doctor::examine(&mut *rig, &bench, &profile, cancel);
        self.simulated = rig.is_simulated();
        self.analyser = AnalyserFindings::of(&examination, &bench, cancel);
        self.warnings.extend(self.analyser.warning());
        let fault = examination.fault.as_ref();
        self.instruments = InstrumentFindings::read(&mut *rig, &bench, fault, cancel);
        self.problems.extend(self.instruments.problems(fault));
        self.add(examination, job)?;
        // Patterns mean nothing until the bus is right.
        if self.problems.is_empty() {
            self.examine_camera(&mut *rig, job, request.out.as_deref())?;
        }
        Ok(())
    }

    /// Returns the fault that ended the examination early, if one did.
    fn add(&mut self, examination: Examination, job: Job) -> Result<()> {
        if let Some(probes) = examination.probes {
            self.channel_map = Some(ChannelMap::of(probes.found));
            self.problems.extend(probes.problems);
        }
        if let Some(resolution) = examination.resolution {
            self.set_resolution(job, resolution);
        }
        if let Some(power) = examination.power {
            self.power_goes_off = power.goes_off;
            self.power = power.findings;
            self.warnings.extend(power.warnings);
        }
        self.devices = examination.devices;
        self.sockets = examination.sockets;
        self.rejected_capture = examination.rejected_capture;
        match examination.fault {
            Some(fault) => Err(fault),
            None => Ok(()),
        }
    }

    fn set_resolution(&mut self, job: Job, resolution: Resolution) {
        self.set_limits(job, resolution);
        self.read_delay_warning = doctor::read_delay_warning(job, resolution);
        self.plan = Some(job.plan.name.clone());
        self.coverage = doctor::forecast(job, resolution);
        self.not_covered = self.coverage.not_covered();
    }

    fn warn_of_required_gaps(&mut self) {
        let mut ids = Vec::new();
        for gap in self.coverage.gaps() {
            if gap.blocks_a_pass {
                ids.push(gap.id.to_string());
            }
        }
        if !ids.is_empty() {
            self.warnings.push(format!(
                "hil.toml requires these, so a run will be inconclusive without them: {}.",
                ids.join(", ")
            ));
        }
    }

    fn set_limits(&mut self, job: Job, resolution: Resolution) {
        self.uncertainty = resolution.uncertainty();
        self.limits.clear();
        for row in doctor::limit_resolutions(job, resolution) {
            self.limits.push(LimitFinding {
                id: row.parameter.name(),
                limit: format!("{} {}", row.limit.bound.sign(), row.limit.value),
                resolves: row.resolves,
                remark: row.remark,
            });
        }
    }

    /// Helps the user to write or correct `hil.toml`.
    fn list_devices_plugged_in(
        &mut self,
        request: &DoctorRequest,
        config: &Config,
        cancel: &CancelToken,
    ) {
        if !self.simulated {
            self.devices
                .extend(hardware::find_bridges().unwrap_or_default());
            self.devices.extend(analyser::unsupported_devices());
        }
        let has_bench = request.bench.choose(config).is_ok();
        if !has_bench {
            self.devices.extend(hardware::find_analysers(cancel));
        }
    }

    fn save(&mut self, out: &Path, log: &BenchLog) -> Result<()> {
        create_folder(out)?;
        let document = format!("{:#}\n", json!(self));
        file::create_new(&out.join("doctor.json"), document.as_bytes())?;
        let log_path = out.join(log::FILE_NAME);
        file::create_new(&log_path, log.text().as_bytes())?;
        self.log_path = Some(log_path);
        if let Some(capture) = &self.rejected_capture {
            let captures = out.join("captures");
            create_folder(&captures)?;
            file::create_new(&captures.join("rejected.sr"), capture)?;
        }
        Ok(())
    }
}

fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| Error::write(path, &error))
}
