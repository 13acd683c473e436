//! The first step: power, initialisation, and walking ones and zeros.

use lcdhil_base::{Amps, Result, Time};
use lcdhil_bus::{LcdSequence, Ram, SequenceResult, function_set};
use lcdhil_record::{Check, Diagnosis, DiagnosisCode, Reading};
use lcdhil_spec::{BusWidth, ElectricalCheck, FunctionCheck, Line, Magnitude, Quantity, Verdict};

use super::Next;
use crate::diagnosis;
use crate::run::{CaptureTiming, Captured, Run};

/// A supply at this share of its limit is regulating current, not voltage.
const AT_LIMIT: f64 = 0.95;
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
    if is_at_current_limit(run)? {
        run.session.make_safe()?;
        let text = format!(
            "The module draws too much current: look for a short from {} to ground",
            run.job.profile.pin_of(Line::Vdd)
        );
        run.record
            .add_diagnosis(Diagnosis::new(DiagnosisCode::Overcurrent, text));
        return Ok(Next::Abort(
            "The module was switched off, as it draws too much current.",
        ));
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

fn is_at_current_limit(run: &mut Run) -> Result<bool> {
    let Some(supply) = &mut run.session.supply else {
        return Ok(false);
    };
    let current = supply.current()?;
    let limit = supply.current_limit;
    let max = Amps(limit.0 * AT_LIMIT);
    let reading = Reading {
        value: Some(Magnitude::Amps(current).number()),
        unit: Quantity::SupplyCurrent.unit().into(),
        max: Some(Magnitude::Amps(max).number()),
        taken_by: Some(supply.name().into()),
        ..Reading::default()
    };

    let check = run.check(ElectricalCheck::CurrentLimit)?;
    check.reading = Some(reading);
    check.judge(
        Verdict::of(current <= max),
        format!("The module draws {current} from a supply limited to {limit}."),
    );
    Ok(current > max)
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
    let measured = run.session.measure(Quantity::SupplyCurrent)?;
    let current = match measured.map(|measured| measured.value) {
        Some(Magnitude::Amps(amps)) => Some(amps),
        _ => None,
    };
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
