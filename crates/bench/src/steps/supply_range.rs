//! The function test at the ends of the supply range.

use lcdhil_base::{Result, Volts};
use lcdhil_record::{Diagnosis, DiagnosisCode};
use lcdhil_spec::{FunctionCheck, Profile};

use super::{instructions, memory};
use crate::job::Job;
use crate::run::{CaptureTiming, Run};

struct SupplyEnd {
    volts: Volts,
    check: FunctionCheck,
    capture_name: &'static str,
}

fn ends(profile: &Profile) -> [SupplyEnd; 2] {
    [
        SupplyEnd {
            volts: profile.inputs.supply_min,
            check: FunctionCheck::SupplyMin,
            capture_name: "supply-min",
        },
        SupplyEnd {
            volts: profile.inputs.supply_max,
            check: FunctionCheck::SupplyMax,
            capture_name: "supply-max",
        },
    ]
}

/// The lowest and the highest supply.
pub(super) fn end_voltages(profile: &Profile) -> [Volts; 2] {
    ends(profile).map(|end| end.volts)
}

/// Whether the bridge's levels, and any level shifter, suit the module at this supply.
pub(super) fn is_usable(volts: Volts, job: Job) -> bool {
    job.bench.level_problem(job.profile, volts).is_none()
}

/// Why `check` cannot be made, if it is that of an end of the range.
pub(super) fn skip_reason(check: FunctionCheck, job: Job) -> Option<String> {
    let end = ends(job.profile)
        .into_iter()
        .find(|end| end.check == check)?;
    job.bench.level_problem(job.profile, end.volts)
}

pub(super) fn take(run: &mut Run) -> Result<()> {
    for end in ends(run.job.profile) {
        if is_usable(end.volts, run.job) {
            try_at(run, &end)?;
        }
    }
    run.session.set_supply(run.job.profile.inputs.supply)?;
    run.session.initialise()
}

fn try_at(run: &mut Run, end: &SupplyEnd) -> Result<()> {
    let volts = end.volts;
    run.session.set_supply(volts)?;
    let mut sequence = run.sequence();
    sequence.timing = sequence.timing.relaxed();
    sequence.initialise();
    instructions::add_instruction_test(&mut sequence);
    memory::add_address_test(&mut sequence);
    sequence.assign_reads_to(end.check);

    let worked_before = run.wrong_reads.is_empty();
    run.verify(end.capture_name, sequence, CaptureTiming::Exempt)?;
    if worked_before && !run.wrong_reads.is_empty() {
        run.wrong_reads.clear();
        let text = format!("The module works at its nominal supply, but not at {volts}");
        run.record
            .add_diagnosis(Diagnosis::new(DiagnosisCode::SupplyRange, text));
    }
    let check = run.check(end.check)?;
    if check.detail.is_none() {
        check.detail = Some(format!("At {volts}, with slower timing."));
    }
    Ok(())
}
