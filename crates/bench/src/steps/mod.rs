//! The steps that plans are made of: what each declares, needs and does.

mod averaging;
mod bus_modes;
mod electrical;
pub(crate) mod execution;
mod instructions;
mod lines;
pub(crate) mod margins;
mod memory;
mod pattern;
mod power_on;
pub(crate) mod read_timing;
mod supply_range;

use lcdhil_base::{Result, Time};
use lcdhil_record::{Check, Estimate};
use lcdhil_spec::{
    BusWidth, CheckId, ElectricalCheck, ExecutionCheck, FunctionCheck, MarginCheck, Parameter,
};

use crate::job::Job;
use crate::plan::StepName;
use crate::run::Run;
use crate::session::Session;

const NO_READS: &str = "RW is tied low, so nothing can be read back.";
const NO_SUPPLY: &str = "The bench has no programmable supply.";

/// What follows a step.
pub(crate) enum Next {
    Continue,
    /// Later steps would only repeat this failure, or harm the module.
    Abort(&'static str),
}

/// Why this bench cannot take the step, or has no need to.
pub(crate) fn skip_reason(step: StepName, session: &Session) -> Option<&'static str> {
    let bus = &session.bus;
    match step {
        StepName::Lines | StepName::Electrical | StepName::Pattern => None,
        _ if !bus.can_read() => Some(NO_READS),
        StepName::PowerOn if !session.can_switch_power() => {
            Some("The bench cannot switch the module's power.")
        }
        StepName::BusWidths if bus.width() == BusWidth::Four => {
            Some("Only four data lines are in use.")
        }
        StepName::Averaging if !averaging::is_needed(bus.resolution()) => {
            Some("The analyser is fast enough to need no averaging.")
        }
        StepName::SupplyRange if session.supply.is_none() => Some(NO_SUPPLY),
        _ => None,
    }
}

/// The step's checks. Each is required, unless this bench has no means to make it.
pub(crate) fn declare(step: StepName, run: &Run, skip_reason: Option<&str>) -> Vec<Check> {
    if step == StepName::Electrical {
        return electrical::declare(run);
    }
    let mut checks = Vec::new();
    for id in checks_of(step) {
        let mut check = Check::new(id);
        check.detail = match skip_reason {
            Some(reason) => Some(reason.into()),
            None => check_skip_reason(id, run),
        };
        check.required = check.detail.is_none();
        // With no read at all, an empty socket would pass. So this one stays required.
        if id == FunctionCheck::Lines.into() && !run.session.bus.can_read() {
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
        StepName::Averaging | StepName::Electrical => Vec::new(),
        StepName::SupplyRange => CheckId::list(&[Function::SupplyMin, Function::SupplyMax]),
        StepName::Margins => CheckId::list(MarginCheck::ALL),
        StepName::Pattern => vec![Function::Pattern.into()],
    }
}

/// Why one check of a step that is taken cannot be made.
fn check_skip_reason(id: CheckId, run: &Run) -> Option<String> {
    match id {
        CheckId::Electrical(ElectricalCheck::CurrentLimit) if run.session.supply.is_none() => {
            Some(NO_SUPPLY.into())
        }
        CheckId::Function(FunctionCheck::Pattern) if !run.session.bus.can_read() => {
            Some(NO_READS.into())
        }
        CheckId::Function(check) => supply_range::skip_reason(check, run.job),
        _ => None,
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
            for estimate in estimates {
                averaging::apply(check, estimate, limit, job.config.accept_averaging);
            }
        }
        _ => {}
    }
}
