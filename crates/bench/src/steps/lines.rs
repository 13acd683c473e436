//! The first step: power, initialisation, and walking ones and zeros.

use lcdhil_base::{Amps, Time};
use lcdhil_record::Reading;
use lcdhil_spec::{BusWidth, Magnitude, Quantity, Verdict};

use super::Progress;
use crate::bus::script::{Ram, function_set};
use crate::plan::{Run, Timing};
use crate::{Halt, diagnosis};

pub(super) const CHECK: &str = "function.lines";
pub(super) const CURRENT_LIMIT: &str = "electrical.current-limit";

/// A supply this near its limit is regulating current, not voltage.
const AT_LIMIT: f64 = 0.95;
/// More wrong bytes than a bad cell or two would explain.
const UNUSABLE: usize = 4;

pub(super) fn take(run: &mut Run) -> Result<Progress, Halt> {
    run.session.power(true)?;
    if is_at_current_limit(run)? {
        run.session.make_safe()?;
        run.record.diagnosis.push(format!(
            "The module draws too much current: look for a short from {} to ground",
            run.job.profile.pin_of(lcdhil_spec::Line::Vdd)
        ));
        return Ok(Progress::GiveUp(
            "The module was switched off, as it draws too much current.",
        ));
    }
    let mut script = run.session.script();
    // A faulty line can turn any pulse into a clear. Waiting that long after each keeps the
    // module's answers predictable, and so lets them name the fault.
    (script.check, script.contrary, script.wait_each_pulse) =
        (CHECK, true, Some(script.pace.init_waits[0]));
    script.initialise();
    let walk: Vec<u8> = (0..8).flat_map(|bit| [1 << bit, !(1 << bit)]).collect();
    script.write_at(Ram::Display, 0, &walk);
    script.expect_address("after 16 writes", 0x10);
    script.pace = script.pace.with_waits_scaled(4.0);
    script.expect_at(Ram::Display, 0, &walk);
    for address in [0x27, 0x58] {
        script.point_at(Ram::Display, address);
        script.expect_address("after setting the address", address);
    }
    if script.mode == BusWidth::Eight {
        // A short to DB4 turns the usual function set into 4-bit mode, which hides the other
        // line. This one has the spare bits high, and so survives the short.
        (0..3).for_each(|_| script.pulse(false, 0x3F));
        script.write_at(Ram::Display, 0, &walk[..8]);
        script.expect_at(Ram::Display, 0, &walk[..8]);
        script.instruction(function_set(BusWidth::Eight, true));
    }
    let (played, strobes) = run.verify("lines", script, Timing::Judged)?;

    let writes = played
        .pulses
        .iter()
        .zip(&strobes)
        .filter(|(pulse, _)| !pulse.operation.is_read());
    let mut extras: Vec<Time> = writes
        .map(|(pulse, strobe)| strobe.fall - strobe.rise - pulse.width)
        .collect();
    // USB gaps stretch a few pulses, so the longest quarter is left out.
    extras.sort_unstable();
    extras.truncate(extras.len() * 3 / 4);
    run.command_time = (extras.iter().fold(Time::ZERO, |sum, &extra| sum + extra)
        / extras.len().max(1) as i64)
        .max(Time::ZERO);

    let wrong = played.mistakes().count();
    if wrong == 0 {
        return Ok(Progress::GoOn);
    }
    let current = match run.session.measure(Quantity::SupplyCurrent)? {
        Some((Magnitude::Amps(amps), _)) => Some(amps),
        _ => None,
    };
    let cause = diagnosis::of_lines(&played, run.session.layout.bus, current, run.job.profile);
    if cause.is_none() && wrong <= UNUSABLE {
        return Ok(Progress::GoOn);
    }
    run.mistakes.clear();
    let unexplained = "The module's answers fit no single faulty line: check its supply, its connector and the level shifter";
    run.record
        .diagnosis
        .push(cause.unwrap_or_else(|| unexplained.into()));
    Ok(Progress::GiveUp(
        "Not tried, as the module failed the test of its lines.",
    ))
}

fn is_at_current_limit(run: &mut Run) -> Result<bool, Halt> {
    let Some(supply) = &mut run.session.supply else {
        return Ok(false);
    };
    let (current, limit) = (
        Amps(supply.scpi.measure(Quantity::SupplyCurrent.name())?),
        supply.current_limit,
    );
    let in_milliamps = |amps: Amps| Some(Magnitude::Amps(amps).in_display_unit().0);
    let most = Amps(limit.0 * AT_LIMIT);
    let reading = Reading {
        value: in_milliamps(current),
        unit: "mA".into(),
        max: in_milliamps(most),
        taken_by: Some(supply.scpi.name.clone()),
        ..Reading::default()
    };
    let check = run.check(CURRENT_LIMIT);
    check.reading = Some(reading);
    check.judge(
        Verdict::of(current <= most),
        format!("The module draws {current} from a supply limited to {limit}."),
    );
    Ok(current > most)
}
