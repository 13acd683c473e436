//! Says what a failed check of the module's own timing or current means.

use lcdhil_record::{Check, Diagnosis, DiagnosisCode};
use lcdhil_spec::{
    CheckGroup, CheckId, ElectricalCheck, ExecutionCheck, MarginCheck, Parameter, Verdict,
};

pub(crate) fn of_measurements(checks: &[Check]) -> Vec<Diagnosis> {
    let failed: Vec<&Check> = checks
        .iter()
        .filter(|check| check.verdict == Verdict::Fail)
        .collect();
    let mut diagnoses: Vec<Diagnosis> = failed
        .iter()
        .filter(|check| !follows_from_another(check.id, &failed))
        .filter_map(|check| of_failed_check(check))
        .collect();
    // E's rise and fall have one diagnosis.
    diagnoses.dedup();
    diagnoses
}

/// Whether a limit fails only because of a fault that another failed check names.
fn follows_from_another(id: CheckId, failed: &[&Check]) -> bool {
    let mut others = failed
        .iter()
        .map(|check| check.id)
        .filter(|&other| other != id);
    match id {
        CheckId::Margin(MarginCheck::Wait) => {
            others.any(|other| other.group() == CheckGroup::Module)
        }
        CheckId::Margin(MarginCheck::ReadPulse) => {
            others.any(|other| other == Parameter::ReadDelay.into())
        }
        CheckId::Margin(MarginCheck::Together) => {
            others.any(|other| other.group() == CheckGroup::Margin)
        }
        _ => false,
    }
}

fn of_failed_check(check: &Check) -> Option<Diagnosis> {
    let value = check.value_text();
    let has_reading = check
        .reading
        .as_ref()
        .is_some_and(|reading| reading.value.is_some());
    let diagnosis = match check.id {
        CheckId::Capture(Parameter::ReadDelay) => Diagnosis::new(
            DiagnosisCode::SlowRead,
            format!(
                "Slow read: data comes {value} after E rises. Check the supply and the load on \
                 the data lines"
            ),
        ),
        CheckId::Capture(Parameter::RiseTime | Parameter::FallTime) => Diagnosis::new(
            DiagnosisCode::SlowEdge,
            "An edge of E is slow. The cause is the bench's wiring, not the module",
        ),
        CheckId::Execution(ExecutionCheck::Oscillator) if has_reading => Diagnosis::new(
            DiagnosisCode::SlowOscillator,
            format!("Slow oscillator, at about {value}: check the resistor between OSC1 and OSC2"),
        ),
        CheckId::Execution(ExecutionCheck::Oscillator) => Diagnosis::new(
            DiagnosisCode::BusyStuck,
            "The busy flag does not follow the instructions: the oscillator has nearly stopped, \
             or the flag is stuck",
        ),
        CheckId::Electrical(ElectricalCheck::SupplyCurrent) => Diagnosis::new(
            DiagnosisCode::SupplyCurrent,
            format!(
                "The supply current of {value} is outside its limits: look for leakage on the board"
            ),
        ),
        CheckId::Margin(margin) => {
            let code = DiagnosisCode::NeedsLonger(margin);
            Diagnosis::new(
                code,
                format!(
                    "{}: the controller is faulty or of another type",
                    code.title()
                ),
            )
        }
        _ => return None,
    };
    Some(diagnosis)
}
