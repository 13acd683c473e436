//! All that a test is asked to do.

use lcdhil_devices::CancelToken;
use lcdhil_devices::settings::{BenchSettings, CameraSettings};
use lcdhil_instruments::Readings;
use lcdhil_record::{Reading, RunFolder};
use lcdhil_spec::{Accuracy, Magnitude, Profile, Quantity, Range};

use crate::config::Config;
use crate::measurement::Instrument;
use crate::plan::{Plan, StepName};

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub profile: &'a Profile,
    pub config: &'a Config,
    pub bench: &'a BenchSettings,
    pub plan: &'a Plan,
    pub readings: &'a Readings,
    /// Where captures are kept. With none, they are judged and dropped.
    pub folder: Option<&'a RunFolder>,
    pub cancel: &'a CancelToken,
}

impl Job<'_> {
    /// The bench's camera, if it has one and the plan uses it.
    pub fn camera(&self) -> Option<&CameraSettings> {
        if !self.plan.steps().contains(&StepName::Camera) {
            return None;
        }
        self.bench.camera.as_ref()
    }

    /// The range in `hil.toml`, or else the one in the profile.
    pub(crate) fn range_of(&self, quantity: Quantity) -> Option<Range> {
        let configured = self.config.limits.get(&quantity).copied();
        configured.or(self.profile.range(quantity))
    }

    /// A reading with no value yet. It has the limits of `quantity`, and the accuracy and the tare
    /// of its instrument.
    pub fn blank_reading(&self, quantity: Quantity) -> Option<Reading> {
        let mut reading = blank_reading(quantity, self.range_of(quantity)?);
        if let Some(instrument) = Instrument::wired_for(quantity, self.bench) {
            reading.accuracy = Some(instrument.accuracy(quantity));
            reading.tare = instrument.tare(quantity);
        } else {
            // This tells a soak that began with no instrument from one of an earlier release.
            reading.accuracy = Some(Accuracy::default());
        }
        Some(reading)
    }
}

pub(crate) fn blank_reading(quantity: Quantity, range: Range) -> Reading {
    let reading = Reading {
        unit: quantity.unit().into(),
        ..Reading::default()
    };
    with_limits(reading, range)
}

pub(crate) fn with_limits(reading: Reading, range: Range) -> Reading {
    Reading {
        min: range.min.map(Magnitude::number),
        typ: range.typ.map(Magnitude::number),
        max: range.max.map(Magnitude::number),
        ..reading
    }
}
