//! How each model of analyser gets its samples to the host, and how long that takes.
//!
//! The behaviour is that of the drivers of libsigrok 0.5.2, and of BeagleLogic's manual. The times
//! are estimates from the same sources. None was measured on a device.

use lcdhil_base::{Hertz, Time};
use lcdhil_devices::AnalyserModel::{self, *};
use lcdhil_devices::settings::{AnalyserMode, AnalyserSettings};

/// What the DSLogic's driver takes high-speed USB to carry.
const USB_2_BYTES_PER_SECOND: f64 = 35e6;
/// The same link at its best, which is the Logic16's limit.
const USB_2_PEAK_BYTES_PER_SECOND: f64 = 37.5e6;
/// A BeagleBone's Ethernet has 100 Mbit/s, of which TCP leaves this.
const ETHERNET_BYTES_PER_SECOND: f64 = 11.7e6;
/// The USB drivers ask for transfers that each hold this much time.
const TRANSFER_TIME: Time = Time::ms(10);
/// A stream that outruns USB stops once the transfers in flight are used up.
const TIME_TO_OVERRUN: Time = Time::ms(1);
/// After an overrun, the driver waits for three rounds of transfers to time out.
pub(super) const OVERRUN_TIME: Time = Time::ms(1200);

/// A DSLogic sends blocks of this many samples, and its driver rounds the count down.
const DSLOGIC_BLOCK: u64 = 64;
const DSLOGIC_BITS: u64 = 256 << 20;
const DSLOGIC_BASIC_BITS: u64 = 256 << 10;
const BEAGLELOGIC_BYTES: u64 = 64 << 20;
const BEAGLELOGIC_UNIT_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Delivery {
    /// While it records.
    Stream,
    /// From its own memory, once it has recorded all.
    Afterwards,
    /// Over the network, each time that a unit of its memory is full.
    InUnits,
}

pub(super) struct Quirks {
    model: AnalyserModel,
    delivery: Delivery,
    rate: Hertz,
    bits_per_sample: u64,
}

impl Quirks {
    /// `channels` are the numbers of those that are recorded.
    pub(super) fn new(
        model: AnalyserModel,
        settings: &AnalyserSettings,
        rate: Hertz,
        channels: &[usize],
    ) -> Self {
        let continuous = settings.options.get("continuous");
        let is_continuous = continuous.is_some_and(|value| value.0 == "true");
        let delivery = match model {
            BeagleLogic => Delivery::InUnits,
            _ if model.is_dslogic() && !is_continuous => Delivery::Afterwards,
            _ => Delivery::Stream,
        };
        let bits_per_sample = match model {
            Fx2Eight | Fx2Sixteen | BeagleLogic if channels.iter().all(|&number| number < 8) => 8,
            Fx2Eight | Fx2Sixteen | BeagleLogic => 16,
            _ => channels.len() as u64,
        };
        Self {
            model,
            delivery,
            rate,
            bits_per_sample,
        }
    }

    /// Without the firmware, which is loaded only once after the device is plugged in.
    pub(super) fn open_time(&self) -> Time {
        match self.model {
            Fx2Eight | Fx2Sixteen | LogicPro16 | BeagleLogic => Time::ms(100),
            // Each open loads the FPGA. The original DSLogic loads it again for the threshold.
            Logic16 => Time::ms(1250),
            DslogicBasic | DslogicPlus | DslogicPro => Time::ms(1000),
            DslogicOriginal => Time::ms(2000),
        }
    }

    /// What each capture costs in commands, before its first sample and after its last.
    pub(super) fn command_time(&self) -> Time {
        match self.model {
            Logic16 => Time::ms(20),
            // It is opened for each capture, and the driver waits four times while it signs in.
            LogicPro16 => self.open_time() + Time::ms(400),
            // The driver waits 25 ms for a silent socket at each end. The device is still sending
            // after that, so lcdhil connects again.
            BeagleLogic => self.open_time() + Time::ms(50),
            _ => Time::ms(5),
        }
    }

    /// How many samples a request for `requested` gives.
    pub(super) fn samples_given(&self, requested: u64) -> u64 {
        let held = match (self.delivery, self.model) {
            (Delivery::InUnits, _) => BEAGLELOGIC_BYTES * 8 / self.bits_per_sample,
            (Delivery::Afterwards, DslogicBasic) => DSLOGIC_BASIC_BITS / self.bits_per_sample,
            (Delivery::Afterwards, _) => DSLOGIC_BITS / self.bits_per_sample,
            (Delivery::Stream, _) if self.outruns_usb() => self.samples_in(TIME_TO_OVERRUN),
            (Delivery::Stream, _) => u64::MAX,
        };
        let samples = requested.min(held);
        if self.model.is_dslogic() {
            samples - samples % DSLOGIC_BLOCK
        } else {
            samples
        }
    }

    /// From the first sample until the host takes the analyser as armed.
    pub(super) fn time_to_arm(&self, settings: &AnalyserSettings, samples: u64) -> Time {
        if settings.mode != AnalyserMode::Streaming {
            return settings.arm_delay;
        }
        match self.delivery {
            Delivery::Stream => TRANSFER_TIME,
            Delivery::Afterwards => self.time_of(samples),
            Delivery::InUnits => self.time_of(self.samples_in_unit()),
        }
    }

    /// From the last sample until the host has it.
    pub(super) fn time_to_fetch(&self, samples: u64) -> Time {
        let seconds_at = |count: u64, bytes_per_second: f64| {
            Time::from_seconds((count * self.bits_per_sample / 8) as f64 / bytes_per_second)
        };
        match self.delivery {
            Delivery::Stream => TRANSFER_TIME,
            Delivery::Afterwards => seconds_at(samples, USB_2_BYTES_PER_SECOND),
            Delivery::InUnits => {
                let unit = self.samples_in_unit();
                let in_whole_units = samples.next_multiple_of(unit);
                let in_last_unit = samples + unit - in_whole_units;
                // Either the network or the filling of the last unit ends later.
                let all_sent = self.time_of(unit) + seconds_at(samples, ETHERNET_BYTES_PER_SECOND);
                let last_sent = self.time_of(in_whole_units)
                    + seconds_at(in_last_unit, ETHERNET_BYTES_PER_SECOND);
                all_sent.max(last_sent) - self.time_of(samples)
            }
        }
    }

    fn outruns_usb(&self) -> bool {
        let bytes_per_second = self.rate.0 * self.bits_per_sample as f64 / 8.0;
        // Only the Logic Pro has USB 3.
        self.model != LogicPro16 && bytes_per_second > USB_2_PEAK_BYTES_PER_SECOND
    }

    fn samples_in_unit(&self) -> u64 {
        BEAGLELOGIC_UNIT_BYTES * 8 / self.bits_per_sample
    }

    fn samples_in(&self, time: Time) -> u64 {
        (time.as_seconds() * self.rate.0) as u64
    }

    fn time_of(&self, samples: u64) -> Time {
        Time::from_seconds(samples as f64 / self.rate.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_eleven_lines(model: AnalyserModel, megahertz: u32) -> Quirks {
        let channels: Vec<usize> = (0..11).collect();
        let settings = AnalyserSettings::default();
        Quirks::new(model, &settings, Hertz::mhz(megahertz), &channels)
    }

    fn assert_about(time: Time, seconds: f64) {
        assert!((time.as_seconds() - seconds).abs() < 0.01, "{time}");
    }

    #[test]
    fn a_dslogic_rounds_down_and_is_fetched_afterwards() {
        let plus = on_eleven_lines(DslogicPlus, 100);
        assert_eq!(plus.samples_given(12_010_367), 12_010_367 - 63);
        // 22 MB at 35 MB/s.
        assert_about(plus.time_to_fetch(16_000_000), 0.63);
        // 256 kbit are 23,831 samples of 11 lines.
        let basic = on_eleven_lines(DslogicBasic, 100);
        assert_eq!(basic.samples_given(16_000_000), 372 * 64);
    }

    #[test]
    fn a_beaglelogic_sends_whole_units_and_ends_with_its_memory() {
        let slow = on_eleven_lines(BeagleLogic, 1);
        assert_about(slow.time_to_arm(&AnalyserSettings::default(), 1), 2.1);
        // The unit takes 2.1 s to fill, of which the capture was 0.1 s, and 0.2 MB are sent.
        assert_about(slow.time_to_fetch(100_000), 2.014);

        let fast = on_eleven_lines(BeagleLogic, 100);
        assert_eq!(fast.samples_given(60_000_000), 33_554_432);
        // 20 MB take 1.71 s. Sending starts after 21 ms, in a capture of 100 ms.
        assert_about(fast.time_to_fetch(10_000_000), 1.63);
    }
}
