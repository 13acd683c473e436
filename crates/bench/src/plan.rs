//! Carries out a plan: declares its checks, runs its steps, and fills in the record.

use lcdhil_analysis::{ChannelMap, Checker, Strobe};
use lcdhil_base::{Result, Time};
use lcdhil_record::{Check, Finding, Record, RunFolder, Step};
use lcdhil_spec::{Access, Line, Parameter, Profile, Verdict};

use crate::bus::compare::require_sound_driving;
use crate::bus::script::{Expectation, Script};
use crate::config::{Bench, Config, StepName};
use crate::session::{Played, Session};
use crate::steps::{self, Progress};
use crate::{Console, Halt, Readings, Rig, Stop, diagnosis};

/// All that a run is asked to do.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub profile: &'a Profile,
    pub config: &'a Config,
    pub bench: &'a Bench,
    pub steps: &'a [StepName],
    pub readings: &'a Readings,
    /// Where captures are kept. With none, they are judged and dropped.
    pub folder: Option<&'a RunFolder>,
    pub stop: &'a Stop,
}

/// Whether a capture's timing counts in the verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    Judged,
    /// It breaks the rules on purpose, or is made where the datasheet promises nothing.
    Exempt,
}

/// A qualification under way.
pub(crate) struct Run<'r, 'a> {
    pub(crate) job: Job<'r>,
    pub(crate) session: &'r mut Session<'a>,
    pub(crate) console: &'r mut dyn Console,
    pub(crate) record: &'r mut Record,
    checker: Checker<'a>,
    /// Starts the name of each capture file.
    prefix: &'r str,
    pub(crate) mistakes: Vec<(Expectation, u8)>,
    /// How long the bridge takes over one pin command, as captured.
    pub(crate) command_time: Time,
    /// The power-on wait, where the bridge timed it and no probe saw it.
    pub(crate) clocked_power_on: Option<Time>,
}

/// Qualifies one module. Whatever happens, `record` ends up with a verdict.
pub fn qualify(rig: &mut dyn Rig, job: Job, console: &mut dyn Console, record: &mut Record) {
    let outcome = Session::open(rig, job.bench, job.profile, &job.bench.probes(), job.stop)
        .map_err(Halt::from)
        .and_then(|mut session| {
            let outcome = qualify_in(&mut session, rig, job, "", console, record);
            let safe = session.make_safe();
            if let (Err(_), Err(error)) = (&outcome, &safe) {
                record
                    .warnings
                    .push(format!("The bench could not be left safe: {error}"));
            }
            outcome.and(safe.map_err(Halt::from))
        });
    record.simulated |= rig.is_simulated();
    finish(record, outcome, job);
}

/// Records how a run ended, and reaches its verdict.
pub(crate) fn finish(record: &mut Record, outcome: Result<(), Halt>, job: Job) {
    record.completed = outcome.is_ok();
    match outcome {
        // A signal also ends the analyser's process, which would read as a fault.
        Err(Halt::Fault(error)) if !job.stop.is_requested() => {
            record.error = Some(error.to_string())
        }
        Err(_) => record
            .warnings
            .push("The test was stopped before its end.".into()),
        Ok(()) => {}
    }
    record.trace.finished = Some(jiff::Timestamp::now());
    job.config.apply_waivers(&mut record.checks);
    record.conclude();
}

/// Powers the module and runs the plan. The module is left powered.
pub(crate) fn qualify_in(
    session: &mut Session,
    rig: &dyn Rig,
    job: Job,
    prefix: &str,
    console: &mut dyn Console,
    record: &mut Record,
) -> Result<(), Halt> {
    record.trace.devices = session.devices();
    record.capture.map = ChannelMap::of(
        Line::ALL
            .iter()
            .copied()
            .zip(session.channels.clone())
            .filter_map(|(line, name)| Some((line, name?))),
    )
    .to_string();
    if let Some(problem) = job
        .bench
        .level_problem(job.profile, job.profile.inputs.supply)
    {
        console.say(&format!("Warning: {problem}"));
        record
            .warnings
            .push(format!("{problem} A failure may be the bench's."));
    }
    let checker = Checker::for_bench(session.setup(), job.bench.bus(), false);
    let mut run = Run {
        job,
        session,
        console,
        record,
        checker,
        prefix,
        mistakes: Vec::new(),
        command_time: Time::ZERO,
        clocked_power_on: None,
    };
    let steps = steps::in_order(job.steps);
    // Their checks are not even listed, so a pass would otherwise be silent about them.
    let left_out: Vec<&str> = steps::StepName::ALL
        .iter()
        .filter(|step| !steps.contains(step))
        .map(|step| step.name())
        .collect();
    if !left_out.is_empty() {
        run.record.warnings.push(format!(
            "The plan leaves out these steps, so the verdict does not cover them: {}.",
            left_out.join(", ")
        ));
    }
    let skips: Vec<Option<String>> = steps.iter().map(|step| step.obstacle(&run)).collect();
    for (step, skip) in steps.iter().zip(&skips) {
        let checks = step.declare(&run, skip.as_deref());
        run.record.checks.extend(checks);
    }
    let outcome = run.take_steps(&steps, skips, rig);
    run.conclude().map_err(Halt::from).and(outcome)
}

impl Run<'_, '_> {
    fn take_steps(
        &mut self,
        steps: &[StepName],
        skips: Vec<Option<String>>,
        rig: &dyn Rig,
    ) -> Result<(), Halt> {
        let (clock, mut given_up) = (rig.clock(), None);
        for (index, (step, skip)) in steps.iter().zip(skips).enumerate() {
            let (start, skipped) = (clock.now(), skip.or(given_up.clone()));
            if skipped.is_none() {
                self.console
                    .progress(step.title(), index as u64, steps.len() as u64);
                if let Progress::GiveUp(reason) = step.take(self)? {
                    given_up = Some(reason.into());
                }
            }
            self.record.steps.push(Step {
                name: step.name().into(),
                title: step.title().into(),
                bus_time_s: (clock.now() - start).as_seconds(),
                skipped,
            });
        }
        // A waiver of the check that ended the run must not turn the rest into a pass.
        for check in self
            .record
            .checks
            .iter_mut()
            .filter(|check| check.required && check.count == 0 && check.detail.is_none())
        {
            check.detail = given_up.clone();
        }
        Ok(())
    }

    /// Adds the timing checks and the diagnosis.
    fn conclude(self) -> Result<()> {
        let Self {
            job,
            record,
            checker,
            mistakes,
            clocked_power_on,
            session,
            ..
        } = self;
        let mut analysis = checker.finish();
        for (check, parameter) in analysis.checks.iter_mut().zip(job.profile.parameters()) {
            check.required = match parameter.table() {
                Some(access) => access == Access::Write || session.layout.can_read(),
                None => matches!(
                    parameter,
                    Parameter::Busy | Parameter::InitWait | Parameter::ControlStable
                ),
            };
            // An instrument's reading of E's edges takes the place of the analyser's blank.
            if let Some(index) = record.checks.iter().position(|other| other.id == check.id) {
                *check = record.checks.remove(index);
            }
            steps::amend(
                check,
                parameter,
                clocked_power_on,
                &mut record.estimates,
                job,
            );
        }
        let own_timing = require_sound_driving(&analysis.checks, job.profile);
        analysis.add_to(record);
        record.diagnosis.extend(diagnosis::of_memory(&mistakes));
        record
            .diagnosis
            .extend(diagnosis::of_timing(&record.checks));
        own_timing
    }

    pub(crate) fn check(&mut self, id: &str) -> &mut Check {
        let checks = &mut self.record.checks;
        let index = checks
            .iter()
            .position(|check| check.id == id)
            .unwrap_or_else(|| {
                checks.push(Check::new(id, id));
                checks.len() - 1
            });
        &mut checks[index]
    }

    /// Plays a script under the analyser, keeps the captures, and proves them against the script.
    pub(crate) fn capture(
        &mut self,
        name: &str,
        script: Script,
        timing: Timing,
    ) -> Result<(Played, Vec<Strobe>), Halt> {
        let played = self.session.record(script)?;
        let mut names = Vec::new();
        for capture in &played.captures {
            let file_name = format!(
                "{}{:02}-{name}.sr",
                self.prefix,
                self.record.capture.files.len() + 1
            );
            self.record.capture.duration_ns += capture.end.as_ns();
            let file = self
                .job
                .folder
                .map(|folder| self.session.keep(capture, folder, &file_name))
                .transpose()?;
            names.push(file.as_ref().map(|file| file.name.clone()));
            self.record.capture.files.extend(file);
        }
        let strobes = played.strobes(self.session.resolution.reach())?;
        for (capture, name) in played
            .captures
            .iter()
            .zip(names)
            .filter(|_| timing == Timing::Judged)
        {
            self.checker.add_capture(name, &capture.edges, capture.end);
        }
        Ok((played, strobes))
    }

    /// As `capture`, and counts each byte that was read towards its check.
    pub(crate) fn verify(
        &mut self,
        name: &str,
        script: Script,
        timing: Timing,
    ) -> Result<(Played, Vec<Strobe>), Halt> {
        let (played, strobes) = self.capture(name, script, timing)?;
        for expectation in &played.expectations {
            let answer = expectation.answer(&played.answers);
            let check = self.check(expectation.check);
            check.add(Verdict::of(expectation.is_met_by(answer)));
            if !expectation.is_met_by(answer) && check.findings.len() < Finding::KEPT {
                check.findings.push(Finding {
                    verdict: Verdict::Fail,
                    at_ns: None,
                    capture: None,
                    text: expectation.describe(answer),
                });
            }
            if let Some(first) = check.findings.first() {
                check.detail = Some(format!(
                    "{} {} of {} reads were wrong.",
                    first.text, check.failed, check.count
                ));
            }
        }
        self.mistakes.extend(played.mistakes());
        Ok((played, strobes))
    }
}
