//! Compares what was captured with what was driven. A difference is the bench's fault.

use lcdhil_analysis::Strobe;
use lcdhil_base::{Error, Result, Time};
use lcdhil_spec::{BusWidth, Line};

use crate::pulse::Pulse;

/// The bridge's clock and the analyser's may differ by one part in this many, which is well
/// above any crystal's error.
const CLOCK_TOLERANCE: i64 = 2_000;
/// Thresholds and slow edges move an edge by up to this.
const EDGE_TOLERANCE: Time = Time::ns(30);

/// One pulse: as it was commanded, as the bridge sampled it, and as the analyser saw it.
struct Observed<'a> {
    pulse: &'a Pulse,
    answer: u8,
    strobe: &'a Strobe,
}

/// `answers` is the bus as the bridge sampled it in each pulse.
pub(crate) fn compare(
    pulses: &[Pulse],
    answers: &[u8],
    strobes: &[Strobe],
    uncertainty: Time,
) -> Result<()> {
    let bridge_read_right = bridge_read_right(pulses, answers);
    require_no_ringing(pulses.len(), strobes, uncertainty)?;
    require_same_count(pulses.len(), strobes.len(), bridge_read_right)?;

    let mut observed = Vec::with_capacity(pulses.len());
    for ((pulse, &answer), strobe) in pulses.iter().zip(answers).zip(strobes) {
        observed.push(Observed {
            pulse,
            answer,
            strobe,
        });
    }
    require_same_levels(&observed, bridge_read_right)?;
    require_no_short_interval(&observed, uncertainty)?;
    require_same_answers(&observed, uncertainty, bridge_read_right)
}

/// Whether there were reads, and the bridge got a good module's answer in each.
fn bridge_read_right(pulses: &[Pulse], answers: &[u8]) -> bool {
    let has_reads = pulses.iter().any(Pulse::is_sampled);
    let mut pairs = pulses.iter().zip(answers);
    has_reads && pairs.all(|(pulse, &answer)| pulse.accepts(answer))
}

/// The bench never puts a level on E for so short a time that the analyser could miss it. So extra
/// pulses that are this close to another are E crossing the threshold again.
/// The module may have taken them as pulses too, so they are never filtered out.
fn require_no_ringing(driven: usize, strobes: &[Strobe], uncertainty: Time) -> Result<()> {
    if strobes.len() <= driven {
        return Ok(());
    }
    let longest_bounce = uncertainty + EDGE_TOLERANCE;
    let mut bounces = 0;
    for [earlier, later] in strobes.array_windows() {
        if (Time::ZERO..=longest_bounce).contains(&(later.rise - earlier.fall)) {
            bounces += 1;
        }
    }
    let extra = strobes.len() - driven;
    if bounces < extra {
        return Ok(());
    }
    Err(mismatch(
        &format!("E rings, as {extra} of its edges are followed at once by another"),
        "Put 33 to 47 Ω in series with E, close to its driver. Keep the wires short, and connect \
         the analyser's ground next to the probe on E.",
    ))
}

fn require_same_count(driven: usize, captured: usize, bridge_read_right: bool) -> Result<()> {
    if captured == driven {
        return Ok(());
    }
    let difference = format!("{driven} pulses of E were driven and {captured} captured");
    if captured == 0 || captured > driven {
        return Err(wiring_fault(&difference, Line::E.mask(), bridge_read_right));
    }
    Err(mismatch(
        &difference,
        "The analyser lost samples or stopped too soon. Lower its rate, give it a USB port of \
         its own, or raise its `slack`.",
    ))
}

fn require_same_levels(observed: &[Observed], bridge_read_right: bool) -> Result<()> {
    let mut wrong_lines = 0;
    for Observed { pulse, strobe, .. } in observed {
        if pulse.operation.rs() != strobe.operation.rs() {
            wrong_lines |= Line::Rs.mask();
        }
        if pulse.operation.is_read() != strobe.operation.is_read() {
            wrong_lines |= Line::Rw.mask();
        }
        if !pulse.operation.is_read() {
            wrong_lines |= u32::from((pulse.data ^ strobe.data) & pulse.mask);
        }
    }
    if wrong_lines == 0 {
        return Ok(());
    }
    let difference = format!("the wrong level is on {}", Line::list(wrong_lines));
    Err(wiring_fault(&difference, wrong_lines, bridge_read_right))
}

/// The bridge clocks every delay, so an interval that is too short means that samples are missing.
fn require_no_short_interval(observed: &[Observed], uncertainty: Time) -> Result<()> {
    for Observed { pulse, strobe, .. } in observed {
        require_at_least(pulse.width, strobe.rise, strobe.fall, uncertainty)?;
    }
    for [earlier, later] in observed.array_windows() {
        let driven = later.pulse.rise - earlier.pulse.rise;
        require_at_least(driven, earlier.strobe.rise, later.strobe.rise, uncertainty)?;
    }
    Ok(())
}

fn require_at_least(driven: Time, from: Time, to: Time, uncertainty: Time) -> Result<()> {
    let captured = to - from;
    let tolerance = uncertainty + EDGE_TOLERANCE + driven / CLOCK_TOLERANCE;
    if captured + tolerance >= driven {
        return Ok(());
    }
    Err(mismatch(
        &format!(
            "an interval of at least {driven} shows as {captured}, at {}",
            from.precise()
        ),
        "The analyser lost samples, or does not sample at the rate that it reports. Lower its \
         rate, or give it a USB port of its own.",
    ))
}

/// A faulty module can leave a line floating, which the two devices may read differently. So they
/// must agree only if one of them always sees a good module.
fn require_same_answers(
    observed: &[Observed],
    uncertainty: Time,
    bridge_read_right: bool,
) -> Result<()> {
    let mut analyser_read_right = true;
    let mut disputed = 0;
    for Observed {
        pulse,
        answer,
        strobe,
    } in observed
    {
        analyser_read_right &= pulse.accepts(strobe.data);
        let sampled_at = strobe.rise + pulse.width;
        let last_change = strobe.data_changed(BusWidth::Eight);
        if last_change.is_none_or(|change| change + uncertainty < sampled_at) {
            disputed |= u32::from((answer ^ strobe.data) & pulse.judged_lines());
        }
    }
    if disputed == 0 || !(bridge_read_right || analyser_read_right) {
        return Ok(());
    }
    let lines = Line::list(disputed);
    let difference = format!("the bridge and the analyser read {lines} differently");
    Err(wiring_fault(&difference, disputed, bridge_read_right))
}

fn wiring_fault(difference: &str, lines: u32, bridge_read_right: bool) -> Error {
    let lines = Line::list(lines);
    let hint = if bridge_read_right {
        format!(
            "The module read back correctly, so check the probe on {lines} and the channel map \
             with `lcdhil doctor`."
        )
    } else {
        format!(
            "Check the wiring and the probe on {lines}. Run `lcdhil doctor` with the module \
             unplugged, to see whether the module has a short."
        )
    };
    mismatch(difference, &hint)
}

fn mismatch(difference: &str, hint: &str) -> Error {
    Error::device(
        format!("the capture differs from what was driven: {difference}"),
        hint,
    )
}

#[cfg(test)]
mod tests;
