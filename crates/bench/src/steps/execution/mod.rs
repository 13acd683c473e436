//! Each instruction's execution time, from a queued train of status reads.

mod judgement;
mod trains;

use lcdhil_base::{Result, Time};
use lcdhil_spec::ExecutionCheck;

use super::Next;
use super::margins::slow_module;
use crate::run::{CaptureTiming, Run};
pub(crate) use judgement::judge;
pub(crate) use trains::{CLEAR, add_trains, bracket};
use trains::{PATIENCE, TIMED};

pub(super) fn take(run: &mut Run) -> Result<Next> {
    let profile = run.job.profile;
    let mut sequence = run.sequence();
    sequence.timing = sequence.timing.with_waits_scaled(PATIENCE as f64);
    let mut trains_of_each = Vec::new();
    for timed in TIMED {
        trains_of_each.push((
            timed,
            add_trains(&mut sequence, timed, profile, run.command_time),
        ));
    }
    // BF moves at every phase of a read here, which would blur the module's bus timing.
    let strobes = run
        .capture("execution-time", sequence, CaptureTiming::Exempt)?
        .strobes;

    let mut times = Vec::new();
    let mut slowness: f64 = 1.0;
    let mut stays_busy = false;
    for (timed, trains) in trains_of_each {
        let time = bracket(&trains, &strobes, run.session.bus.uncertainty());
        let limit = profile.execution.slowest(timed.class());
        slowness = slowness.max(time.min.as_ns() / limit.as_ns());
        stays_busy |= time.max == Time::MAX;
        times.push((timed, time));
    }
    // A module that misses some of the status reads only looks busy.
    if (stays_busy || slowness > 1.0) && slow_module::works_only_when_slowed(run)? {
        return Ok(slow_module::skip_to_sweep(run));
    }

    for (timed, time) in times {
        let check = run.check(timed.check)?;
        judge(check, timed, time, profile);
        if timed.check == ExecutionCheck::Clear {
            let verdict = check.verdict;
            judgement::judge_oscillator(
                run.check(ExecutionCheck::Oscillator)?,
                verdict,
                time,
                profile,
            );
        }
    }
    if stays_busy {
        return Ok(Next::Abort(
            "Not tried, as the module stays busy for too long.",
        ));
    }
    // A slow module has failed already. Waiting for it lets the other steps test what they are for.
    let bus = &mut run.session.bus;
    bus.timing = bus.timing.with_waits_scaled(slowness);
    Ok(Next::Continue)
}
