//! A programmable supply that cannot be told to harm the module.

use lcdhil_base::{Amps, Error, Result, Volts};
use lcdhil_spec::{Inputs, Magnitude, Quantity};

use crate::scpi::Scpi;
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_devices::{Rig, Role};

pub struct Supply {
    scpi: Scpi,
    pub current_limit: Amps,
    allowed: (Volts, Volts),
}

impl Supply {
    /// Leaves the output off, with the current limit set and then the nominal voltage.
    pub fn open(
        rig: &mut dyn Rig,
        instrument: &InstrumentSettings,
        inputs: &Inputs,
    ) -> Result<Self> {
        let scpi = Scpi::open(rig, Role::Supply, instrument)?;
        let mut supply = Self {
            scpi,
            current_limit: instrument.current_limit(),
            allowed: (inputs.supply_min, inputs.supply_max),
        };
        supply.switch(false)?;
        supply
            .scpi
            .set("set-current-limit", supply.current_limit.0)?;
        supply.set(inputs.supply)?;
        Ok(supply)
    }

    pub fn set(&mut self, volts: Volts) -> Result<()> {
        let (lowest, highest) = self.allowed;
        if !(lowest..=highest).contains(&volts) {
            return Err(Error::input(
                format!("{volts} is outside the module's range of {lowest} to {highest}"),
                "Check the profile.",
            ));
        }
        self.scpi.set("set-voltage", volts.0)
    }

    /// The address, and what the supply calls itself.
    pub fn name(&self) -> &str {
        &self.scpi.name
    }

    pub fn measure(&mut self, quantity: Quantity) -> Result<Magnitude> {
        Ok(quantity.of(self.scpi.measure(quantity.name())?))
    }

    pub fn current(&mut self) -> Result<Amps> {
        self.scpi.measure(Quantity::SupplyCurrent.name()).map(Amps)
    }

    pub fn switch(&mut self, on: bool) -> Result<()> {
        self.scpi.command(if on { "on" } else { "off" })
    }
}

impl Drop for Supply {
    fn drop(&mut self) {
        // The last resort. An orderly end has already switched off, and reported any failure.
        let _ = self.switch(false);
    }
}
