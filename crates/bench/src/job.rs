//! All that a test is asked to do.

use lcdhil_devices::CancelToken;
use lcdhil_devices::settings::BenchSettings;
use lcdhil_instruments::Readings;
use lcdhil_record::{Reading, RunFolder};
use lcdhil_spec::{Magnitude, Profile, Quantity, Range};

use crate::config::Config;
use crate::plan::Plan;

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
    /// The range in `hil.toml`, or else the one in the profile.
    pub(crate) fn range_of(&self, quantity: Quantity) -> Option<Range> {
        let configured = self.config.limits.get(&quantity).copied();
        configured.or(self.profile.range(quantity))
    }

    /// A reading with the limits of `quantity`, and no value yet.
    pub fn blank_reading(&self, quantity: Quantity) -> Option<Reading> {
        Some(blank_reading(quantity, self.range_of(quantity)?))
    }
}

pub(crate) fn blank_reading(quantity: Quantity, range: Range) -> Reading {
    Reading {
        unit: quantity.unit().into(),
        min: range.min.map(Magnitude::number),
        typ: range.typ.map(Magnitude::number),
        max: range.max.map(Magnitude::number),
        ..Reading::default()
    }
}
