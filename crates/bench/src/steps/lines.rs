//! The first step: power, initialisation, and walking ones and zeros.

mod current_limit;

use lcdhil_base::{Amps, Result, Time};
use lcdhil_bus::{LcdSequence, Ram, SequenceResult, function_set};
use lcdhil_record::{Check, Diagnosis, DiagnosisCode};
use lcdhil_spec::{BusWidth, FunctionCheck, Quantity};

use super::margins::slow_module;
use super::{Next, read_delay};
use crate::diagnosis;
use crate::measurement::MIN_SUPPLY_CURRENT_MA;
use crate::run::{CaptureTiming, Captured, Run};

const MILLIAMPS_PER_AMP: f64 = 1e3;
/// A bad cell or two would explain this many wrong bytes.
const MAX_WRONG_FOR_BAD_CELLS: usize = 4;
/// A faulty line may turn a read into something slower.
const READ_WAIT_FACTOR: f64 = 4.0;
/// Between them, these addresses set and clear every bit of the address counter.
const COUNTER_TEST_ADDRESSES: [u8; 2] = [0x27, 0x58];
/// An 8-bit function set with its spare bits high. A short to DB4 turns the usual one into 4-bit
/// mode, which hides the other line. This one survives the short.
const SHORT_PROOF_FUNCTION_SET: u8 = 0x3F;

pub(super) fn take(run: &mut Run) -> Result<Next> {
    run.session.power_on()?;
    if let Next::Abort(reason) = current_limit::judge(run)? {
        run.session.make_safe()?;
        return Ok(Next::Abort(reason));
    }

    let mut sequence = run.sequence();
    add_walk(&mut sequence);
    let captured = run.verify("lines", sequence, CaptureTiming::Judged)?;
    run.command_time = command_time(&captured);
    diagnose(run, &captured.result)
}

pub(super) fn explain_missing_reads(check: &mut Check) {
    check.detail =
        Some("RW is tied low, so nothing shows that a module is there and works.".into());
    check.hint = Some(
        "Wire RW to the bridge, or look at the display yourself and waive this check in hil.toml."
            .into(),
    );
}

fn add_walk(sequence: &mut LcdSequence) {
    sequence.check = Some(FunctionCheck::Lines);
    sequence.precharge_opposite = true;
    // A faulty line can turn any pulse into a clear. Waiting that long after each keeps the
    // module's answers predictable, so that they can name the fault.
    sequence.wait_each_pulse = Some(sequence.timing.first_init_wait);
    sequence.initialise();

    let walk: Vec<u8> = (0..8).flat_map(|bit| [1 << bit, !(1 << bit)]).collect();
    sequence.write_at(Ram::Ddram, 0, &walk);
    sequence.expect_address("after 16 writes", walk.len() as u8);
    sequence.timing = sequence.timing.with_waits_scaled(READ_WAIT_FACTOR);
    sequence.expect_at(Ram::Ddram, 0, &walk);
    for address in COUNTER_TEST_ADDRESSES {
        sequence.set_address(Ram::Ddram, address);
        sequence.expect_address("after setting the address", address);
    }

    if sequence.mode == BusWidth::Eight {
        for _ in 0..3 {
            sequence.pulse(false, SHORT_PROOF_FUNCTION_SET);
        }
        let lower_lines = &walk[..walk.len() / 2];
        sequence.write_at(Ram::Ddram, 0, lower_lines);
        sequence.expect_at(Ram::Ddram, 0, lower_lines);
        sequence.instruction(function_set(BusWidth::Eight));
    }
}

/// A write pulse is longer than its clocked delay by the one pin command that ends it.
fn command_time(captured: &Captured) -> Time {
    let mut extras = Vec::new();
    for (pulse, strobe) in captured.result.pulses.iter().zip(&captured.strobes) {
        if !pulse.operation.is_read() {
            extras.push(strobe.fall - strobe.rise - pulse.width);
        }
    }
    // USB gaps stretch a few pulses, so the longest quarter is left out.
    extras.sort_unstable();
    extras.truncate(extras.len() * 3 / 4);
    Time::mean(&extras).unwrap_or_default().max(Time::ZERO)
}

fn diagnose(run: &mut Run, result: &SequenceResult) -> Result<Next> {
    let wrong = result.wrong_reads().count();
    if wrong == 0 {
        return Ok(Next::Continue);
    }
    if wrong > MAX_WRONG_FOR_BAD_CELLS {
        read_delay::leave_unmeasured_unless_late(run, &result.captures);
    }
    if wrong > MAX_WRONG_FOR_BAD_CELLS && walks_when_slowed(run)? {
        return Ok(slow_module::skip_to_sweep(run));
    }
    let current = telling_current(run)?;
    let diagnosis =
        match diagnosis::of_lines(result, run.session.bus.width(), current, run.job.profile) {
            Some(diagnosis) => diagnosis,
            None if wrong <= MAX_WRONG_FOR_BAD_CELLS => return Ok(Next::Continue),
            None => Diagnosis::new(
                DiagnosisCode::Unexplained,
                "The module's answers fit no single faulty line: check its supply, its connector \
             and the level shifter",
            ),
        };
    run.wrong_reads.clear();
    run.record.add_diagnosis(diagnosis);
    Ok(Next::Abort(
        "Not tried, as the module failed the test of its lines.",
    ))
}

fn walks_when_slowed(run: &mut Run) -> Result<bool> {
    let mut sequence = run.sequence();
    sequence.timing = slow_module::slowed(sequence.timing);
    add_walk(&mut sequence);
    Ok(run.session.bus.play(sequence)?.wrong_reads().count() == 0)
}

/// The supply current, if the instrument is accurate enough to tell a module from an empty socket.
fn telling_current(run: &mut Run) -> Result<Option<Amps>> {
    let Some(measurement) = run.session.measure(Quantity::SupplyCurrent)? else {
        return Ok(None);
    };
    let reading = measurement.reading();
    if let Some(milliamps) = reading.value
        && let Some(interval) = reading.interval()
        && !(interval.min..=interval.max).contains(&MIN_SUPPLY_CURRENT_MA)
    {
        return Ok(Some(Amps(milliamps / MILLIAMPS_PER_AMP)));
    }
    Ok(None)
}
