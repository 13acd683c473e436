//! The power-on reset. A module fails only if the bench gave it the supply that the reset needs.

use lcdhil_base::{Result, Time};
use lcdhil_bus::{DISPLAY_ON, INCREMENT, Ram, ReadBack, Subject};
use lcdhil_record::{Check, Diagnosis, DiagnosisCode};
use lcdhil_spec::{BusWidth, FunctionCheck, Interval, Limit, Line, Verdict};

use super::instructions::{DECREMENT, NOT_SPACE};
use crate::job::Job;
use crate::run::{CaptureTiming, Run};
use crate::session::{Discharge, OffWait, power_stays_on};

/// The HD44780U's rise times, for a profile that gives none.
const MIN_RISE: Time = Time::us(100);
const MAX_RISE: Time = Time::ms(10);

const USE_LOAD_SWITCH: &str = "Use the load switch of the reference wiring (docs/bench.md), and \
                               give its `rise` and `fall` in the bench's `power` table.";

#[derive(Clone, Copy, PartialEq, Eq)]
enum StateFound {
    Reset,
    /// What was written before the power went off.
    Kept,
    Other,
}

/// The power was switched off and on once.
#[derive(Clone, Copy)]
struct Attempt {
    discharge: Discharge,
    state: StateFound,
}

pub(super) fn take(run: &mut Run) -> Result<()> {
    let promises_reset = run.job.profile.init.promises_reset();
    let earlier_wrong_reads = run.wrong_reads.len();
    let first = cycle_power(run, OffWait::Usual)?;
    let mut last = first;
    if first.state == StateFound::Kept || (first.state == StateFound::Other && promises_reset) {
        tracing::info!("the module was not reset, so the power stays off for longer");
        run.wrong_reads.truncate(earlier_wrong_reads);
        forget_reads(run.check(FunctionCheck::ResetState)?);
        run.session.initialise()?;
        last = cycle_power(run, OffWait::Patient)?;
    }

    let has_switch = run.session.bus.has_power_switch();
    let job = run.job;
    let check = run.check(FunctionCheck::ResetState)?;
    match last.state {
        StateFound::Kept => {
            forget_reads(check);
            run.wrong_reads.truncate(earlier_wrong_reads);
            return Err(power_stays_on("it still has its memory", has_switch));
        }
        StateFound::Reset if first.state == StateFound::Reset => {}
        StateFound::Reset => judge_late_reset(check, first, job),
        StateFound::Other => judge_wrong_state(check, last.discharge, job),
    }
    let has_failed = check.verdict == Verdict::Fail;
    let is_mostly_wrong = check.failed * 2 > check.count;
    // Only a few wrong reads in a failed check are a sign of bad cells.
    if !has_failed || is_mostly_wrong {
        run.wrong_reads.truncate(earlier_wrong_reads);
    }
    if has_failed && is_mostly_wrong {
        run.record.add_diagnosis(Diagnosis::new(
            DiagnosisCode::Unexplained,
            "The module does not reset itself at power-on: the controller is faulty or of another \
             type",
        ));
    }
    if last.state != StateFound::Reset {
        run.session.initialise()?;
    }
    run.clocked_power_on = Some(run.session.bus.timing.power_on);
    Ok(())
}

fn cycle_power(run: &mut Run, wait: OffWait) -> Result<Attempt> {
    leave_state_for_reset_to_undo(run)?;
    let discharge = run.session.power_off(wait)?;
    let mut sequence = run.session.restore_power()?;

    sequence.check = Some(FunctionCheck::ResetState);
    sequence.mode = BusWidth::Eight;
    sequence.expect_address("after power-on", 0x00);
    sequence.resynchronise(run.session.bus.width());
    sequence.expect_all(Ram::Ddram, |_| b' ');
    sequence.write_at(Ram::Ddram, 0x10, b" ");
    sequence.expect_address("after a write, as the reset selects increment", 0x11);
    sequence.instruction(INCREMENT);
    sequence.instruction(DISPLAY_ON);

    // The checker cannot know of the reset unless the capture shows the supply coming on.
    let shows_power_on = run.session.has_probe(Line::Vdd) && run.session.bus.has_power_switch();
    let timing = if shows_power_on {
        CaptureTiming::Judged
    } else {
        CaptureTiming::Exempt
    };
    let restart = match wait {
        OffWait::Usual => |run: &mut Run| prepare_replay(run, OffWait::Usual),
        OffWait::Patient => |run: &mut Run| prepare_replay(run, OffWait::Patient),
    };
    let captured = run.verify_with_restart("power-on", sequence, timing, restart)?;
    Ok(Attempt {
        discharge,
        state: state_of(&captured.result.reads),
    })
}

/// A replay needs a reset of its own.
fn prepare_replay(run: &mut Run, wait: OffWait) -> Result<()> {
    run.session.initialise()?;
    leave_state_for_reset_to_undo(run)?;
    run.session.power_off(wait)?;
    run.session.restore_power()?;
    Ok(())
}

fn leave_state_for_reset_to_undo(run: &mut Run) -> Result<()> {
    let mut sequence = run.sequence();
    sequence.fill(Ram::Ddram, |_| NOT_SPACE);
    sequence.set_address(Ram::Ddram, 0x55);
    sequence.instruction(DECREMENT);
    run.session.bus.play(sequence)?;
    Ok(())
}

fn state_of(reads: &[ReadBack]) -> StateFound {
    if reads.iter().all(ReadBack::is_right) {
        return StateFound::Reset;
    }
    let mut cells = 0;
    let mut kept = 0;
    for read in reads {
        if let Subject::Cell { .. } = read.expectation.subject {
            cells += 1;
            kept += usize::from(read.answer == NOT_SPACE);
        }
    }
    // A bad cell or two must not hide it.
    if kept * 2 > cells {
        StateFound::Kept
    } else {
        StateFound::Other
    }
}

/// Returns what the reads showed.
fn forget_reads(check: &mut Check) -> String {
    let found = check.detail.take().unwrap_or_default();
    *check = Check::new(FunctionCheck::ResetState);
    check.required = true;
    found
}

/// The module was reset only at the second attempt, with the power off for longer.
fn judge_late_reset(check: &mut Check, first: Attempt, job: Job) {
    let had_its_conditions =
        first.state == StateFound::Other && unmet_condition(first.discharge, job).is_none();
    if !had_its_conditions {
        check.detail =
            Some("The module was reset once its power had been off for long enough.".into());
        return;
    }
    check.judge(
        Verdict::Inconclusive,
        "The module was reset in only one of two attempts. Its reset is unreliable, or VDD falls \
         more slowly than hil.toml says.",
    );
    check.hint = Some("Run `lcdhil doctor`, and test the module again.".into());
}

/// The failure stays only if the datasheet promises a reset, and its conditions were met.
fn judge_wrong_state(check: &mut Check, discharge: Discharge, job: Job) {
    if !job.profile.init.promises_reset() {
        let found = forget_reads(check);
        check.required = false;
        check.detail = Some(format!(
            "The module was not in the reset state after power-on. This is not a defect, as its \
             datasheet promises no power-on reset. {found}"
        ));
    } else if let Some(condition) = unmet_condition(discharge, job) {
        let found = forget_reads(check);
        let detail = format!(
            "The module was not in the reset state after power-on, but the bench may be the \
             cause. {condition} {found}"
        );
        check.judge(Verdict::Inconclusive, detail);
        check.hint = Some(USE_LOAD_SWITCH.into());
    }
}

/// A condition of the reset that the bench is not known to have met.
fn unmet_condition(discharge: Discharge, job: Job) -> Option<String> {
    let allowed = job.profile.init.supply_rise;
    let min = allowed.map_or(MIN_RISE, |rise| rise.min);
    let max = allowed.map_or(MAX_RISE, |rise| rise.max);
    let needed = format!("The reset needs VDD to rise in {min} to {max}");
    let Some(rise) = job.bench.power.rise else {
        return Some(format!("{needed}, and hil.toml does not give its rise."));
    };
    if !(min..=max).contains(&rise) {
        return Some(format!("{needed}, and this bench takes {rise}."));
    }
    match discharge {
        Discharge::Measured(_) | Discharge::Declared => None,
        Discharge::StillAt(volts) => Some(format!("VDD fell only to {volts}.")),
        Discharge::Unknown => Some("Nothing shows that VDD fell to 0 V.".into()),
    }
}

/// With no probe on the supply, the wait is known from the bridge's own clock, as a minimum.
pub(super) fn judge_clocked_wait(check: &mut Check, limit: Limit, wait: Time) {
    if check.verdict != Verdict::NotMeasured {
        return;
    }
    let verdict = limit.judge(Interval {
        min: wait,
        max: Time::MAX,
    });
    let detail = format!(
        "The bridge held every line low for at least {wait} after switching on. This time is \
         from the bridge's own clock, as no probe is on the supply."
    );
    check.judge(verdict, detail);
}
