//! A reading of the climate, and whether it is in tolerance.

use lcdhil_base::{Celsius, Humidity};
use lcdhil_spec::Ratings;

use crate::min_max::MinMax;
use crate::schedule::Dwell;

/// The extremes since the reading before. `None` where nothing recent is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ClimateReading {
    /// In °C.
    pub(crate) temperature: Option<MinMax>,
    /// In %RH.
    pub(crate) humidity: Option<MinMax>,
}

impl ClimateReading {
    /// Each quantity that `dwell` has a target for must be known, and wholly in tolerance.
    pub(crate) fn is_in_tolerance(self, dwell: Dwell, humidity_tolerance: Humidity) -> bool {
        let temperature_is_right = match dwell.stage.temperature {
            Some(Celsius(target)) => is_near(self.temperature, target, dwell.tolerance.0),
            None => true,
        };
        let humidity_is_right = match dwell.stage.humidity {
            Some(Humidity(target)) => is_near(self.humidity, target, humidity_tolerance.0),
            None => true,
        };
        temperature_is_right && humidity_is_right
    }

    /// Whether the temperature is known to be more than `tolerance` outside the operating range.
    pub(crate) fn is_outside_rating(self, ratings: Ratings, tolerance: Celsius) -> bool {
        let Some(temperature) = self.temperature else {
            return false;
        };
        let [Celsius(min), Celsius(max)] = ratings.operating;
        let Celsius(tolerance) = tolerance;
        temperature.min < min - tolerance || temperature.max > max + tolerance
    }
}

fn is_near(measured: Option<MinMax>, target: f64, tolerance: f64) -> bool {
    measured.is_some_and(|measured| measured.is_within(MinMax::around(target, tolerance)))
}

#[cfg(test)]
mod tests {
    use lcdhil_base::Time;
    use lcdhil_spec::reliability::Stage;
    use rstest::rstest;

    use super::*;

    fn between(min: f64, max: f64) -> Option<MinMax> {
        Some(MinMax { min, max })
    }

    #[rstest]
    #[case(between(58.0, 62.0), between(85.0, 95.0), true)]
    #[case(between(57.9, 60.0), between(90.0, 90.0), false)]
    #[case(between(60.0, 62.1), between(90.0, 90.0), false)]
    #[case(between(60.0, 60.0), between(84.9, 90.0), false)]
    #[case(between(60.0, 60.0), None, false)]
    #[case(None, between(90.0, 90.0), false)]
    fn both_readings_must_be_known_and_wholly_within_tolerance(
        #[case] temperature: Option<MinMax>,
        #[case] humidity: Option<MinMax>,
        #[case] expected: bool,
    ) {
        let dwell = Dwell {
            stage: Stage {
                temperature: Some(Celsius(60.0)),
                humidity: Some(Humidity(90.0)),
                dwell: Time::ZERO,
            },
            powered: false,
            recovery: false,
            tolerance: Celsius(2.0),
        };
        let reading = ClimateReading {
            temperature,
            humidity,
        };
        assert_eq!(reading.is_in_tolerance(dwell, Humidity(5.0)), expected);
    }
}
