//! The steps that plans are made of: what each declares, needs and does.

mod averaging;
mod bus_modes;
pub(crate) mod camera;
mod electrical;
pub(crate) mod execution;
mod instructions;
mod lines;
pub(crate) mod margins;
mod memory;
mod pattern;
mod power_on;
pub(crate) mod read_delay;
pub(crate) mod read_timing;
mod supply_range;

use lcdhil_base::{Result, Time};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_record::{Check, Estimate};
use lcdhil_spec::{
    BusWidth, CheckId, ElectricalCheck, ExecutionCheck, FunctionCheck, MarginCheck, Parameter,
};
use lcdhil_waveform::Resolution;

use crate::job::Job;
use crate::plan::StepName;
use crate::run::Run;

const ADD_SUPPLY: Option<&str> = Some("Add a programmable supply to the bench and to hil.toml.");

pub(crate) const NO_READS: Skip = Skip {
    reason: "RW is tied low, so nothing can be read back.",
    hint: Some("Wire RW to the bridge."),
};
const NO_SUPPLY: Skip = Skip {
    reason: "The bench has no programmable supply.",
    hint: ADD_SUPPLY,
};
const NO_SUPPLY_ENDS: Skip = Skip {
    reason: "The bench has no programmable supply, so function and timing are tested at one \
             voltage only.",
    hint: ADD_SUPPLY,
};
const NO_SWITCH: Skip = Skip {
    reason: "The bench cannot switch the module's power.",
    hint: Some("Add a power switch or a programmable supply."),
};
const FOUR_LINES: Skip = Skip {
    reason: "Only four data lines are in use.",
    hint: Some("Wire and probe DB0 to DB3, and use --bus 8."),
};
const FAST_ANALYSER: Skip = Skip {
    reason: "The analyser is fast enough to need no averaging.",
    hint: None,
};

/// Why a step is not taken, or a check is not made.
#[derive(Clone, Copy)]
pub(crate) struct Skip {
    pub(crate) reason: &'static str,
    /// What the bench would need.
    hint: Option<&'static str>,
}

impl Skip {
    pub(crate) fn explain(self, check: &mut Check) {
        check.detail = Some(self.reason.into());
        check.hint = self.hint.map(String::from);
    }
}

/// What follows a step.
pub(crate) enum Next {
    Continue,
    /// Later steps would only repeat this failure, or harm the module.
    Abort(&'static str),
    /// The same, but the step `margins` can still find the cause.
    SkipToMargins(&'static str),
}

/// Why this bench cannot take the step, or has no need to.
pub(crate) fn skip(step: StepName, bench: &BenchSettings, resolution: Resolution) -> Option<Skip> {
    let has_supply = bench.supply.is_some();
    match step {
        StepName::Lines | StepName::Electrical | StepName::Camera | StepName::Pattern => None,
        _ if !can_read(bench) => Some(NO_READS),
        StepName::PowerOn if bench.bridge.pins.power.is_none() && !has_supply => Some(NO_SWITCH),
        StepName::BusWidths if bench.bus() == BusWidth::Four => Some(FOUR_LINES),
        StepName::Averaging if !averaging::is_needed(resolution) => Some(FAST_ANALYSER),
        StepName::SupplyRange if !has_supply => Some(NO_SUPPLY_ENDS),
        _ => None,
    }
}

/// False where RW is tied low.
pub(crate) fn can_read(bench: &BenchSettings) -> bool {
    bench.bridge.pins.rw.is_some()
}

/// The step's checks. Each is required, unless this bench has no means to make it.
pub(crate) fn declare(step: StepName, run: &Run, skip: Option<Skip>) -> Vec<Check> {
    if step == StepName::Electrical {
        return electrical::declare(run);
    }
    declare_fixed(step, run.job, skip)
}

/// As `declare`, for the checks that do not depend on the profile.
pub(crate) fn declare_fixed(step: StepName, job: Job, skip: Option<Skip>) -> Vec<Check> {
    if step == StepName::Camera {
        return camera::declare(job);
    }
    let mut checks = Vec::new();
    for id in checks_of(step) {
        let mut check = Check::new(id);
        match skip {
            Some(skip) => skip.explain(&mut check),
            None => explain_if_impossible(&mut check, job),
        }
        check.required = check.detail.is_none();
        // With no read at all, an empty socket would pass. So this one stays required.
        if id == FunctionCheck::Lines.into() && !can_read(job.bench) {
            lines::explain_missing_reads(&mut check);
        }
        checks.push(check);
    }
    checks
}

/// The checks that a step answers on every bench and module.
fn checks_of(step: StepName) -> Vec<CheckId> {
    use FunctionCheck as Function;
    match step {
        StepName::Lines => vec![Function::Lines.into(), ElectricalCheck::CurrentLimit.into()],
        StepName::ExecutionTime => CheckId::list(ExecutionCheck::ALL),
        StepName::PowerOn => vec![Function::ResetState.into()],
        StepName::Instructions => CheckId::list(instructions::CHECKS),
        StepName::ReadBack => CheckId::list(&[Function::Ddram, Function::Cgram]),
        StepName::March => CheckId::list(&[Function::MarchDdram, Function::MarchCgram]),
        StepName::BusWidths => vec![Function::FourBit.into()],
        StepName::Resync => vec![Function::Resync.into()],
        StepName::ReadTiming => vec![Function::BothWays.into()],
        StepName::Averaging | StepName::Electrical | StepName::Camera => Vec::new(),
        StepName::SupplyRange => CheckId::list(&[Function::SupplyMin, Function::SupplyMax]),
        StepName::Margins => CheckId::list(MarginCheck::ALL),
        StepName::Pattern => vec![Function::Pattern.into()],
    }
}

/// Says why one check of a step that is taken cannot be made, if it cannot.
fn explain_if_impossible(check: &mut Check, job: Job) {
    match check.id {
        CheckId::Electrical(ElectricalCheck::CurrentLimit) if job.bench.supply.is_none() => {
            NO_SUPPLY.explain(check);
        }
        CheckId::Function(FunctionCheck::Pattern) if !can_read(job.bench) => {
            NO_READS.explain(check);
        }
        CheckId::Function(function) => {
            if let Some(reason) = supply_range::skip_reason(function, job) {
                check.detail = Some(reason);
                check.hint = Some("Use a level shifter that follows the module's supply.".into());
            }
        }
        _ => {}
    }
}

pub(crate) fn take(step: StepName, run: &mut Run) -> Result<Next> {
    match step {
        StepName::Lines => return lines::take(run),
        StepName::ExecutionTime => return execution::take(run),
        StepName::PowerOn => power_on::take(run)?,
        StepName::Instructions => instructions::take(run)?,
        StepName::ReadBack => memory::read_back(run)?,
        StepName::March => memory::march(run)?,
        StepName::BusWidths => bus_modes::four_bit_mode(run)?,
        StepName::Resync => bus_modes::resync(run)?,
        StepName::ReadTiming => read_timing::take(run)?,
        StepName::Averaging => averaging::take(run)?,
        StepName::Electrical => electrical::take(run)?,
        StepName::SupplyRange => supply_range::take(run)?,
        StepName::Margins => margins::take(run)?,
        StepName::Camera => camera::take(run)?,
        StepName::Pattern => pattern::take(run)?,
    }
    Ok(Next::Continue)
}

/// Adds to a check on the captures what the steps found by other means.
pub(crate) fn amend(
    check: &mut Check,
    parameter: Parameter,
    clocked_power_on: Option<Time>,
    estimates: &mut [Estimate],
    job: Job,
) {
    let Some(limit) = job.profile.limit(parameter) else {
        return;
    };
    match parameter {
        Parameter::PowerOn | Parameter::QuietAtPowerOn => {
            if let Some(wait) = clocked_power_on {
                power_on::judge_clocked_wait(check, limit, wait);
            }
        }
        Parameter::ReadDelay => {
            read_delay::advise(check, job.bench.analyser.slope_allowance);
            for estimate in estimates.iter_mut() {
                averaging::apply(check, estimate, limit, job.config.accept_averaging);
            }
            read_delay::allow_for_slope(check, estimates, job.bench.analyser.slope_allowance);
        }
        _ => {}
    }
}
