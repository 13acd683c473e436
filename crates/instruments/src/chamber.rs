//! A climate chamber that speaks SCPI.

use lcdhil_base::{Celsius, Humidity, Result};
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_devices::{Chamber, Rig, Role};

use crate::scpi::Scpi;

pub fn open_chamber(rig: &mut dyn Rig, settings: &InstrumentSettings) -> Result<Box<dyn Chamber>> {
    let scpi = Scpi::open(rig, Role::Chamber, settings)?;
    Ok(Box::new(ScpiChamber { scpi }))
}

struct ScpiChamber {
    scpi: Scpi,
}

impl Chamber for ScpiChamber {
    fn name(&self) -> String {
        self.scpi.name().into()
    }

    fn temperature(&mut self) -> Result<Celsius> {
        self.scpi.measure("temperature").map(Celsius)
    }

    fn humidity(&mut self) -> Result<Humidity> {
        self.scpi.measure("humidity").map(Humidity)
    }

    fn set_temperature(&mut self, target: Celsius) -> Result<()> {
        self.scpi.set("set-temperature", target.0)
    }

    fn set_humidity(&mut self, target: Humidity) -> Result<()> {
        self.scpi.set("set-humidity", target.0)
    }

    fn start(&mut self) -> Result<()> {
        self.scpi.command("on")
    }

    fn stop(&mut self) -> Result<()> {
        self.scpi.command("off")
    }
}
