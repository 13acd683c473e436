//! How a device has to be handled around a capture, from the sources of its firmware.

use std::time::Duration;

use lcdhil_base::Hertz;
use lcdhil_devices::AnalyserModel;

#[derive(Clone, Copy)]
pub(super) struct Quirks {
    /// It makes only whole fractions of this rate, but the driver takes and reports any rate.
    divided_clock: Option<Hertz>,
    /// It releases samples only in whole units, which hold this many at most.
    pub(super) unit_samples: Option<u64>,
    /// It takes this many more samples after a capture has ended.
    run_on_samples: u64,
}

const NO_QUIRKS: Quirks = Quirks {
    divided_clock: None,
    unit_samples: None,
    run_on_samples: 0,
};

impl Quirks {
    pub(super) fn of(driver: &str) -> Self {
        match AnalyserModel::usual_for(driver) {
            // It has no command to stop, and runs until its FIFO of 4 KiB is full. A capture that
            // started before then would begin with the samples in that FIFO.
            Some(model) if model.is_fx2() => Self {
                run_on_samples: 4096,
                ..NO_QUIRKS
            },
            Some(AnalyserModel::BeagleLogic) => Self {
                divided_clock: Some(Hertz::mhz(100)),
                unit_samples: Some(4 << 20),
                ..NO_QUIRKS
            },
            _ => NO_QUIRKS,
        }
    }

    /// The rate at which the device samples when it is asked for `rate`.
    pub(super) fn true_rate(self, rate: Hertz) -> Hertz {
        match self.divided_clock {
            Some(clock) if rate <= clock => Hertz((clock.0 / (clock.0 / rate.0).floor()).floor()),
            _ => rate,
        }
    }

    /// The longest that the device holds a sample back.
    pub(super) fn unit_time(self, rate: Hertz) -> Duration {
        time_of(self.unit_samples.unwrap_or_default(), rate)
    }

    /// How long the device must be left alone after a capture, with as much again to spare.
    pub(super) fn rest_time(self, rate: Hertz) -> Duration {
        time_of(self.run_on_samples, rate) * 2
    }
}

pub(super) fn time_of(samples: u64, rate: Hertz) -> Duration {
    Duration::from_secs_f64(samples as f64 / rate.0)
}
