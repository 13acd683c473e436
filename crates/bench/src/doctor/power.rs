//! Proves that the module's power goes off, by every means that the bench has.

use lcdhil_base::{Error, Result, Time};
use lcdhil_bus::{INCREMENT, LcdSequence, Ram};
use lcdhil_devices::settings::AnalyserMode;
use lcdhil_spec::Line;

use crate::session::{Discharge, OffWait, Session, power_stays_on};

/// Long enough that no module comes up with it by chance.
const MARKER: &[u8] = b"power on";
const PROBE_WATCH: Time = Time::us(100);
/// A reading above this share of the nominal supply is no remainder of a discharge.
const STILL_ON_SHARE: f64 = 0.5;

/// What was found on a bench whose power is not known to stay on.
#[derive(Debug, Default)]
pub struct PowerProof {
    /// `false` if the bench cannot switch the power, or cannot tell.
    pub goes_off: bool,
    /// What each means showed.
    pub findings: Vec<String>,
    pub warnings: Vec<String>,
}

/// What the bench saw while the power was off. `None` where it has no such means.
struct Seen {
    discharge: Discharge,
    is_probe_high: Option<bool>,
    has_kept_memory: Option<bool>,
}

impl Seen {
    fn sign_of_power(&self) -> Option<&'static str> {
        if self.has_kept_memory == Some(true) {
            Some("it still has its memory")
        } else if self.is_probe_high == Some(true) {
            Some("the probe on VDD is still high")
        } else {
            None
        }
    }
}

/// The module has to be powered, and is left so. Power that stays on is an error.
pub(super) fn prove_power_goes_off(session: &mut Session) -> Result<PowerProof> {
    let mut proof = PowerProof::default();
    if !session.can_switch_power() {
        proof.findings.push(
            "The bench has no power switch and no supply, so the module is always powered.".into(),
        );
        return Ok(proof);
    }
    if probe_level(session)? == Some(false) {
        return Err(Error::device(
            "the probe on VDD is low while the module is switched on",
            "Check that probe, the supply and the switch, or remove `vdd` from the channels.",
        ));
    }

    let has_switch = session.bus.has_power_switch();
    let mut seen = switch_off_and_on(session, OffWait::Usual)?;
    if seen.sign_of_power().is_some() {
        seen = switch_off_and_on(session, OffWait::Patient)?;
        if let Some(sign) = seen.sign_of_power() {
            return Err(power_stays_on(sign, has_switch));
        }
        proof.warnings.push(
            "VDD falls more slowly than lcdhil expects. Add a discharge (docs/bench.md), or give \
             the true time as `fall` in the bench's `power` table."
                .into(),
        );
    }

    if seen.is_probe_high == Some(false) {
        proof.add_evidence("The probe on VDD goes low.".into());
    }
    if seen.has_kept_memory == Some(false) {
        proof.add_evidence("The module loses its memory.".into());
    }
    match seen.discharge {
        Discharge::Measured(volts) => proof.add_evidence(format!("VDD falls to {:.2} V.", volts.0)),
        Discharge::StillAt(volts) => {
            let is_full = volts.0 > session.profile.inputs.supply.0 * STILL_ON_SHARE;
            if is_full && !proof.goes_off {
                return Err(power_stays_on(&format!("VDD is still {volts}"), has_switch));
            }
            proof.goes_off = false;
            proof.warnings.push(format!(
                "With the power off, VDD still reads {volts}, and a reset needs less than 0.2 V. \
                 Something feeds the module, or the meter is connected before the switch."
            ));
        }
        Discharge::Declared | Discharge::Unknown if proof.goes_off => {
            let limit = "Nothing measures whether VDD falls below 0.2 V, as a reset needs.";
            proof.findings.push(limit.into());
        }
        Discharge::Declared | Discharge::Unknown => proof.warnings.push(
            "lcdhil cannot tell whether the module's power goes off. Fit a module and wire RW, or \
             add a probe on VDD or a meter for supply-voltage."
                .into(),
        ),
    }
    Ok(proof)
}

impl PowerProof {
    fn add_evidence(&mut self, text: String) {
        self.goes_off = true;
        self.findings.push(text);
    }
}

fn switch_off_and_on(session: &mut Session, wait: OffWait) -> Result<Seen> {
    let mut sequence = session.bus.sequence();
    sequence.initialise();
    sequence.write_at(Ram::Ddram, 0, MARKER);
    let module_answers = has_marker(session, sequence)?;

    let discharge = session.power_off(wait)?;
    let is_probe_high = probe_level(session)?;

    let mut sequence = session.restore_power()?;
    sequence.resynchronise(session.bus.width());
    sequence.instruction(INCREMENT);
    let has_kept_memory = has_marker(session, sequence)?;
    Ok(Seen {
        discharge,
        is_probe_high,
        has_kept_memory: module_answers.then_some(has_kept_memory),
    })
}

/// Plays `sequence`, and then reads the marker. `false` also where nothing can be read.
fn has_marker(session: &mut Session, mut sequence: LcdSequence) -> Result<bool> {
    sequence.expect_at(Ram::Ddram, 0, MARKER);
    let result = session.bus.play(sequence)?;
    Ok(!result.reads.is_empty() && result.wrong_reads().count() == 0)
}

/// `None` with no probe on VDD, or an analyser that records only once E has risen.
fn probe_level(session: &mut Session) -> Result<Option<bool>> {
    if !session.has_probe(Line::Vdd) || session.bench.analyser.mode == AnalyserMode::Triggered {
        return Ok(None);
    }
    let mut sequence = session.bus.sequence();
    sequence.watch(PROBE_WATCH);
    let captures = session.bus.record(sequence)?.captures;
    let last_edge = captures.last().and_then(|capture| capture.edges.last());
    Ok(last_edge.map(|edge| edge.levels & Line::Vdd.mask() != 0))
}
