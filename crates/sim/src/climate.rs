//! A chamber that lags behind its set point.

use lcdhil_base::{Celsius, Humidity, Time};

const ROOM: (Celsius, Humidity) = (Celsius(25.0), Humidity(45.0));
/// The time constant.
const LAG: Time = Time::minutes(4);

pub(crate) struct Climate {
    pub(crate) temperature: Celsius,
    pub(crate) humidity: Humidity,
    pub(crate) set_points: (Celsius, Humidity),
    pub(crate) running: bool,
    as_of: Time,
}

impl Climate {
    pub(crate) fn at_rest(age: Time) -> Self {
        Self {
            temperature: ROOM.0,
            humidity: ROOM.1,
            set_points: ROOM,
            running: false,
            as_of: age,
        }
    }

    pub(crate) fn advance_to(&mut self, age: Time) {
        let (temperature, humidity) = if self.running { self.set_points } else { ROOM };
        let remaining = (-(age - self.as_of).as_seconds() / LAG.as_seconds()).exp();
        self.temperature.0 = temperature.0 + (self.temperature.0 - temperature.0) * remaining;
        self.humidity.0 = humidity.0 + (self.humidity.0 - humidity.0) * remaining;
        self.as_of = age;
    }

    /// The swing of the controller about its set point, from -1 to 1.
    pub(crate) fn ripple(&self) -> f64 {
        (self.as_of.as_seconds() / 217.0).sin()
    }
}
