//! The edges of E, from an oscilloscope.

use lcdhil_base::Result;
use lcdhil_bus::{BusDriver, Ram};
use lcdhil_devices::Role;
use lcdhil_instruments::{EdgeReading, MissedEdge};
use lcdhil_record::Check;
use lcdhil_spec::{Quantity, Verdict};

use super::Taken;
use crate::measurement::Instrument;
use crate::run::Run;

/// An oscilloscope needs edges to trigger on.
const PULSES_FOR_OSCILLOSCOPE: usize = 1000;

pub(super) fn pulse(bus: &mut BusDriver) -> Result<()> {
    let mut sequence = bus.sequence();
    for _ in 0..PULSES_FOR_OSCILLOSCOPE {
        sequence.set_address(Ram::Ddram, 0);
    }
    bus.play(sequence)?;
    Ok(())
}

/// `None` if no meter is wired for `quantity`.
pub(super) fn measure(run: &mut Run, quantity: Quantity) -> Result<Option<Taken>> {
    let levels = run.job.profile.inputs.levels();
    let session = &mut run.session;
    for (settings, scope) in run.job.bench.meters.iter().zip(&mut session.meters) {
        if !settings.measures.contains(&quantity) {
            continue;
        }
        let reading = scope.measure_edge(quantity, levels, &mut || pulse(&mut session.bus))?;
        return Ok(Some(match reading {
            EdgeReading::Measured(shown) => {
                let role = Role::Meter;
                let instrument = Instrument { role, settings };
                Taken::Reading(instrument.measurement(quantity, shown, scope.name()))
            }
            EdgeReading::Missed(why) => Taken::MissedEdge {
                scope: scope.name().into(),
                why,
            },
        }));
    }
    Ok(None)
}

/// A missed edge says nothing about E, so the check is inconclusive at best.
pub(super) fn note_missed_edge(check: &mut Check, scope: &str, why: MissedEdge) {
    let is_worst = check.verdict < Verdict::Inconclusive;
    check.add(Verdict::Inconclusive);
    if !is_worst {
        return;
    }
    let probe = "Check that its probe is on E, and that the probe's attenuation is set.";
    let (what, hint) = match why {
        MissedEdge::NotArmed => (
            "did not get ready to trigger".into(),
            "Check its preset, or raise its `timeout`.",
        ),
        MissedEdge::NotTriggered => ("did not trigger on E".into(), probe),
        MissedEdge::NoEdge => ("shows no edge that crosses both VIL and VIH".into(), probe),
        MissedEdge::PulseTooSmall { base, top } => (
            format!("shows E between {base} and {top}, which is not clear of VIL and VIH"),
            probe,
        ),
        MissedEdge::Unchanged => (
            "gives the same value as before the pulses, so its trace may be old".into(),
            "Choose an oscilloscope's preset, or add the commands `arm` and `is-triggered`.",
        ),
    };
    check.detail = Some(format!("The {scope} {what}."));
    check.hint = Some(hint.into());
}
