//! The errors of a virtual instrument. Like a real one's, they are the same at each reading.

use std::collections::BTreeMap;

use lcdhil_devices::Role;
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_spec::{Accuracy, Quantity};

/// The rest of the accuracy is left for the rounding of the answer.
const MAX_SHARE_OF_ACCURACY: f64 = 0.9;

#[derive(Default)]
pub(super) struct Calibration {
    errors: BTreeMap<Quantity, ReadingError>,
}

struct ReadingError {
    accuracy: Accuracy,
    /// From -1 to 1.
    share_of_accuracy: f64,
}

impl Calibration {
    pub(super) fn drawn(role: Role, settings: &InstrumentSettings, seed: u64) -> Self {
        // Each role has numbers of its own, which are not those that made the module.
        let mut random = fastrand::Rng::with_seed(seed.wrapping_mul(4) ^ !(role as u64));
        let mut errors = BTreeMap::new();
        for &quantity in Quantity::ALL {
            let error = ReadingError {
                accuracy: settings.accuracy_of(role, quantity),
                share_of_accuracy: (2.0 * random.f64() - 1.0) * MAX_SHARE_OF_ACCURACY,
            };
            errors.insert(quantity, error);
        }
        Self { errors }
    }

    /// Both `truth` and the result are in volts or amperes.
    pub(super) fn shown(&self, quantity: Quantity, truth: f64) -> f64 {
        let Some(error) = self.errors.get(&quantity) else {
            return truth;
        };
        let scale = quantity.of(1.0).number();
        // The percentage is of the reading, which may be lower than the truth.
        let max_error =
            error.accuracy.uncertainty_at(truth * scale) / (1.0 + error.accuracy.percent / 100.0);
        truth + error.share_of_accuracy * max_error / scale
    }
}

#[cfg(test)]
mod tests {
    use lcdhil_devices::settings::Address;

    use super::*;

    /// A supply of unknown make reads to 0.2 % + 10 mA.
    #[test]
    fn errors_fill_the_accuracy_and_stay_within_it() {
        let settings = InstrumentSettings::at(Address::Virtual, &[]);
        let mut errors = Vec::new();
        for seed in 0..200 {
            let calibration = Calibration::drawn(Role::Supply, &settings, seed);
            let shown = calibration.shown(Quantity::SupplyCurrent, 0.03);
            assert!((shown - 0.03).abs() <= shown * 0.002 + 0.01, "{shown}");
            errors.push(shown - 0.03);
        }
        assert!(errors.iter().any(|&error| error > 0.008));
        assert!(errors.iter().any(|&error| error < -0.008));
    }
}
