//! Currents, voltages and E's edges, from a file, an instrument or the operator.

mod edges;
mod judgement;
mod plausibility;

use lcdhil_base::{Error, Result};
use lcdhil_bus::Ram;
use lcdhil_instruments::MissedEdge;
use lcdhil_record::Check;
use lcdhil_spec::{CheckGroup, Line, Quantity, Range, StatedValue, Verdict};

use crate::job::blank_reading;
use crate::measurement::{Instrument, Measurement};
use crate::run::Run;
use crate::session::LINE_SETTLING;
use judgement::JudgedReading;

/// These are measured at the backlight's voltage.
const BACKLIGHT_CURRENTS: [Quantity; 4] = [
    Quantity::BacklightCurrent,
    Quantity::RedCurrent,
    Quantity::GreenCurrent,
    Quantity::BlueCurrent,
];

/// What came of measuring a quantity in the run.
enum Taken {
    Reading(Measurement),
    MissedEdge { scope: String, why: MissedEdge },
}

pub(super) fn declare(run: &Run) -> Vec<Check> {
    let mut checks = Vec::new();
    for &quantity in Quantity::ALL {
        let Some(range) = range_to_judge(run, quantity) else {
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
        if run.job.config.limits.contains_key(&quantity) {
            check.source = Some("hil.toml".into());
        } else if run.job.profile.range(quantity).is_some() {
            check.source = run.job.profile.source(quantity.table());
        }
        if !has_source {
            check.detail = Some("No instrument, operator or readings file gives this.".into());
        }
        checks.push(check);
    }
    checks
}

/// A reading in the file has a check even with no range, because it may be implausible.
fn range_to_judge(run: &Run, quantity: Quantity) -> Option<Range> {
    let range = run.job.range_of(quantity);
    if range.is_none() && is_in_file(run, quantity) {
        return Some(Range::default());
    }
    range
}

fn is_in_file(run: &Run, quantity: Quantity) -> bool {
    run.job.readings.values.contains_key(&quantity)
}

fn has_source(run: &Run, quantity: Quantity) -> bool {
    is_in_file(run, quantity) || is_measured_in_run(run, quantity)
}

/// An instrument is always read. The operator is not asked for what the file gives.
fn is_measured_in_run(run: &Run, quantity: Quantity) -> bool {
    let cannot_hold_byte = byte_to_hold(quantity).is_some() && !run.session.bus.can_read();
    if cannot_hold_byte || run.job.range_of(quantity).is_none() {
        return false;
    }
    let bench = run.job.bench;
    let is_asked = bench.ask.contains(&quantity) && !is_in_file(run, quantity);
    is_asked || Instrument::wired_for(quantity, bench).is_some()
}

pub(super) fn take(run: &mut Run) -> Result<()> {
    for note in &run.job.readings.notes {
        run.console.say(note);
    }
    for &quantity in Quantity::ALL {
        if run.job.range_of(quantity).is_none() && is_in_file(run, quantity) {
            run.record.warnings.push(format!(
                "The readings file gives {quantity}, for which this module has no figure."
            ));
        }
        if let Some(range) = range_to_judge(run, quantity)
            && has_source(run, quantity)
        {
            take_readings(run, quantity, range)?;
        }
    }
    Ok(())
}

fn take_readings(run: &mut Run, quantity: Quantity, range: Range) -> Result<()> {
    let profile = run.job.profile;
    let file = run.job.readings;
    let mut readings = Vec::new();
    if let Some(&stated) = file.values.get(&quantity) {
        let measurement = Measurement::stated(stated, &file.file_name);
        readings.push(JudgedReading::new(quantity, &measurement, range, profile));
    }
    let mut taken = None;
    if is_measured_in_run(run, quantity) {
        taken = measure_now(run, quantity)?;
    }
    if let Some(Taken::Reading(measurement)) = &taken {
        readings.push(JudgedReading::new(quantity, measurement, range, profile));
    }

    let lacks_condition = BACKLIGHT_CURRENTS.contains(&quantity) && backlight_voltage_is_wrong(run);
    let check = run.check(quantity.check_id())?;
    if readings.is_empty() && taken.is_none() {
        check.detail = Some("Nobody was there to type the reading.".into());
        check.hint = Some("Run in a terminal, or use --readings FILE.".into());
        return Ok(());
    }
    judgement::fill_in(check, &readings);
    if let Some(Taken::MissedEdge { scope, why }) = taken {
        edges::note_missed_edge(check, &scope, why);
    }
    if check.verdict != Verdict::Fail {
        return Ok(());
    }
    if quantity == Quantity::SupplyVoltage {
        check.verdict = Verdict::Error;
        let value = check.value_text();
        return Err(Error::device(
            format!("the supply is at {value}, outside the module's range ({range})"),
            "Correct the supply, and run again.",
        ));
    }
    if lacks_condition {
        withdraw_failure(check);
    }
    Ok(())
}

/// Whether it is a test condition, and its reading did not show that the condition was met.
fn backlight_voltage_is_wrong(run: &Run) -> bool {
    let range = run.job.range_of(Quantity::BacklightVoltage);
    let check = run.record.check(Quantity::BacklightVoltage.check_id());
    range.is_some_and(|range| range.test_condition)
        && check.is_some_and(|check| check.verdict == Verdict::Inconclusive)
}

/// A current that was measured at the wrong voltage shows no defect.
fn withdraw_failure(check: &mut Check) {
    check.verdict = Verdict::Inconclusive;
    check.inconclusive += check.failed;
    check.failed = 0;
    for finding in &mut check.findings {
        finding.verdict = finding.verdict.min(Verdict::Inconclusive);
    }
    check.hint = Some(
        "The backlight's voltage may be outside its test condition. Correct it, and measure again."
            .into(),
    );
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
fn measure_now(run: &mut Run, quantity: Quantity) -> Result<Option<Taken>> {
    if let Some(byte) = byte_to_hold(quantity) {
        return Ok(measure_in_read(run, quantity, byte)?.map(Taken::Reading));
    }
    if matches!(quantity, Quantity::RiseTime | Quantity::FallTime) {
        if let Some(taken) = edges::measure(run, quantity)? {
            return Ok(Some(taken));
        }
        edges::pulse(&mut run.session.bus)?;
    }
    run.session.rest_lines()?;
    Ok(measure_or_ask(run, quantity, quantity.title())?.map(Taken::Reading))
}

fn measure_in_read(run: &mut Run, quantity: Quantity, byte: u8) -> Result<Option<Measurement>> {
    let mut sequence = run.sequence();
    sequence.write_at(Ram::Ddram, 0, &[byte]);
    sequence.set_address(Ram::Ddram, 0);
    sequence.begin_held_read();
    sequence.wait(LINE_SETTLING);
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
    let question = format!("{label}, with its unit and any ± uncertainty (Enter to skip):");
    while let Some(typed) = run.console.ask(&question)
        && !typed.trim().is_empty()
    {
        match parse_answer(&typed, quantity) {
            Ok(stated) => {
                let operator = run.record.metadata.operator.as_deref();
                let taken_by = operator.unwrap_or("the operator");
                return Ok(Some(Measurement::stated(stated, taken_by)));
            }
            Err(error) => run.console.say(&error.to_string()),
        }
    }
    Ok(None)
}

fn parse_answer(typed: &str, quantity: Quantity) -> Result<StatedValue> {
    let stated: StatedValue = typed.parse()?;
    stated.validate(quantity)?;
    Ok(stated)
}
