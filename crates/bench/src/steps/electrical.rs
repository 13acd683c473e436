//! Currents, voltages and E's edges, from a file, an instrument or the operator.

use lcdhil_base::{Error, Result, Time};
use lcdhil_bus::Ram;
use lcdhil_record::Check;
use lcdhil_spec::{CheckGroup, Line, Magnitude, Quantity, Range, Verdict};

use crate::job::blank_reading;
use crate::run::Run;
use crate::session::Measurement;

/// A reading below this share of the typical figure comes from an open circuit, not a good module.
const MIN_SHARE_OF_TYPICAL: f64 = 0.1;
/// In volts or milliamperes. An offset can make a reading of zero a little negative, but a lower
/// one means that the leads are swapped.
const MIN_PLAUSIBLE: f64 = -0.1;
/// An oscilloscope needs edges to trigger on.
const PULSES_FOR_OSCILLOSCOPE: usize = 1000;
const SETTLING: Time = Time::ms(1);

pub(super) fn declare(run: &Run) -> Vec<Check> {
    let mut checks = Vec::new();
    for &quantity in Quantity::ALL {
        let Some(range) = run.job.range_of(quantity) else {
            continue;
        };
        let has_source = has_source(run, quantity);
        let mut check = Check::new(quantity.check_id());
        // With nothing to read E's edges, the capture's own empty rows say so.
        if check.id.group() == CheckGroup::Edge && !has_source {
            continue;
        }
        check.reading = Some(blank_reading(quantity, range));
        check.required = has_source && range.has_limit();
        check.source = if run.job.config.limits.contains_key(&quantity) {
            Some("hil.toml".into())
        } else {
            run.job.profile.source(quantity.table())
        };
        if !has_source {
            check.detail = Some("No instrument, operator or readings file gives this.".into());
        }
        checks.push(check);
    }
    checks
}

fn has_source(run: &Run, quantity: Quantity) -> bool {
    if run.job.readings.values.contains_key(&quantity) {
        return true;
    }
    if byte_to_hold(quantity).is_some() && !run.session.bus.can_read() {
        return false;
    }
    let bench = run.job.bench;
    let mut instruments = bench.supply.iter().chain(&bench.meters);
    bench.ask.contains(&quantity)
        || instruments.any(|instrument| instrument.measures.contains(&quantity))
}

pub(super) fn take(run: &mut Run) -> Result<()> {
    for &quantity in Quantity::ALL {
        match run.job.range_of(quantity) {
            Some(range) if has_source(run, quantity) => take_reading(run, quantity, range)?,
            None if run.job.readings.values.contains_key(&quantity) => {
                run.record.warnings.push(format!(
                    "The readings file gives {quantity}, for which this module has no figure."
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

fn take_reading(run: &mut Run, quantity: Quantity, range: Range) -> Result<()> {
    let readings = run.job.readings;
    let measurement = match readings.values.get(&quantity) {
        Some(&value) => Some(Measurement {
            value,
            taken_by: readings.file_name.clone(),
        }),
        None => measure_now(run, quantity)?,
    };
    let check = run.check(quantity.check_id())?;
    let Some(measurement) = measurement else {
        check.detail = Some("Nobody was there to type the reading.".into());
        check.hint = Some("Run in a terminal, or use --readings FILE.".into());
        return Ok(());
    };

    let value = measurement.value;
    judge(check, measurement, range);
    if quantity == Quantity::SupplyVoltage && check.verdict == Verdict::Fail {
        check.verdict = Verdict::Error;
        return Err(Error::device(
            format!("the supply is at {value}, outside the module's range ({range})"),
            "Correct the supply, and run again.",
        ));
    }
    Ok(())
}

fn judge(check: &mut Check, measurement: Measurement, range: Range) {
    let value = measurement.value;
    let reading = check.reading.get_or_insert_default();
    reading.value = Some(value.number());
    reading.taken_by = Some(measurement.taken_by);

    let title = check.id.title();
    if !range.has_limit() {
        check.detail = Some(
            "The datasheet gives only a typical figure. Set a limit in hil.toml to judge it."
                .into(),
        );
    } else if !range.contains(value) {
        let limit = check.limit_text();
        let verdict = if range.test_condition {
            Verdict::Inconclusive
        } else {
            Verdict::Fail
        };
        let detail = format!("{title} is {value}; the limit is {limit}.");
        check.judge(verdict, detail);
    } else if !is_plausible(value, range) {
        let detail = format!("{title} is {value}, too low for a working module. Check the leads.");
        check.judge(Verdict::Inconclusive, detail);
    } else {
        check.add(Verdict::Pass);
    }
}

fn is_plausible(value: Magnitude, range: Range) -> bool {
    let number = value.number();
    if range
        .typ
        .is_some_and(|typical| number < typical.number() * MIN_SHARE_OF_TYPICAL)
    {
        return false;
    }
    match value {
        Magnitude::Time(time) => time > Time::ZERO,
        Magnitude::Volts(_) | Magnitude::Amps(_) => number >= MIN_PLAUSIBLE,
    }
}

/// What the module has to drive on its data lines while `quantity` is measured.
fn byte_to_hold(quantity: Quantity) -> Option<u8> {
    match quantity {
        Quantity::OutputHigh => Some(0xFF),
        Quantity::OutputLow => Some(0x00),
        _ => None,
    }
}

/// Puts the bus in the state that `quantity` is measured in, for as long as that takes.
fn measure_now(run: &mut Run, quantity: Quantity) -> Result<Option<Measurement>> {
    if let Some(byte) = byte_to_hold(quantity) {
        return measure_in_read(run, quantity, byte);
    }
    let mut sequence = run.sequence();
    if matches!(quantity, Quantity::RiseTime | Quantity::FallTime) {
        for _ in 0..PULSES_FOR_OSCILLOSCOPE {
            sequence.set_address(Ram::Ddram, 0);
        }
    }
    // High lines draw no current through the module's pull-ups.
    sequence.drive(true, 0xFF);
    sequence.wait(SETTLING);
    run.session.bus.play(sequence)?;
    measure_or_ask(run, quantity, quantity.title())
}

fn measure_in_read(run: &mut Run, quantity: Quantity, byte: u8) -> Result<Option<Measurement>> {
    let mut sequence = run.sequence();
    sequence.write_at(Ram::Ddram, 0, &[byte]);
    sequence.set_address(Ram::Ddram, 0);
    sequence.begin_held_read();
    sequence.wait(SETTLING);
    run.session.bus.play(sequence)?;

    let label = format!(
        "{} at {}",
        quantity.title(),
        run.job.profile.pin_of(Line::Db7)
    );
    let measurement = measure_or_ask(run, quantity, &label)?;

    // On four lines that was half a read, so the nibbles have to be brought back into step.
    let mut sequence = run.sequence();
    sequence.end_held_read();
    sequence.wait(sequence.timing.later_init_wait);
    sequence.resynchronise(sequence.mode);
    run.session.bus.play(sequence)?;
    Ok(measurement)
}

/// `label` tells the operator what to measure.
fn measure_or_ask(run: &mut Run, quantity: Quantity, label: &str) -> Result<Option<Measurement>> {
    if let Some(measurement) = run.session.measure(quantity)? {
        return Ok(Some(measurement));
    }
    let question = format!("{label}, with its unit (Enter to skip):");
    while let Some(typed) = run.console.ask(&question)
        && !typed.trim().is_empty()
    {
        match typed.parse().and_then(|value| quantity.accept(value)) {
            Ok(value) => {
                let operator = run.record.metadata.operator.as_deref();
                let taken_by = operator.unwrap_or("the operator").into();
                return Ok(Some(Measurement { value, taken_by }));
            }
            Err(error) => run.console.say(&error.to_string()),
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use Verdict::*;
    use rstest::rstest;

    use super::*;

    /// A maximum alone would pass a meter whose leads are off or swapped.
    #[rstest]
    #[case(Quantity::SupplyCurrent, Some("2 mA"), "3 mA", "0.2 mA", Pass)]
    #[case(Quantity::SupplyCurrent, Some("2 mA"), "3 mA", "0.19 mA", Inconclusive)]
    #[case(Quantity::SupplyCurrent, Some("2 mA"), "3 mA", "3.01 mA", Fail)]
    #[case(Quantity::OutputLow, None, "0.4 V", "0 V", Pass)]
    #[case(Quantity::OutputLow, None, "0.4 V", "-0.1 V", Pass)]
    #[case(Quantity::OutputLow, None, "0.4 V", "-0.11 V", Inconclusive)]
    #[case(Quantity::RiseTime, None, "25 ns", "1 ns", Pass)]
    #[case(Quantity::RiseTime, None, "25 ns", "0 ns", Inconclusive)]
    fn a_reading_that_no_working_module_gives_is_no_pass(
        #[case] quantity: Quantity,
        #[case] typical: Option<&str>,
        #[case] max: Magnitude,
        #[case] value: Magnitude,
        #[case] verdict: Verdict,
    ) {
        let range = Range {
            min: None,
            typ: typical.map(|text| text.parse().unwrap()),
            max: Some(max),
            test_condition: false,
        };
        let mut check = Check::new(quantity.check_id());
        check.reading = Some(blank_reading(quantity, range));
        let taken_by = String::new();
        judge(&mut check, Measurement { value, taken_by }, range);
        assert_eq!(check.verdict, verdict);
    }
}
