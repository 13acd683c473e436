//! Currents, voltages and E's edges, from a file, an instrument or the operator.

use lcdhil_base::{Error, Time};
use lcdhil_protocol::Operation;
use lcdhil_record::{Check, Reading};
use lcdhil_spec::{Magnitude, Quantity, Range, Verdict};

use crate::Halt;
use crate::bus::program::Pulse;
use crate::bus::script::Ram;
use crate::plan::{Job, Run};

/// A reading below this share of the typical figure comes from an open circuit, not a good part.
const IMPLAUSIBLE: f64 = 0.1;

pub(crate) fn range_of(job: Job, quantity: Quantity) -> Option<Range> {
    job.config
        .limits
        .get(&quantity)
        .copied()
        .or(job.profile.range(quantity))
}

/// A reading with its limits, and no value yet.
pub(crate) fn blank_reading(quantity: Quantity, range: Range) -> Reading {
    let [min, typ, max] = [range.min, range.typ, range.max]
        .map(|figure| figure.map(|figure| figure.in_display_unit().0));
    Reading {
        unit: quantity.of(0.0).in_display_unit().1.into(),
        min,
        typ,
        max,
        ..Reading::default()
    }
}

fn has_source(run: &Run, quantity: Quantity) -> bool {
    let bench = run.job.bench;
    let is_live = bench.ask.contains(&quantity)
        || bench
            .supply
            .iter()
            .chain(&bench.meters)
            .any(|instrument| instrument.measures.contains(&quantity));
    let needs_read = matches!(quantity, Quantity::OutputHigh | Quantity::OutputLow);
    run.job.readings.values.contains_key(&quantity)
        || (is_live && (run.session.layout.can_read() || !needs_read))
}

pub(super) fn declare(run: &Run) -> Vec<Check> {
    let declare = |&quantity: &Quantity| {
        // With nothing to read E's edges, the capture's own blank rows say so.
        let range = range_of(run.job, quantity)
            .filter(|_| quantity.table() != "edge" || has_source(run, quantity))?;

        Some(Check {
            reading: Some(blank_reading(quantity, range)),
            source: if run.job.config.limits.contains_key(&quantity) {
                Some("hil.toml".into())
            } else {
                run.job.profile.source(quantity.table())
            },
            required: has_source(run, quantity) && range.has_limit(),
            detail: (!has_source(run, quantity))
                .then(|| "No instrument, operator or readings file gives this.".into()),
            ..Check::new(quantity.check_id(), quantity.title())
        })
    };
    Quantity::ALL.iter().filter_map(declare).collect()
}

pub(super) fn take(run: &mut Run) -> Result<(), Halt> {
    for quantity in run
        .job
        .readings
        .values
        .keys()
        .filter(|&&quantity| range_of(run.job, quantity).is_none())
    {
        run.record.warnings.push(format!(
            "The readings file gives {quantity}, for which this module has no figure."
        ));
    }
    for &quantity in Quantity::ALL {
        let Some(range) = range_of(run.job, quantity).filter(|_| has_source(run, quantity)) else {
            continue;
        };
        let reading = match run.job.readings.values.get(&quantity) {
            Some(&value) => Some((value, run.job.readings.file_name.clone())),
            None => read_live(run, quantity)?,
        };
        let check = run.check(&quantity.check_id());
        let Some((value, taken_by)) = reading else {
            check.detail = Some("Nobody was there to type the reading.".into());
            check.cure = Some("Run in a terminal, or give --readings FILE.".into());
            continue;
        };
        judge(check, value, range, taken_by);
        if quantity == Quantity::SupplyVoltage && check.verdict == Verdict::Fail {
            check.verdict = Verdict::Error;
            return Err(Error::new(
                format!("the supply is at {value}, outside the module's range ({range})"),
                "Set it right, and run again.",
            )
            .into());
        }
    }
    Ok(())
}

fn judge(check: &mut Check, value: Magnitude, range: Range, taken_by: String) {
    let number = value.in_display_unit().0;
    let reading = check.reading.get_or_insert_default();
    (reading.value, reading.taken_by) = (Some(number), Some(taken_by));
    let is_implausible = reading
        .typ
        .is_some_and(|typical| number < typical * IMPLAUSIBLE)
        || (matches!(value, Magnitude::Time(_)) && number <= 0.0)
        || number < -0.1;
    let title = check.title.clone();
    if !range.has_limit() {
        check.detail = Some(
            "The datasheet gives only a typical figure. Set a limit in hil.toml to judge it."
                .into(),
        );
    } else if !range.contains(value) {
        check.judge(
            Verdict::Fail,
            format!("{title} is {value}; the limit is {}.", check.limit_text()),
        );
    } else if is_implausible {
        check.judge(
            Verdict::Inconclusive,
            format!("{title} is {value}, too low for a working part. Check the leads."),
        );
    } else {
        check.add(Verdict::Pass);
    }
}

/// Puts the bus in the state that the quantity is measured in, for as long as that takes.
fn read_live(run: &mut Run, quantity: Quantity) -> Result<Option<(Magnitude, String)>, Halt> {
    let mut script = run.session.script();
    let held = match quantity {
        Quantity::OutputHigh => Some(0xFF),
        Quantity::OutputLow => Some(0x00),
        _ => None,
    };
    if let Some(byte) = held {
        script.write_at(Ram::Display, 0, &[byte]);
        script.point_at(Ram::Display, 0);
        script.program.begin_read(true, &script.pace);
    } else {
        // An oscilloscope needs edges to trigger on. High lines draw nothing through the pull-ups.
        let pulses = if matches!(quantity, Quantity::RiseTime | Quantity::FallTime) {
            1000
        } else {
            0
        };
        (0..pulses).for_each(|_| script.point_at(Ram::Display, 0));
        script.program.drive(true, 0xFF);
    }
    script.wait(Time::ms(1));
    run.session.play(script)?;
    let reading = match run.session.measure(quantity)? {
        Some(reading) => Some(reading),
        None => ask(run, quantity, held.is_some()),
    };
    if held.is_some() {
        let mut script = run.session.script();
        let pulse = Pulse {
            operation: Operation::ReadData,
            data: 0,
            mask: 0,
            sampled: false,
            expected: None,
            rise: Time::ZERO,
            width: Time::ZERO,
        };
        script.program.end_read(pulse, &script.pace);
        script.wait(script.pace.init_waits[1]);
        script.resynchronise(script.mode);
        run.session.play(script)?;
    }
    Ok(reading)
}

fn ask(run: &mut Run, quantity: Quantity, on_data_line: bool) -> Option<(Magnitude, String)> {
    let place = if on_data_line {
        format!(" at {}", run.job.profile.pin_of(lcdhil_spec::Line::Db7))
    } else {
        String::new()
    };
    loop {
        let typed = run
            .console
            .ask(&format!(
                "{}{place}, with its unit (Enter to skip):",
                quantity.title()
            ))
            .filter(|typed| !typed.trim().is_empty())?;
        match typed.parse().and_then(|value| quantity.accept(value)) {
            Ok(value) => {
                return Some((
                    value,
                    run.record
                        .trace
                        .operator
                        .clone()
                        .unwrap_or_else(|| "the operator".into()),
                ));
            }
            Err(error) => run.console.say(&error.to_string()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;
    use rstest::rstest;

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
    fn a_reading_that_no_working_part_gives_is_no_pass(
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
        };
        let mut check = Check {
            reading: Some(blank_reading(quantity, range)),
            ..Check::default()
        };
        judge(&mut check, value, range, String::new());
        assert_eq!(check.verdict, verdict);
    }
}
