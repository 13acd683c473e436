//! A programmable supply that cannot be told to harm the module.

use std::ops::RangeInclusive;

use lcdhil_base::{Amps, Error, Result, Volts};
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_devices::{Rig, Role};
use lcdhil_spec::{Inputs, Magnitude, Quantity};

use crate::instrument::Instrument;
use crate::number::Unit;

pub struct Supply {
    instrument: Instrument,
    pub current_limit: Amps,
    /// The module's operating range.
    allowed: RangeInclusive<Volts>,
}

impl Supply {
    /// Leaves the output off, with the current limit set and then the nominal voltage.
    pub fn open(rig: &mut dyn Rig, settings: &InstrumentSettings, inputs: &Inputs) -> Result<Self> {
        let current_limit = settings.current_limit();
        let mut supply = Self {
            instrument: Instrument::open(rig, Role::Supply, settings)?,
            current_limit,
            allowed: inputs.supply_min..=inputs.supply_max,
        };
        supply.switch_off()?;
        supply
            .instrument
            .set("set-current-limit", current_limit.0)?;
        supply.set(inputs.supply)?;
        Ok(supply)
    }

    /// The address, and what the supply calls itself.
    pub fn name(&self) -> &str {
        self.instrument.name()
    }

    pub fn set(&mut self, volts: Volts) -> Result<()> {
        if !self.allowed.contains(&volts) {
            let min = self.allowed.start();
            let max = self.allowed.end();
            return Err(Error::input(
                format!("{volts} is outside the module's range of {min} to {max}"),
                "Check the profile.",
            ));
        }
        self.instrument.set("set-voltage", volts.0)
    }

    pub fn measure(&mut self, quantity: Quantity) -> Result<Magnitude> {
        let unit = Unit::of(quantity.dimension());
        let value = self.instrument.measure(quantity.name(), unit)?;
        Ok(quantity.of(value))
    }

    /// Whether it has a command for `quantity`.
    pub fn can_measure(&self, quantity: Quantity) -> bool {
        self.instrument.has_command(quantity.name())
    }

    pub fn switch_on(&mut self) -> Result<()> {
        self.instrument.command("on")
    }

    pub fn switch_off(&mut self) -> Result<()> {
        self.instrument.command("off")
    }
}

impl Drop for Supply {
    fn drop(&mut self) {
        // The last resort. An orderly end has already switched off, and reported any failure.
        let _ = self.switch_off();
    }
}
