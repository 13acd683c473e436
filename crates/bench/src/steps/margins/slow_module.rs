//! A module that is so far outside its limits that it fails at the bench's usual timing too.
//!
//! Its wrong answers look like those of a faulty line or bad cells. But it works when the bus is
//! much slower, and a sweep from there finds which limit it misses.

use lcdhil_base::{Result, Time};
use lcdhil_bus::BusTiming;
use lcdhil_record::{Diagnosis, DiagnosisCode};
use lcdhil_spec::{Access, BusWidth, CheckGroup, MarginCheck};

use super::trial::{Trial, recover};
use crate::plan::StepName;
use crate::run::Run;
use crate::steps::Next;

/// Several times the longest set-up, hold or pulse in any datasheet.
const SLOW_INTERVAL: Time = Time::us(2);
const SLOW_CYCLE: Time = Time::us(10);
/// Slow cycles make the waits longer too, which must not be what helps a slow oscillator.
const PATIENT_WAIT_FACTOR: f64 = 2.0;
/// A bad cell or a loose contact spoils a smaller share of a check's reads than one in this many.
const MAX_READS_FOR_EACH_WRONG: u64 = 3;

/// Ends the run after the sweep, as the steps before it would only repeat the failure.
pub(crate) fn skip_to_sweep(run: &mut Run) -> Next {
    run.wrong_reads.clear();
    run.is_too_slow = true;
    if !run.job.plan.steps().contains(&StepName::Margins) {
        run.record.add_diagnosis(diagnosis());
    }
    Next::SkipToMargins("Not tried, as the module is too slow for the bench's usual timing.")
}

pub(super) fn may_explain_wrong_reads(run: &mut Run) -> Result<bool> {
    let has_many_wrong = run.record.checks.iter().any(|check| {
        check.id.group() == CheckGroup::Function
            && check.failed > 1
            && check.failed * MAX_READS_FOR_EACH_WRONG >= check.count
    });
    let slow = slowed(run.session.bus.timing);
    Ok(has_many_wrong && works_at(run, slow)?)
}

/// For when no sweep names the limit.
pub(super) fn diagnosis() -> Diagnosis {
    Diagnosis::new(
        DiagnosisCode::Unexplained,
        "The module works only when the bus is much slower than its datasheet allows: the \
         controller is faulty or of another type",
    )
}

pub(crate) fn slowed(usual: BusTiming) -> BusTiming {
    BusTiming {
        setup: usual.setup + SLOW_INTERVAL,
        write_pulse: usual.write_pulse + SLOW_INTERVAL,
        read_pulse: usual.read_pulse + SLOW_INTERVAL,
        hold: usual.hold + SLOW_INTERVAL,
        turnaround: usual.turnaround + SLOW_INTERVAL,
        cycle: usual.cycle + SLOW_CYCLE,
        ..usual
    }
}

pub(crate) fn works_only_when_slowed(run: &mut Run) -> Result<bool> {
    let usual = run
        .session
        .bus
        .timing
        .with_waits_scaled(PATIENT_WAIT_FACTOR);
    Ok(!works_at(run, usual)? && works_at(run, slowed(usual))?)
}

fn works_at(run: &mut Run, timing: BusTiming) -> Result<bool> {
    let mut sequence = run.sequence();
    sequence.timing = timing;
    // Only 4-bit mode has short cycles. The last mode is the one that the other steps expect.
    for mode in [BusWidth::Four, run.session.bus.width()] {
        let trial = Trial {
            check: MarginCheck::Together,
            access: Access::Write,
            mode,
            timing,
            aim: Time::ZERO,
            is_clocked: false,
        };
        recover(&mut sequence, mode);
        trial.add_burst(&mut sequence);
    }
    Ok(run.session.bus.play(sequence)?.wrong_reads().count() == 0)
}
