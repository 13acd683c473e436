//! Checks that the module does not drive the supply into its current limit.

use lcdhil_base::{Amps, Error, Result};
use lcdhil_record::{Diagnosis, DiagnosisCode, Reading};
use lcdhil_spec::{ElectricalCheck, Line, Magnitude, Quantity, Verdict};

use crate::run::Run;
use crate::steps::Next;

/// A supply at this share of its limit is regulating current, not voltage.
const AT_LIMIT: f64 = 0.95;
/// A supply that regulates its voltage gives at least this share of the set point.
const MIN_SHARE_OF_SET_VOLTAGE: f64 = 0.95;

/// After `Next::Abort`, the caller switches the module off.
pub(super) fn judge(run: &mut Run) -> Result<Next> {
    let Some(supply) = &run.session.supply else {
        return Ok(Next::Continue);
    };
    let limit = supply.current_limit;
    let reading = read_current(run, limit)?;
    let current = reading.value_text().unwrap_or_default();
    let mut detail = format!("The module draws {current} from a supply limited to {limit}.");
    let mut verdict = reading.verdict();
    // The supply hides how much more the module would draw, but its voltage shows it.
    if verdict == Verdict::Inconclusive
        && let Some(voltage) = fallen_voltage(run)?
    {
        verdict = Verdict::Fail;
        detail += &format!(" The supply's voltage has fallen to {voltage}.");
    }

    let seems_at_limit = reading.value > reading.max;
    let check = run.check(ElectricalCheck::CurrentLimit)?;
    check.judge(verdict, detail);
    if verdict == Verdict::Inconclusive {
        check.hint = Some(format!(
            "{} Set the supply's `accuracy`, or a higher `current_limit`, in hil.toml.",
            reading.accuracy_hint()
        ));
    }
    check.reading = Some(reading);

    if verdict == Verdict::Fail {
        add_diagnosis(run);
        return Ok(Next::Abort(
            "The module was switched off, as it draws too much current.",
        ));
    }
    if seems_at_limit {
        return Ok(Next::Abort(
            "The module was switched off, as it may draw too much current.",
        ));
    }
    Ok(Next::Continue)
}

fn read_current(run: &mut Run, limit: Amps) -> Result<Reading> {
    let Some(mut measurement) = run.session.read_supply(Quantity::SupplyCurrent)? else {
        return Err(Error::input(
            "the supply has no command for supply-current",
            "Add it under `commands` in hil.toml.",
        ));
    };
    // The limit acts on all that the supply gives, including what the bench draws.
    measurement.tare = None;
    Ok(Reading {
        max: Some(Magnitude::Amps(Amps(limit.0 * AT_LIMIT)).number()),
        ..measurement.reading()
    })
}

/// The supply's voltage as text, if it is surely below the set point.
fn fallen_voltage(run: &mut Run) -> Result<Option<String>> {
    let Some(measurement) = run.session.read_supply(Quantity::SupplyVoltage)? else {
        return Ok(None);
    };
    let reading = Reading {
        min: Some(run.job.profile.inputs.supply.0 * MIN_SHARE_OF_SET_VOLTAGE),
        ..measurement.reading()
    };
    if reading.verdict() == Verdict::Fail {
        return Ok(reading.value_text());
    }
    Ok(None)
}

fn add_diagnosis(run: &mut Run) {
    let text = format!(
        "The module draws too much current: look for a short from {} to ground",
        run.job.profile.pin_of(Line::Vdd)
    );
    run.record
        .add_diagnosis(Diagnosis::new(DiagnosisCode::Overcurrent, text));
}
