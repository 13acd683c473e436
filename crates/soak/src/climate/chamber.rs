//! A chamber that the bench reads, and perhaps sets. Dropping it returns it to room conditions.

use lcdhil_base::{Celsius, Humidity, Result};
use lcdhil_devices::Chamber;
use lcdhil_devices::settings::ChamberSettings;
use lcdhil_instruments::UNIT_IS_ASSUMED;

use super::ClimateSensors;
use super::reading::ClimateReading;
use crate::min_max::MinMax;
use crate::schedule::ROOM_TEMPERATURE;

const ROOM_HUMIDITY: Humidity = Humidity(45.0);

pub(crate) struct ConnectedChamber {
    device: Box<dyn Chamber>,
    is_controlled: bool,
    was_started: bool,
    humidity_was_set: bool,
}

impl ConnectedChamber {
    pub(super) fn new(device: Box<dyn Chamber>, settings: &ChamberSettings) -> Self {
        Self {
            device,
            is_controlled: settings.control,
            was_started: false,
            humidity_was_set: false,
        }
    }

    /// Whether the bench may set the chamber as well as read it.
    pub(super) fn is_controlled(&self) -> bool {
        self.is_controlled
    }

    pub(super) fn set(&mut self, temperature: Celsius, humidity: Option<Humidity>) -> Result<()> {
        tracing::info!("setting the chamber to {temperature}");
        self.was_started = true;
        // Drying comes before cooling, so that no dew forms.
        if humidity.is_some() || self.humidity_was_set {
            self.humidity_was_set = true;
            self.device
                .set_humidity(humidity.unwrap_or(ROOM_HUMIDITY))?;
        }
        self.device.set_temperature(temperature)?;
        self.device.start()
    }

    /// What the operator has to check, because the bench cannot.
    pub(super) fn caution(&self) -> Option<&'static str> {
        (!self.device.states_its_unit()).then_some(UNIT_IS_ASSUMED)
    }

    pub(super) fn temperature(&mut self) -> Result<Celsius> {
        self.device.temperature()
    }

    pub(super) fn read(&mut self, sensors: ClimateSensors) -> Result<ClimateReading> {
        let Celsius(degrees) = self.device.temperature()?;
        let mut reading = ClimateReading {
            temperature: Some(MinMax::single(degrees)),
            humidity: None,
        };
        if sensors == ClimateSensors::TemperatureAndHumidity {
            let Humidity(percent) = self.device.humidity()?;
            reading.humidity = Some(MinMax::single(percent));
        }
        self.device.require_set_points()?;
        Ok(reading)
    }

    /// Each step is tried, whatever became of the one before. Some chambers have no "off", so the
    /// set points go back to the room's too.
    pub(super) fn return_to_room(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.was_started) {
            return Ok(());
        }
        let mut dried = Ok(());
        if self.humidity_was_set {
            dried = self.device.set_humidity(ROOM_HUMIDITY);
        }
        let cooled = self.device.set_temperature(ROOM_TEMPERATURE);
        self.device
            .stop()
            .map_err(|error| error.within("the chamber may still be running"))?;
        cooled
            .and(dried)
            .map_err(|error| error.within("the chamber may still have the test's set points"))
    }
}

impl Drop for ConnectedChamber {
    fn drop(&mut self) {
        // Reached on errors, where the first fault is the one to report.
        if let Err(error) = self.return_to_room() {
            tracing::info!("{error}");
        }
    }
}
