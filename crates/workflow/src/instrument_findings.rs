//! What `doctor` says about each instrument.

use lcdhil_base::{Error, ErrorKind, significant};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{CancelToken, Rig, Role};
use lcdhil_instruments::{PresentState, read_instruments};
use serde::Serialize;

const SHOWN_DIGITS: i32 = 5;

#[derive(Default, Serialize)]
pub struct InstrumentFindings(Vec<InstrumentFinding>);

#[derive(Serialize)]
struct InstrumentFinding {
    role: Role,
    name: String,
    readings: Vec<PresentReading>,
    note: Option<&'static str>,
    #[serde(rename = "problem", serialize_with = "as_text")]
    fault: Option<Error>,
}

#[derive(Serialize)]
struct PresentReading {
    quantity: &'static str,
    value: Option<f64>,
    unit: &'static str,
}

fn as_text<S: serde::Serializer>(fault: &Option<Error>, out: S) -> Result<S::Ok, S::Error> {
    fault.as_ref().map(Error::to_string).serialize(out)
}

impl InstrumentFindings {
    /// `bench_fault` is what ended the examination of the rest of the bench, if anything did.
    pub(crate) fn read(
        rig: &mut dyn Rig,
        bench: &BenchSettings,
        bench_fault: Option<&Error>,
        cancel: &CancelToken,
    ) -> Self {
        // Questions of ours would come between those of the process that is using the bench.
        if bench_fault.is_some_and(|fault| fault.kind() == ErrorKind::Busy) {
            return Self::default();
        }
        let states = read_instruments(rig, bench, cancel);
        Self(states.into_iter().map(InstrumentFinding::of).collect())
    }

    /// Without `bench_fault`, which is reported anyway.
    pub(crate) fn problems(&self, bench_fault: Option<&Error>) -> Vec<String> {
        let mut problems = Vec::new();
        for instrument in &self.0 {
            if let Some(fault) = &instrument.fault
                && Some(fault) != bench_fault
            {
                problems.push(fault.to_string());
            }
        }
        problems
    }

    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for instrument in &self.0 {
            lines.push(instrument.name.clone());
            for reading in &instrument.readings {
                lines.push(format!("  {}", reading.text()));
            }
            if let Some(note) = instrument.note {
                lines.push(format!("  {note}"));
            }
            if instrument.fault.is_some() {
                lines.push("  It could not be read. See Problems.".into());
            }
        }
        lines
    }
}

impl InstrumentFinding {
    fn of(state: PresentState) -> Self {
        let mut readings = Vec::new();
        for value in state.values {
            readings.push(PresentReading {
                quantity: value.quantity,
                value: value.value,
                unit: value.unit,
            });
        }
        Self {
            role: state.role,
            name: state.name,
            readings,
            note: state.note,
            fault: state.fault,
        }
    }
}

impl PresentReading {
    fn text(&self) -> String {
        let Self { quantity, unit, .. } = self;
        match self.value {
            Some(value) => format!("{quantity}: {} {unit}", significant(value, SHOWN_DIGITS)),
            None => format!("{quantity}: no signal, or overloaded"),
        }
    }
}
