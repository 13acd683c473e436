//! A multimeter or an oscilloscope.

use lcdhil_base::Result;
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_devices::{Rig, Role};
use lcdhil_spec::{InputLevels, Magnitude, Quantity};

use crate::instrument::Instrument;
use crate::number::Unit;
use crate::oscilloscope::{self, EdgeReading};

pub struct Meter {
    instrument: Instrument,
}

impl Meter {
    pub fn open(rig: &mut dyn Rig, settings: &InstrumentSettings) -> Result<Self> {
        let instrument = Instrument::open(rig, Role::Meter, settings)?;
        Ok(Self { instrument })
    }

    /// The address, and what the meter calls itself.
    pub fn name(&self) -> &str {
        self.instrument.name()
    }

    pub fn measure(&mut self, quantity: Quantity) -> Result<Magnitude> {
        let unit = Unit::of(quantity.dimension());
        let value = self.instrument.measure(quantity.name(), unit)?;
        Ok(quantity.of(value))
    }

    /// The time that an edge of E takes between `levels`. `pulse` is called whenever the
    /// oscilloscope is ready for edges.
    pub fn measure_edge(
        &mut self,
        quantity: Quantity,
        levels: InputLevels,
        pulse: &mut dyn FnMut() -> Result<()>,
    ) -> Result<EdgeReading> {
        oscilloscope::measure_edge(&mut self.instrument, quantity, levels, pulse)
    }
}
