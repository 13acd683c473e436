//! A multimeter or an oscilloscope.

use lcdhil_base::Result;
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_devices::{Rig, Role};
use lcdhil_spec::{Magnitude, Quantity};

use crate::scpi::Scpi;

pub struct Meter {
    scpi: Scpi,
}

impl Meter {
    pub fn open(rig: &mut dyn Rig, settings: &InstrumentSettings) -> Result<Self> {
        let scpi = Scpi::open(rig, Role::Meter, settings)?;
        Ok(Self { scpi })
    }

    /// The address, and what the meter calls itself.
    pub fn name(&self) -> &str {
        self.scpi.name()
    }

    pub fn measure(&mut self, quantity: Quantity) -> Result<Magnitude> {
        let value = self.scpi.measure(quantity.name())?;
        Ok(quantity.of(value))
    }
}
