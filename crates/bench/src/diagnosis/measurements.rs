//! Says what a failed check of the module's own timing or current means.

use lcdhil_record::{Check, Diagnosis, DiagnosisCode};
use lcdhil_spec::{CheckId, ElectricalCheck, ExecutionCheck, Parameter, Verdict};

pub(crate) fn of_measurements(checks: &[Check]) -> Vec<Diagnosis> {
    let mut diagnoses: Vec<Diagnosis> = checks
        .iter()
        .filter(|check| check.verdict == Verdict::Fail)
        .filter_map(of_failed_check)
        .collect();
    // E's rise and fall have one diagnosis.
    diagnoses.dedup();
    diagnoses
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
        _ => return None,
    };
    Some(diagnosis)
}
