//! The power-on reset.

use lcdhil_base::{Result, Time};
use lcdhil_bus::{DISPLAY_ON, INCREMENT, LcdSequence, Ram};
use lcdhil_record::Check;
use lcdhil_spec::{BusWidth, FunctionCheck, Interval, Limit, Line, Verdict};

use super::instructions::{DECREMENT, NOT_SPACE};
use crate::run::{CaptureTiming, Run};

pub(super) fn take(run: &mut Run) -> Result<()> {
    leave_state_for_reset_to_undo(run)?;
    run.session.power_off()?;
    let mut sequence = start_power_on(run)?;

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
    let probes_supply = run
        .session
        .probed_lines()
        .iter()
        .any(|(line, _)| *line == Line::Vdd);
    let timing = if probes_supply && run.session.bus.has_power_switch() {
        CaptureTiming::Judged
    } else {
        CaptureTiming::Exempt
    };
    let earlier_wrong_reads = run.wrong_reads.len();
    run.verify_with_restart("power-on", sequence, timing, restart)?;
    if run.wrong_reads.len() > earlier_wrong_reads && !run.job.profile.init.promises_reset() {
        // These reads show no defect, so they must not lead to a diagnosis either.
        run.wrong_reads.truncate(earlier_wrong_reads);
        leave_unjudged(run.check(FunctionCheck::ResetState)?);
        run.session.initialise()?;
    }
    run.clocked_power_on = Some(run.session.bus.timing.power_on);
    Ok(())
}

/// A replay needs a reset of its own.
fn restart(run: &mut Run) -> Result<()> {
    leave_state_for_reset_to_undo(run)?;
    run.session.power_off()?;
    start_power_on(run)?;
    Ok(())
}

/// A wrong state that the datasheet allows is neither a defect nor a pass.
fn leave_unjudged(check: &mut Check) {
    let found = check.detail.take().unwrap_or_default();
    *check = Check::new(FunctionCheck::ResetState);
    check.detail = Some(format!(
        "The module was not in the reset state after power-on. This is not a defect, as its \
         datasheet promises no power-on reset. {found}"
    ));
}

fn leave_state_for_reset_to_undo(run: &mut Run) -> Result<()> {
    let mut sequence = run.sequence();
    sequence.fill(Ram::Ddram, |_| NOT_SPACE);
    sequence.set_address(Ram::Ddram, 0x55);
    sequence.instruction(DECREMENT);
    run.session.bus.play(sequence)?;
    Ok(())
}

/// Returns a sequence that starts as soon as the module may be used. If the bridge has a power
/// switch, that sequence closes it, so that the bridge times the wait and the capture holds it.
fn start_power_on(run: &mut Run) -> Result<LcdSequence> {
    if !run.session.bus.has_power_switch() {
        run.session.power_on()?;
        return Ok(run.sequence());
    }
    if let Some(supply) = &mut run.session.supply {
        supply.switch_on()?;
        run.session.set_supply(run.job.profile.inputs.supply)?;
    }
    let mut sequence = run.sequence();
    sequence.switch_power(true);
    sequence.wait(sequence.timing.power_on);
    Ok(sequence)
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
