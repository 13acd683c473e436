//! One value from an instrument, a file or a person, and how well it is known.

use lcdhil_devices::Role;
use lcdhil_devices::settings::{BenchSettings, InstrumentSettings};
use lcdhil_record::{Reading, Tare};
use lcdhil_spec::{Accuracy, Magnitude, Quantity, StatedValue};

/// In mA. Every controller draws more than this, so a lower reading comes from an open lead.
pub const MIN_SUPPLY_CURRENT_MA: f64 = 0.02;

pub struct Measurement {
    /// As it was read, before any tare is subtracted.
    pub(crate) shown: Magnitude,
    /// The instrument, file or person that it came from.
    pub(crate) taken_by: String,
    pub(crate) accuracy: Option<Accuracy>,
    pub(crate) tare: Option<Tare>,
}

impl Measurement {
    pub(crate) fn stated(stated: StatedValue, taken_by: &str) -> Self {
        Self {
            shown: stated.value,
            taken_by: taken_by.into(),
            accuracy: stated.accuracy,
            tare: None,
        }
    }

    /// With the tare subtracted and the uncertainty worked out. It has no limits.
    pub fn reading(&self) -> Reading {
        let reading = Reading {
            unit: self.shown.dimension().unit().into(),
            taken_by: Some(self.taken_by.clone()),
            accuracy: self.accuracy,
            tare: self.tare,
            ..Reading::default()
        };
        reading.with_value(self.shown.number() - self.tare.unwrap_or_default().value)
    }
}

/// An instrument in `hil.toml`.
#[derive(Clone, Copy)]
pub(crate) struct Instrument<'a> {
    pub(crate) role: Role,
    pub(crate) settings: &'a InstrumentSettings,
}

impl<'a> Instrument<'a> {
    /// The one that is wired for `quantity`. A meter comes before the supply.
    pub(crate) fn wired_for(quantity: Quantity, bench: &'a BenchSettings) -> Option<Self> {
        for settings in &bench.meters {
            if settings.measures.contains(&quantity) {
                let role = Role::Meter;
                return Some(Self { role, settings });
            }
        }
        match &bench.supply {
            Some(settings) if settings.measures.contains(&quantity) => Some(Self {
                role: Role::Supply,
                settings,
            }),
            _ => None,
        }
    }

    pub(crate) fn accuracy(self, quantity: Quantity) -> Accuracy {
        self.settings.accuracy_of(self.role, quantity)
    }

    /// A tare with no uncertainty of its own was read by this instrument, and has its accuracy.
    pub(crate) fn tare(self, quantity: Quantity) -> Option<Tare> {
        if quantity != Quantity::SupplyCurrent {
            return None;
        }
        let tare = self.settings.tare?;
        let value = tare.value.number();
        let accuracy = tare.accuracy.unwrap_or(self.accuracy(quantity));
        Some(Tare {
            value,
            uncertainty: accuracy.uncertainty_at(value),
        })
    }

    /// `name` is what the open instrument calls itself.
    pub(crate) fn measurement(
        self,
        quantity: Quantity,
        shown: Magnitude,
        name: &str,
    ) -> Measurement {
        Measurement {
            shown,
            taken_by: name.into(),
            accuracy: Some(self.accuracy(quantity)),
            tare: self.tare(quantity),
        }
    }
}
