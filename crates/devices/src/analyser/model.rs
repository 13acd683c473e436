//! The analysers that lcdhil knows, and what their drivers do not say of them.
//!
//! Sources: the drivers of libsigrok 0.5.2, DSView's table of channel modes, and BeagleLogic's
//! manual. None of it has been checked on a device.

use lcdhil_base::{Hertz, Volts, named_enum};

use crate::settings::AnalyserMode;

const FX2LAFW: &str = "fx2lafw";
const LOGIC16: &str = "saleae-logic16";
const LOGIC_PRO: &str = "saleae-logic-pro";
const DSLOGIC: &str = "dreamsourcelab-dslogic";
const BEAGLELOGIC: &str = "beaglelogic";

/// An FX2 or a BeagleLogic stores a sample in one byte, up to this many channels.
const NARROW_CHANNELS: usize = 8;
/// The samples of all channels that a Logic16 or a DSLogic streams in a second.
const STREAMED_BITS_PER_SECOND: f64 = 300e6;
/// The driver rounds a DSLogic's count down. Its maker's software first rounds up to this.
const DSLOGIC_GRANULE: u64 = 1024;
/// Past this, the driver has a DSLogic compress its samples, and the length is no longer sure.
const DSLOGIC_SAMPLES: u64 = 16_000_000;
const DSLOGIC_BASIC_BITS: u64 = 256 * 1024;
/// What the 64 MiB that a BeagleLogic reserves by default hold, at two bytes a sample.
const BEAGLELOGIC_SAMPLES: u64 = 33_000_000;
const BEAGLELOGIC_CLOCK: Hertz = Hertz::mhz(100);
/// A faster rate decides no more of any module's limits, and fills the memory sooner.
const MAX_USEFUL_RATE: Hertz = Hertz::mhz(100);

named_enum! {
    pub enum AnalyserModel as "analyser model" {
        Fx2Eight = "fx2-8ch",
        Fx2Sixteen = "fx2-16ch",
        Logic16 = "logic16",
        LogicPro16 = "logic-pro-16",
        DslogicOriginal = "dslogic-original",
        DslogicBasic = "dslogic-basic",
        DslogicPlus = "dslogic-plus",
        DslogicPro = "dslogic-pro",
        BeagleLogic = "beaglelogic",
    }
}

/// The name in a driver's specification, which options may follow: `fx2lafw:conn=1.4`.
pub fn driver_name(driver: &str) -> &str {
    driver.split(':').next().unwrap_or_default()
}

impl AnalyserModel {
    /// From what a driver says of a connected device.
    pub fn identify(driver: &str, model: &str, channels: usize) -> Option<Self> {
        match (driver_name(driver), model) {
            (FX2LAFW, _) if channels <= NARROW_CHANNELS => Some(Self::Fx2Eight),
            (DSLOGIC, "DSLogic") => Some(Self::DslogicOriginal),
            (DSLOGIC, "DSLogic Basic") => Some(Self::DslogicBasic),
            (DSLOGIC, "DSLogic Plus") => Some(Self::DslogicPlus),
            (DSLOGIC, "DSLogic Pro") => Some(Self::DslogicPro),
            (DSLOGIC, _) => None,
            _ => Self::usual_for(driver),
        }
    }

    /// Of a driver's models, the one that can do most. So nothing is refused on a guess.
    pub fn usual_for(driver: &str) -> Option<Self> {
        match driver_name(driver) {
            FX2LAFW => Some(Self::Fx2Sixteen),
            LOGIC16 => Some(Self::Logic16),
            LOGIC_PRO => Some(Self::LogicPro16),
            DSLOGIC => Some(Self::DslogicPlus),
            BEAGLELOGIC => Some(Self::BeagleLogic),
            _ => None,
        }
    }

    pub fn driver(self) -> &'static str {
        match self {
            Self::Fx2Eight | Self::Fx2Sixteen => FX2LAFW,
            Self::Logic16 => LOGIC16,
            Self::LogicPro16 => LOGIC_PRO,
            Self::DslogicOriginal | Self::DslogicBasic | Self::DslogicPlus | Self::DslogicPro => {
                DSLOGIC
            }
            Self::BeagleLogic => BEAGLELOGIC,
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Fx2Eight => "FX2 with 8 channels",
            Self::Fx2Sixteen => "FX2 with 16 channels",
            Self::Logic16 => "Saleae Logic16",
            Self::LogicPro16 => "Saleae Logic Pro 16",
            Self::DslogicOriginal => "original DSLogic",
            Self::DslogicBasic => "DSLogic Basic",
            Self::DslogicPlus => "DSLogic Plus",
            Self::DslogicPro => "DSLogic Pro",
            Self::BeagleLogic => "BeagleLogic",
        }
    }

    pub fn is_fx2(self) -> bool {
        self.driver() == FX2LAFW
    }

    pub fn is_dslogic(self) -> bool {
        self.driver() == DSLOGIC
    }

    pub fn channels(self) -> usize {
        match self {
            Self::Fx2Eight => 8,
            Self::BeagleLogic => 14,
            _ => 16,
        }
    }

    /// The mode in which it samples fastest, for as long as a step takes.
    pub fn best_mode(self) -> AnalyserMode {
        match self.memory() {
            Some(_) => AnalyserMode::Buffered,
            None => AnalyserMode::Streaming,
        }
    }

    /// The samples in one buffered capture. `None` for a model that has to stream.
    pub fn memory(self) -> Option<u64> {
        match self {
            Self::DslogicOriginal | Self::DslogicPlus | Self::DslogicPro => Some(DSLOGIC_SAMPLES),
            Self::BeagleLogic => Some(BEAGLELOGIC_SAMPLES),
            _ => None,
        }
    }

    /// The same for a model whose memory is too small to be of use.
    pub(crate) fn small_memory(self, probes: usize) -> Option<u64> {
        (self == Self::DslogicBasic).then(|| DSLOGIC_BASIC_BITS / probes.max(1) as u64)
    }

    /// A threshold that suits modules of 3.3 V and of 5 V. `None` where it cannot be set.
    pub fn threshold(self) -> Option<Volts> {
        match self {
            // These offer two ranges. The upper one needs 3.6 V for a high level.
            Self::Logic16 | Self::DslogicOriginal => Some(Volts(1.0)),
            Self::DslogicBasic | Self::DslogicPlus | Self::DslogicPro => Some(Volts(1.5)),
            _ => None,
        }
    }

    /// The count to ask for, so that at least `wanted` samples come.
    pub fn samples_to_request(self, wanted: u64) -> u64 {
        wanted
            .checked_next_multiple_of(self.granule())
            .unwrap_or(wanted)
    }

    /// The most samples that may be wanted, so that the request still fits in `memory`.
    pub fn usable_memory(self, memory: u64) -> u64 {
        memory - memory % self.granule()
    }

    fn granule(self) -> u64 {
        if self.is_dslogic() {
            DSLOGIC_GRANULE
        } else {
            1
        }
    }

    /// From 100 kHz up, in rising order. For a BeagleLogic, only the round ones.
    pub fn rates(self) -> impl Iterator<Item = Hertz> {
        let megahertz: &[f64] = match self {
            Self::Fx2Eight | Self::Fx2Sixteen => &[
                0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 48.0,
            ],
            Self::Logic16 => &[
                0.5, 1.0, 2.0, 4.0, 5.0, 8.0, 10.0, 12.5, 16.0, 20.0, 25.0, 32.0, 40.0, 50.0, 80.0,
                100.0,
            ],
            Self::LogicPro16 => &[1.0, 2.0, 2.5, 10.0, 25.0, 50.0],
            Self::DslogicOriginal | Self::DslogicBasic | Self::DslogicPlus | Self::DslogicPro => &[
                0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 200.0, 400.0,
            ],
            Self::BeagleLogic => &[1.0, 2.0, 4.0, 5.0, 10.0, 12.5, 20.0, 25.0, 50.0, 100.0],
        };
        megahertz.iter().map(|count| Hertz((count * 1e6).round()))
    }

    /// A BeagleLogic takes any rate.
    pub fn accepts_rate(self, rate: Hertz) -> bool {
        self == Self::BeagleLogic || self.rates().any(|listed| listed.0 == rate.0.round())
    }

    /// The rate at which it samples if it is asked for `rate`. A BeagleLogic divides its clock by a
    /// whole number, which it rounds down.
    pub fn true_rate(self, rate: Hertz) -> Hertz {
        if self != Self::BeagleLogic || rate > BEAGLELOGIC_CLOCK {
            return rate;
        }
        let divisor = (BEAGLELOGIC_CLOCK.0 / rate.0).floor();
        Hertz(BEAGLELOGIC_CLOCK.0 / divisor)
    }

    /// The highest rate that it keeps up with on this many channels.
    pub fn max_rate(self, probes: usize, mode: AnalyserMode) -> Hertz {
        let is_narrow = probes <= NARROW_CHANNELS;
        let streamed = Hertz(STREAMED_BITS_PER_SECOND / probes as f64);
        let ceiling = match self {
            // The driver lists 48 MHz too, which is more than USB 2.0 carries.
            Self::Fx2Eight | Self::Fx2Sixteen if is_narrow => Hertz::mhz(24),
            Self::Fx2Eight | Self::Fx2Sixteen => Hertz::mhz(12),
            Self::Logic16 => streamed,
            Self::LogicPro16 => Hertz::mhz(50),
            Self::BeagleLogic => BEAGLELOGIC_CLOCK,
            _ if mode == AnalyserMode::Streaming => streamed,
            _ if is_narrow && self != Self::DslogicBasic => Hertz::mhz(200),
            _ => Hertz::mhz(100),
        };
        let possible = self.rates().filter(|&rate| rate <= ceiling);
        possible.last().unwrap_or(ceiling)
    }

    /// The rate that `init` writes.
    pub fn best_rate(self, probes: usize) -> Hertz {
        let highest = self.max_rate(probes, self.best_mode());
        Hertz(highest.0.min(MAX_USEFUL_RATE.0))
    }
}

#[cfg(test)]
mod tests {
    use super::AnalyserModel::{self, *};
    use super::*;

    /// 300 Mbit/s is 42.9 MHz on 7 channels, 37.5 MHz on 8, and 27.3 MHz on 11.
    #[test]
    fn the_best_rate_is_a_listed_one_within_the_ceiling() {
        for (model, probes, megahertz) in [
            (Fx2Eight, 8, 24),
            (Fx2Sixteen, 9, 12),
            (Logic16, 7, 40),
            (Logic16, 8, 32),
            (Logic16, 11, 25),
            (LogicPro16, 11, 50),
            (DslogicBasic, 7, 25),
            (DslogicBasic, 12, 25),
            (DslogicPlus, 7, 100),
            (BeagleLogic, 11, 100),
        ] {
            assert_eq!(model.best_rate(probes), Hertz::mhz(megahertz), "{model}");
        }
    }

    #[test]
    fn a_beaglelogic_has_only_whole_fractions_of_its_clock() {
        for (asked, made) in [(100, 100), (51, 100), (40, 50), (24, 25), (1, 1)] {
            assert_eq!(BeagleLogic.true_rate(Hertz::mhz(asked)), Hertz::mhz(made));
        }
        assert_eq!(Logic16.true_rate(Hertz::mhz(40)), Hertz::mhz(40));
    }

    #[test]
    fn a_dslogic_is_asked_for_whole_blocks_that_fit_its_memory() {
        assert_eq!(DslogicPlus.samples_to_request(12_010_367), 11_729 * 1024);
        assert_eq!(DslogicPlus.samples_to_request(2048), 2048);
        assert_eq!(DslogicPlus.usable_memory(1_000_000), 976 * 1024);
        assert_eq!(Logic16.samples_to_request(12_010_367), 12_010_367);
    }

    #[test]
    fn a_device_is_known_by_its_driver_its_name_and_its_channels() {
        for (driver, name, channels, model) in [
            ("fx2lafw:conn=1.4", "Logic", 8, Some(Fx2Eight)),
            ("fx2lafw", "FX2", 16, Some(Fx2Sixteen)),
            (DSLOGIC, "DSLogic", 16, Some(DslogicOriginal)),
            (DSLOGIC, "DSLogic Basic", 16, Some(DslogicBasic)),
            (DSLOGIC, "DSCope", 16, None),
            ("demo", "Demo device", 8, None),
        ] {
            assert_eq!(AnalyserModel::identify(driver, name, channels), model);
        }
    }
}
