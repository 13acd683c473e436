//! What a run on a bench can prove, worked out from the settings alone.

use lcdhil_record::{Check, Coverage, Kind, Record, RunMetadata};
use lcdhil_spec::{Access, CheckGroup, CheckId, FunctionCheck, Parameter, Quantity, Verdict};
use lcdhil_waveform::Resolution;

use super::limits::limit_resolutions;
use crate::job::Job;
use crate::measurement::Instrument;
use crate::plan::StepName;
use crate::steps::{self, margins};

/// The coverage of the record that a good module would get. It touches no device.
pub fn forecast(job: Job, resolution: Resolution) -> Coverage {
    let metadata = RunMetadata {
        plan: Some(job.plan.name.clone()),
        ..RunMetadata::default()
    };
    let mut record = Record::begin(Kind::Run, job.profile, metadata);
    record.completed = true;
    record.capture.bus_width = job.bench.bus() as u8;

    for &step in job.plan.steps() {
        let skip = steps::skip(step, job.bench, resolution);
        for check in steps::declare_fixed(step, job, skip) {
            record.checks.push(step_check(check, job, resolution));
        }
        if step == StepName::Electrical {
            record.checks.extend(reading_checks(job));
        }
    }
    for parameter in job.profile.parameters() {
        // The other checks of protocol depend on what the steps send, and prove only the bench.
        let is_timing = parameter.group() != CheckGroup::Protocol;
        if is_timing && record.check(parameter).is_none() {
            record
                .checks
                .push(capture_check(parameter, job, resolution));
        }
    }
    job.config.apply_waivers_to(&mut record);
    record.require = job.config.require.clone();
    record.coverage()
}

/// A declared check has a detail only if the bench cannot make it.
fn step_check(mut check: Check, job: Job, resolution: Resolution) -> Check {
    if check.detail.is_some() {
        return check;
    }
    if check.id == FunctionCheck::BothWays.into()
        && !steps::read_timing::forecast_rising(&mut check, job, resolution.uncertainty())
    {
        return check;
    }
    let pins = &job.bench.bridge.pins;
    if let CheckId::Margin(margin) = check.id
        && let Some(gap) = margins::forecast(margin, job.profile, pins, resolution.uncertainty())
    {
        check.detail = Some(gap.reason);
        check.hint = Some(gap.hint);
    } else {
        check.add(Verdict::Pass);
    }
    check
}

fn reading_checks(job: Job) -> Vec<Check> {
    let mut checks = Vec::new();
    for &quantity in Quantity::ALL {
        let Some(range) = job.range_of(quantity) else {
            continue;
        };
        let mut check = Check::new(quantity.check_id());
        check.reading = job.blank_reading(quantity);
        let needs_a_read = matches!(quantity, Quantity::OutputHigh | Quantity::OutputLow);
        if needs_a_read && !steps::can_read(job.bench) {
            steps::NO_READS.explain(&mut check);
        } else if !is_measured(quantity, job) {
            check.detail = Some("No instrument or operator gives this.".into());
        } else if !range.has_limit() {
            check.detail = Some("The datasheet gives only a typical figure.".into());
            check.hint = Some("Add a range under [limits] in hil.toml.".into());
        } else {
            check.add(Verdict::Pass);
        }
        checks.push(check);
    }
    checks
}

fn is_measured(quantity: Quantity, job: Job) -> bool {
    job.bench.ask.contains(&quantity) || Instrument::wired_for(quantity, job.bench).is_some()
}

fn capture_check(parameter: Parameter, job: Job, resolution: Resolution) -> Check {
    let mut check = Check::new(parameter);
    if matches!(parameter, Parameter::RiseTime | Parameter::FallTime) {
        check.detail = Some("A logic analyser cannot see this.".into());
    } else if parameter.table() == Some(Access::Read) && !steps::can_read(job.bench) {
        steps::NO_READS.explain(&mut check);
    } else if parameter == Parameter::ReadDelay
        && let Some(remark) = unresolved_read_delay(job, resolution)
    {
        let detail = "The analyser is too slow to judge this limit.";
        check.judge(Verdict::Inconclusive, detail);
        check.hint = Some(format!("With this analyser, {remark}."));
    } else {
        // The bench makes its own timing longer until the analyser can prove it.
        check.add(Verdict::Pass);
    }
    check
}

/// What is said of the limit, if neither single cycles nor their average can decide it.
fn unresolved_read_delay(job: Job, resolution: Resolution) -> Option<String> {
    if job.config.accept_averaging && job.plan.steps().contains(&StepName::Averaging) {
        return None;
    }
    let mut rows = limit_resolutions(job, resolution).into_iter();
    let row = rows.find(|row| row.parameter == Parameter::ReadDelay && !row.resolves)?;
    Some(row.remark)
}
