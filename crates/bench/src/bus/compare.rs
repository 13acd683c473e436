//! Compares what was captured with what was driven. A difference is the bench's fault.

use lcdhil_analysis::Strobe;
use lcdhil_base::{Error, Result, Time};
use lcdhil_record::Check;
use lcdhil_spec::{Line, Parameter, Profile, Verdict};

use super::program::Pulse;

/// The bridge's clock against the analyser's: a share of an interval, well above any crystal's error.
const CLOCK_TOLERANCE: i64 = 2_000;
/// Thresholds and slow edges move an edge by up to this.
const EDGE_TOLERANCE: Time = Time::ns(30);

/// `answers` is the bus as the bridge sampled it in each pulse.
pub(crate) fn compare(pulses: &[Pulse], answers: &[u8], strobes: &[Strobe], uncertainty: Time) -> Result<()> {
    let is_right = |pulse: &Pulse, data: u8| {
        pulse.expected.is_none_or(|(levels, lines)| (data ^ levels) & lines & pulse.mask == 0)
    };
    let reads = || pulses.iter().zip(answers).filter(|(pulse, _)| pulse.sampled);
    let module_got_it = reads().count() > 0 && reads().all(|(pulse, &answer)| is_right(pulse, answer));
    let fault = |what: String, lines: u32| {
        let lines = Line::list(lines);
        let cure = if module_got_it {
            format!(
                "The module read back correctly, so check the probe on {lines} and the channel map with `lcdhil doctor`."
            )
        } else {
            format!(
                "Check the wiring and the probe on {lines}; run `lcdhil doctor` with the module unplugged to rule out a dead short in it."
            )
        };
        Err(Error::new(format!("the capture differs from what was driven: {what}"), cure))
    };
    if strobes.len() != pulses.len() {
        let what = format!("{} pulses of E were driven and {} captured", pulses.len(), strobes.len());
        if (1..pulses.len()).contains(&strobes.len()) {
            let cure = "The analyser lost samples or stopped too soon: lower its rate, give it a USB port of its own, or raise its `slack`.";
            return Err(Error::new(format!("the capture differs from what was driven: {what}"), cure));
        }
        return fault(what, Line::E.mask());
    }
    let differences = |(pulse, strobe): (&Pulse, &Strobe)| {
        let rs = u32::from(pulse.operation.rs() != strobe.operation.rs()) * Line::Rs.mask();
        let rw = u32::from(pulse.operation.is_read() != strobe.operation.is_read()) * Line::Rw.mask();
        rs | rw | if pulse.operation.is_read() { 0 } else { ((pulse.data ^ strobe.data) & pulse.mask).into() }
    };
    let wrong = pulses.iter().zip(strobes).map(differences).fold(0, |all, lines| all | lines);
    if wrong != 0 {
        return fault(format!("the wrong level is on {}", Line::list(wrong)), wrong);
    }
    check_intervals(pulses, strobes, uncertainty)?;

    // A faulty module can leave a line floating, which the two devices may read differently.
    // They must agree only where one of them always sees a good module.
    let sampled = || pulses.iter().zip(answers).zip(strobes).filter(|((pulse, _), _)| pulse.sampled);
    let is_settled = |pulse: &Pulse, strobe: &Strobe| {
        strobe
            .data_changed(lcdhil_spec::BusWidth::Eight)
            .is_none_or(|changed| changed + uncertainty < strobe.rise + pulse.width)
    };
    let analyser_saw_it = sampled().all(|((pulse, _), strobe)| is_right(pulse, strobe.data));
    let settled = sampled().filter(|((pulse, _), strobe)| is_settled(pulse, strobe));
    let disputed = settled.fold(0, |all, ((pulse, answer), strobe)| {
        all | ((answer ^ strobe.data) & pulse.expected.map_or(0, |(_, lines)| lines) & pulse.mask)
    });
    if disputed != 0 && (module_got_it || analyser_saw_it) {
        return fault(
            format!("the bridge and the analyser read {} differently", Line::list(disputed.into())),
            disputed.into(),
        );
    }
    Ok(())
}

/// `checks` are the checker's, in its order. A failed one that tests the host is the bench's fault.
pub(crate) fn require_sound_driving(checks: &[Check], profile: &Profile) -> Result<()> {
    let is_the_benchs = |(check, parameter): &(&Check, Parameter)| {
        check.verdict == Verdict::Fail && check.reading.is_none() && !parameter.tests_the_module()
    };
    checks.iter().zip(profile.parameters()).find(is_the_benchs).map_or(Ok(()), |(check, _)| {
        Err(Error::new(
            format!("the bench's own signals break the datasheet ({})", check.explanation()),
            "Look for ringing or crosstalk, and run `lcdhil doctor`.",
        ))
    })
}

/// The chip clocks every delay, so an interval that is too short means that samples are missing.
fn check_intervals(pulses: &[Pulse], strobes: &[Strobe], uncertainty: Time) -> Result<()> {
    let widths =
        pulses.iter().zip(strobes).map(|(pulse, strobe)| (strobe.rise, pulse.width, strobe.fall - strobe.rise));
    let gaps = pulses
        .windows(2)
        .zip(strobes.windows(2))
        .map(|(pulses, strobes)| (strobes[0].rise, pulses[1].rise - pulses[0].rise, strobes[1].rise - strobes[0].rise));
    match widths
        .chain(gaps)
        .find(|&(_, driven, captured)| captured + uncertainty + EDGE_TOLERANCE + driven / CLOCK_TOLERANCE < driven)
    {
        Some((at, driven, captured)) => Err(Error::new(
            format!(
                "the capture differs from what was driven: an interval of at least {driven} shows as {captured}, at {}",
                at.precise()
            ),
            "The analyser lost samples, or does not sample at the rate that it reports: lower its rate, or give it a USB port of its own.",
        )),
        None => Ok(()),
    }
}
