//! A climate chamber. Its unit is asked at each reading, and what it is told is read back.

mod binder;

use std::ops::RangeInclusive;

use lcdhil_base::{Celsius, Error, Humidity, Result, significant};
use lcdhil_devices::settings::{Dialect, InstrumentSettings};
use lcdhil_devices::{Chamber, Rig, Role};

use crate::instrument::Instrument;
use crate::number::Unit;

/// For the operator, about a chamber that does not state its unit.
pub const UNIT_IS_ASSUMED: &str = "lcdhil cannot ask this chamber for its unit, and takes its \
    temperatures as °C. Check that they agree with a thermometer.";

/// Controllers report a broken sensor as a value far outside these.
const TEMPERATURES: RangeInclusive<f64> = -200.0..=500.0;
const HUMIDITIES: RangeInclusive<f64> = -5.0..=110.0;
/// In the chamber's unit. A controller with no decimals rounds a set point by up to half of one.
const SET_POINT_ROUNDING: f64 = 0.501;
const SHOWN_DIGITS: i32 = 4;

const TEMPERATURE_SET_POINT: &str = "temperature-set-point";
const HUMIDITY_SET_POINT: &str = "humidity-set-point";

pub fn open_chamber(rig: &mut dyn Rig, settings: &InstrumentSettings) -> Result<Box<dyn Chamber>> {
    let mut instrument = Instrument::open(rig, Role::Chamber, settings)?;
    binder::find_controller(&mut instrument, settings)?;
    // Modbus has no question for a device's name.
    if matches!(instrument.protocol().dialect, Dialect::Modbus { .. }) {
        instrument.add_to_name(instrument.protocol().preset);
    }
    let mut chamber = Controller {
        instrument,
        unit: Unit::Celsius,
        temperature_target: None,
        humidity_target: None,
    };
    chamber.ask_unit()?;
    Ok(Box::new(chamber))
}

struct Controller {
    instrument: Instrument,
    /// Of temperatures, when it was last asked.
    unit: Unit,
    temperature_target: Option<Celsius>,
    humidity_target: Option<Humidity>,
}

impl Controller {
    fn ask_unit(&mut self) -> Result<()> {
        let has_celsius = self.instrument.has_command("is-celsius");
        self.unit = if has_celsius && self.instrument.holds("is-celsius")? {
            Unit::Celsius
        } else if self.instrument.has_command("is-fahrenheit")
            && self.instrument.holds("is-fahrenheit")?
        {
            Unit::Fahrenheit
        } else if has_celsius {
            let query = self.instrument.text_of("is-celsius");
            let cause = format!("its unit is not known: `{query}` is not so, and it is not in °F");
            return Err(self.instrument.fault(cause));
        } else {
            Unit::Celsius
        };
        Ok(())
    }

    fn in_own_unit(&self, Celsius(degrees): Celsius) -> f64 {
        match self.unit {
            Unit::Fahrenheit => degrees * 9.0 / 5.0 + 32.0,
            _ => degrees,
        }
    }

    fn in_celsius(&self, degrees: f64) -> f64 {
        match self.unit {
            Unit::Fahrenheit => (degrees - 32.0) * 5.0 / 9.0,
            _ => degrees,
        }
    }

    /// Gives the controller its time-out to take the value.
    fn require_set_point(&mut self, key: &str, wanted: f64, unit: Unit) -> Result<()> {
        if !self.instrument.has_command(key) {
            return Ok(());
        }
        let mut found = wanted;
        let agrees = self.instrument.wait_until(|instrument| {
            found = instrument.measure(key, unit)?;
            Ok((found - wanted).abs() <= SET_POINT_ROUNDING)
        })?;
        if agrees {
            return Ok(());
        }
        let cause = format!(
            "its set point is {}, but lcdhil set {}",
            shown(found, unit),
            shown(wanted, unit)
        );
        Err(self.instrument.fault(cause).with_hint(
            "Check the controller's set point limits, and that no program, lock or person \
             overrides it.",
        ))
    }

    fn require_temperature_set_point(&mut self) -> Result<()> {
        let Some(target) = self.temperature_target else {
            return Ok(());
        };
        self.require_set_point(TEMPERATURE_SET_POINT, self.in_own_unit(target), self.unit)
    }

    fn require_humidity_set_point(&mut self) -> Result<()> {
        let Some(Humidity(target)) = self.humidity_target else {
            return Ok(());
        };
        self.require_set_point(HUMIDITY_SET_POINT, target, Unit::Percent)
    }

    fn impossible(&self, value: f64, unit: Unit) -> Error {
        let cause = format!("it reads {}, which cannot be true", shown(value, unit));
        let hint = "Check the chamber's sensor, and the preset in hil.toml.";
        self.instrument.fault(cause).with_hint(hint)
    }
}

fn shown(value: f64, unit: Unit) -> String {
    let symbol = match unit {
        Unit::Fahrenheit => "°F",
        Unit::Percent => "%RH",
        _ => "°C",
    };
    format!("{} {symbol}", significant(value, SHOWN_DIGITS))
}

impl Chamber for Controller {
    fn name(&self) -> String {
        self.instrument.name().into()
    }

    fn states_its_unit(&self) -> bool {
        self.instrument.has_command("is-celsius") || self.instrument.has_command("is-fahrenheit")
    }

    fn temperature(&mut self) -> Result<Celsius> {
        self.ask_unit()?;
        let reading = self.instrument.measure("temperature", self.unit)?;
        let degrees = self.in_celsius(reading);
        if !TEMPERATURES.contains(&degrees) {
            return Err(self.impossible(reading, self.unit));
        }
        Ok(Celsius(degrees))
    }

    fn humidity(&mut self) -> Result<Humidity> {
        if !self.instrument.has_command("humidity") {
            let cause = "there is no command for humidity".into();
            return Err(self.instrument.fault(cause));
        }
        let percent = self.instrument.measure("humidity", Unit::Percent)?;
        if !HUMIDITIES.contains(&percent) {
            return Err(self.impossible(percent, Unit::Percent));
        }
        Ok(Humidity(percent))
    }

    fn set_temperature(&mut self, target: Celsius) -> Result<()> {
        // One that can no longer be read is still sent back to room temperature, in its last unit.
        if self.instrument.is_in_step() {
            self.ask_unit()?;
        }
        self.instrument
            .set("set-temperature", self.in_own_unit(target))?;
        self.temperature_target = Some(target);
        self.require_temperature_set_point()
    }

    fn set_humidity(&mut self, target: Humidity) -> Result<()> {
        self.instrument.set("set-humidity", target.0)?;
        self.humidity_target = Some(target);
        self.require_humidity_set_point()
    }

    fn require_set_points(&mut self) -> Result<()> {
        self.require_temperature_set_point()?;
        self.require_humidity_set_point()
    }

    fn start(&mut self) -> Result<()> {
        self.instrument.command("on")?;
        if self
            .instrument
            .wait_until(|chamber| chamber.holds("is-on"))?
        {
            return Ok(());
        }
        Err(self.instrument.fault("it did not start".into()).with_hint(
            "Check the chamber for an alarm or an open door, and the command `on` in hil.toml.",
        ))
    }

    fn stop(&mut self) -> Result<()> {
        self.instrument.command("off")?;
        let is_off = |chamber: &mut Instrument| Ok(!chamber.holds("is-on")?);
        let can_check = self.instrument.has_command("off") && self.instrument.has_command("is-on");
        if !can_check || self.instrument.wait_until(is_off)? {
            return Ok(());
        }
        let fault = self.instrument.fault("it did not stop".into());
        Err(fault.with_hint("Stop it at its panel, and check the command `off` in hil.toml."))
    }
}
