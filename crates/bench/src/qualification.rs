//! Carries out a plan: declares its checks, runs its steps, and fills in the record.

use lcdhil_analysis::{ChannelMap, Checker, KnownState};
use lcdhil_base::{ErrorKind, Result, Time, count_of};
use lcdhil_bus::uncaptured_read_error;
use lcdhil_devices::{Clock, Rig};
use lcdhil_record::{Record, Step};
use lcdhil_spec::{Access, Parameter, Verdict};

use crate::console::{Console, Progress};
use crate::host_timing::require_sound_host;
use crate::job::Job;
use crate::plan::StepName;
use crate::run::Run;
use crate::session::Session;
use crate::steps::Next;
use crate::steps::camera::Viewer;
use crate::{diagnosis, rack, steps};

/// A step of the plan, once its checks are declared.
struct PlannedStep {
    name: StepName,
    /// Why this bench cannot take the step, or has no need to.
    skip_reason: Option<&'static str>,
}

/// Qualifies one module. Whatever happens, `record` ends with a verdict.
pub fn qualify(rig: &mut dyn Rig, job: Job, console: &mut dyn Console, record: &mut Record) {
    let outcome = open_and_qualify(rig, job, console, record);
    record.simulated |= rig.is_simulated();
    record.require = job.config.require.clone();
    reach_verdict(record, outcome, job);
}

fn open_and_qualify(
    rig: &mut dyn Rig,
    job: Job,
    console: &mut dyn Console,
    record: &mut Record,
) -> Result<()> {
    let mut session = Session::open(rig, job.bench, job.profile, job.cancel)?;
    let outcome = qualify_in(&mut session, rig, job, "", console, record);
    let made_safe = session.make_safe();
    if outcome.is_ok() {
        return made_safe;
    }

    if let Err(error) = made_safe {
        record
            .warnings
            .push(format!("The bench could not be made safe: {error}"));
    }
    if let Some(folder) = job.folder {
        match session.store_rejected_capture(folder) {
            Ok(Some(name)) => record
                .warnings
                .push(format!("The rejected capture is {name}.")),
            Ok(None) => {}
            Err(error) => record
                .warnings
                .push(format!("The rejected capture is lost: {error}")),
        }
    }
    outcome
}

/// Records how a qualification within a soak ended, and reaches its verdict.
pub fn conclude(record: &mut Record, outcome: Result<()>, job: Job) {
    reach_verdict(record, outcome, job);
    // `require` is for the verdict of the whole soak, which covers more than one qualification.
    record.require = job.config.require.clone();
}

fn reach_verdict(record: &mut Record, outcome: Result<()>, job: Job) {
    record.completed = outcome.is_ok();
    if let Err(error) = outcome {
        // A signal also ends the analyser's process, which would look like a fault.
        if error.kind() == ErrorKind::Cancelled || job.cancel.is_requested() {
            record
                .warnings
                .push("The test was stopped before its end.".into());
        } else {
            tracing::info!("bench fault: {error}");
            record.error = Some(error.to_string());
        }
    }
    record.metadata.finished = Some(jiff::Timestamp::now());
    job.config.apply_waivers_to(record);
    record.conclude();
}

/// Powers the module and runs the plan. The module is left powered.
/// `file_prefix` starts the name of each capture file.
pub fn qualify_in(
    session: &mut Session,
    rig: &mut dyn Rig,
    job: Job,
    file_prefix: &str,
    console: &mut dyn Console,
    record: &mut Record,
) -> Result<()> {
    job.config.validate_for(job.profile)?;
    record.metadata.devices = session.device_names();
    let viewer = steps::camera::open(rig, job)?;
    record
        .metadata
        .devices
        .extend(viewer.as_ref().map(Viewer::name));
    record.capture.map = ChannelMap::of(session.probed_lines()).to_string();
    add_warnings(job, console, record);

    let mut run = Run {
        checker: Checker::starting_from(
            session.checker_setup(),
            job.bench.bus(),
            KnownState::Uninitialised,
        ),
        job,
        viewer,
        session,
        console,
        record,
        file_prefix,
        wrong_reads: Vec::new(),
        is_too_slow: false,
        command_time: Time::ZERO,
        clocked_power_on: None,
        uncaptured_read: None,
    };
    let planned = declare_checks(&mut run);
    let outcome = take_steps(&mut run, &planned, &*rig.clock());
    judge_captures(run)?;
    outcome
}

fn add_warnings(job: Job, console: &mut dyn Console, record: &mut Record) {
    if let Some(problem) = job
        .bench
        .level_problem(job.profile, job.profile.inputs.supply)
    {
        console.say(&format!("Warning: {problem}"));
        record
            .warnings
            .push(format!("{problem} A failure may be caused by the bench."));
    }
    if job.bench.has_shared_supply() {
        record.warnings.push(rack::SHARED_WIRES.into());
    }
    let left_out: Vec<&str> = job
        .plan
        .steps_left_out(job.bench)
        .into_iter()
        .map(StepName::name)
        .collect();
    if !left_out.is_empty() {
        record.warnings.push(format!(
            "The plan leaves out these steps, so the verdict does not cover them: {}.",
            left_out.join(", ")
        ));
    }
}

fn declare_checks(run: &mut Run) -> Vec<PlannedStep> {
    let mut planned = Vec::new();
    for name in run.job.plan.steps_on(run.job.bench) {
        let skip = steps::skip(name, run.job.bench, run.session.bus.resolution());
        let checks = steps::declare(name, run, skip);
        run.record.checks.extend(checks);
        planned.push(PlannedStep {
            name,
            skip_reason: skip.map(|skip| skip.reason),
        });
    }
    planned
}

fn take_steps(run: &mut Run, planned: &[PlannedStep], clock: &dyn Clock) -> Result<()> {
    let mut abort_reason = None;
    let mut still_to_take = None;
    for (index, step) in planned.iter().enumerate() {
        let start = clock.now();
        let mut skip_reason = step.skip_reason;
        if still_to_take != Some(step.name) {
            skip_reason = skip_reason.or(abort_reason);
        }
        if let Some(reason) = skip_reason {
            tracing::info!("skipping the step {}: {reason}", step.name);
        } else {
            tracing::info!("starting the step {}", step.name);
            run.console.progress(&Progress {
                activity: step.name.title(),
                detail: None,
                done: index as u64,
                total: planned.len() as u64,
            });
            match take_step(step.name, run)? {
                Next::Continue => {}
                Next::Abort(reason) => abort_reason = Some(reason),
                Next::SkipToMargins(reason) => {
                    abort_reason = Some(reason);
                    still_to_take = Some(StepName::Margins);
                }
            }
        }
        let replays = note_replays(step.name, run);
        run.record.steps.push(Step {
            name: step.name.name().into(),
            title: step.name.title().into(),
            bus_time_s: (clock.now() - start).as_seconds(),
            skipped: skip_reason.map(String::from),
            replays,
        });
    }

    // Required checks stay required, so a waiver of the one that ended the run makes no pass.
    for check in &mut run.record.checks {
        if check.count == 0 && check.detail.is_none() {
            check.detail = abort_reason.map(String::from);
        }
    }
    Ok(())
}

/// A failure that may rest on a read which no capture saw is left in doubt, as a bench fault.
fn take_step(step: StepName, run: &mut Run) -> Result<Next> {
    let failed_before = failed_checks(run.record);
    let next = steps::take(step, run)?;
    match run.uncaptured_read.take() {
        Some(read) if failed_checks(run.record) > failed_before => Err(uncaptured_read_error(read)),
        _ => Ok(next),
    }
}

fn failed_checks(record: &Record) -> usize {
    let checks = record.checks.iter();
    checks
        .filter(|check| check.verdict == Verdict::Fail)
        .count()
}

/// Returns how many replays the step needed.
fn note_replays(step: StepName, run: &mut Run) -> u32 {
    let replays = run.session.bus.take_replays();
    if let Some(cause) = replays.first_cause {
        run.record.warnings.push(format!(
            "The step {step} needed {}, as a capture was cut short ({cause}). Each pulse was \
             judged once, and nothing that was captured was left out.",
            count_of(replays.count, "replay")
        ));
    }
    replays.count
}

/// Adds the checks on the captures, and the diagnosis.
fn judge_captures(run: Run) -> Result<()> {
    let record = run.record;
    let mut analysis = run.checker.finish();
    for check in &mut analysis.checks {
        let Some(parameter) = check.id.parameter() else {
            continue;
        };
        check.required = is_required(parameter, run.session.bus.can_read());
        // An instrument's reading of E's edges replaces the analyser's empty row.
        if let Some(index) = record.checks.iter().position(|other| other.id == check.id) {
            *check = record.checks.remove(index);
        }
        steps::amend(
            check,
            parameter,
            run.clocked_power_on,
            &mut record.estimates,
            run.job,
        );
    }
    let host_timing = require_sound_host(&analysis.checks);
    analysis.add_to(record);
    // In a short plan, the steps in 4-bit mode may make most of an 8-bit bench's strobes.
    record.capture.bus_width = run.session.bus.width() as u8;

    let mut diagnoses = diagnosis::of_memory(&run.wrong_reads);
    diagnoses.extend(diagnosis::of_measurements(&record.checks));
    for diagnosis in diagnoses {
        record.add_diagnosis(diagnosis);
    }
    host_timing
}

/// Whether every plan's captures must measure `parameter`.
fn is_required(parameter: Parameter, can_read: bool) -> bool {
    match parameter.table() {
        Some(Access::Write) => true,
        Some(Access::Read) => can_read,
        None => matches!(
            parameter,
            Parameter::Busy | Parameter::InitWait | Parameter::ControlStable
        ),
    }
}
