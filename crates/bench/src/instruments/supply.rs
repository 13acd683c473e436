//! A programmable supply that cannot be told to harm the module.

use lcdhil_base::{Amps, Error, Result, Volts};
use lcdhil_spec::Inputs;

use super::Scpi;
use crate::config::Instrument;
use crate::{Rig, Role};

pub(crate) struct Supply {
    pub(crate) scpi: Scpi,
    pub(crate) current_limit: Amps,
    allowed: (Volts, Volts),
}

impl Supply {
    /// Leaves the output off, with the current limit set and then the nominal voltage.
    pub(crate) fn open(
        rig: &mut dyn Rig,
        instrument: &Instrument,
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

    pub(crate) fn set(&mut self, volts: Volts) -> Result<()> {
        let (lowest, highest) = self.allowed;
        if !(lowest..=highest).contains(&volts) {
            return Err(Error::new(
                format!("{volts} is outside the module's range of {lowest} to {highest}"),
                "Check the profile.",
            ));
        }
        self.scpi.set("set-voltage", volts.0)
    }

    pub(crate) fn switch(&mut self, on: bool) -> Result<()> {
        self.scpi.command(if on { "on" } else { "off" })
    }
}

impl Drop for Supply {
    fn drop(&mut self) {
        // The last resort. An orderly end has already switched off, and reported any failure.
        let _ = self.switch(false);
    }
}
