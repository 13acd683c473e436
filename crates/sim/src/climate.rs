//! A chamber that lags behind its set point.

use lcdhil_base::{Celsius, Humidity, Time};

const ROOM: Air = Air {
    temperature: Celsius(25.0),
    humidity: Humidity(45.0),
};
const TIME_CONSTANT: Time = Time::minutes(4);
/// The controller swings about its set point, by one radian in this time.
const RIPPLE_TIME: Time = Time::seconds(217);
const TEMPERATURE_RIPPLE: Celsius = Celsius(0.3);
const HUMIDITY_RIPPLE: Humidity = Humidity(0.8);

#[derive(Clone, Copy)]
pub(crate) struct Air {
    pub(crate) temperature: Celsius,
    pub(crate) humidity: Humidity,
}

pub(crate) struct VirtualClimate {
    pub(crate) air: Air,
    pub(crate) set_point: Air,
    pub(crate) running: bool,
    as_of: Time,
}

impl VirtualClimate {
    pub(crate) fn at_rest(age: Time) -> Self {
        Self {
            air: ROOM,
            set_point: ROOM,
            running: false,
            as_of: age,
        }
    }

    pub(crate) fn advance_to(&mut self, age: Time) {
        let target = if self.running { self.set_point } else { ROOM };
        let remaining = (-(age - self.as_of).as_seconds() / TIME_CONSTANT.as_seconds()).exp();
        self.air = Air {
            temperature: Celsius(approach(
                self.air.temperature.0,
                target.temperature.0,
                remaining,
            )),
            humidity: Humidity(approach(self.air.humidity.0, target.humidity.0, remaining)),
        };
        self.as_of = age;
    }

    /// What the chamber's sensors show. Warmer air is relatively drier.
    pub(crate) fn sensed(&self) -> Air {
        let ripple = (self.as_of.as_seconds() / RIPPLE_TIME.as_seconds()).sin();
        Air {
            temperature: Celsius(self.air.temperature.0 + TEMPERATURE_RIPPLE.0 * ripple),
            humidity: Humidity(self.air.humidity.0 - HUMIDITY_RIPPLE.0 * ripple),
        }
    }
}

/// `remaining` is the share of the distance to `target` that is left.
fn approach(value: f64, target: f64, remaining: f64) -> f64 {
    target + (value - target) * remaining
}
